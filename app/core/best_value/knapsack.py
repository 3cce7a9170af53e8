"""One bidder's knapsack: the jobs that gain it most when each job is paid a given multiplier.

The gain of a set is its multipliers less its costs, less any top-up to the bidder's least spend.
A top-up is at least `rebate` times what is lacking, for any rebate in [0, 1]. So with the rebate
taken off each job's cost, the gain is at most a sum over the jobs. That sum orders the jobs and
bounds a depth-first search (Horowitz and Sahni, 1974), which judges each set by its true gain.
"""

from typing import NamedTuple

import numpy as np

from app.core.compiling import non_allocating
from app.core.numbers import Floats, Ints

_BISECTIONS = 8


class Offers(NamedTuple):
    """Arcs, each of a job and a bidder that could take it. A bidder's stand together."""

    job: Ints
    size: Ints
    cost: Floats
    spend: Floats


class Knapsack(NamedTuple):
    """Room for one bidder's useful arcs, in descending order of profit per unit."""

    arc: Ints
    ratio: Floats
    profit_before: Floats
    size_before: Ints
    path: Ints
    """The places of the arcs that the search now holds."""
    path_profit: Floats
    path_spend: Floats
    chosen: Ints
    """The arcs of the best set."""


def new_offers(count: int) -> Offers:
    job, size = np.zeros((2, count), np.int64)
    return Offers(job, size, np.zeros(count), np.zeros(count))


def new_knapsack(count: int) -> Knapsack:
    arc, size_before, path, chosen = np.zeros((4, count + 1), np.int64)
    ratio, profit_before, path_profit, path_spend = np.zeros((4, count + 1))
    return Knapsack(arc, ratio, profit_before, size_before, path, path_profit, path_spend, chosen)


@non_allocating
def arrange(
    sack: Knapsack, offers: Offers, first: int, end: int, paid: Floats, room: int, least: float
) -> tuple[int, int, float]:
    """List the useful arcs: how many, how many with a profit, and under which rebate.

    The rebate is the one at which the divisible knapsack spends just the least, by bisection.
    """
    rebate, low, high = 0.0, 0.0, 1.0
    count = gainful = 0
    for turn in range(_BISECTIONS + 2):
        count = gainful = 0
        for arc in range(first, end):
            profit = paid[offers.job[arc]] - offers.cost[arc]
            if profit + (offers.spend[arc] if least > 0 else 0.0) > 0:
                profit += rebate * offers.spend[arc]
                sack.arc[count], sack.ratio[count] = arc, profit / offers.size[arc]
                count, gainful = count + 1, gainful + (profit > 0)
        _sort(sack.ratio, sack.arc, count)
        spend = 0.0
        for at in range(gainful):
            arc, left = sack.arc[at], room - sack.size_before[at]
            sack.size_before[at + 1] = sack.size_before[at] + offers.size[arc]
            sack.profit_before[at + 1] = sack.profit_before[at] + sack.ratio[at] * offers.size[arc]
            if least > 0 and left > 0:
                spend += offers.spend[arc] * min(1.0, left / offers.size[arc])
        low, high = (rebate, high) if spend < least else (low, rebate)
        if low == high or turn > _BISECTIONS:
            break
        rebate = 1.0 if turn == 0 else (low + high) / 2
    return count, gainful, rebate


@non_allocating
def divisible(sack: Knapsack, first: int, gainful: int, room: int) -> tuple[float, float]:
    """The most profit of the arcs from `first` on if one may be split, and that one's ratio."""
    if first >= gainful:
        return 0.0, 0.0
    limit, low, high = sack.size_before[first] + room, first, gainful
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if sack.size_before[middle] <= limit else (low, middle - 1)
    ratio = sack.ratio[low] if low < gainful else 0.0
    whole = sack.profit_before[low] - sack.profit_before[first]
    return whole + ratio * (limit - sack.size_before[low]), ratio


@non_allocating
def best_set(
    sack: Knapsack,
    offers: Offers,
    listed: tuple[int, int, float],
    room: int,
    least: float,
    barred: int,
    floor: float,
    steps: int,
) -> tuple[float, int, int]:
    """A bound on the gain without the arc `barred`, the size of the best set, and the steps left.

    Sets that gain at most `floor` are passed over. The bound is the best set's gain, or the floor,
    unless the steps ran out. `listed` is what `arrange` returned.
    """
    count, gainful, rebate = listed
    best, kept, depth, at, left = floor, 0, 0, 0, room
    sack.path_profit[0] = -rebate * least
    ceiling = sack.path_profit[0] + divisible(sack, 0, gainful, room)[0]
    while steps > 0:
        hope = sack.path_profit[depth] + divisible(sack, at, gainful, left)[0]
        steps -= 1
        is_open = hope > best
        while is_open and at < count:
            arc = sack.arc[at]
            profit, at = sack.ratio[at] * offers.size[arc], at + 1
            if arc == barred or offers.size[arc] > left:
                if at <= gainful:
                    break
            elif profit > 0 or (
                sack.path_profit[depth] + profit > best and sack.path_spend[depth] < least
            ):
                sack.path[depth], depth, left = at - 1, depth + 1, left - offers.size[arc]
                sack.path_profit[depth] = sack.path_profit[depth - 1] + profit
                sack.path_spend[depth] = sack.path_spend[depth - 1] + offers.spend[arc]
        if is_open and at < count:
            continue
        lacking = least - sack.path_spend[depth]
        gain = sack.path_profit[depth] + rebate * lacking - max(0.0, lacking)
        if gain > best:
            best, kept = gain, depth
            for place in range(depth):
                sack.chosen[place] = sack.arc[sack.path[place]]
        if depth == 0 or best >= ceiling:
            return best, kept, steps
        depth -= 1
        at, left = sack.path[depth] + 1, left + offers.size[sack.arc[sack.path[depth]]]
    if best == floor:  # The set in hand is better than none.
        kept = depth
        for place in range(depth):
            sack.chosen[place] = sack.arc[sack.path[place]]
    return max(best, ceiling), kept, 0


@non_allocating
def _sort(keys: Floats, items: Ints, count: int) -> None:
    """Shell sort, descending."""
    stride = 1
    while stride * 9 < count:
        stride = 3 * stride + 1
    while stride > 0:
        for at in range(stride, count):
            key, item, place = keys[at], items[at], at
            while place >= stride and keys[place - stride] < key:
                keys[place], items[place] = keys[place - stride], items[place - stride]
                place -= stride
            keys[place], items[place] = key, item
        stride //= 3
