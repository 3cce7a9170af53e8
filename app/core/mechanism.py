"""The mechanism from end to end. Each step is handed to the family of the objective."""

from app.core.auction import Auction
from app.core.errors import InputError
from app.core.families import FAMILIES, family_for
from app.core.objectives import Cover, LeastCost, LpNorm, Makespan
from app.core.parallel import Progress, usable_cores
from app.core.result import Result
from app.core.topology import Options, Plan, PlanRequest, Topology


def check_plan(request: PlanRequest) -> None:
    """Raise whatever refusal `plan` would, quickly and without running a kernel."""
    family_for(request.options).check_plan(request)


def plan(request: PlanRequest) -> Topology:
    """Fix the range of schedules. The request holds no bid, so the range cannot depend on one."""
    return family_for(request.options).plan(request)


def replay(request: PlanRequest, stored: Plan) -> Topology:
    """Build the range that a stored plan describes, without asking the planner."""
    family = family_for(request.options)
    if request.options.engine not in ("auto", stored.engine):
        raise InputError("plan.engine", "is not an engine that this request allows")
    if not isinstance(stored.recipe, dict):
        raise InputError("plan.recipe", "must be an object")
    return family.replay(request, stored)


def solve(
    auction: Auction,
    *,
    topology: Topology | None = None,
    progress: Progress | None = None,
    threads: int | None = None,
) -> Result:
    """Run an auction: its schedule, with the payments that make it truthful.

    `topology` is what `plan(auction.plan_request)` returned, if it is at hand. `progress` is told
    the finished fraction in the calling thread, and may raise to cancel. `threads` defaults to the
    usable cores. None of the three changes the result.
    """
    request, family = auction.plan_request, family_for(auction.options)
    report = progress or (lambda fraction: None)
    report(0.0)
    if topology is None:
        topology = family.plan(request)
    elif topology.key != request.key:
        raise InputError("topology", "was planned for other sizes, bidders or options; plan again")
    result = family.run(auction.posed, topology, report, max(1, threads or usable_cores()))
    report(1.0)
    return result


def warm_up() -> None:
    """Compile every kernel, or load it from numba's cache, so that no auction waits for that."""
    jobs = {f"job {size}": size * size for size in range(1, 9)}
    for objective in (Makespan(), Cover(), LpNorm(2), LeastCost()):
        for engine in ("exact", "lattice"):
            options = Options(objective, engine=engine)
            solve(Auction(jobs, {"a": 2, "b": 3, "c": 7}, options, reserve_cost=9), threads=1)
    for family in FAMILIES:
        family.warm_up()
