// What a bid asks, and whether it takes part.

/** The cost per unit of work of a bid, which names that or else a speed. */
export const costOf = (bid) => bid.cost ?? 1 / bid.speed;

/**
 * Why a bid may be left out. `applies` takes a bid, the terms and the award, if there is one yet.
 * `label` is for the buyer's table, and `toBidder` completes a sentence that starts with "Your bid".
 */
const EXCLUSIONS = [
  {
    applies: (bid, terms) => costOf(bid) > (terms.reserve_cost ?? Infinity),
    label: "Left out: above the reserve",
    toBidder: (terms, units) => `is above the reserve of ${units.rate(terms.reserve_cost)}`,
  },
  {
    applies: (bid, terms, award) => award?.left_out === "max_winners",
    label: "Left out: not among the cheapest",
    toBidder: ({ max_winners: most }) =>
      most === 1
        ? "is not the cheapest, which alone is admitted"
        : `is not among the ${most} cheapest, which alone are admitted`,
  },
];

/** The first reason to leave a bid out, or undefined if it is admitted, as under best_value. */
export const exclusionOf = (bid, terms, award) =>
  terms.objective?.kind === "best_value"
    ? undefined
    : EXCLUSIONS.find(({ applies }) => applies(bid, terms, award));
