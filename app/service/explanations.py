"""A bidder's work, payment and profit at every bid, lower ones too.

An award's curve starts at the bidder's own bid. The rest comes from a *probe*: the same auction
with that bid lowered until the bidder gets all the work that it can. A curve does not depend on
where it starts, so the probe's curve is the whole one.

A probe is queued like any auction, under an owner that no key stands for. It follows the plan that
the auction stored, whatever the planner would choose or refuse today.
"""

import hashlib
import json
import math
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
import orjson
from numpy.typing import NDArray

from app import core
from app.core.families import family_of
from app.core.numbers import SMALLEST, exact
from app.service.auctions import Auctions
from app.service.explained_steps import Explained, explain_steps
from app.service.intake import restore
from app.service.json_text import to_json
from app.service.ports import Evidence, Submission
from app.service.scaled_bids import TenderCase
from app.service.schemas import Allocation, Bid, Status
from app.service.stored_plan import StoredPlan, is_same_range
from app.service.stored_result import StoredResult, allocation_of

_LEAST_BID = float(SMALLEST)
# Fixed sentences, since a probe's own error may speak of rivals and their bids.
_FAILED = "What lower bids would have brought could not be worked out within the service's limits."
_UPGRADED = (
    "What lower bids would have brought cannot be worked out: the service has been upgraded "
    "since this auction, and now searches other schedules."
)
_REPLANNED = (
    "This bid was above the reserve. The service has been upgraded since, so the steps below the "
    "reserve may differ from what such a bid would have brought at the time."
)


class ProbeStore(Protocol):
    """Probes, which are erased with the auction that they explain."""

    def find(self, auction_id: str, key: str) -> str | None:
        """The id of the auction's probe with this key."""

    def add(self, auction_id: str, probe: Submission) -> str:
        """Queue it, unless another has its key. Either way, the id of the one that counts."""


@dataclass(frozen=True)
class Probes:
    """Starts probes, as far as their buyer's share of the queue has room."""

    store: ProbeStore
    auctions: Auctions

    def find(self, auction_id: str, key: str) -> str | None:
        return self.store.find(auction_id, key)

    def start(self, auction_id: str, probe: Submission) -> str:
        probe_id = self.store.add(auction_id, probe)
        if probe_id == probe.id:
            self.auctions.dispatch(probe)
        return probe_id


def probe_owner(auction_id: str) -> str:
    # Migration 0002 has a trigger that relies on this spelling.
    return f"explains:{auction_id}"


def award_in(result: bytes, bidder: str) -> Allocation:
    """The bidder's own allocation, and nothing else of the result."""
    return Allocation.model_validate(allocation_of(bidder, orjson.loads(result)))


@dataclass(frozen=True)
class Case:
    """One bidder's award in a finished auction. Reading and using it takes CPU time."""

    evidence: Evidence
    request: dict[str, Any] = field(repr=False)
    award: Allocation = field(repr=False)
    """Without its curve."""
    cost: float = field(repr=False)
    is_within_reserve: bool = field(repr=False)
    """If not, a lower bid adds to the bidder count, and so would have had another plan."""

    @classmethod
    def read(cls, evidence: Evidence, bidder: str) -> "Case | TenderCase":
        award = Allocation(**allocation_of(bidder, StoredResult(evidence.result).fields))
        if award.value_without is not None:
            return TenderCase(evidence, award)
        request = json.loads(evidence.request)
        own = next(bid for bid in request["bids"] if bid["bidder"] == bidder)
        cost, reserve = Bid(**own).exact_cost(), request.get("reserve_cost")
        is_within_reserve = reserve is None or cost <= exact(reserve, "reserve_cost")
        return cls(evidence, request, award, float(cost), is_within_reserve)

    @property
    def key(self) -> str:
        """Names this bidder's probe among those of the auction."""
        # An earlier release's probes named no plan, so one that was still queued ran on another.
        suffix = " on its plan" * self.is_within_reserve
        return hashlib.sha256(self.award.bidder.encode()).hexdigest() + suffix

    def probe(self) -> Submission:
        """Raises `InputError` if the bidder was above the reserve and the auction has no room."""
        bids = [
            self._lowered(bid) if bid["bidder"] == self.award.bidder else bid
            for bid in self.request["bids"]
        ]
        request = self.request | {"bids": bids, "curves": True}
        auction = restore("auction", to_json(request))
        assert isinstance(auction, core.Auction)
        plan = self._plan_for(auction)
        body = to_json(request | ({"plan": plan.to_dict()} if plan else {}))
        return Submission(
            body, auction, len(auction.jobs), len(bids), idempotency_key=self.key, plan=plan
        )

    def explain(self, status: Status, probed: Evidence | None = None) -> Explained:
        """The explanation, given the probe's status and, once that is done, its evidence."""
        curve, reason = StoredResult(self.evidence.result).curve(self.award.bidder), None
        if probed and self._is_like(probed):
            curve = self._whole_curve(probed)
            versions = {_plan_of(each).planner_version for each in (probed, self.evidence)}
            reason = None if self.is_within_reserve or len(versions) == 1 else _REPLANNED
        elif status not in ("queued", "running"):
            status, reason = "failed", _UPGRADED if probed else _FAILED
        steps = explain_steps(curve, self.cost)
        return Explained(self.award.bidder, self.cost, status, reason, steps)

    def _plan_for(self, probe: core.Auction) -> StoredPlan | None:
        """The stored plan, or None if the probe has a bidder more and can get a plan for that."""
        stored = _plan_of(self.evidence)
        if self.is_within_reserve:
            return stored
        try:
            core.check_plan(probe.plan_request)
        except core.TooLargeError:
            if stored.is_current:
                raise
            return stored  # The planner of its day may well have accepted it.
        return None

    def _lowered(self, bid: dict[str, Any]) -> dict[str, Any]:
        """A bid keeps its limits, and within them any lower price may still win more."""
        if family_of(self.request.get("objective", {}).get("kind", "makespan")).limits_work:
            return bid | {"cost": _LEAST_BID}
        return {"bidder": bid["bidder"], "cost": self._low_bid()}

    def _low_bid(self) -> float:
        """A power of ten at which all jobs weigh under half of the smallest one on any rival.

        The least valid bid would do as well, but with a large p its loads' powers underflow, and
        the solve falls back on slow exact arithmetic.
        """
        sizes = [job["size"] for job in self.request["jobs"] if job["size"] > 0]
        rivals = [bid for bid in self.request["bids"] if bid["bidder"] != self.award.bidder]
        reserve = self.request.get("reserve_cost") or math.inf
        cheapest = min([reserve, *(float(Bid(**bid).exact_cost()) for bid in rivals)])
        limit = max(cheapest * min(sizes) / (2 * math.fsum(sizes)), _LEAST_BID)
        return max(float(f"1e{math.floor(math.log10(limit))}"), _LEAST_BID)

    def _whole_curve(self, probed: Evidence) -> NDArray[np.float64]:
        """The probe's curve, from the least valid bid if no lower one can win more."""
        lowered, bidder = StoredResult(probed.result), self.award.bidder
        curve, won = lowered.curve(bidder), allocation_of(bidder, lowered.fields)["jobs"]
        unwon = {job["id"] for job in self.request["jobs"] if job["size"] > 0} - set(won)
        # Under cover its load is the smallest, so it has the most that leaves each rival a job.
        if not unwon or self.request.get("objective") == {"kind": "cover"}:
            curve[0, 0] = _LEAST_BID
        return curve

    def _is_like(self, probed: Evidence) -> bool:
        """Whether the probe ran as the auction would have, had the bidder bid that low."""
        if probed.mechanism_version != self.evidence.mechanism_version:
            return False
        plans = (_plan_of(each).plan for each in (probed, self.evidence))
        return not self.is_within_reserve or is_same_range(*plans)


def _plan_of(evidence: Evidence) -> StoredPlan:
    return StoredPlan.from_dict(json.loads(evidence.plan))
