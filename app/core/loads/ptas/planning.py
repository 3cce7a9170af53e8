"""From a request's epsilon to the paper's r, and from r to the topology. No bid is in reach."""

from bisect import bisect_left
from decimal import ROUND_CEILING, Context
from fractions import Fraction
from typing import Any

from app.core.arrays import flatten
from app.core.errors import InputError, TooLargeError
from app.core.loads.ptas.building import layered_graph
from app.core.loads.ptas.estimate import moves_within_limits
from app.core.loads.ptas.limits import Budget, OverLimitError
from app.core.loads.ptas.windows import Move
from app.core.objectives import Convex, Cover, Objective
from app.core.topology import Plan, PlanRequest, Topology, ratio_as_float

PAPER_R = 5
"""The coarsest setting for which the paper proves its ratio: epsilon = 1/32."""
MAX_R = 64
"""By here every size is a mini-class of its own."""


def proven_ratio(objective: Objective, r: int) -> float | None:
    """Theorems 21 to 23, rounded up. Below r = 5 the paper proves nothing."""
    if r < PAPER_R:
        return None
    drift = Fraction(14, 2**r)
    if isinstance(objective, Cover):
        return ratio_as_float(1 / (1 - drift))
    if isinstance(objective, Convex):
        return ratio_as_float(objective.stretch(1 + drift))
    return ratio_as_float(1 + drift)


def choose(request: PlanRequest) -> dict[str, Any]:
    """The recipe with the least r that keeps the request's epsilon.

    Raises `TooLargeError` if its graph, or the payments on it, would pass a limit.
    """
    objective, epsilon = request.options.objective, request.options.epsilon
    r = PAPER_R
    if epsilon is not None:
        settings = range(PAPER_R, MAX_R + 1)
        r += bisect_left(settings, True, key=lambda r: _promise(objective, r) <= epsilon)
    try:
        if r > MAX_R:
            raise OverLimitError("cannot prove so small a ratio")
        _moves(request, r, Budget())
    except OverLimitError as excess:
        raise _refusal(request, r, excess) from None
    return {"r": r}


def build(request: PlanRequest, recipe: dict[str, Any]) -> Topology:
    """The graph for a recipe `{"r": r}`, with r from 1 to 64. The recipe need not be trusted."""
    r = recipe.get("r") if isinstance(recipe, dict) and len(recipe) == 1 else None
    if type(r) is not int or not 1 <= r <= MAX_R:
        raise InputError(
            "plan.recipe", f'is not a ptas recipe; give {{"r": n}} with n from 1 to {MAX_R}'
        )
    try:
        moves = _moves(request, r, Budget())
    except OverLimitError as excess:
        raise TooLargeError(
            "plan.recipe", f"the ptas graph at r = {r} {excess}; use engine 'lattice'"
        ) from None
    graph, statuses = layered_graph(request.sizes.tolist(), moves)
    ratio = proven_ratio(request.options.objective, r)
    plan = Plan("ptas", len(graph.scheduled), ratio, {"r": r})
    return Topology(request.key, plan, flatten("graph", graph) | flatten("statuses", statuses))


def _moves(request: PlanRequest, r: int, budget: Budget) -> list[list[Move]]:
    return moves_within_limits(request.sizes.tolist(), request.bidder_count, r, budget)


def _promise(objective: Objective, r: int) -> Fraction:
    """The least epsilon that `proven_ratio`, as it is reported, keeps."""
    return Fraction(repr(proven_ratio(objective, r))) - 1


def _refusal(request: PlanRequest, r: int, excess: OverLimitError) -> TooLargeError:
    fitting = _finest_fit(request, r)
    if fitting is None:
        reason = excess if r == PAPER_R else "is too large, even with the largest epsilon"
        return TooLargeError(
            "engine", f"the ptas graph for these jobs and bidders {reason}; use engine 'lattice'"
        )
    promise = _promise(request.options.objective, fitting)
    epsilon = Context(3, ROUND_CEILING).divide(promise.numerator, promise.denominator)
    return TooLargeError(
        "epsilon",
        f"is too small: the ptas graph {excess}; epsilon {float(epsilon)} would fit, "
        "or use engine 'lattice'",
    )


def _finest_fit(request: PlanRequest, too_fine: int) -> int | None:
    """A high r below `too_fine` that fits, found by halving. All the trials have one budget."""
    budget, fitting, trial = Budget(), None, PAPER_R
    while trial < too_fine and trial != fitting:
        try:
            _moves(request, trial, budget)
            fitting = trial
        except OverLimitError:
            too_fine = trial
        trial = ((fitting or too_fine) + too_fine) // 2
    return fitting
