"""The mechanism from end to end: plan, solve, pay, certify."""

from typing import Any, Protocol

import numpy as np

from app.core import bounds, exact, lattice, ptas
from app.core.auction import Auction
from app.core.awarding import make_result
from app.core.bounds import certified_ratio
from app.core.errors import InputError
from app.core.market import Market, Outcome, Progress, Step, tidy_curve
from app.core.objectives import Cover, LpNorm, Makespan
from app.core.parallel import usable_cores
from app.core.result import Result
from app.core.topology import Options, Plan, PlanRequest, Topology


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
    engine = _engine_for(request)
    if engine == "lattice":
        lattice.check(request)
    else:
        _ENGINES[engine].choose(request)


def plan(request: PlanRequest) -> Topology:
    """Fix the range of schedules. The request holds no bid, so the range cannot depend on one."""
    engine = _ENGINES[_engine_for(request)]
    return engine.build(request, engine.choose(request))


def replay(request: PlanRequest, stored: Plan) -> Topology:
    """Build the range that a stored plan describes, without asking the planner."""
    if stored.engine not in _ENGINES or request.options.engine not in ("auto", stored.engine):
        raise InputError("plan.engine", "is not an engine that this request allows")
    if not isinstance(stored.recipe, dict):
        raise InputError("plan.recipe", "must be an object")
    return _ENGINES[stored.engine].build(request, stored.recipe)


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

    unit = auction.grid.unit
    market = Market(
        sizes=request.sizes,
        costs=tuple(auction.bids[bidder] * unit for bidder in auction.admitted),
        reserve=None if auction.reserve_cost is None else auction.reserve_cost * unit,
        objective=auction.options.objective,
    )
    if len(market.costs) == 1:
        everything = Step(market.costs[0], int(market.sizes.sum()))
        outcome = Outcome(np.zeros_like(market.sizes), [tidy_curve([everything], market.reserve)])
    else:
        engine = _ENGINES[topology.plan.engine]
        outcome = engine.run(topology, market, report, max(1, threads or usable_cores()))
    works = [curve[0].work for curve in outcome.curves]
    ratio = certified_ratio(market, works, topology.plan.proven_ratio)
    result = make_result(auction, topology.plan, outcome, ratio)
    report(1.0)
    return result


def warm_up() -> None:
    """Compile every kernel, or load it from numba's cache, so that no auction waits for that."""
    jobs = {f"job {size}": size * size for size in range(1, 9)}
    for objective in (Makespan(), Cover(), LpNorm(2)):
        for engine in ("exact", "lattice"):
            options = Options(objective, engine=engine)
            solve(Auction(jobs, {"a": 2, "b": 3, "c": 7}, options, reserve_cost=9), threads=1)
    bounds.warm_up()
    ptas.warm_up()
