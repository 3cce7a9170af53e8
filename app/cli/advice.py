"""What a buyer should know about a result, and could set otherwise next time."""

import math
from collections import Counter
from typing import Any

from app.service.exports.tables import left_out
from app.service.schemas import AuctionRequest

_DEAR = 2
_UNASSIGNED = {
    "not_priced": "nobody prices the category. Next time, invite a bidder who does.",
    "not_allowed": "those who price the category are barred. Next time, --allow one of them.",
    "above_reserve": "every price is above the reserve. Next time, set a higher one.",
    "too_large": "no bidder can take so much. Next time, split such jobs or allow more work.",
    "no_room": "the bidders are full. Next time, allow more work each, or invite more of them.",
    "max_winners": "no winner has room. Next time, raise --max-winners.",
    "fee": "a further bidder's fee or minimum is too dear. Next time, set a higher reserve.",
}


def advice(request: AuctionRequest, result: dict[str, Any]) -> list[str]:
    """Whole sentences, each for a line of its own."""
    said = [_why_idle(request, result), _why_unassigned(result)]
    is_capped = request.reserve_cost or request.reserve_costs or result.get("price_cap") is not None
    if not is_capped and result["total_payment"] > _DEAR * result["total_cost"]:
        winners = "--max-winners" if request.max_winners is None else "a lower --max-winners"
        said += [
            f"Nothing capped the pay. Next time, set --reserve-cost or {winners} before you "
            "take bids.",
            "Running these same bids again on new terms is not truthful.",
        ]
    return [sentence for sentence in said if sentence]


def _why_idle(request: AuctionRequest, result: dict[str, Any]) -> str | None:
    if request.objective.kind != "makespan":
        return None
    excluded = left_out(request, result["allocations"])
    admitted = [award for award in result["allocations"] if award["bidder"] not in excluded]
    if not (idle := sum(not award["jobs"] for award in admitted)):
        return None
    sizes = [job.size for job in request.jobs if job.size]
    cheapest = min(float(bid.exact_cost()) for bid in request.bids)
    if math.isclose(max(sizes) * cheapest, result["objective_value"]):
        reason = "the largest job alone sets the makespan, so more machines would end no sooner"
    elif len(sizes) < len(admitted):
        reason = "there are fewer jobs than bidders"
    else:
        reason = "no schedule that was searched would end sooner"
    who = "1 admitted bidder gets" if idle == 1 else f"{idle:,} admitted bidders get"
    proviso = ", if you split it into more jobs" if len(admitted) - idle == len(sizes) else ""
    return (
        f"{who} no work: {reason}.\n"
        f"Next time, --objective lp_norm or cover would spread the work{proviso}."
    )


def _why_unassigned(result: dict[str, Any]) -> str | None:
    if not result.get("unassigned"):
        return None
    if reasons := Counter(result.get("unassigned_reasons", {}).values()):
        return "\n".join(
            f"{count:,} {'job is' if count == 1 else 'jobs are'} unassigned: {_UNASSIGNED[reason]}"
            for reason, count in reasons.most_common()
            if reason in _UNASSIGNED  # A later service may know more.
        )
    return (
        "Unassigned jobs found no room that was worth using at the reserve.\n"
        "Next time, allow a later deadline or a higher reserve, or admit more bidders."
    )
