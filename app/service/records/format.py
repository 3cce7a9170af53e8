"""The record of an auction: all that is needed to recompute it, offline and in later releases."""

from typing import Any

from app.core.topology import PLANNER_VERSION, Plan
from app.service.schemas import AuctionRequest, AuctionResult, Reply
from app.service.schemas.fields import absent_if_none
from app.service.schemas.proofs import PublicKey, RoundHistory
from app.service.stored_plan import FIRST_PLANNER_VERSION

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

    def to_plan(self) -> Plan:
        return Plan(**self.model_dump())


class Record(Reply):
    """All that `truespan verify` needs. It holds every bid."""

    format_version: int
    """The version of this layout."""
    mechanism_version: int
    """The version of the rules that turn a plan and bids into a result."""
    planner_version: int = FIRST_PLANNER_VERSION
    """The version of the planner that chose the plan, and of the proofs. Absent if it is 1."""
    request: AuctionRequest
    plan: RecordedPlan
    result: AuctionResult
    terms_digest: str | None = absent_if_none()
    """For a round's auction: the digest of the terms as they were when the round opened."""
    round: RoundHistory | None = absent_if_none()
    """For a round's auction. Absent from the records of releases that did not sign."""
    signature: str | None = absent_if_none()
    """A compact JWS of the digest of all fields but this and the next. Only a service signs."""
    signing_keys: list[PublicKey] | None = absent_if_none()
    """The service's public keys when it signed, newest first."""

    @property
    def is_older(self) -> bool:
        """Whether it names a planner from before this release's."""
        return self.planner_version < PLANNER_VERSION


def make_record(
    request: dict[str, Any],
    plan: dict[str, Any],
    result: dict[str, Any],
    mechanism_version: int,
) -> dict[str, Any]:
    """A `Record` as JSON-ready data. The parts are taken as they are, so no number is rounded.

    `plan` is a `StoredPlan`'s data, which names its planner unless that is the first.
    """
    return {
        "format_version": FORMAT_VERSION,
        "mechanism_version": mechanism_version,
        **{name: plan[name] for name in plan.keys() & {"planner_version"}},
        "request": request,
        "plan": {name: part for name, part in plan.items() if name != "planner_version"},
        "result": result,
    }
