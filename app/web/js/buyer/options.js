// The objective, the reserve and the planner's options.

import { fill, h } from "../shared/dom.js";
import { OBJECTIVES } from "../shared/format.js";
import {
  button,
  card,
  field,
  fold,
  hint,
  menu,
  numberInput,
  row,
  stack,
} from "../shared/widgets.js";

const fields = (...children) => h("div", { class: "fields" }, children);
const optional = (input) => (input.value === "" ? undefined : input.valueAsNumber);

/** Edits the corners of the convex function f, after the first, which is at load 0. */
function pointsEditor() {
  const lines = stack();
  const points = [];

  function add(load, cost) {
    const place = points.length + 1;
    const inputs = {
      load: numberInput({ value: load, required: true }),
      cost: numberInput({ value: cost, required: true }),
    };
    inputs.load.readOnly = place === 1;
    points.push(inputs);
    lines.append(
      fields(
        field(`Point ${place}: load`, inputs.load),
        field(`Point ${place}: cost`, inputs.cost),
      ),
    );
    return inputs.load;
  }

  function removeLast() {
    if (points.length <= 2) return;
    points.pop();
    lines.lastChild.remove();
  }

  for (const [load, cost] of [
    [0, 0],
    [100, 100],
    [200, 400],
  ])
    add(load, cost);
  const controls = row(
    button("Add a point", "quiet small", () => add().focus()),
    button("Remove the last", "quiet small", removeLast),
  );
  return {
    element: stack(
      hint("The cost of a load runs straight from point to point, and its slope may never fall."),
      lines,
      controls,
    ),
    read: () =>
      points.map(({ load, cost }) => ({ load: load.valueAsNumber, cost: cost.valueAsNumber })),
  };
}

export function optionsCard() {
  const kind = menu(Object.entries(OBJECTIVES).map(([value, { name }]) => [value, name]));
  const p = numberInput({ min: 1, value: 2, required: true });
  const points = pointsEditor();
  const reserve = numberInput({ placeholder: "None" });
  const effort = menu([
    ["balanced", "Balanced"],
    ["fast", "Fast"],
    ["best", "Best"],
  ]);
  const engine = menu([
    ["auto", "Automatic"],
    ["exact", "Exact"],
    ["lattice", "Lattice"],
    ["ptas", "PTAS"],
  ]);
  const epsilon = numberInput({ placeholder: "None" });
  const objective = field("Objective", kind, OBJECTIVES.makespan.aim);
  const parameters = stack();
  const editors = {
    lp_norm: fields(field("p", p, "1 adds the loads up. A large p comes close to makespan.")),
    convex: points.element,
  };

  function showObjective() {
    fill(objective.lastChild, `${OBJECTIVES[kind.value].aim} A load is work × cost.`);
    fill(parameters, editors[kind.value]);
    reserve.required = kind.value === "cover";
    reserve.placeholder = reserve.required ? "Required for cover" : "None";
  }

  function read() {
    const extras = { lp_norm: { p: p.valueAsNumber }, convex: { points: points.read() } };
    return {
      objective: { kind: kind.value, ...extras[kind.value] },
      reserve_cost: optional(reserve),
      engine: engine.value,
      effort: effort.value,
      epsilon: optional(epsilon),
    };
  }

  kind.addEventListener("change", showObjective);
  showObjective();
  const more = fold(
    "More options",
    fields(
      field("Effort", effort, "More effort takes longer and usually narrows the gap."),
      field("Engine", engine, "Exact and PTAS serve small auctions only."),
      field("Epsilon", epsilon, "Demand a proof of being within 1 + epsilon of the optimum."),
    ),
  );
  more.addEventListener("invalid", () => (more.open = true), { capture: true });
  const advice =
    "The most you would pay per unit of work. Without one, payments can be several times the costs.";
  const element = card(
    "Terms",
    fields(objective, field("Reserve cost", reserve, advice)),
    parameters,
    more,
  );
  return { element, read, reserve };
}
