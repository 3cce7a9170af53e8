"""The record of an auction: all that is needed to recompute it, offline and in later releases."""

from typing import Any

from app.service.schemas import AuctionRequest, AuctionResult, Reply
from app.service.schemas.fields import absent_if_none

# Raise this when a field changes its meaning or a verifier must understand a new one.
FORMAT_VERSION = 1


class RecordedPlan(Reply):
    """The range of schedules that the auction searched."""

    engine: str
    states: int
    """The size of the range's graph."""
    proven_ratio: float | None
    """A ratio to the optimum that holds for all bids, if one is proved."""
    recipe: dict[str, Any]
    """The engine's own parameters, from which the range can be built again."""


class Record(Reply):
    """All that `truespan verify` needs. It holds every bid."""

    format_version: int
    """The version of this layout."""
    mechanism_version: int
    """The version of the rules that turn a plan and bids into a result."""
    request: AuctionRequest
    plan: RecordedPlan
    result: AuctionResult
    terms_digest: str | None = absent_if_none()
    """For a round's auction: the digest of the terms as they were when the round opened."""


def make_record(
    request: dict[str, Any],
    plan: dict[str, Any],
    result: dict[str, Any],
    mechanism_version: int,
    terms_digest: str | None = None,
) -> dict[str, Any]:
    """A `Record` as JSON-ready data. The parts are taken as they are, so no number is rounded."""
    return {
        "format_version": FORMAT_VERSION,
        "mechanism_version": mechanism_version,
        "request": request,
        "plan": plan,
        "result": result,
    } | ({"terms_digest": terms_digest} if terms_digest else {})
