"""What today's planner makes of a record's auction, to set the record's own plan against it."""

import math
from collections.abc import Callable
from functools import cached_property

from app import core
from app.service.records.findings import is_same
from app.service.records.format import Record
from app.service.stored_plan import is_same_range


class Replanning:
    """Plans the auction again, and solves it only if asked. A refusal to plan is no error here."""

    def __init__(
        self, record: Record, auction: core.Auction, progress: Callable[[float], None]
    ) -> None:
        self._record, self._auction, self._progress = record, auction, progress
        self._planned = _plan(auction)
        is_derived = self._planned and is_same_range(self._planned.plan, record.plan.to_plan())
        self.derived = self._planned if is_derived else None
        """Today's range, if it is the record's."""

    @cached_property
    def rival(self) -> core.Result | None:
        """The result on today's plan or, if that is none or the record's, on the default one."""
        auction, topology = self._auction, self._planned
        if topology is None or self.derived:
            defaults = {"engine": "auto", "epsilon": None}
            auction = self._record.request.model_copy(update=defaults).to_auction()
            topology = _plan(auction)
        if topology is None:
            return None
        return core.solve(auction, topology=topology, progress=self._progress)

    def gap(self, value: float) -> float:
        """The factor by which a value is worse than the rival's, or 1 without a rival."""
        return gap_between(self._record, value, self.rival.objective_value) if self.rival else 1.0

    def compared(self, replayed: core.Result) -> str:
        """How the schedule and the bill of a replayed plan compare with today's."""
        if self.rival is None:
            return "today's planner refuses the auction, so there is nothing to compare it with"
        value, rival = replayed.objective_value, self.rival.objective_value
        gap = self.gap(value)
        verdict = f"{gap - 1:.2%} worse than" if gap > 1 else f"{1 - gap:.2%} better than"
        terms = "" if self._planned else " without the engine or epsilon that it now refuses"
        return (
            f"its schedule is {'as good as' if is_same(value, rival) else verdict} today's plan "
            f"would give{terms} (objective {value:.10g} against {rival:.10g}, total payment "
            f"{replayed.total_payment:.10g} against {self.rival.total_payment:.10g})"
        )


def gap_between(record: Record, value: float, better: float) -> float:
    """The factor by which one value of the record's objective is worse than another."""
    above, below = (better, value) if record.request.objective.kind == "cover" else (value, better)
    return above / below if below > 0 else math.inf


def _plan(auction: core.Auction) -> core.Topology | None:
    try:
        return core.plan(auction.plan_request)
    except core.InputError:
        return None
