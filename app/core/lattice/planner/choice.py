"""Chooses a lattice from the sizes, the bidder count and the options. It never sees a bid.

It turns the dials of `shapes` one at a time, and keeps a turn that is worth its price: the gap that
it saves on made-up bids against the work that it adds to an auction.
"""

import math
from collections import deque
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from app.core.errors import TooLargeError
from app.core.lattice.epsilon import proving_lattice
from app.core.lattice.planner.shapes import Shape, lattice_for, turned
from app.core.lattice.planner.trials import Trial, made_up_costs
from app.core.lattice.proofs import one_takes_all, proven_ratio
from app.core.lattice.recipe import LatticeSpec, write_recipe
from app.core.objectives import LpNorm, is_bottleneck
from app.core.search.chains import ChainSpec
from app.core.topology import PlanRequest


class _Effort(NamedTuple):
    budget: float
    """The multiple of the usual budget that is worth `_GAP`."""
    wall: float
    """Past this much work its price climbs so fast that hardly any gap is worth it."""
    trials: int
    markets: int


_EFFORTS = {
    "fast": _Effort(budget=0.03, wall=2e9, trials=12, markets=3),
    "balanced": _Effort(budget=1.0, wall=1e10, trials=48, markets=5),
    "best": _Effort(budget=30.0, wall=5e10, trials=120, markets=8),
}
_GAP = 0.003
# A smaller saving in price may well be chance.
_NOISE = 0.01
# A lattice that is this much dearer on the first markets is not tried on the rest.
_HOPELESS = 0.3
# The last three, like the dials for giants, are for lumpy jobs only.
_STARTS = (
    Shape(),
    Shape(chains=1, fine_slack=2),
    Shape(chains=3, slack=2),
    Shape(giants=3, medium=3, chains=1, slack=0, fine_slack=3, grain=4),
    Shape(giants=3, spread=6, grain=4),
    Shape(giants=5, spread=2, medium=4, chains=1, slack=0, fine_slack=2, grain=3),
)


def can_plan(request: PlanRequest) -> bool:
    """Whether some lattice within the limits proves the requested epsilon, if there is one."""
    epsilon = request.options.epsilon
    return epsilon is None or proving_lattice(request, epsilon) is not None


def check(request: PlanRequest) -> None:
    """Refuse an epsilon that cannot be proved, naming one that can."""
    if can_plan(request):
        return
    asked = request.options.epsilon or 0
    offers = (Fraction(digit, 10**6) * 10**power for power in range(9) for digit in (1, 2, 3, 5, 7))
    offer = next((e for e in offers if e > asked and proving_lattice(request, e)), None)
    remedy = f"epsilon {float(offer):g} would fit, or omit it" if offer else "omit it"
    raise TooLargeError(
        "epsilon",
        f"no lattice within the limits proves {float(asked):g} for {len(request.sizes)} jobs on "
        f"{request.bidder_count} bidders; {remedy} and rely on `certified_ratio`",
    )


def choose(request: PlanRequest) -> dict[str, Any]:
    check(request)
    objective, epsilon = request.options.objective, request.options.epsilon
    if whole := one_takes_all(request):
        return write_recipe([whole])

    tuned = _Tuner(request).best_recipe()
    if epsilon and (proven_ratio(request, tuned) or math.inf) > 1 + epsilon:
        proving = proving_lattice(request, epsilon)
        assert proving is not None
        return write_recipe([tuned, proving] if is_bottleneck(objective) else [proving])
    return write_recipe([tuned, _even_shares(request)] if is_bottleneck(objective) else [tuned])


def _even_shares(request: PlanRequest) -> LatticeSpec:
    """One step per bidder, cut for equal bids."""
    return (ChainSpec(len(request.sizes), "even", int(request.sizes.sum())),)


class _Tuner:
    """Looks for the recipe with the least price: its gap in `gap`s plus its work in `budget`s."""

    def __init__(self, request: PlanRequest) -> None:
        objective, bidders = request.options.objective, request.bidder_count
        self.request, self.effort = request, _EFFORTS[request.options.effort]
        # Jobs that fill much of a share make the gap hang on the bids: look harder, at more bids.
        largest = int(request.sizes[-1]) * bidders / int(request.sizes.sum())
        self.lumpiness = lumpiness = min(1.0, max(0.0, (largest - 0.25) / 0.25))
        self.markets = made_up_costs(bidders, round(self.effort.markets * (1 + lumpiness)))
        # Payments grow with the bidders, and a buyer with more jobs will wait a little longer.
        usual = 6e5 * max(bidders, 12) ** 1.5 + 1.4e6 * min(len(request.sizes), 500)
        self.budget = self.effort.budget * min(usual * (1 + 4 * lumpiness), 1e10)
        self.wall = min(16 * self.budget, self.effort.wall)
        self.patience = 0.15 + 0.6 * lumpiness
        self.gap = _GAP
        if isinstance(objective, LpNorm):  # A norm feels a missed share to the second order only.
            self.gap = max(_GAP, min(0.1, math.sqrt(_GAP / float(objective.p - 1))))
        self.trials: dict[LatticeSpec, Trial] = {}
        # The last resort, when there are too many bidders for anything finer.
        self.best = _even_shares(request)
        self.shape = Shape()

    def best_recipe(self) -> LatticeSpec:
        for shape in _STARTS[: 3 if self.lumpiness == 0 else None]:
            self._adopts(shape, self.wall)
        for grain in reversed(range(self.shape.grain)):
            if self.best not in self.trials:
                self._adopts(Shape(grain=grain), 2 * self.wall)
        dials = range(0 if self.lumpiness else Shape._fields.index("chains"), len(self.shape))
        moves = deque((dial, way) for dial in dials for way in (1, -1))
        idle = 0
        while idle < len(moves) and self._has_allowance():
            idle = 0 if self._turn(*moves[0]) else idle + 1
            moves.rotate(-1)
        return self.best

    def _turn(self, dial: int, way: int) -> bool:
        """Turn one dial for as long as that pays. Whether it did."""
        start = self.best
        for shape in turned(self.shape, dial, way):
            if lattice_for(self.request, shape) == self.best:
                continue
            present = self.trials[self.best].operations if self.best in self.trials else math.inf
            most_effort = min(2 * self.wall, 8 * present + self.budget)
            if not (self._has_allowance() and self._adopts(shape, most_effort)):
                break
        return self.best != start

    def _adopts(self, shape: Shape, most_effort: float) -> bool:
        recipe = lattice_for(self.request, shape)
        if recipe is None or recipe in self.trials:
            return False
        trial = self.trials[recipe] = Trial(self.request, recipe, self.markets, most_effort)
        present = self.trials.get(self.best) if recipe != self.best else None
        while trial.goes_on():
            if present and len(trial.losses) >= 3 and self._saving(present, trial) < -_HOPELESS:
                break
        trial.end()
        if trial.operations == math.inf or (present and self._saving(present, trial) <= _NOISE):
            return False
        self.best, self.shape = recipe, shape
        return True

    def _saving(self, present: Trial, rival: Trial) -> float:
        """How much less the rival's price is, on the markets that it has seen."""
        losses = np.array([present.losses[: len(rival.losses)], rival.losses])
        # A lattice that fails one market badly is worse than one that is a little off in all.
        gaps = (losses - losses.min(axis=0)) / self.gap
        efforts = np.array([present.operations, rival.operations])
        prices = np.mean(gaps + gaps * gaps / 2, axis=1)
        prices += efforts / self.budget * (1 + (efforts / self.wall) ** 3)
        return float(prices[0] - prices[1])

    def _has_allowance(self) -> bool:
        """Planning may cost a part of what the auction that it plans will."""
        auction = self.trials[self.best].operations if self.best in self.trials else math.inf
        spent = sum(trial.spent for trial in self.trials.values())
        return len(self.trials) < self.effort.trials and spent < self.patience * (
            self.budget + auction
        )
