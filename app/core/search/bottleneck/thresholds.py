"""Makespan and cover: the optimum of a range, and the steps of a bidder's curve.

Both come from one question: which schedule comes first among those whose loads all keep a
threshold? The winner is the answer at the tightest threshold that has one.

A curve is walked from breakpoint to breakpoint. For makespan, a bidder with work W keeps it until
its load W x bid passes the tightest threshold T at which the others let it take less. There its
work becomes that of the first schedule under T and the cap W - 1. Cover is the mirror image: the
walk starts at the reserve and goes down, and asks when the others let the bidder take more.
"""

from app.core.compiling import non_allocating
from app.core.numbers import Ints
from app.core.search.bottleneck.loads import Costs, Load, compare, most_work
from app.core.search.bottleneck.union import Search, first_schedule

NOBODY = -1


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
    return first_schedule(search)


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


@non_allocating
def tighten(
    search: Search, costs: Costs, own: int, own_limit: int, too_tight: float, stride: float
) -> Load:
    """The tightest threshold that a schedule keeps. That schedule is left in `search`.

    `too_tight` and `stride` guess at a failing threshold and at the distance from it. They steer
    the search, and cannot change its answer: it ends only on a schedule that none beats.
    """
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
            return worst


@non_allocating
def walk(
    search: Search,
    costs: Costs,
    own: int,
    threshold: Load,
    work: int,
    goal: int,
    reserve: float,
    stride: float,
    steps: Ints,
) -> tuple[int, float]:
    """Follow a bidder's curve from `work` under `threshold` toward work `goal`, or the reserve.

    Each row of `steps` gets the threshold's work and bidder, then the next work: the breakpoint is
    that threshold over the work before it. Returns the rows filled, and the stride to go on with.
    """
    direction = 1 if search.query.is_cover else -1
    count = 0
    while count < len(steps) and (goal - work) * direction > 0:
        level = threshold.work * costs.approximate[threshold.bidder]
        if level > reserve * work:
            break
        if not is_feasible(search, costs, threshold, False, own, work + direction):
            threshold = tighten(search, costs, own, work + direction, level, stride)
            moved = abs(threshold.work * costs.approximate[threshold.bidder] - level)
            stride = 0.75 * stride + 0.25 * moved
        work = search.query.works[own]
        steps[count, 0], steps[count, 1], steps[count, 2] = threshold.work, threshold.bidder, work
        count += 1
    return count, stride
