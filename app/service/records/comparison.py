"""Compares a record with its recomputation.

The schedule and the payments must be the same. The bound and the proven ratio are claims, which
a later release may sharpen: a stored claim stands if today's implies it, and not otherwise.
"""

import math
from collections import Counter
from typing import Any

from app import core
from app.service.readers.source import quoted
from app.service.records.format import Record
from app.service.schemas import Allocation, AuctionResult

# Platforms' powers and roots differ in the last bit or two, and sums of them a little more.
TOLERANCE = 1e-14


class Comparison:
    """The differences and caveats, each starting with the record's field."""

    def __init__(self, record: Record, plan: core.Plan, result: AuctionResult) -> None:
        self.differences: list[str] = []
        self.caveats: list[str] = []
        self._record = record
        self._compare_plan(plan)
        self._compare_allocations(result.allocations)
        for name in ("engine", "objective_value", "total_cost", "total_payment"):
            self._require_same(
                f"result.{name}", getattr(record.result, name), getattr(result, name)
            )
        self._require_equal(
            "result.total_payable", record.result.total_payable, result.total_payable
        )
        self._compare_bound(result)
        self._compare_proof("result.proven_ratio", record.result.proven_ratio, result.proven_ratio)

    def _compare_plan(self, plan: core.Plan) -> None:
        stored, demanded = self._record.plan, self._record.request.engine
        if stored.engine not in (("exact", "lattice") if demanded == "auto" else (demanded,)):
            self.differences.append(
                f"plan.engine: is {quoted(stored.engine)}, but the request asks for {demanded}"
            )
        if stored.states != plan.states:
            self.caveats.append(
                f"plan.states: recorded {stored.states}, and this release counts {plan.states}"
            )
        self._compare_proof("plan.proven_ratio", stored.proven_ratio, plan.proven_ratio)

    def _compare_proof(self, field: str, stored: float | None, proved: float | None) -> None:
        claimed, epsilon = math.inf if stored is None else stored, self._record.request.epsilon
        if epsilon is not None and not _at_most(claimed, 1 + epsilon):
            self.differences.append(
                f"{field}: is {_shown(stored)}, but the request demands at most 1 + {epsilon}"
            )
        elif not _same(stored, proved):
            is_implied = proved is not None and claimed > proved
            self._judge_claim(field, stored, proved, is_implied)

    def _compare_bound(self, result: AuctionResult) -> None:
        stored, value = self._record.result, result.objective_value
        is_upper = self._record.request.objective.kind == "cover"
        ratio = result.certified_ratio
        if not _same(stored.bound, result.bound):
            weaker = stored.bound > result.bound if is_upper else 0 < stored.bound < result.bound
            self._judge_claim("result.bound", stored.bound, result.bound, weaker)
            if weaker and value:
                ratio = stored.bound / value if is_upper else value / stored.bound
        self._require_same("result.certified_ratio", stored.certified_ratio, ratio)

    def _judge_claim(
        self, field: str, stored: float | None, proved: float | None, is_implied: bool
    ) -> None:
        if is_implied:
            self.caveats.append(
                f"{field}: recorded {_shown(stored)}, which holds; this release proves the "
                f"sharper {_shown(proved)}"
            )
        else:
            self.differences.append(
                f"{field}: recorded {_shown(stored)}, but only {_shown(proved)} can be proved"
            )

    def _compare_allocations(self, recomputed: list[Allocation]) -> None:
        stored = self._record.result.allocations
        self._require_same_ids(
            "result.allocations",
            [share.bidder for share in stored],
            [share.bidder for share in recomputed],
        )
        by_bidder = {share.bidder: share for share in stored}
        for share in recomputed:
            if share.bidder in by_bidder:
                self._compare_allocation(by_bidder[share.bidder], share)

    def _compare_allocation(self, stored: Allocation, share: Allocation) -> None:
        field = f"result.allocations[{quoted(share.bidder)}]"
        self._require_same_ids(f"{field}.jobs", stored.jobs, share.jobs)
        for name in ("work", "load", "payment"):
            self._require_same(f"{field}.{name}", getattr(stored, name), getattr(share, name))
        self._require_equal(f"{field}.payable", stored.payable, share.payable)
        stored_steps, steps = stored.curve or [], share.curve or []
        if len(stored_steps) != len(steps):
            self.differences.append(
                f"{field}.curve: recorded {len(stored_steps)} steps, recomputed {len(steps)}"
            )
            return
        for at, (stored_step, step) in enumerate(zip(stored_steps, steps, strict=True)):
            for name in ("from_cost", "work"):
                self._require_same(
                    f"{field}.curve[{at}].{name}", getattr(stored_step, name), getattr(step, name)
                )

    def _require_same_ids(self, field: str, stored: list[str], recomputed: list[str]) -> None:
        if stored == recomputed:
            return
        for fault, ids in (
            ("should not list", Counter(stored) - Counter(recomputed)),
            ("lacks", Counter(recomputed) - Counter(stored)),
        ):
            if names := sorted(ids):
                more = f" and {len(names) - 5:,} more" if len(names) > 5 else ""
                self.differences.append(
                    f"{field}: {fault} {', '.join(map(quoted, names[:5]))}{more}"
                )

    def _require_same(self, field: str, stored: Any, recomputed: Any) -> None:
        if not _same(stored, recomputed):
            self._require_equal(field, stored, recomputed)

    def _require_equal(self, field: str, stored: Any, recomputed: Any) -> None:
        """With no tolerance, which in a large amount would hide a minor unit."""
        if stored != recomputed:
            self.differences.append(
                f"{field}: recorded {_shown(stored)}, recomputed {_shown(recomputed)}"
            )


def _same(stored: float | str | None, recomputed: float | str | None) -> bool:
    if isinstance(stored, float | int) and isinstance(recomputed, float | int):
        return math.isclose(stored, recomputed, rel_tol=TOLERANCE)
    return stored == recomputed


def _at_most(value: float, limit: float) -> bool:
    return value <= limit or _same(value, limit)


def _shown(value: float | str | None) -> str:
    if value is None:
        return "null"
    return quoted(value) if isinstance(value, str) else repr(value)
