"""With n jobs, only the n cheapest bidders can matter to makespan, a norm or a convex sum.

If a dearer bidder had a job, one of the n cheapest would be idle, and could take over its work at
no higher load. So a recipe may hold `"cheapest": k`, and its range is then for k bidders. Admitting
only the k cheapest keeps work monotone, and the first bid left out acts as the reserve.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from app.core.errors import InputError
from app.core.in_range.market import Market, Outcome, Step
from app.core.topology import PlanRequest

_KEY = "cheapest"


def cheapest_recipe(request: PlanRequest) -> dict[str, Any]:
    """The part of a recipe that leaves out the bidders who cannot matter, if there are any."""
    count = max(2, len(request.sizes))
    return {_KEY: count} if count < request.bidder_count else {}


def narrowed(request: PlanRequest, recipe: dict[str, Any]) -> tuple[PlanRequest, dict[str, Any]]:
    """The request for the bidders that a recipe keeps, and the rest of that recipe."""
    if _KEY not in recipe:
        return request, recipe
    if type(recipe[_KEY]) is not int or cheapest_recipe(request) != {_KEY: recipe[_KEY]}:
        raise InputError("plan.recipe", f"has a `{_KEY}` that does not fit the jobs and bidders")
    rest = {key: value for key, value in recipe.items() if key != _KEY}
    return replace(request, bidder_count=recipe[_KEY]), rest


def among_cheapest(
    market: Market, recipe: dict[str, Any], run: Callable[[Market], Outcome]
) -> Outcome:
    """Run the auction among the bidders that a recipe keeps. Equal bids go in order of id."""
    if _KEY not in recipe:
        return run(market)
    by_price = sorted(range(len(market.costs)), key=market.costs.__getitem__)
    kept, first_left_out = sorted(by_price[: recipe[_KEY]]), by_price[recipe[_KEY]]
    costs = tuple(market.costs[bidder] for bidder in kept)
    reserve = min(filter(None, (market.reserve, market.costs[first_left_out])))
    outcome = run(replace(market, costs=costs, reserve=reserve))
    curves = [[Step(cost, 0)] for cost in market.costs]
    for bidder, curve in zip(kept, outcome.curves, strict=True):
        curves[bidder] = curve
    return replace(outcome, owners=np.array(kept)[outcome.owners], curves=curves)
