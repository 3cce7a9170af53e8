"""Chooses a lattice from the sizes, the bidder count and the options. It never sees a bid.

It turns the dials of `shapes` one at a time, and keeps a turn that is worth its price: the gap that
it saves on made-up bids against the work that it adds to an auction.
"""

import math
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from app.core.errors import TooLargeError
from app.core.lattice.chains import ChainRecipe, LatticeTooLargeError
from app.core.lattice.proofs import proven_ratio, proving_lattice
from app.core.lattice.recipe import Recipe, write_recipes
from app.core.lattice.shapes import Shape, recipe_for, turned
from app.core.lattice.trials import Trial, made_up_costs, try_lattice
from app.core.numbers import Floats
from app.core.objectives import LpNorm, is_bottleneck
from app.core.topology import PlanRequest


class _Effort(NamedTuple):
    budget: float
    """The multiple of the usual budget that is worth `_GAP`."""
    trials: int
    markets: int


_EFFORTS = {
    "fast": _Effort(budget=0.03, trials=12, markets=3),
    "balanced": _Effort(budget=1.0, trials=36, markets=5),
    "best": _Effort(budget=30.0, trials=120, markets=8),
}
_GAP = 0.003
# Past this many budgets the price of work climbs so fast that hardly any gap is worth it.
_WALL = 16
_STARTS = (
    Shape(),
    Shape(chains=1, fine_slack=2),
    Shape(chains=3, slack=2),
    Shape(giants=3, medium=3, chains=1, slack=0, fine_slack=3, grain=4),
    Shape(giants=3, spread=4, grain=4),
)


def fits(request: PlanRequest) -> bool:
    """Whether some lattice within the limits proves the requested epsilon, if there is one."""
    epsilon = request.options.epsilon
    return epsilon is None or proving_lattice(request, epsilon) is not None


def check(request: PlanRequest) -> None:
    """Refuse an epsilon that cannot be proved, naming one that can."""
    if fits(request):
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
    count, total = len(request.sizes), int(request.sizes.sum())
    whole = (ChainRecipe(count, "sorted", total),)
    if request.bidder_count == 1 or (isinstance(objective, LpNorm) and objective.p == 1):
        return write_recipes([whole])

    tuned = _Tuner(request).best_recipe()
    second = (ChainRecipe(count, "even", total),)
    if epsilon and (proven_ratio(request, tuned) or math.inf) > 1 + epsilon:
        proving = proving_lattice(request, epsilon)
        assert proving is not None
        return write_recipes([tuned, proving] if is_bottleneck(objective) else [proving])
    return write_recipes([tuned, second] if is_bottleneck(objective) else [tuned])


class _Tuner:
    def __init__(self, request: PlanRequest) -> None:
        objective, bidders = request.options.objective, request.bidder_count
        self.request, self.effort = request, _EFFORTS[request.options.effort]
        self.markets = made_up_costs(bidders, self.effort.markets)
        usual = 1e6 * max(bidders, 12) ** 1.5 + 4e5 * min(len(request.sizes), 1000)
        self.budget = self.effort.budget * min(usual, 1e10)
        self.gap = _GAP
        if isinstance(objective, LpNorm):  # A norm feels a missed share to the second order only.
            self.gap = max(_GAP, min(0.1, math.sqrt(_GAP / float(objective.p - 1)) / 2))
        self.limit = 8_000_000 // max(bidders, 64)
        self.trials: dict[Recipe, Trial | None] = {}
        self.least_losses: Floats | float = math.inf
        self.spent = 0.0

    def trial(self, recipe: Recipe | None) -> Trial | None:
        if recipe and recipe not in self.trials:
            self.trials[recipe] = None
            with suppress(LatticeTooLargeError):
                self.trials[recipe] = try_lattice(self.request, recipe, self.markets, self.limit)
            if trial := self.trials[recipe]:
                self.least_losses = np.minimum(self.least_losses, trial.losses)
                self.spent += trial.spent
        return self.trials[recipe] if recipe else None

    def price(self, trial: Trial | None) -> float:
        if trial is None:
            return math.inf
        # A lattice that fails one market badly is worse than one that is a little off in all.
        gaps = (trial.losses - self.least_losses) / self.gap
        effort = trial.effort / self.budget
        return float(np.mean(gaps + gaps * gaps / 2)) + effort * (1 + (effort / _WALL) ** 3)

    def is_exhausted(self, best: Recipe | None) -> bool:
        trial = self.trial(best)
        allowance = self.budget + (min(trial.effort, _WALL * self.budget) if trial else math.inf)
        return len(self.trials) >= self.effort.trials or self.spent > allowance

    def best_recipe(self) -> Recipe:
        request = self.request
        starts = {shape: self.trial(recipe_for(request, shape)) for shape in _STARTS}
        best = min(starts, key=lambda shape: self.price(starts[shape]))
        present = recipe_for(request, best)
        moves = [(dial, way) for dial in range(len(best)) for way in (1, -1)]
        idle = 0
        while idle < len(moves):
            move, idle = moves.pop(0), idle + 1
            moves.append(move)
            for shape in turned(best, *move):
                recipe = recipe_for(request, shape)
                if recipe == present:
                    continue
                if self.is_exhausted(present):
                    break
                if self.price(self.trial(recipe)) >= self.price(self.trial(present)):
                    break
                best, present, idle = shape, recipe, 0
        if present and self.trial(present):
            return present
        # Too many bidders for anything finer: one step each.
        return (ChainRecipe(len(request.sizes), "even", int(request.sizes.sum())),)
