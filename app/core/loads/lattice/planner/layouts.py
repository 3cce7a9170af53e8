"""Lays bundles out in a sequence, along a schedule for made-up costs.

A sequence suits real costs that are spread in about the same way as the made-up ones.
"""

from bisect import bisect_right
from itertools import accumulate

import numpy as np

from app.core.loads.lattice.planner.local_search import good_owners, greedy_owners, works_of
from app.core.loads.parameters import SEQUENCES, Layout
from app.core.numbers import Floats, Ints

_GOLDEN = 0.6180339887498949


def order_for(
    bundles: Ints, seats: int, layout: Layout, is_cover: bool, operations: float
) -> tuple[int, ...]:
    """The bundles' numbers in the layout's order. A local search may take `operations`."""
    by_size = np.argsort(-bundles, kind="stable")
    sizes, costs = bundles[by_size], _costs(layout, seats)
    if layout.kind in ("packed", "searched"):
        owners = good_owners(sizes, costs, is_cover, operations * (layout.kind == "searched"))
    else:
        owners = greedy_owners(sizes, costs, is_cover and layout.kind == "greedy")
    shares = works_of(sizes, owners, seats)
    if layout.kind == "mixed":
        places = _mixed(sizes, sorted(shares.tolist()))
    else:
        places = np.lexsort((owners, -shares[owners]))
    return tuple(by_size[places].tolist())


def _costs(layout: Layout, seats: int) -> Floats:
    """Rising, and rounded so that no platform's last digit of a power matters."""
    places = (np.arange(seats) + 0.5) / seats
    rises = 1 + (layout.spread - 1) * places if layout.is_linear else layout.spread**places
    speeds = 1 / np.round(1024 * rises)
    costs: Floats = np.round(1 / (speeds + layout.tilt * np.cumsum(speeds)[-1] / seats))
    return costs


def _mixed(sizes: Ints, shares: list[int]) -> Ints:
    """From the dear end, draw evenly from the bundles that fit the seat there. `shares` ascend."""
    left, rising = list(range(len(sizes)))[::-1], sizes[::-1].tolist()
    ends = list(accumulate(shares))
    order, work, draw = [], 0, 0.3
    while left:
        fitting = max(1, bisect_right(rising, shares[bisect_right(ends, work)]))
        draw = (draw + _GOLDEN) % 1
        at = fitting - 1 - int(fitting * draw**SEQUENCES.draw_exponent)
        order.append(left.pop(at))
        work += rising.pop(at)
    return np.array(order[::-1])
