"""Compares a record's schedule and payments with their recomputation. They must be the same."""

from collections import Counter
from collections.abc import Iterable

from app import core
from app.service.readers.source import quoted
from app.service.records.findings import Findings
from app.service.records.format import Record
from app.service.schemas import Allocation, AuctionResult, Reply
from app.service.stored_plan import FIRST_PLANNER_VERSION

_AUTOMATIC = ("exact", "lattice", "certified")
_NEWER_FIELDS = ("left_out", "capacity", "time", "value_without", "max_gain")


class Comparison:
    """Adds what differs to the findings."""

    def __init__(self, record: Record, findings: Findings) -> None:
        self._record, self._findings = record, findings

    def compare(self, plan: core.Plan, result: AuctionResult) -> None:
        stored = self._record.result
        self._compare_plan(plan)
        self._compare_allocations(result.allocations)
        for name in ("engine", "objective_value", "total_cost", "total_payment"):
            self._findings.require_same(
                f"result.{name}", getattr(stored, name), getattr(result, name)
            )
        self._findings.require_equal(
            "result.total_payable", stored.total_payable, result.total_payable
        )
        self._require_same_ids("result.unassigned", stored.unassigned, result.unassigned)
        self._compare_newer("result", stored, result, ("price_cap", "price_cap_source", "max_gain"))
        if stored.unassigned_reasons != result.unassigned_reasons:
            self._findings.differences.append("result.unassigned_reasons: are not the true ones")

    def _compare_newer(self, field: str, stored: Reply, fresh: Reply, names: Iterable[str]) -> None:
        """Compares fields that the first release's records lack."""
        is_first = self._record.planner_version == FIRST_PLANNER_VERSION
        for name in names:
            if getattr(stored, name) is not None or not is_first:
                self._findings.require_same(
                    f"{field}.{name}", getattr(stored, name), getattr(fresh, name)
                )

    def _compare_plan(self, plan: core.Plan) -> None:
        stored, demanded = self._record.plan, self._record.request.engine
        if stored.engine not in (_AUTOMATIC if demanded == "auto" else (demanded,)):
            self._findings.differences.append(
                f"plan.engine: is {quoted(stored.engine)}, but the request asks for {demanded}"
            )
        if stored.states != plan.states:
            self._findings.caveats.append(
                f"plan.states: recorded {stored.states}, and this release counts {plan.states}"
            )

    def _compare_allocations(self, recomputed: list[Allocation]) -> None:
        stored = self._record.result.allocations
        self._require_same_ids(
            "result.allocations",
            [award.bidder for award in stored],
            [award.bidder for award in recomputed],
        )
        by_bidder = {award.bidder: award for award in stored}
        for award in recomputed:
            if award.bidder in by_bidder:
                self._compare_allocation(by_bidder[award.bidder], award)

    def _compare_allocation(self, stored: Allocation, award: Allocation) -> None:
        field = f"result.allocations[{quoted(award.bidder)}]"
        self._require_same_ids(f"{field}.jobs", stored.jobs, award.jobs)
        for name in ("work", "load", "payment"):
            self._findings.require_same(
                f"{field}.{name}", getattr(stored, name), getattr(award, name)
            )
        self._findings.require_equal(f"{field}.payable", stored.payable, award.payable)
        self._compare_newer(field, stored, award, _NEWER_FIELDS)
        stored_steps, steps = stored.curve or [], award.curve or []
        if len(stored_steps) != len(steps):
            self._findings.differences.append(
                f"{field}.curve: recorded {len(stored_steps)} steps, recomputed {len(steps)}"
            )
            return
        for at, (stored_step, step) in enumerate(zip(stored_steps, steps, strict=True)):
            for name in ("from_cost", "work"):
                self._findings.require_same(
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
                self._findings.differences.append(
                    f"{field}: {fault} {', '.join(map(quoted, names[:5]))}{more}"
                )
