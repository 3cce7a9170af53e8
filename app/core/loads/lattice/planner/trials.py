"""Tries a lattice on made-up bids: how good its schedules are, and what an auction on it costs."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from app.core.chains.lattices import Cutting, LatticeTooLargeError, make_chains
from app.core.loads.bottleneck.curves import Winner, optimum
from app.core.loads.bottleneck.id_order import IdOrder
from app.core.loads.bottleneck.loads import Costs, Load
from app.core.loads.bottleneck.rows import make_rows
from app.core.loads.bottleneck.thresholds import (
    AllowanceSpentError,
    Place,
    is_feasible,
    tighten,
    walk,
)
from app.core.loads.bottleneck.union import (
    ALLOWED,
    NOBODY,
    SPENT,
    Range,
    Search,
    Union,
    price_order,
)
from app.core.loads.lattice.planner.budgets import budget_for
from app.core.loads.lattice.planner.made_up_bids import Sample
from app.core.loads.lattice.recipe import LatticeSpec, state_limit
from app.core.loads.parameters import BUDGETS, TRIALS
from app.core.loads.sums.cost import operations_for_layout
from app.core.loads.sums.layout import Layout, make_layout
from app.core.objectives import Convex, is_bottleneck
from app.core.topology import PlanRequest


class Rival(NamedTuple):
    """What the union's other ranges reach on a sample. A lattice counts where it beats that."""

    threshold: Load
    loss: float


def rivals_of(ranges: Sequence[Range], samples: Sequence[Sample], is_cover: bool) -> list[Rival]:
    union, rivals = Union(ranges, is_cover, len(samples[0].costs)), []
    for sample in samples:
        union.search.order[:] = price_order(sample.costs, is_cover)
        threshold = optimum(union, sample.table).threshold
        rivals.append(Rival(threshold, _loss(union.search, sample.table, threshold)))
    return rivals


class Trial:
    """One lattice, tried on as many of the samples as the planner asks for.

    A sum of f is judged by makespan and cover together, which see both ways of missing a share.
    """

    def __init__(
        self,
        request: PlanRequest,
        lattice: LatticeSpec,
        samples: Sequence[Sample],
        rivals: Sequence[Rival],
        ceiling: float,
    ) -> None:
        self.losses: list[float] = []
        """The logarithm of the value on each sample so far, turned so that less is better."""
        self.operations = 0.0
        """The most that an auction is known to cost. Infinite past the ceiling, or if unusable."""
        self.spent = TRIALS.per_search + 30 * len(request.sizes)
        """The operations of this trial itself, complete once it has ended."""
        self._samples, self._rivals, self._ceiling = samples, rivals, ceiling
        self._is_sum = not is_bottleneck(request.options.objective)
        self._unions: list[Union] = []
        self._dearest_optimum = 0
        with suppress(LatticeTooLargeError):
            self._unions = self._unions_for(request, lattice)
        if not self._unions:
            self.operations = math.inf

    def _unions_for(self, request: PlanRequest, lattice: LatticeSpec) -> list[Union]:
        bidders = request.bidder_count
        chains = make_chains(request.sizes, bidders, lattice)
        sides = [request.options.objective.kind == "cover"]
        if self._is_sum and len(request.sizes) >= bidders:
            sides.append(True)
        if sides[-1] and sum(chain.length for chain in chains) < bidders:
            return []
        limit = state_limit(max(bidders, 64)) // TRIALS.below_state_limit
        limit = min(limit, 1000 + int(self._ceiling / TRIALS.least_per_row))
        if self._is_sum:
            self.operations = _operations_for_sum(request, make_layout(chains, limit))
            if self.operations > self._ceiling:
                return []
        unions = []
        for is_cover in sides:
            rows = make_rows(chains, is_cover, limit)
            unions.append(Union([IdOrder(rows, Cutting.of(chains))], is_cover, bidders))
            self.spent += TRIALS.per_search + 100 * rows.positions.size
        return unions

    def goes_on(self) -> bool:
        """Try the next sample, if there is one and the lattice is still within the ceiling."""
        if self.operations == math.inf or len(self.losses) == len(self._samples):
            return False
        try:
            self.losses.append(float(np.mean([self._loss_of(union) for union in self._unions])))
        except AllowanceSpentError:
            self.operations = math.inf
        if self.operations > self._ceiling:
            self.operations = math.inf
        return True

    def end(self) -> None:
        self.spent += sum(int(union.search.query.operations[SPENT]) for union in self._unions)
        self._unions.clear()

    def _loss_of(self, union: Union) -> float:
        at, search = len(self.losses), union.search
        costs, counted = self._samples[at].table, search.query.operations
        bidders, before = len(search.order), int(counted[SPENT])
        # Most bidders' curves cost at least what one optimum does, so a dearer one can be given up.
        counted[ALLOWED] = before + 4 * self._ceiling / bidders
        if self._rivals and not is_feasible(
            search, costs, self._rivals[at].threshold, True, NOBODY, 0
        ):
            refuting = (int(counted[SPENT]) - before) * TRIALS.refuted_per_bidder * bidders
            self.operations = max(self.operations, refuting)
            return self._rivals[at].loss
        winner = optimum(union, costs)
        spent = int(counted[SPENT]) - before
        # Curves are sampled on the first optimum, and where bids matter, on any far dearer one.
        is_dearer = bool(self._rivals) and spent > 1.5 * self._dearest_optimum
        if not self._is_sum and (is_dearer or not self._dearest_optimum):
            self._dearest_optimum = spent
            counted[ALLOWED] += self._ceiling / 8
            self.operations = max(self.operations, _curves_cost(search, costs, winner, spent))
        return _loss(search, costs, winner.threshold)


def _operations_for_sum(request: PlanRequest, layout: Layout) -> float:
    worst, sizes = operations_for_layout(request, layout), request.sizes
    are_short = sizes.sum() <= TRIALS.short_size * max(len(sizes), BUDGETS.small_jobs)
    if not isinstance(request.options.objective, Convex) or not are_short:
        return worst
    edges = operations_for_layout(request, layout, may_be_equal=False)
    ceiling = budget_for(request).ceiling
    is_small = len(sizes) <= BUDGETS.small_jobs and request.bidder_count <= BUDGETS.small_bidders
    most = (TRIALS.small_convex_ceilings if is_small else TRIALS.convex_ceilings) * ceiling
    fits = worst <= min(most, TRIALS.most_for_convex) and edges <= TRIALS.edge_ceilings * ceiling
    return TRIALS.convex_part * edges if fits else math.inf


def _loss(search: Search, costs: Costs, threshold: Load) -> float:
    value = math.log(max(threshold.work, 0.5) * costs.approximate[threshold.bidder])
    return -value if search.query.is_cover else value


def _curves_cost(search: Search, costs: Costs, winner: Winner, optimum_cost: int) -> float:
    """Walk a little of two bidders' curves, and scale up to all of the work."""
    busy = [bidder for bidder, work in enumerate(winner.works) if work]
    level = winner.threshold.work * costs.approximate[winner.threshold.bidder]
    stride = level / (256 * len(winner.works))
    steps, counted = np.empty((TRIALS.sampled_steps, 3), np.int64), search.query.operations
    goal = search.total if search.query.is_cover else 0
    estimates = []
    for bidder in {busy[len(busy) // 4], busy[3 * len(busy) // 4]}:
        limit = winner.works[bidder] * 3 // 4
        threshold = tighten(search, costs, bidder, limit, level, stride * 64)
        work, before = int(search.query.works[bidder]), int(counted[SPENT])
        start = Place(threshold, work, 0, stride)
        count, end = walk(search, costs, bidder, start, goal, math.inf, steps)
        if count:
            operations = int(counted[SPENT]) - before + count * TRIALS.per_step
            estimates.append(operations * search.total / abs(work - end.work))
    return max(float(np.mean(estimates or [0])), len(busy) * optimum_cost / 4)
