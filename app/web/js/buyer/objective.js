// The objective: picked for the buyer and explained, or chosen by hand. Also the planner's options.

import { fill, h } from "../shared/dom.js";
import { aimOf, limitsWork, OBJECTIVES } from "../shared/format.js";
import { atLeast, numberField } from "../shared/number-field.js";
import {
  button,
  card,
  field,
  fields,
  fold,
  hint,
  menu,
  notice,
  row,
  stack,
} from "../shared/widgets.js";
import { AUTOMATIC } from "./choice.js";
import { pointsEditor } from "./points.js";

const titleOf = (kind) => `${OBJECTIVES[kind].wish} (${OBJECTIVES[kind].name})`;

function objectiveMenu() {
  const group = (label, belongs) =>
    h(
      "optgroup",
      { label },
      Object.keys(OBJECTIVES)
        .filter(belongs)
        .map((value) => h("option", { value }, titleOf(value))),
    );
  const control = menu([[AUTOMATIC, "Choose for me"]]);
  control.append(
    group("Price and time are kept apart", limitsWork),
    group("The paper's objectives: cost stands for time", (kind) => !limitsWork(kind)),
  );
  return control;
}

/** Its `show({kind, reason})` says which objective will be used. A chosen one has no reason. */
export function objectiveCard() {
  const kind = objectiveMenu();
  const p = numberField("p", {
    advice: "1 adds the loads up. A large p comes close to makespan.",
    value: 2,
    required: true,
    fault: atLeast(1),
  });
  const points = pointsEditor();
  const effort = menu([
    ["balanced", "Balanced"],
    ["fast", "Fast"],
    ["best", "Best"],
  ]);
  const engine = menu([
    ["auto", "Automatic"],
    ["exact", "Exact"],
    ["certified", "Certified (best value only)"],
    ["lattice", "Lattice"],
    ["ptas", "PTAS"],
  ]);
  const epsilon = numberField("Epsilon", {
    advice: "Demand a proof of being within 1 + epsilon of the optimum.",
    placeholder: "None",
  });
  const editors = {
    lp_norm: { element: fields(p.element), read: () => ({ p: p.read() }) },
    convex: { element: points.element, read: () => ({ points: points.read() }) },
  };
  const [verdict, aim, parameters] = [notice(""), hint(), stack()];
  verdict.role = "status";
  const itemise = row(
    button("Ask for a price for each job", "quiet small", () => {
      kind.value = "best_value";
      kind.dispatchEvent(new Event("input", { bubbles: true }));
      kind.focus();
    }),
    hint("Do so if the jobs differ in kind, or if bidders have fees."),
  );
  let shown = null;

  function show({ kind: used, reason }) {
    if (shown === `${used} ${reason}`) return;
    shown = `${used} ${reason}`;
    fill(verdict, reason && [h("strong", {}, titleOf(used)), ` is used, because ${reason}.`]);
    fill(aim, aimOf(used));
    fill(parameters, editors[used]?.element);
    itemise.hidden = !reason || used !== "least_cost";
  }

  const more = fold(
    "More options",
    fields(
      field("Effort", effort, "More effort takes longer and usually narrows the gap."),
      field("Engine", engine, "Exact and PTAS serve small auctions only."),
      epsilon.element,
    ),
  );
  return {
    element: card(
      "How the winners are chosen",
      verdict,
      aim,
      itemise,
      fields(field("Objective", kind)),
      parameters,
      more,
    ),
    controls: { kind, p: p.input, points, engine, effort, epsilon: epsilon.input },
    show,
    parameters: () => editors[kind.value]?.read(),
    options: () => ({ engine: engine.value, effort: effort.value, epsilon: epsilon.read() }),
  };
}
