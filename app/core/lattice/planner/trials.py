"""Tries a lattice on made-up bids: how good its schedules are, and how much work an auction is.

The made-up bids depend on the bidder count alone, and work is counted, never timed. One unit of
operations is roughly a nanosecond or two.
"""

import math
from contextlib import suppress
from fractions import Fraction

import numpy as np

from app.core.lattice.recipe import LatticeSpec
from app.core.objectives import is_bottleneck
from app.core.search.bottleneck.curves import Winner, optimum
from app.core.search.bottleneck.id_order import IdOrder
from app.core.search.bottleneck.loads import Costs
from app.core.search.bottleneck.rows import make_rows
from app.core.search.bottleneck.thresholds import tighten, walk
from app.core.search.bottleneck.union import Search, Union
from app.core.search.chains import Cutting, LatticeTooLargeError, make_chains
from app.core.search.sums.cost import operations_for_layout
from app.core.search.sums.layout import make_layout
from app.core.topology import PlanRequest

_SAMPLED_STEPS = 10
_EFFORT_PER_STEP = 3000  # Outside the kernels.
_EFFORT_PER_TRIAL = 500_000
_EFFORT_PER_ROW = 20_000  # At the very least.
_MAX_ENTRIES = 8_000_000  # Rows, or for sums states, times bidders.


def made_up_costs(bidder_count: int, markets: int) -> list[Costs]:
    """Costs within a factor of 4, or now and then 8: mostly random, some sorted by id."""
    state, tables = 1, []
    for market in range(markets):
        costs = []
        for _ in range(bidder_count):
            state = (state * 6364136223846793005 + 1442695040888963407) % 2**64
            costs.append(1024 + (7 if market % 4 == 1 else 3) * (state >> 54))
        if market in (1, 2):
            costs = [1024 + 3072 * at // (bidder_count - 1) for at in range(bidder_count)]
        if market in (1, 7):
            costs.sort(reverse=True)
        tables.append(Costs.of([Fraction(cost) for cost in costs]))
    return tables


class Trial:
    """One lattice, tried on as many of the made-up markets as the planner asks for.

    A sum of f is judged by makespan and cover together, which see both ways of missing a share.
    """

    def __init__(
        self, request: PlanRequest, recipe: LatticeSpec, markets: list[Costs], most_effort: float
    ) -> None:
        self.losses: list[float] = []
        """The logarithm of each made-up auction's value, turned so that less is better."""
        self.operations = math.inf
        """The work of one whole auction, payments included. Infinite if the lattice is unusable."""
        self.spent = _EFFORT_PER_TRIAL + 30 * len(request.sizes)
        """The work of this trial so far."""
        self._markets, self._searches = markets, list[Union]()
        with suppress(LatticeTooLargeError):
            self._begin(request, recipe, most_effort)
        if self.operations > most_effort:
            self.operations = math.inf
            self.end()

    def _begin(self, request: PlanRequest, recipe: LatticeSpec, most_effort: float) -> None:
        objective, bidders = request.options.objective, request.bidder_count
        chains = make_chains(request.sizes, bidders, recipe)
        sides = [objective.kind == "cover"]
        if not is_bottleneck(objective) and len(request.sizes) >= bidders:
            sides.append(True)
        if sides[-1] and sum(chain.length for chain in chains) < bidders:
            return
        limit = min(_MAX_ENTRIES // max(bidders, 64), 1000 + int(most_effort / _EFFORT_PER_ROW))
        if not is_bottleneck(objective):
            self.operations = operations_for_layout(request, make_layout(chains, limit))
            if self.operations > most_effort:
                return
        for is_cover in sides:
            rows = make_rows(chains, is_cover, limit)
            self._searches.append(Union([IdOrder(rows, Cutting.of(chains))], is_cover, bidders))
            self.spent += _EFFORT_PER_TRIAL + 100 * rows.positions.size
        winner = self._run_market()
        if is_bottleneck(objective):
            self.operations = _curve_effort(
                self._searches[0].search, self._markets[0], winner, most_effort
            )

    def _run_market(self) -> Winner:
        costs, loss = self._markets[len(self.losses)], 0.0
        for search in self._searches:
            winner = optimum(search, costs)
            value = math.log(winner.threshold.work * costs.approximate[winner.threshold.bidder])
            loss += (-value if search.search.query.is_cover else value) / len(self._searches)
        self.losses.append(loss)
        return winner

    def goes_on(self) -> bool:
        """Try the next market, if the trial has one left."""
        if not self._searches or len(self.losses) == len(self._markets):
            return False
        self._run_market()
        return True

    def end(self) -> None:
        self.spent += sum(int(union.search.query.operations[0]) for union in self._searches)
        self._searches.clear()


def _curve_effort(search: Search, costs: Costs, winner: Winner, most_effort: float) -> float:
    """Walk a little of two bidders' curves, and scale up to all of the work."""
    busy = [bidder for bidder, work in enumerate(winner.works) if work]
    # Every bidder with work takes some steps, which together cost about as much as one optimum.
    least = len(busy) * float(search.query.operations[0])
    if least > most_effort:
        return least
    level = winner.threshold.work * costs.approximate[winner.threshold.bidder]
    stride = level / (256 * len(winner.works))
    steps = np.empty((_SAMPLED_STEPS, 3), np.int64)
    goal = search.total if search.query.is_cover else 0
    estimates = []
    for bidder in {busy[len(busy) // 4], busy[3 * len(busy) // 4]}:
        threshold = tighten(
            search, costs, bidder, winner.works[bidder] * 3 // 4, level, stride * 64
        )
        work, before = int(search.query.works[bidder]), int(search.query.operations[0])
        count, _ = walk(search, costs, bidder, threshold, work, goal, math.inf, stride, steps)
        if count:
            operations = int(search.query.operations[0]) - before + count * _EFFORT_PER_STEP
            estimates.append(operations * search.total / abs(work - int(steps[count - 1, 2])))
    return max(float(np.mean(estimates or [0])), least / 4)
