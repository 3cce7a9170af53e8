// Picks the objective from what the buyer has entered, and says why.

import { limitsWork } from "../shared/format.js";

export const AUTOMATIC = "auto";

/** Whether these choices of objective allow categories, tables of prices and fees. */
export const allowsTables = (kind) => [AUTOMATIC, "best_value"].includes(kind);

const someBidHas = (bids, ...names) => bids?.some((bid) => names.some((name) => name in bid));
export const hasOnlyASpeed = (bid) => "speed" in bid && !("cost" in bid || "prices" in bid);
export const hasMixedUnits = (table) =>
  new Set(Object.values(table?.category_units ?? {})).size > 1;
export const hasCategories = (table) =>
  table?.reading.columns.some(({ field }) => field === "category");

/** Each is [kind, whether it applies, why]. The first that applies is taken. */
const RULES = [
  ["best_value", ({ table }) => hasCategories(table), "the jobs have categories"],
  ["best_value", ({ table }) => hasMixedUnits(table), "the jobs are measured in different units"],
  ["best_value", ({ table }) => table?.reserve_costs, "each job has a reserve of its own"],
  ["best_value", ({ hasRules }) => hasRules, "you limit shares or have rules for a bidder"],
  ["best_value", ({ bids }) => someBidHas(bids, "prices"), "the bids are a table of prices"],
  [
    "best_value",
    ({ bids }) => someBidHas(bids, "fixed_fee", "minimum_charge"),
    "the bids have fees or minimum charges",
  ],
  [
    "makespan",
    ({ bids, hasDeadline }) => !hasDeadline && bids?.some(hasOnlyASpeed),
    "the bids give speeds in place of prices",
  ],
  [
    "least_cost",
    ({ hasDeadline }) => hasDeadline,
    "each bidder has one price, and the work has a deadline",
  ],
  [
    "least_cost",
    ({ bids }) => someBidHas(bids, "speed", "capacity"),
    "each bidder has one price, and a limit on its work",
  ],
  ["least_cost", () => true, "each bidder has one price for all the work"],
];

/**
 * `table` is the reading of the jobs, if there is one. A round has no `bids` yet, so there the
 * buyer's terms alone decide, and no bidder can sway the choice.
 */
export function chooseObjective(entered) {
  const [kind, , reason] = RULES.find(([, applies]) => applies(entered));
  return { kind, reason };
}

/** What the deadline, or the lack of one, means for bids that are already known. */
export function deadlineWarning({ objective: { kind, deadline } }, total, bids, units) {
  if (!limitsWork(kind) || !someBidHas(bids, "speed") || !total) return null;
  const add = (pick) => bids.reduce((sum, bid) => sum + pick(bid), 0);
  if (deadline === undefined) {
    const least = units.duration(total / add(({ speed = 0 }) => speed));
    const floor = bids.every(({ speed }) => speed)
      ? ` Together the bidders need ${least} or more.`
      : "";
    return `The bids have speeds, which count only under a deadline, so set one.${floor}`;
  }
  const room = add(({ speed = Infinity, capacity = Infinity }) =>
    Math.min(speed * deadline, capacity),
  );
  return (
    room < total &&
    `By this deadline the bidders can do only ${units.work(room)} of ${units.work(total)}, so some jobs will be unassigned.`
  );
}
