"""Makespan and cover: the optimum of a range, and the steps of a bidder's curve.

Both come from one question: which schedule comes first among those whose loads all keep a
threshold? The winner is the answer at the tightest threshold that has one.

A curve is walked from breakpoint to breakpoint. For makespan, a bidder with work W keeps it until
its load W x bid passes the tightest threshold T at which the others let it take less. There its
work becomes that of the first schedule under T and the cap W - 1. Cover is the mirror image: the
walk starts at the reserve and goes down, and asks when the others let the bidder take more.

Where the winner is handed out by price, the curve also steps as the bid passes a rival's. The same
partition goes on winning, and the two swap shares, so such a step needs no search.
"""

from typing import NamedTuple

from app.core.compiling import non_allocating
from app.core.loads.bottleneck.loads import Costs, Load, compare, most_work
from app.core.loads.bottleneck.union import ALLOWED, BY_PRICE, NOBODY, SPENT, Search, first_schedule
from app.core.numbers import Ints

# The columns of the steps that `walk` writes.
_LOAD_WORK, _LOAD_BIDDER, _NEXT_WORK = range(3)


class AllowanceSpentError(Exception):
    """A search has cost more than its query allows, and has no answer."""


@non_allocating
def set_limits(
    costs: Costs, is_cover: bool, total: int, threshold: Load, strictly: bool, limits: Ints
) -> bool:
    """Write each bidder's capacity or demand under the threshold. False for a makespan below 0."""
    for bidder in range(len(limits)):
        limits[bidder] = most_work(costs, bidder, threshold, strictly != is_cover, total) + is_cover
    return bool(limits[0] >= 0)


@non_allocating
def is_feasible(
    search: Search, costs: Costs, threshold: Load, strictly: bool, own: int, own_limit: int
) -> bool:
    """Whether a schedule keeps (or beats) the threshold. Bidder `own` has `own_limit` instead."""
    is_cover, limits = bool(search.query.is_cover), search.query.limits
    if not set_limits(costs, is_cover, search.total, threshold, strictly, limits):
        return False
    if own != NOBODY:
        limits[own] = own_limit
    is_found = first_schedule(search, own)
    if search.query.operations[SPENT] > search.query.operations[ALLOWED]:
        raise AllowanceSpentError
    return is_found


@non_allocating
def _bottleneck(search: Search, costs: Costs, own: int) -> Load:
    """The worst load of the last schedule found, leaving out bidder `own`."""
    worse = -1 if search.query.is_cover else 1
    worst = Load(0, NOBODY)
    for bidder in range(len(search.query.works)):
        load = Load(search.query.works[bidder], bidder)
        if bidder != own and (worst.bidder == NOBODY or compare(costs, load, worst) == worse):
            worst = load
    return worst


def tighten(
    search: Search, costs: Costs, own: int, own_limit: int, too_tight: float, stride: float
) -> Load:
    """The tightest threshold that a schedule keeps. That schedule is left in `search`.

    `too_tight` and `stride` guess at a failing threshold and at the distance from it. They steer
    the search, and cannot change its answer: it ends only on a schedule that none beats.
    """
    return Load(*_tighten(search, costs, own, own_limit, too_tight, stride))


# A kernel that Python calls returns plain tuples only. numba runs Python code to build a named one,
# and crashes if a signal's handler raises there, as on Ctrl-C.
@non_allocating
def _tighten(
    search: Search, costs: Costs, own: int, own_limit: int, too_tight: float, stride: float
) -> tuple[int, int]:
    # Trial thresholds are loads of the cheapest other bidder, so that they too are exact.
    ruler = 1 if own == 0 else 0
    for bidder in range(len(search.query.works)):
        if bidder != own and costs.approximate[bidder] < costs.approximate[ruler]:
            ruler = bidder
    unit = costs.approximate[ruler]
    looser = -1 if search.query.is_cover else 1
    failed = int(min(too_tight / unit, search.total))
    leap = max(1, int(min(stride / unit, search.total)))
    while True:
        trial = max(0, min(failed + looser * leap, search.total))
        if is_feasible(search, costs, Load(trial, ruler), False, own, own_limit):
            break
        failed, leap = trial, min(2 * leap, search.total)

    descents = 0
    while True:
        worst = _bottleneck(search, costs, own)
        kept = int(min(worst.work * costs.approximate[worst.bidder] / unit, search.total))
        if descents >= 2 and (kept - failed) * looser > 4 + (kept >> 48):
            trial = (kept + failed) // 2
            if not is_feasible(search, costs, Load(trial, ruler), False, own, own_limit):
                failed, descents = trial, descents - 1
        elif is_feasible(search, costs, worst, True, own, own_limit):
            descents += 1
        else:
            return worst.work, worst.bidder


class Place(NamedTuple):
    """Where a walk along a bidder's curve stands. The schedule there is the search's last."""

    threshold: Load
    work: int
    passed: int
    """How many rivals sit before the bidder."""
    stride: float
    """A guess at the threshold's next move."""


def walk(
    search: Search, costs: Costs, own: int, start: Place, goal: int, reserve: float, steps: Ints
) -> tuple[int, Place]:
    """Follow the curve of bidder `own` from `start` toward work `goal`, or the reserve.

    `steps` is (rows, 3). Each row gets a load's work and bidder, then the next work: the breakpoint
    is that load over the work before it. Returns the rows filled, and the place to go on from.
    """
    count, threshold, work, passed, stride = _walk(search, costs, own, start, goal, reserve, steps)
    return count, Place(Load(*threshold), work, passed, stride)


@non_allocating
def _walk(
    search: Search, costs: Costs, own: int, start: Place, goal: int, reserve: float, steps: Ints
) -> tuple[int, tuple[int, int], int, int, float]:
    threshold, work, passed, stride = start
    way = 1 if search.query.is_cover else -1
    count = 0
    while count < len(steps) and (goal - work) * way > 0:
        rival = _next_rival(search, costs, passed, work, threshold)
        if rival != NOBODY:
            passed += 1
            edge = Load(work, rival)
        else:
            level = threshold.work * costs.approximate[threshold.bidder]
            if level > reserve * work:
                break
            if not is_feasible(search, costs, threshold, False, own, work + way):
                tightest, setter = _tighten(search, costs, own, work + way, level, stride)
                threshold = Load(tightest, setter)
                moved = abs(threshold.work * costs.approximate[threshold.bidder] - level)
                stride = 0.75 * stride + 0.25 * moved
            while _next_rival(search, costs, passed, work, threshold) != NOBODY:
                passed += 1
            edge = threshold
        is_by_price = search.kernels[search.found_in[0], BY_PRICE]
        after = search.seated.works[passed] if is_by_price else search.query.works[own]
        if after != work:
            steps[count, _LOAD_WORK], steps[count, _LOAD_BIDDER] = edge
            steps[count, _NEXT_WORK] = after
            count, work = count + 1, after
    return count, (threshold.work, threshold.bidder), work, passed, stride


@non_allocating
def _next_rival(search: Search, costs: Costs, passed: int, work: int, threshold: Load) -> int:
    """The rival in the next seat, if the bidder passes it before its `work` breaks the threshold.

    A walk never goes back, so the rivals ahead still sit where `search.order` has them.
    """
    if not search.kernels[0, BY_PRICE] or passed + 1 == len(search.order):
        return NOBODY
    rival: int = search.order[passed + 1]
    worse = -1 if search.query.is_cover else 1
    return NOBODY if compare(costs, Load(work, rival), threshold) == worse else rival
