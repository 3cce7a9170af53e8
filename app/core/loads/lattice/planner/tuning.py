"""A local search over `shapes`, for the lattice whose gap on made-up bids is worth its cost.

A lattice's score is its gap, in units of 0.3%, plus an auction's operations, in units of the
budget's usual ones. One parameter moves at a time, for as long as the score falls.
"""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from app.core.loads.bottleneck.union import Range
from app.core.loads.lattice.planner.budgets import Budget
from app.core.loads.lattice.planner.made_up_bids import made_up_bids
from app.core.loads.lattice.planner.shapes import BODY_PARAMETERS, Shape, lattice_for, varied
from app.core.loads.lattice.planner.trials import Trial, rivals_of
from app.core.loads.lattice.recipe import LatticeSpec
from app.core.loads.parameters import TUNING
from app.core.objectives import Convex, LpNorm
from app.core.topology import PlanRequest

# Where the search starts: the shapes on which it most often ended.
_SMOOTH_STARTS = (Shape(), Shape(body_chains=2, fine_slack=2.0), Shape(body_chains=4, slack=0.5))
_CONVEX_STARTS = (Shape(body_chains=2, slack=0.0), Shape(body_chains=4, fine_part=2.0))
_LUMPY_STARTS = (
    Shape(giant_above=2.0, body_chains=4, slack=0.5, bundles_per_bidder=32),
    Shape(1.0, medium_above=0.35, body_chains=2, slack=0.0, fine_slack=4.0, bundles_per_bidder=32),
    Shape(1.0, class_percent=102, bundles_per_bidder=32),
    Shape(0.5, medium_above=0.25, body_chains=2, slack=0.0, fine_slack=2.0, bundles_per_bidder=16),
)


class Tuner:
    """`others` are the union's other ranges, if the lattice is to be judged beside them."""

    def __init__(self, request: PlanRequest, budget: Budget, others: Sequence[Range]) -> None:
        objective = request.options.objective
        self._request, self._budget = request, budget
        self._samples = made_up_bids(request.bidder_count, budget.samples, budget.lumpiness > 0)
        self._rivals = rivals_of(others, self._samples, objective.kind == "cover") if others else []
        gap = TUNING.gap
        if isinstance(objective, LpNorm):  # A norm feels a missed share to the second order only.
            gap = max(TUNING.gap, min(0.1, math.sqrt(TUNING.gap / float(objective.p - 1))))
        self._weights = np.array([sample.weight for sample in self._samples]) / gap
        self._trials: dict[LatticeSpec, Trial] = {}
        self._best: LatticeSpec | None = None
        self.shape = Shape()
        """The shape of the best lattice so far."""

    def best_lattice(self) -> LatticeSpec | None:
        """None if there are too many bidders for even the coarsest shape."""
        budget = self._budget
        starts = _SMOOTH_STARTS + (_LUMPY_STARTS if budget.lumpiness else ())
        is_convex = isinstance(self._request.options.objective, Convex)
        for shape in starts + (_CONVEX_STARTS if is_convex else ()):
            self._adopts(shape, budget.ceiling / (1 if budget.lumpiness else 2))
        for shape in varied(Shape(), "bundles_per_bidder", -1):
            if self._best is None:
                self._adopts(shape, budget.ceiling)
        parameters = Shape._fields if budget.lumpiness else BODY_PARAMETERS
        moves = deque((parameter, way) for parameter in parameters for way in (1, -1))
        failed_moves = 0
        while failed_moves < len(moves) and self._may_go_on():
            failed_moves = 0 if self._moves(*moves[0]) else failed_moves + 1
            moves.rotate(-1)
        return self._best

    @property
    def operations(self) -> float:
        """What an auction costs on the best lattice so far."""
        return self._trials[self._best].operations if self._best else math.inf

    def _moves(self, parameter: str, way: int) -> bool:
        """Move one parameter for as long as the score falls. Whether it did."""
        start = self._best
        for shape in varied(self.shape, parameter, way):
            if lattice_for(self._request, shape) == self._best:
                continue
            ceiling = min(
                self._budget.ceiling, TUNING.most_growth * self.operations + self._budget.usual
            )
            if not (self._may_go_on() and self._adopts(shape, ceiling)):
                break
        return self._best != start

    def _adopts(self, shape: Shape, ceiling: float) -> bool:
        lattice = lattice_for(self._request, shape)
        if lattice is None or lattice in self._trials:
            return False
        trial = Trial(self._request, lattice, self._samples, self._rivals, ceiling)
        self._trials[lattice] = trial
        while trial.goes_on():
            if len(trial.losses) >= 3 and self._gain(trial) < -TUNING.hopeless:
                break
        trial.end()
        if self._gain(trial) <= TUNING.noise:
            return False
        self._best, self.shape = lattice, shape
        return True

    def _gain(self, trial: Trial) -> float:
        """How much lower the trial's score is than the best's, on the samples that it has seen."""
        if trial.operations == math.inf or self._best is None:
            return -math.inf if trial.operations == math.inf else math.inf
        best, seen = self._trials[self._best], len(trial.losses)
        losses = np.array([best.losses[:seen], trial.losses])
        gaps = (losses - losses.min(axis=0)) * self._weights[:seen]
        # A lattice that fails one sample badly is worse than one that is a little off in all.
        scores = np.mean(gaps + gaps * gaps / 2, axis=1)
        # Operations count for more and more as they near the ceiling.
        operations = np.array([best.operations, trial.operations])
        scores += (
            operations / self._budget.usual * (1 + (2 * operations / self._budget.ceiling) ** 3)
        )
        return float(scores[0] - scores[1])

    def _may_go_on(self) -> bool:
        budget, spent = self._budget, sum(trial.spent for trial in self._trials.values())
        allowance = budget.planning * (budget.usual + min(self.operations, budget.ceiling))
        return len(self._trials) < budget.trials and spent < allowance
