"""The mechanism from end to end: plan, solve, pay, certify."""

from dataclasses import replace
from fractions import Fraction
from typing import Any, Protocol

import numpy as np

from app.core import least_cost
from app.core.auction import Auction
from app.core.errors import InputError, TooLargeError
from app.core.in_range.awarding import make_result
from app.core.in_range.market import UNASSIGNED, Market, Outcome, Step, tidy_curve
from app.core.loads import bounds, exact, lattice, ptas
from app.core.loads.bounds import certified_ratio
from app.core.numbers import LARGEST, SMALLEST
from app.core.objectives import Cover, LeastCost, LpNorm, Makespan
from app.core.parallel import Progress, usable_cores
from app.core.result import Result
from app.core.topology import Options, Plan, PlanRequest, Topology, ratio_as_float


class _Engine(Protocol):
    def choose(self, request: PlanRequest) -> dict[str, Any]: ...
    def build(self, request: PlanRequest, recipe: dict[str, Any]) -> Topology: ...
    def run(
        self, topology: Topology, market: Market, progress: Progress, threads: int
    ) -> Outcome: ...


_ENGINES: dict[str, _Engine] = {"exact": exact, "lattice": lattice, "ptas": ptas}


def _engine_for(request: PlanRequest) -> str:
    """`auto` takes `exact` where it is quick, or where only it can keep the promised epsilon."""
    if request.options.engine != "auto":
        return request.options.engine
    if exact.is_quick(request) or (exact.can_plan(request) and not lattice.can_plan(request)):
        return "exact"
    return "lattice"


def check_plan(request: PlanRequest) -> None:
    """Raise whatever refusal `plan` would, quickly and without running a kernel."""
    if isinstance(request.options.objective, LeastCost):
        least_cost.check(request)
        return
    request = _on_grid(request)
    engine = _engine_for(request)
    if engine == "lattice":
        lattice.check(request)
    else:
        _ENGINES[engine].choose(request)


def plan(request: PlanRequest) -> Topology:
    """Fix the range of schedules. The request holds no bid, so the range cannot depend on one."""
    if isinstance(request.options.objective, LeastCost):
        return least_cost.plan(request)
    on_grid = _on_grid(request)
    engine = _ENGINES[_engine_for(on_grid)]
    return _on_true_sizes(request, engine.build(request, engine.choose(on_grid)))


def replay(request: PlanRequest, stored: Plan) -> Topology:
    """Build the range that a stored plan describes, without asking the planner."""
    if stored.engine not in _ENGINES or request.options.engine not in ("auto", stored.engine):
        raise InputError("plan.engine", "is not an engine that this request allows")
    if not isinstance(stored.recipe, dict):
        raise InputError("plan.recipe", "must be an object")
    if isinstance(request.options.objective, LeastCost):
        return least_cost.build(request, stored.engine, stored.recipe)
    return _on_true_sizes(request, _ENGINES[stored.engine].build(request, stored.recipe))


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


def solve(
    auction: Auction,
    *,
    topology: Topology | None = None,
    progress: Progress | None = None,
    threads: int | None = None,
) -> Result:
    """Run an auction: the exact optimum of its range, with the payments that make it truthful.

    `topology` is what `plan(auction.plan_request)` returned, if it is at hand. `progress` is told
    the finished share in the calling thread, and may raise to cancel. `threads` defaults to the
    usable cores. None of the three changes the result.
    """
    request = auction.plan_request
    report = progress or (lambda share: None)
    report(0.0)
    if topology is None:
        topology = plan(request)
    elif topology.key != request.key:
        raise InputError("topology", "was planned for other sizes, bidders or options; plan again")

    market, threads = _market(auction), max(1, threads or usable_cores())
    is_least_cost = isinstance(market.objective, LeastCost)
    if not market.costs:
        outcome = Outcome(np.full_like(market.sizes, UNASSIGNED), [])
    elif is_least_cost:
        outcome = least_cost.run(topology, market, report, threads)
    elif len(market.costs) == 1:
        everything = Step(market.costs[0], int(market.sizes.sum()))
        outcome = Outcome(np.zeros_like(market.sizes), [tidy_curve([everything], market.reserve)])
    else:
        outcome = _ENGINES[topology.plan.engine].run(topology, market, report, threads)

    works, ran = [curve[0].work for curve in outcome.curves], topology.plan
    if is_least_cost:
        ratio = least_cost.certified_ratio(market, works, ran, auction.grid.is_rounded)
    else:
        ratio = certified_ratio(market, works, 1.0 if ran.engine == "exact" else ran.proven_ratio)
    result = make_result(auction, ran, outcome, ratio)
    report(1.0)
    return result


def _market(auction: Auction) -> Market:
    unit, sizes = auction.grid.unit, auction.plan_request.sizes
    market = Market(
        sizes=sizes,
        costs=tuple(auction.bids[bidder] * unit for bidder in auction.admitted),
        reserve=None if auction.price_cap is None else auction.price_cap * unit,
        objective=auction.options.objective,
    )
    if not isinstance(market.objective, LeastCost):
        return market
    assert auction.reserve_cost is not None
    total = int(sizes.sum())
    limits = (auction.capacities.get(bidder) for bidder in auction.admitted)
    return replace(
        market,
        capacities=tuple(total if most is None else min(total, most // unit) for most in limits),
        unassigned_cost=auction.reserve_cost * unit,
        wants_curves=auction.curves,
    )


def warm_up() -> None:
    """Compile every kernel, or load it from numba's cache, so that no auction waits for that."""
    jobs = {f"job {size}": size * size for size in range(1, 9)}
    for objective in (Makespan(), Cover(), LpNorm(2), LeastCost()):
        for engine in ("exact", "lattice"):
            options = Options(objective, engine=engine)
            solve(Auction(jobs, {"a": 2, "b": 3, "c": 7}, options, reserve_cost=9), threads=1)
    bounds.warm_up()
    ptas.warm_up()
