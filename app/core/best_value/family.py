"""The family of `best_value`."""

import hashlib
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache, cached_property
from importlib.metadata import version

import numpy as np

from app.core.best_value import posing, search
from app.core.best_value.awards import make_result
from app.core.best_value.params import SEARCH_VERSION
from app.core.best_value.problem import Table
from app.core.best_value.solves import solve_tender
from app.core.best_value.tender import Tender
from app.core.bid import Bid, CheckedBid
from app.core.errors import InputError
from app.core.family import Family, Posting
from app.core.numbers import Grid, Ratio, to_grid
from app.core.objectives import BestValue, Objective
from app.core.parallel import Progress
from app.core.result import Result
from app.core.topology import Options, Plan, PlanRequest, Topology


class BestValueFamily(Family[Tender]):
    """A bid is a table of prices. There is no range, so a plan only names what will search."""

    objectives = (BestValue,)
    engines = ("certified", "exact")
    bid_fields = frozenset({"cost", "speed", "capacity", "prices", "fixed_fee", "minimum_charge"})
    terms = frozenset({"categories", "reserve_costs", "max_share", "bidder_terms"})

    def read_bid(self, objective: Objective, bid: Bid, field: str) -> CheckedBid:
        assert isinstance(objective, BestValue)
        return posing.read_bid(bid, objective.deadline, field)

    def pose(self, posting: Posting, bids: Mapping[str, CheckedBid]) -> Tender:
        grid = to_grid(posting.sizes, upward=True)
        return posing.make_tender(posting, bids, grid, _request(grid, len(bids), posting.options))

    def plan_request(
        self, sizes: Sequence[Ratio], bidder_count: int, options: Options
    ) -> PlanRequest:
        return _request(to_grid(sizes, upward=True), bidder_count, options)

    def check_plan(self, request: PlanRequest) -> None:
        if request.options.epsilon and request.options.engine == "certified":
            raise InputError(
                "epsilon",
                "can be kept for best_value only by `exact`, so use that; or leave epsilon out, "
                "and read the result's certified_ratio",
            )

    def plan(self, request: PlanRequest) -> Topology:
        self.check_plan(request)
        is_exact = request.options.engine == "exact" or request.options.epsilon is not None
        return _topology(request, "exact" if is_exact else "certified")

    def replay(self, request: PlanRequest, stored: Plan) -> Topology:
        """Today's search runs, whichever the recipe names. Its result has its own certificate."""
        if stored.engine != self.plan(request).plan.engine:
            raise InputError("plan.engine", "is not an engine that this request allows")
        return _topology(request, stored.engine)

    def run(self, auction: Tender, topology: Topology, progress: Progress, threads: int) -> Result:
        table = Table(auction)
        outcome = solve_tender(table, topology.plan.engine, progress, threads)
        values_without = [solved.value for solved in outcome.without]
        return make_result(table, topology.plan, outcome.schedule, outcome.bound, values_without)

    def warm_up(self) -> None:
        sizes = {f"job {size}": size * size for size in range(3, 12)}
        ratios = [(size, 1) for size in sizes.values()]
        posting = Posting(sizes, ratios, Options(BestValue()), Fraction(9), None, False)
        bids = {f"{cost}": CheckedBid(Fraction(cost), Fraction(163 + cost)) for cost in (2, 3, 5)}
        search.warm_up(Table(self.pose(posting, bids)).problem(None, lenient=True))


class _Request(PlanRequest):
    @cached_property
    def key(self) -> str:
        """A cached plan names a version of HiGHS, and must not outlive it."""
        return hashlib.sha256(f"{super().key} {_recipe()}".encode()).hexdigest()


def _request(grid: Grid, bidder_count: int, options: Options) -> PlanRequest:
    return _Request(np.sort(grid.sizes[grid.sizes > 0]), bidder_count, options)


def _topology(request: PlanRequest, engine: str) -> Topology:
    proven = 1.0 if engine == "exact" else None
    return Topology(request.key, Plan(engine, 0, proven, dict(_recipe())), {})


@cache
def _recipe() -> dict[str, int | str]:
    return {"search": SEARCH_VERSION, "highs": version("highspy")}
