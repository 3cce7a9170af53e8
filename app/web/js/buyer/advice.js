// What a buyer should know about a result, and could set otherwise next time.

import { costOf } from "../shared/bids.js";
import { count, OBJECTIVES } from "../shared/format.js";

const DEAR = 2;

function whyIdle(result, { objective, jobs }, admitted) {
  const idle = admitted.filter((award) => award.work === 0).length;
  if (objective.kind !== "makespan" || idle === 0) return null;
  const sizes = jobs.map(({ size }) => size).filter(Boolean);
  const largest = sizes.reduce((one, other) => Math.max(one, other));
  const cheapest = Math.min(...admitted.map(({ bid }) => costOf(bid)));
  let reason = "no schedule that was searched would end sooner";
  if (result.objective_value <= largest * cheapest * (1 + 1e-9))
    reason = "the largest job alone sets the makespan, so more machines would end no sooner";
  else if (sizes.length < admitted.length) reason = "there are fewer jobs than bidders";
  const proviso = admitted.length - idle === sizes.length ? ", if you split it into more jobs" : "";
  return (
    `${count(idle, "admitted bidder")} ${idle === 1 ? "gets" : "get"} no work: ${reason}. Next time, ` +
    `"${OBJECTIVES.lp_norm.wish}" (lp_norm) or "${OBJECTIVES.cover.wish}" (cover) would spread the work${proviso}.`
  );
}

function whyDear(result, { reserve_cost, reserve_costs, max_winners }) {
  if (reserve_cost != null || reserve_costs || result.price_cap != null) return null;
  const winners =
    max_winners == null ? '"Most winners"' : '"Most winners" below the number of bids';
  return (
    result.total_payment > DEAR * result.total_cost &&
    `Nothing capped the pay. Next time, set a reserve cost or ${winners} before you take bids. ` +
      "Running these same bids again on new terms is not truthful."
  );
}

/** Sentences about a result. `admitted` are the awards that were not left out, with their bids. */
export const adviceOn = (result, terms, admitted) =>
  [whyIdle(result, terms, admitted), whyDear(result, terms)].filter(Boolean);
