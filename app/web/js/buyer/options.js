// The objective, the reserve and the planner's options.

import { fill } from "../shared/dom.js";
import { OBJECTIVES } from "../shared/format.js";
import { atLeast, numberField } from "../shared/number-field.js";
import { unitsOf } from "../shared/units.js";
import { card, field, fields, fold, menu, stack } from "../shared/widgets.js";
import { pointsEditor } from "./points.js";

/** `labels` is the card with the currency and the unit of work, in which the reserve is shown. */
export function optionsCard(labels) {
  const kind = menu(Object.entries(OBJECTIVES).map(([value, { name }]) => [value, name]));
  const p = numberField("p", {
    advice: "1 adds the loads up. A large p comes close to makespan.",
    value: 2,
    required: true,
    fault: atLeast(1),
  });
  const points = pointsEditor();
  const reserve = numberField("Reserve cost", {
    advice:
      "The most you would pay per unit of work. Without one, payments can be several times the costs.",
    currency: () => labels.read().currency,
    inWords: (value) => unitsOf(labels.read()).rate(value),
  });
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
  const epsilon = numberField("Epsilon", {
    advice: "Demand a proof of being within 1 + epsilon of the optimum.",
    placeholder: "None",
  });
  const objective = field("Objective", kind, OBJECTIVES.makespan.aim);
  const parameters = stack();
  const editors = {
    lp_norm: { element: fields(p.element), read: () => ({ p: p.read() }) },
    convex: { element: points.element, read: () => ({ points: points.read() }) },
  };

  function showObjective() {
    fill(objective.lastChild, `${OBJECTIVES[kind.value].aim} A load is work × cost.`);
    fill(parameters, editors[kind.value]?.element);
    reserve.input.required = kind.value === "cover";
    reserve.input.placeholder = reserve.input.required ? "Required for cover" : "None";
  }

  const read = () => ({
    objective: { kind: kind.value, ...editors[kind.value]?.read() },
    reserve_cost: reserve.read(),
    engine: engine.value,
    effort: effort.value,
    epsilon: epsilon.read(),
  });

  kind.addEventListener("input", showObjective);
  labels.element.addEventListener("input", reserve.refresh);
  showObjective();
  const more = fold(
    "More options",
    fields(
      field("Effort", effort, "More effort takes longer and usually narrows the gap."),
      field("Engine", engine, "Exact and PTAS serve small auctions only."),
      epsilon.element,
    ),
  );
  more.addEventListener("invalid", () => (more.open = true), { capture: true });
  const controls = {
    kind,
    p: p.input,
    points,
    reserve_cost: reserve.input,
    engine,
    effort,
    epsilon: epsilon.input,
  };
  const element = card("Terms", fields(objective, reserve.element), parameters, more);
  return { element, controls, read };
}
