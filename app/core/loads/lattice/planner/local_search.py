"""Good schedules for made-up costs, along which the planner lays its sequences.

Problem. Given sizes and costs, find a schedule with a short makespan, or with a large cover.

Method. A greedy rule gives a start, or for makespan first-fit decreasing, if that is better. The
search then aims at a threshold that beats its best so far. That gives each bidder a limit on work,
and its *excess* is the work by which it misses the limit. A step takes two bidders, pools a few of
their jobs, tries every split of the pool, and keeps one with the least excess, at random among
equals. So excess wanders until it meets room. Once none is left the aim moves on, and after too
many steps without that it is brought nearer.

The costs are never bids, and a recipe stores the order that comes of this, so this file may change.
Steps are counted and draws are seeded, so a request always gets the same schedule.

Complexity. A step takes the jobs of two bidders, plus 2 to the size of the pool.
"""

import math
from bisect import bisect_right
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from app.core.compiling import inlined, non_allocating
from app.core.loads.parameters import LOCAL_SEARCH, LocalSearch
from app.core.numbers import Floats, Ints

_END = -1


class _Schedule(NamedTuple):
    """A schedule under search, with the search's working memory."""

    owners: Ints
    works: Ints
    first: Ints
    """Per bidder, and then per job: the bidders' jobs as linked lists."""
    following: Ints
    pool: Ints
    missing: Ints
    """A stack that holds every bidder with an excess, and some that had one."""
    is_listed: Ints
    seed: Ints

    @staticmethod
    def of(owners: Ints, bidder_count: int) -> "_Schedule":
        works, first, missing, is_listed = np.zeros((4, bidder_count), np.int64)
        following, pool = np.zeros((2, len(owners)), np.int64)
        seed = np.ones(1, np.int64)
        return _Schedule(owners.copy(), works, first, following, pool, missing, is_listed, seed)


def greedy_owners(sizes: Ints, costs: Floats, is_cover: bool) -> Ints:
    """Each job's bidder, where the jobs, which come largest first, go one by one."""
    owners, works = np.zeros(len(sizes), np.int64), np.zeros(len(costs), np.int64)
    _place(sizes, costs, ideal_value(sizes, costs, True) if is_cover else 0.0, owners, works)
    return owners


def good_owners(sizes: Ints, costs: Floats, is_cover: bool, operations: float) -> Ints:
    """The best schedule found in about this many operations. Sizes fall, and costs rise."""
    best, total = greedy_owners(sizes, costs, is_cover), int(sizes.sum())
    way, ideal = -1 if is_cover else 1, ideal_value(sizes, costs, is_cover)
    if not is_cover:
        best = _first_fit(sizes, costs, ideal, best)
    schedule = _Schedule.of(best, len(costs))
    value, reach, left = value_of(sizes, costs, best, is_cover), 0.5, int(operations)
    while left > 0 and (value - ideal) * way > LOCAL_SEARCH.close_enough * ideal:
        # Each limit beats the value, however near to it the aim lies.
        aim = (value + reach * (ideal - value)) * (1 - way * 1e-13)
        limits = (np.ceil if is_cover else np.floor)(np.minimum(aim / costs, total)).astype(
            np.int64
        )
        allowance = min(left, int(operations * LOCAL_SEARCH.patience))
        spent = _meet_limits(sizes, limits, way, schedule, LOCAL_SEARCH, allowance)
        left -= spent + LOCAL_SEARCH.per_aim
        if spent >= allowance:
            reach /= 3
        if ((found := value_of(sizes, costs, schedule.owners, is_cover)) - value) * way < 0:
            best, value = schedule.owners.copy(), found
    return best


def works_of(sizes: Ints, owners: Ints, bidder_count: int) -> Ints:
    works = np.zeros(bidder_count, np.int64)
    np.add.at(works, owners, sizes)
    return works


def value_of(sizes: Ints, costs: Floats, owners: Ints, is_cover: bool) -> float:
    loads = works_of(sizes, owners, len(costs)) * costs
    return float(loads.min() if is_cover else loads.max())


def ideal_value(sizes: Ints, costs: Floats, is_cover: bool) -> float:
    """A value that no schedule beats: the k largest jobs lie on at most k bidders."""
    count, total = min(len(sizes), len(costs)), int(sizes.sum())
    largest, speeds = np.cumsum(sizes[:count]), np.cumsum(1 / costs)
    if is_cover:
        rest, slower = total - np.append(0, largest[:-1]), np.cumsum(1 / costs[::-1])[::-1]
        ideal = float((rest / slower[:count]).min())
    else:
        ideal = max(float((largest / speeds[:count]).max()), total / float(speeds[-1]))
    if costs[-1] == costs[0] == 1:  # Loads are whole.
        return float(math.floor(ideal) if is_cover else math.ceil(ideal))
    return ideal


def _first_fit(sizes: Ints, costs: Floats, too_tight: float, best: Ints) -> Ints:
    """Beat `best` if possible: the bidders, dearest first, fill up with the largest jobs that fit.

    The makespan that they fill up to is found by halving, as in MULTIFIT.
    """
    kept, dearest_first = value_of(sizes, costs, best, False), list(enumerate(costs.tolist()))[::-1]
    for _ in range(LOCAL_SEARCH.packings if kept > too_tight else 0):
        makespan, owners = (too_tight + kept) / 2, [0] * len(sizes)
        left, rising = list(range(len(sizes)))[::-1], sizes[::-1].tolist()
        for bidder, cost in dearest_first:
            room = int(makespan / cost)
            while fitting := bisect_right(rising, room):
                room -= rising.pop(fitting - 1)
                owners[left.pop(fitting - 1)] = bidder
        if left:
            too_tight = makespan
        else:
            kept, best = makespan, np.array(owners)
    return best


@non_allocating
def _place(sizes: Ints, costs: Floats, cover: float, owners: Ints, works: Ints) -> None:
    """Give each job to the bidder that lacks most for `cover`, or at 0, that ends it soonest."""
    for job in range(len(sizes)):
        least = np.inf
        for bidder in range(len(costs)):
            work, cost = works[bidder], costs[bidder]
            score = work - cover / cost if cover else (work + sizes[job]) * cost
            if score < least:
                least, owners[job] = score, bidder
        works[owners[job]] += sizes[job]


@non_allocating
def _meet_limits(
    sizes: Ints, limits: Ints, way: int, schedule: _Schedule, rules: LocalSearch, allowance: int
) -> int:
    """Take steps until no bidder has an excess, or the allowance is spent. Returns their cost.

    `way` is 1 if the limits are capacities, and -1 if they are demands.
    """
    owners, works, first, following, pool, missing, is_listed, seed = schedule
    bidders, listed, spent = len(limits), len(limits), 0
    for bidder in range(bidders):
        works[bidder], first[bidder], missing[bidder], is_listed[bidder] = 0, _END, bidder, 1
    for job in range(len(sizes)):
        works[owners[job]] += sizes[job]
        following[job], first[owners[job]] = first[owners[job]], job

    while listed and spent < allowance:
        at = _draw(seed, listed)
        one = missing[at]
        if (works[one] - limits[one]) * way <= 0:
            listed -= 1
            missing[at], is_listed[one] = missing[listed], 0
            continue
        if _draw(seed, 4) == 0:  # Steps between any two bidders move the room about.
            one = _draw(seed, bidders)
        other = (one + 1 + _draw(seed, bidders - 1)) % bidders
        count = 0
        for bidder in (one, other):
            job, first[bidder] = first[bidder], _END
            while job != _END:
                pool[count], job, count = job, following[job], count + 1
        pooled = min(count, rules.pool)
        for at in range(pooled):
            drawn = at + _draw(seed, count - at)
            pool[at], pool[drawn] = pool[drawn], pool[at]
        flips = 1  # A shove changes the bidders' numbers of jobs, which good splits seldom do.
        if _draw(seed, rules.steps_per_shove * bidders):
            is_kick = _draw(seed, rules.steps_per_kick) == 0
            flips = _best_split(sizes, limits, way, schedule, (one, other), pooled, is_kick)
        for at in range(count):
            job = pool[at]
            if at < pooled and flips >> at & 1:
                works[owners[job]] -= sizes[job]
                owners[job] = one + other - owners[job]
                works[owners[job]] += sizes[job]
            following[job], first[owners[job]] = first[owners[job]], job
        for bidder in (one, other):
            if not is_listed[bidder]:
                missing[listed], is_listed[bidder], listed = bidder, 1, listed + 1
        spent += 60 + 6 * count + (2 << pooled)
    return spent


@inlined
def _best_split(
    sizes: Ints,
    limits: Ints,
    way: int,
    schedule: _Schedule,
    pair: tuple[int, int],
    pooled: int,
    is_kick: bool,
) -> int:
    """As bits, which of the pool's first jobs change hands in a split with the least excess.

    A kick bars the present split, which leads out of a local optimum.
    """
    one, other = pair
    over, other_over = schedule.works[one] - limits[one], schedule.works[other] - limits[other]
    least = 2**62 if is_kick else max(0, over * way) + max(0, other_over * way)
    best, flips, moved, ties = 0, 0, 0, 1
    for step in range(1, 1 << pooled):  # A Gray code flips one job at a time.
        at = trailing_zeros(step)
        flips ^= 1 << at
        job = schedule.pool[at]
        moved += sizes[job] if (schedule.owners[job] == one) == (flips >> at & 1) else -sizes[job]
        excess = max(0, (over - moved) * way) + max(0, (other_over + moved) * way)
        if excess <= least:
            ties = ties + 1 if excess == least else 1
            least, best = excess, flips if _draw(schedule.seed, ties) == 0 else best
    return best


@inlined
def _draw(seed: Ints, count: int) -> int:
    """A number below `count`, from a linear congruential generator of 31 bits."""
    seed[0] = (seed[0] * 1_103_515_245 + 12_345) & (2**31 - 1)
    return int(seed[0] * count >> 31)
