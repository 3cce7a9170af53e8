// How good a result is, and what it costs, in plain words.

import { worstBill } from "../shared/bill.js";
import { excess, limitsWork } from "../shared/format.js";
import { totalDue } from "../shared/units.js";

// A ratio this close to 1 is 1, but for rounding.
const isOne = (ratio) => ratio !== null && ratio - 1 < 1e-12;
const isOptimal = (result) => isOne(result.certified_ratio) || isOne(result.proven_ratio);

export const VALUE_NAMES = {
  best_value: ["Cost", "The bids' cost with any handicaps, and unassigned work at the reserve"],
  makespan: ["Makespan", "The largest load"],
  cover: ["Cover", "The smallest load"],
  lp_norm: ["Norm", "The p-norm of the loads"],
  convex: ["Convex cost", "The sum of f over the loads"],
  least_cost: ["Cost", "The bids' cost, with unassigned work at the reserve"],
};

export function gapFigure(result) {
  if (isOptimal(result)) return ["Gap", "None", "This schedule is optimal"];
  if (result.bound === 0) return ["Gap", "Unknown", "The only bound is 0"];
  return ["Gap", excess(result.certified_ratio), "At most, to the best possible"];
}

export function gapInWords(result, { kind }, write) {
  const name = VALUE_NAMES[kind][0].toLowerCase();
  const countsMore = limitsWork(kind) && result.objective_value > result.total_cost * (1 + 1e-9);
  const value =
    write(result.objective_value) +
    (countsMore ? " (with any handicaps, and unassigned work at the reserve)" : "");
  if (isOptimal(result))
    return `This schedule is optimal: at these bids, no other has a better ${name} than ${value}.`;
  if (result.bound === 0) return `Its ${name} is ${value}, and no bound above 0 is proved.`;
  const proof = result.proven_ratio
    ? ` Whatever the bids, it would be within ${excess(result.proven_ratio)}.`
    : "";
  return (
    `The gap to the best possible schedule is no more than ${excess(result.certified_ratio)}: its ${name} is ` +
    `${value}, and no schedule can go ${kind === "cover" ? "above" : "below"} ${write(result.bound)}.${proof}`
  );
}

export const gainFigure = ({ max_gain: gain }, { atMost }) => [
  "Most a lie could gain",
  atMost(gain),
  gain === 0 ? "Proved: no lie pays" : "For any one bidder",
];

export const gainInWords = ({ max_gain: gain }, { atMost }) =>
  gain === 0
    ? "No bidder that gave its true costs could have earned more with any other bid. This is proved for these bids."
    : `A bidder that gave its true costs could have earned at most ${atMost(gain)} more with the best ` +
      "possible lie, even knowing every other bid. More effort usually lowers this limit.";

function capInWords(result, terms, { payable, rate }) {
  const worst = worstBill(terms.jobs, terms, terms.bids.length);
  const bill = worst === null ? "" : ` The worst-case bill was ${payable(worst)}.`;
  if (result.price_cap_source === "max_winners")
    return `The cheapest bid left out caps the pay at ${rate(result.price_cap)}.${bill}`;
  if (worst === null) return "A reserve, fixed before you see the bids, would cap it.";
  if (terms.reserve_costs) return `Your reserves cap the pay.${bill}`;
  return `Your reserve caps the pay at ${rate(terms.reserve_cost)}.${bill}`;
}

export function priceInWords(result, terms, units) {
  const { money, payable } = units;
  return (
    `You pay ${payable(totalDue(result))} for work that costs the bidders ${money(result.total_cost)}. ` +
    `The difference is what makes the true cost every bidder's best bid. ${capInWords(result, terms, units)}`
  );
}
