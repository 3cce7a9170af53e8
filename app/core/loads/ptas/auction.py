"""Runs the bids through the graph: the winning schedule, and each bidder's work curve.

The layers hold the bidders from the slowest to the fastest, and equal bids go by id. A bidder
that raises its bid past a rival's drops one layer, so its curve is found layer by layer.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from app.core.arrays import restore
from app.core.in_range.market import Market, Outcome, Step, tidy_curve
from app.core.loads.ptas.bottleneck import BottleneckSearch
from app.core.loads.ptas.graph import LayeredGraph
from app.core.loads.ptas.planning import build, choose
from app.core.loads.ptas.states import StatusVectors
from app.core.loads.ptas.sums import SumSearch
from app.core.objectives import Convex, Cover, LpNorm, Makespan
from app.core.parallel import Progress
from app.core.topology import Options, PlanRequest, Topology

Search: TypeAlias = BottleneckSearch | SumSearch


def graph_of(topology: Topology) -> tuple[LayeredGraph, StatusVectors]:
    arrays = topology.arrays
    return restore("graph", LayeredGraph, arrays), restore("statuses", StatusVectors, arrays)


def run(topology: Topology, market: Market, progress: Progress, threads: int) -> Outcome:
    """The optimal path's schedule, with the curves. It uses one thread: memory is the limit."""
    graph, statuses = graph_of(topology)
    by_speed = sorted(range(len(market.costs)), key=lambda bidder: -market.costs[bidder])
    idle, seated = by_speed[: -graph.layers], by_speed[-graph.layers :]
    costs = [market.costs[bidder] for bidder in seated]
    fraction = 0.0

    def tick() -> None:
        progress(fraction)

    search: Search
    if isinstance(market.objective, LpNorm | Convex):
        search = SumSearch(graph, costs, market, market.objective, tick)
    else:
        sign = -1 if isinstance(market.objective, Cover) else 1
        search = BottleneckSearch(graph, costs, sign, tick)
    path = search.best_path()

    # From this bid on, one unit of work outweighs the whole job list on the slowest rival.
    ceiling = 2 * graph.layers * graph.total_work * max(market.costs)
    if market.reserve is not None:
        covering = isinstance(market.objective, Cover)
        ceiling = market.reserve if covering else min(ceiling, market.reserve)
    if idle:
        ceiling = min(ceiling, market.costs[idle[-1]])

    curves = [[Step(cost, 0)] for cost in market.costs]
    # Equal bidders face the same rivals, so they have the same steps above their bid.
    above: dict[Fraction, list[Step]] = {}
    for home, work in reversed(list(enumerate(graph.works(path).tolist()))):
        cost = costs[home]
        if cost not in above:
            above[cost] = list(_steps_above(search, home, ceiling)) if work else []
        curves[seated[home]] = tidy_curve([Step(cost, work), *above[cost]], market.reserve)
        fraction = 1 - home * (home + 1) / (graph.layers * (graph.layers + 1))
        tick()
    return Outcome(np.array(seated, np.int64)[statuses.schedule_of(graph, path)], curves)


def _steps_above(search: Search, home: int, ceiling: Fraction) -> Iterator[Step]:
    """The work of layer `home`'s bidder at higher bids, in each layer that they put it in."""
    for layer in range(home, -1, -1):
        start, end = search.costs[layer], search.costs[layer - 1] if layer else ceiling
        if start < end:
            steps = search.steps(home, layer, start, end)
            yield from steps
            if not steps[-1].work:
                return
    yield Step(ceiling, 0)


def warm_up() -> None:
    """Compile every kernel, or load it from the cache, by running two tiny auctions."""
    sizes = np.array([2, 3, 4], np.int64)
    for objective in (Makespan(), LpNorm(2)):
        request = PlanRequest(sizes, 2, Options(objective, engine="ptas"))
        market = Market(sizes, (Fraction(1), Fraction(2)), None, objective)
        run(build(request, choose(request)), market, lambda fraction: None, 1)
