"""The family of the objectives on loads: which engine runs an auction, and what certifies it."""

from dataclasses import replace
from fractions import Fraction
from typing import Any, Protocol

import numpy as np

from app.core.bid import Bid, CheckedBid, part_of
from app.core.errors import InputError, TooLargeError
from app.core.family import Posting
from app.core.in_range.admission import Admission
from app.core.in_range.family import MaximalInRange
from app.core.in_range.market import Market, Outcome, Step, tidy_curve
from app.core.loads import bounds, exact, lattice, ptas
from app.core.numbers import LARGEST, SMALLEST, Grid, cost_of_speed, positive
from app.core.objectives import Convex, Cover, LpNorm, Makespan, Objective
from app.core.parallel import Progress
from app.core.topology import Options, Plan, PlanRequest, Topology, ratio_as_float


class _Engine(Protocol):
    def choose(self, request: PlanRequest) -> dict[str, Any]: ...
    def build(self, request: PlanRequest, recipe: dict[str, Any]) -> Topology: ...
    def run(
        self, topology: Topology, market: Market, progress: Progress, threads: int
    ) -> Outcome: ...


_ENGINES: dict[str, _Engine] = {"exact": exact, "lattice": lattice, "ptas": ptas}


class LoadsFamily(MaximalInRange):
    """A bid is one cost per unit of work, and every job is assigned."""

    objectives = (Makespan, Cover, LpNorm, Convex)
    engines = tuple(_ENGINES)
    bid_fields = frozenset({"cost", "speed"})
    rounds_upward = False

    def read_bid(self, objective: Objective, bid: Bid, field: str) -> CheckedBid:
        if bid.cost is not None and bid.speed is not None:
            raise InputError(
                field or "body",
                "has both cost and speed; give exactly one of them, or use the objective "
                "least_cost with a deadline",
            )
        if bid.cost is not None:
            return CheckedBid(positive(bid.cost, part_of(field, "cost")))
        if bid.speed is not None:
            return CheckedBid(cost_of_speed(bid.speed, part_of(field, "speed")))
        raise InputError(field or "body", "has neither cost nor speed; give exactly one of them")

    def check_reserve(self, posting: Posting, admission: Admission) -> None:
        if not admission.admitted:
            raise InputError(
                "reserve_cost", "is below every bid; raise it, or invite cheaper bidders"
            )
        if admission.price_cap is None and isinstance(posting.options.objective, Cover):
            raise InputError(
                "reserve_cost", "is required for cover, or payments would be infinite; set one"
            )
        if admission.price_cap is None and len(admission.admitted) == 1:
            raise InputError(
                "reserve_cost",
                "is required for a lone bidder, whose payment would be infinite; set one",
            )

    def request_on(self, grid: Grid, bidder_count: int, options: Options) -> PlanRequest:
        job_count = np.count_nonzero(grid.sizes)
        if isinstance(options.objective, Cover) and job_count < bidder_count:
            raise InputError(
                "jobs",
                f"cover needs a job of positive size for each of the {bidder_count} admitted "
                f"bidders, but there are {job_count}; add jobs, admit fewer bidders or use another "
                "objective",
            )
        return super().request_on(grid, bidder_count, options)

    def check_plan(self, request: PlanRequest) -> None:
        request = _on_grid(request)
        engine = _engine_for(request)
        if engine == "lattice":
            lattice.check(request)
        else:
            _ENGINES[engine].choose(request)

    def plan(self, request: PlanRequest) -> Topology:
        on_grid = _on_grid(request)
        engine = _ENGINES[_engine_for(on_grid)]
        return _on_true_sizes(request, engine.build(request, engine.choose(on_grid)))

    def replay(self, request: PlanRequest, stored: Plan) -> Topology:
        if stored.engine not in _ENGINES:
            raise InputError("plan.engine", "is not an engine that this request allows")
        return _on_true_sizes(request, _ENGINES[stored.engine].build(request, stored.recipe))

    def search(
        self, topology: Topology, market: Market, progress: Progress, threads: int
    ) -> Outcome:
        if len(market.costs) > 1:
            return _ENGINES[topology.plan.engine].run(topology, market, progress, threads)
        everything = Step(market.costs[0], int(market.sizes.sum()))
        return Outcome(np.zeros_like(market.sizes), [tidy_curve([everything], market.reserve)])

    def certified_ratio(self, market: Market, works: list[int], plan: Plan, grid: Grid) -> float:
        proven = 1.0 if plan.engine == "exact" else plan.proven_ratio
        return bounds.certified_ratio(market, works, proven)

    def warm_up(self) -> None:
        bounds.warm_up()
        ptas.warm_up()


def _engine_for(request: PlanRequest) -> str:
    """`auto` takes `exact` where it is quick, or where only it can keep the promised epsilon."""
    if request.options.engine != "auto":
        return request.options.engine
    if exact.is_quick(request) or (exact.can_plan(request) and not lattice.can_plan(request)):
        return "exact"
    return "lattice"


def _on_grid(request: PlanRequest) -> PlanRequest:
    """The request with what the rounding of its sizes leaves of its epsilon."""
    options = request.options
    if options.epsilon is None or request.rounding == 1:
        return request
    left = (1 + options.epsilon) / request.rounding - 1
    if left < SMALLEST:
        raise TooLargeError(
            "epsilon",
            "cannot be kept, since these sizes span more than 18 digits and must be rounded; "
            "merge the smallest jobs, raise epsilon or leave it out",
        )
    tighter = Options(options.objective, engine=options.engine, epsilon=left, effort=options.effort)
    return replace(request, options=tighter)


def _on_true_sizes(request: PlanRequest, topology: Topology) -> Topology:
    """The topology with a proven ratio that allows for the rounding of the sizes."""
    if request.rounding == 1 or topology.plan.proven_ratio is None:
        return topology
    ratio = Fraction(repr(topology.plan.proven_ratio)) * request.rounding
    proven = ratio_as_float(ratio) if ratio <= LARGEST else None
    return replace(topology, plan=replace(topology.plan, proven_ratio=proven))
