"""Tries a lattice on made-up bids: how good its schedules are, and how much work an auction is.

The made-up bids depend on the bidder count alone, and work is counted, never timed. One unit of
effort is roughly a nanosecond or two.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from app.core.lattice.bottleneck import Winner, new_search, optimum
from app.core.lattice.chains import Chain, LatticeTooLargeError, make_chains
from app.core.lattice.ladder import make_ladder
from app.core.lattice.loads import Costs
from app.core.lattice.recipe import Recipe
from app.core.lattice.rows import make_rows
from app.core.lattice.thresholds import Search, tighten, walk
from app.core.numbers import Floats
from app.core.objectives import is_bottleneck
from app.core.topology import PlanRequest

_SAMPLED_STEPS = 10
_EFFORT_PER_STEP = 3000  # Outside the kernels.
_EFFORT_PER_EXACT_STATE = 25_000
_LEAST_EFFORT_PER_ROW = 20_000
_MAX_ENTRIES = 8_000_000  # Rows, or for sums states, times bidders.


class Trial(NamedTuple):
    losses: Floats | None
    """The logarithm of each made-up auction's value, turned so that less is better."""
    effort: float
    """The work of one whole auction, payments included."""
    spent: float
    """The work of this trial."""


def made_up_costs(bidder_count: int, markets: int) -> list[Costs]:
    """Random costs within a factor of 4. The second set rises with the id, and the third falls."""
    state, tables = 1, []
    for market in range(markets):
        costs = []
        for _ in range(bidder_count):
            state = (state * 6364136223846793005 + 1442695040888963407) % 2**64
            costs.append(1024 + 3 * (state >> 54))
        if market in (1, 2):
            costs.sort(reverse=market == 2)
        tables.append(Costs.of([Fraction(cost) for cost in costs]))
    return tables


def try_lattice(
    request: PlanRequest, recipe: Recipe, markets: list[Costs], most_effort: float
) -> Trial:
    """Stops short, with no losses, at a lattice that is too large, too dear or cannot cover.

    A sum of f is judged by makespan and cover together, which see both ways of missing a share.
    """
    objective, bidders = request.options.objective, request.bidder_count
    chains = make_chains(request.sizes, bidders, recipe)
    sides = [objective.kind == "cover"]
    if not is_bottleneck(objective) and len(request.sizes) >= bidders:
        sides.append(True)
    losses: list[float] = []
    effort, spent = 0.0, 400_000 + 30.0 * len(request.sizes)
    if sides[-1] and sum(chain.length for chain in chains) < bidders:
        return Trial(None, effort, spent)

    limit = min(_MAX_ENTRIES // max(bidders, 64), 1000 + int(most_effort / _LEAST_EFFORT_PER_ROW))
    try:
        if not is_bottleneck(objective):
            effort = _sum_effort(chains, bidders, limit)
        for is_cover in sides if effort <= most_effort else ():
            rows = make_rows(chains, is_cover, limit)
            search = new_search([rows], is_cover, bidders)
            for costs in markets:
                winner = optimum(search, costs)
                value = winner.threshold.work * costs.approximate[winner.threshold.bidder]
                losses.append(-math.log(value) if is_cover else math.log(value))
                effort = effort or _curve_effort(search, costs, winner)
                if effort > most_effort:
                    break
            spent += 500_000 + 100 * rows.positions.size + int(search.frontiers.effort[0])
    except LatticeTooLargeError:
        return Trial(None, math.inf, spent)
    return Trial(np.array(losses) if effort <= most_effort else None, effort, spent)


def _curve_effort(search: Search, costs: Costs, winner: Winner) -> float:
    """Walk a little of two bidders' curves, and scale up to all of the work."""
    busy = [bidder for bidder, work in enumerate(winner.works) if work]
    level = winner.threshold.work * costs.approximate[winner.threshold.bidder]
    stride = level / (256 * len(winner.works))
    steps = np.empty((_SAMPLED_STEPS, 3), np.int64)
    goal = search.total if search.is_cover else 0
    estimates = []
    for bidder in {busy[len(busy) // 4], busy[3 * len(busy) // 4]}:
        threshold = tighten(
            search, costs, bidder, winner.works[bidder] * 3 // 4, level, stride * 64
        )
        work, before = int(search.works[bidder]), int(search.frontiers.effort[0])
        count, _ = walk(search, costs, bidder, threshold, work, goal, math.inf, stride, steps)
        if count:
            effort = int(search.frontiers.effort[0]) - before + count * _EFFORT_PER_STEP
            estimates.append(effort * search.total / abs(work - int(steps[count - 1, 2])))
    # Every bidder with work takes a step at least, and each costs about as much as one optimum.
    return max(float(np.mean(estimates or [0])), len(busy) * int(search.frontiers.effort[0]) / 8)


def _sum_effort(chains: list[Chain], bidders: int, limit: int) -> float:
    ladder = make_ladder(chains, limit)
    body, groups = len(ladder.solid), len(ladder.groups.work)
    pairs = float(np.prod(ladder.groups.positions + 1, axis=1).sum())
    beyond = float(np.maximum(0, np.arange(body) + 1 - ladder.solid).sum())
    layer = pairs * (body * (4 * math.log2(body) + 15) + 2 * beyond)
    on_curves = body * math.sqrt(groups)
    return 2 * bidders * layer + (body * groups) ** 2 / 2 + _EFFORT_PER_EXACT_STATE * on_curves
