"""Bounds on the true optimum, which certify a schedule. They see the bids, and choose nothing.

Most rest on one fact: the k largest jobs lie on at most k machines, at best the k fastest.
"""

import math

import numpy as np

from app.core.in_range.market import Market
from app.core.loads.bounds.knapsacks import knapsacks_for
from app.core.loads.bounds.packing import cover_ratio, makespan_ratio
from app.core.loads.bounds.relaxation import sum_ratio
from app.core.objectives import Convex, Cover, LpNorm


def certified_ratio(market: Market, works: list[int], proven_ratio: float | None) -> float:
    """How far, at most, the schedule with these works is from the true optimum."""
    objective = market.objective
    if proven_ratio == 1 or len(works) == 1:
        return 1.0
    if isinstance(objective, LpNorm | Convex):
        ratio = sum_ratio(market, objective, works)
    else:
        ratio = (cover_ratio if isinstance(objective, Cover) else makespan_ratio)(market, works)
    return max(1.0, min(ratio, proven_ratio or math.inf))


def warm_up() -> None:
    """Compile the kernels that only an auction with a wide gap would call."""
    knapsacks_for(np.ones(1, np.int64), np.ones(1), 1.0)
