// How good a result is, and what it costs, in plain words.

import { excess } from "../shared/format.js";
import { totalDue } from "../shared/units.js";

// A ratio this close to 1 is 1, but for rounding.
const isOne = (ratio) => ratio !== null && ratio - 1 < 1e-12;
const isOptimal = (result) => isOne(result.certified_ratio) || isOne(result.proven_ratio);

export const VALUE_NAMES = {
  makespan: ["Makespan", "The largest load"],
  cover: ["Cover", "The smallest load"],
  lp_norm: ["Norm", "The p-norm of the loads"],
  convex: ["Convex cost", "The sum of f over the loads"],
  least_cost: ["Cost", "The bids' cost, with unassigned work at the reserve"],
};

export function gapFigure(result) {
  if (isOptimal(result)) return ["Gap", "None", "This schedule is optimal"];
  return ["Gap", excess(result.certified_ratio), "At most, to the best possible"];
}

export function gapInWords(result, { kind }, write) {
  const name = VALUE_NAMES[kind][0].toLowerCase();
  const value = write(result.objective_value);
  if (isOptimal(result))
    return `This schedule is optimal: at these bids, no other has a better ${name} than ${value}.`;
  const proof = result.proven_ratio
    ? ` Whatever the bids, it would be within ${excess(result.proven_ratio)}.`
    : "";
  return (
    `The gap to the best possible schedule is no more than ${excess(result.certified_ratio)}: its ${name} is ` +
    `${value}, and no schedule can go ${kind === "cover" ? "above" : "below"} ${write(result.bound)}.${proof}`
  );
}

export function priceInWords(result, reserve, { money, payable, rate }) {
  let remedy = "A reserve, fixed before you see the bids, would cap it.";
  if (result.price_cap_source === "max_winners")
    remedy = `The cheapest bid left out caps the pay at ${rate(result.price_cap)}.`;
  else if (reserve != null) remedy = `Your reserve caps the pay at ${rate(reserve)}.`;
  return (
    `You pay ${payable(totalDue(result))} for work that costs the bidders ${money(result.total_cost)}. ` +
    `The difference is what makes the true cost every bidder's best bid. ${remedy}`
  );
}
