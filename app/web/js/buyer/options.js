// The objective, the limits on the pay and the planner's options.

import { fill } from "../shared/dom.js";
import { aimOf, OBJECTIVES } from "../shared/format.js";
import { atLeast, numberField } from "../shared/number-field.js";
import { unitsOf } from "../shared/units.js";
import { card, field, fields, fold, menu, stack } from "../shared/widgets.js";
import { pointsEditor } from "./points.js";

const reserveAdvice = (kind) =>
  "The most you would pay per unit of work. " +
  (kind === "least_cost"
    ? "Give what it costs you if nobody takes it. A bidder that cannot be replaced is paid this."
    : "Without one, payments can be several times the costs.");

/** `labels` is the card with the currency and the unit of work, in which the reserve is shown. */
export function optionsCard(labels) {
  const kind = menu(
    Object.entries(OBJECTIVES).map(([value, { wish, name }]) => [value, `${wish} (${name})`]),
  );
  kind.value = "makespan";
  const deadline = numberField("Deadline for the work", {
    advice:
      "A bidder takes at most its speed × this. Name the unit of time in the description. Without a deadline, bids give capacities.",
    placeholder: "None",
  });
  const p = numberField("p", {
    advice: "1 adds the loads up. A large p comes close to makespan.",
    value: 2,
    required: true,
    fault: atLeast(1),
  });
  const points = pointsEditor();
  const reserve = numberField("Reserve cost", {
    advice: reserveAdvice(kind.value),
    currency: () => labels.read().currency,
    inWords: (value) => unitsOf(labels.read()).rate(value),
  });
  const winners = numberField("Most winners", {
    advice: "Only so many of the cheapest bids are admitted, and the next one caps the pay.",
    placeholder: "No limit",
    inputmode: "numeric",
    fault: (value) => !(Number.isInteger(value) && value >= 1) && "Give a whole number from 1 up.",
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
  const objective = field("Objective", kind, aimOf(kind.value));
  const parameters = stack();
  const editors = {
    least_cost: { element: fields(deadline.element), read: () => ({ deadline: deadline.read() }) },
    lp_norm: { element: fields(p.element), read: () => ({ p: p.read() }) },
    convex: { element: points.element, read: () => ({ points: points.read() }) },
  };

  function showObjective() {
    fill(objective.lastChild, aimOf(kind.value));
    fill(reserve.element.lastChild, reserveAdvice(kind.value));
    fill(parameters, editors[kind.value]?.element);
    reserve.input.required =
      kind.value === "least_cost" || (kind.value === "cover" && !winners.input.value.trim());
    reserve.input.placeholder = reserve.input.required ? "Required for this objective" : "None";
  }

  const read = () => ({
    objective: { kind: kind.value, ...editors[kind.value]?.read() },
    reserve_cost: reserve.read(),
    max_winners: winners.read(),
    engine: engine.value,
    effort: effort.value,
    epsilon: epsilon.read(),
  });

  kind.addEventListener("input", showObjective);
  winners.input.addEventListener("input", showObjective);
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
    deadline: deadline.input,
    reserve_cost: reserve.input,
    max_winners: winners.input,
    engine,
    effort,
    epsilon: epsilon.input,
  };
  const caps = fields(reserve.element, winners.element);
  const element = card("Terms", fields(objective), parameters, caps, more);
  return { element, controls, read };
}
