"""A price-ordered range: its first partition that keeps every seat within its limit on work.

Problem. The bidders sit cheapest first. Each has a capacity (makespan) or a demand (cover), and
neither ever rises from seat to seat. Each bidder in turn advances a state of `windows`, by a share
no larger than the one before. Find the feasible path with the highest state numbers, read from the
first seat on: the most work for the cheapest bidder, then for the next. No bid enters that order.

Method. Sorted shares rule out the dominance that `id_order` relies on, so two searches take turns.
A depth-first search from the first seat tries paths in order, and is quick where limits are loose
or the largest jobs do not fit. A breadth-first search from the last seat builds layers: for each
state, the least share with which that seat and the later ones can finish. It is quick where limits
are tight. The layers prune the depth-first search, which never backtracks once all are exact.

Invariant. A layer built for looser limits holds every state of the exact one, with no larger share.
So layers outlive their query, and serve until a limit loosens.

Complexity. At worst seats x states x the words of 64 states that one share spans.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros

from app.core.compiling import inlined, non_allocating
from app.core.numbers import Ints
from app.core.search.bottleneck.lookup import count_at_most
from app.core.search.bottleneck.union import Query
from app.core.search.bottleneck.windows import WORD, Windows
from app.core.search.pointers import BoundKernel

_FOUND, _NONE, _UNDECIDED = 1, 0, -1
_MAX_FAILURES = 1 << 16
# The columns of a seat's bounds: on its share, and on the work taken before it.
_CAPACITY, _DEMAND, _MOST, _LEAST = range(4)
# How the two searches share the work. These steer speed alone, and were the quickest on 100 x 40
# and 200 x 60. The first two are the depth-first search's operations per seat in its first turn,
# without and with a full set of layers; the third is the other's allowance for each of them.
_FIRST_BUDGET = 100
_PRUNED_BUDGET = 3000
_BREADTH_PER_DEPTH = 16


class PriceOrder(NamedTuple):
    """The range in which the bidders, cheapest first, take shares that never grow."""

    windows: Windows
    is_cover: bool

    @property
    def total(self) -> int:
        return int(self.windows.work.values[-1])

    @property
    def is_by_price(self) -> bool:
        return True

    def searcher(self, query: Query) -> tuple[BoundKernel, Ints]:
        seats, states = len(query.limits), len(self.windows.first)
        layers, trail = Layers.allocate(seats, states), Trail.allocate(seats, states)
        return BoundKernel(_first_path, (self.windows, query, layers, trail)), trail.found

    def owners(self, path: Ints) -> Ints:
        windows = self.windows
        places = np.arange(windows.first[-1])
        offsets = (places - windows.first[path[1:], None]).clip(-1, windows.window)
        is_taken = (offsets < 0) | (windows.ahead[path[1:], None] >> offsets.clip(0) & 1 == 1)
        turns: Ints = is_taken.argmax(axis=0)[windows.place_of_job]
        return len(path) - 2 - turns if self.is_cover else turns


class Layers(NamedTuple):
    """The breadth-first search's memory. Layer j is about the states before seat j."""

    alive: Ints
    """(seats + 1, words): the states from which seat j and the later ones can finish."""
    share: Ints
    """(seats + 1, states): for those, the least share that seat j must take."""
    span: Ints
    """(seats + 1, 2): the first and the last word of `alive` that may be set."""
    bounds: Ints
    """(seats + 1, 4): the seat's bounds when the layer was built."""
    lowest: Ints
    """Two numbers: the lowest layer that is built, and the one that was built last."""

    @staticmethod
    def allocate(seats: int, states: int) -> "Layers":
        alive = np.zeros((seats + 1, -(-states // WORD)), np.int64)
        share = np.empty((seats + 1, states), np.int64)
        span = np.zeros((seats + 1, 2), np.int64)
        word, bit = divmod(states - 1, WORD)
        alive[seats, word], share[seats, -1], span[seats] = np.int64(1) << bit, 0, word
        bounds = np.zeros((seats + 1, 4), np.int64)
        return Layers(alive, share, span, bounds, np.array([seats, seats]))


class Trail(NamedTuple):
    """The depth-first search's memory."""

    path: Ints
    """The state before each seat, and the full one: on the path in hand, and on the last found."""
    found: Ints
    cursor: Ints
    """Per seat: the next state to try."""
    later_capacity: Ints
    """Per seat: the sums of the capacities and of the demands from it on, capped near the total."""
    later_demand: Ints
    bounds: Ints
    """(seats + 1, 4): each seat's bounds under the query."""
    failed: Ints
    """(seats, states): the largest first share with which the state is known to fail, or 0."""
    failures: Ints
    """How many entries of `failed` are set, and then their flat indexes."""

    @staticmethod
    def allocate(seats: int, states: int) -> "Trail":
        shapes = [(seats + 1,)] * 5 + [(seats + 1, 4), (seats, states), (_MAX_FAILURES,)]
        return Trail(*(np.zeros(shape, np.int64) for shape in shapes))


def _first_path(pointer: Any) -> bool:
    """Answer the query, and leave the path in the trail."""
    windows, query, layers, trail = pointer[0]
    seats, work, bounds = len(query.limits), windows.work.values, trail.bounds
    if not _set_bounds(windows, query, trail):
        return False

    valid = exact = seats  # The lowest layers that may prune, and that need no rebuilding.
    while valid > layers.lowest[0]:
        seat, built = valid - 1, layers.bounds
        extra_capacity = built[seat, _CAPACITY] - bounds[seat, _CAPACITY]
        extra_demand = bounds[seat, _DEMAND] - built[seat, _DEMAND]
        extra_most = built[seat, _MOST] - bounds[seat, _MOST]
        extra_least = bounds[seat, _LEAST] - built[seat, _LEAST]
        if (extra_capacity | extra_demand | extra_most | extra_least) < 0:
            break
        if layers.span[seat, 0] > layers.span[seat, 1]:
            return False
        if exact == valid > layers.lowest[1] and extra_capacity == extra_demand == 0:
            exact = seat
        valid = seat

    budget, outcome = seats * (_FIRST_BUDGET if valid else _PRUNED_BUDGET), _UNDECIDED
    while outcome == _UNDECIDED:
        outcome, spent = _descend(windows, layers, valid, trail, budget if exact else 2**62)
        allowance = spent + _BREADTH_PER_DEPTH * budget
        while outcome == _UNDECIDED and exact and spent < allowance:
            exact -= 1
            valid = min(valid, exact)
            layers.lowest[0], layers.lowest[1] = valid, exact
            spent += _build_layer(windows, bounds, layers, exact)
            if layers.span[exact, 0] > layers.span[exact, 1]:
                outcome = _NONE
        query.operations[0] += spent
        budget *= 2

    states = len(work)
    for at in range(1, trail.failures[0] + 1):
        trail.failed[trail.failures[at] // states, trail.failures[at] % states] = 0
    trail.failures[0] = 0
    if outcome == _FOUND:
        for seat in range(seats):
            trail.found[seat + 1] = trail.path[seat + 1]
            share = work[trail.path[seat + 1]] - work[trail.path[seat]]
            query.works[seats - 1 - seat if query.is_cover else seat] = share
    return bool(outcome == _FOUND)


@non_allocating
def _set_bounds(windows: Windows, query: Query, trail: Trail) -> bool:
    """Fill in the trail's bounds and sums. False if those alone rule out every path.

    Cover's queries list the dearest bidder first, and are read backward.
    """
    seats, work, bounds = len(query.limits), windows.work.values, trail.bounds
    total = work[-1]
    for seat in range(seats - 1, -1, -1):
        capacity = total if query.is_cover else query.limits[seat]
        demand = query.limits[seats - 1 - seat] if query.is_cover else 0
        bounds[seat, _CAPACITY], bounds[seat, _DEMAND] = capacity, demand
        trail.later_capacity[seat] = min(total, trail.later_capacity[seat + 1] + capacity)
        trail.later_demand[seat] = min(total + 1, trail.later_demand[seat + 1] + demand)
    for seat in range(seats):
        # Each bound moves on to a state's work, and so leaps the gaps that large jobs leave.
        most, least = bounds[seat, _MOST], bounds[seat, _LEAST]
        if most + trail.later_capacity[seat] < total or least + trail.later_demand[seat] > total:
            return False
        if query.is_cover:
            most, least = (
                total,
                work[count_at_most(windows.work, least + bounds[seat, _DEMAND] - 1)],
            )
        else:
            most = work[count_at_most(windows.work, most + bounds[seat, _CAPACITY]) - 1]
        bounds[seat + 1, _MOST], bounds[seat + 1, _LEAST] = most, least
    return bool(bounds[0, _CAPACITY] >= windows.largest_left[0])


@non_allocating
def _descend(
    windows: Windows, layers: Layers, valid: int, trail: Trail, budget: int
) -> tuple[int, int]:
    """Search depth first, pruned by the layers from `valid` on. Returns the outcome and its cost.

    `Windows`, `Layers` and `Trail` give the shapes. Mutates `trail`: the path, the cursors, and the
    failures, which hold for this query.
    """
    work, path, failed, bounds = windows.work.values, trail.path, trail.failed, trail.bounds
    seats, full, total = len(failed), len(work) - 1, work[-1]
    seat, cap, spent = 0, bounds[0, _CAPACITY], 0
    if valid == 0 and not (layers.alive[0, 0] & 1 and layers.share[0, 0] <= cap):
        return _NONE, spent
    trail.cursor[0] = count_at_most(windows.work, min(cap, total - trail.later_demand[1])) - 1
    while spent < budget:
        state = path[seat]
        left = total - work[state]
        least = max(
            max(bounds[seat, _DEMAND], left - trail.later_capacity[seat + 1]),
            max(failed[seat, state], (left - 1) // (seats - seat)) + 1,
        )
        if seat >= valid:
            least = max(least, layers.share[seat, state])
        low, high = count_at_most(windows.work, work[state] + least - 1), trail.cursor[seat]
        word, found = high // WORD, -1
        spent += 40
        while found < 0 and low <= high and word >= low // WORD:
            bits = _between(word, low, high) & windows.holding_prefix[word, windows.first[state]]
            if seat + 1 >= valid:
                bits &= layers.alive[seat + 1, word]
            ahead = windows.ahead[state]
            while bits and ahead:
                bits &= windows.holding[word, windows.first[state] + trailing_zeros(ahead)]
                ahead &= ahead - 1
            spent += 8
            while bits and found < 0:
                bit = WORD - 1 - leading_zeros(bits)
                bits ^= 1 << bit
                target = word * WORD + bit
                spent += 8
                if target == full:
                    for later in range(seat, seats):
                        path[later + 1] = full
                    return _FOUND, spent
                share = work[target] - work[state]
                cap = min(share, bounds[seat + 1, _CAPACITY])
                if (
                    windows.largest_left[target] <= cap
                    and (seat + 1 < valid or layers.share[seat + 1, target] <= cap)
                    and failed[seat + 1, target] < cap
                ):
                    if _room(bounds, trail.later_capacity, seat + 1, share) >= left - share:
                        found = target
                    else:
                        bits, high = 0, -1  # A smaller share leaves even less room.
            word -= 1

        if found >= 0:
            trail.cursor[seat] = found - 1
            seat += 1
            path[seat] = found
            most = min(work[found] + cap, total - trail.later_demand[seat + 1])
            trail.cursor[seat] = count_at_most(windows.work, most) - 1
        elif seat == 0:
            return _NONE, spent
        else:
            cap = min(work[state] - work[path[seat - 1]], bounds[seat, _CAPACITY])
            if failed[seat, state]:
                failed[seat, state] = cap
            elif trail.failures[0] + 1 < len(trail.failures):
                trail.failures[0] += 1
                trail.failures[trail.failures[0]] = seat * len(work) + state
                failed[seat, state] = cap
            seat -= 1
    return _UNDECIDED, spent


@inlined
def _room(bounds: Ints, later_capacity: Ints, seat: int, share: int) -> float:
    """At least the work that the seats from `seat` on can take, with no share above `share`."""
    low, high = seat, len(bounds) - 1
    while low < high:
        middle = (low + high) >> 1
        if bounds[middle, _CAPACITY] > share:
            low = middle + 1
        else:
            high = middle
    room: float = float(low - seat) * share + later_capacity[low]
    return room * (1 + 1e-12)


@non_allocating
def _build_layer(windows: Windows, bounds: Ints, layers: Layers, seat: int) -> int:
    """Build layer `seat` of `layers` from the next one, within `bounds`. Returns the cost.

    Targets are taken in rising order, so the first to reach a state gives its least share.
    """
    work, alive, span = windows.work.values, layers.alive, layers.span
    for word in range(span[seat, 0], span[seat, 1] + 1):
        alive[seat, word] = 0
    for column in range(4):
        layers.bounds[seat, column] = bounds[seat, column]
    capacity, demand = bounds[seat, _CAPACITY], bounds[seat, _DEMAND]
    most, least = bounds[seat, _MOST], bounds[seat, _LEAST]
    lowest, highest, spent = alive.shape[1], -1, 40
    window = (1 << windows.window) - 1
    for target_word in range(span[seat + 1, 0], span[seat + 1, 1] + 1):
        targets = alive[seat + 1, target_word]
        while targets:
            target = target_word * WORD + trailing_zeros(targets)
            targets &= targets - 1
            reach, first = work[target], windows.first[target]
            top = min(most, reach - max(demand, layers.share[seat + 1, target]))
            # The earlier seats each take no less than this one.
            bottom = max(least, reach - min(capacity, reach // (seat + 1)))
            low, high = (
                count_at_most(windows.work, bottom - 1),
                count_at_most(windows.work, top) - 1,
            )
            spent += 30
            for word in range(low // WORD, high // WORD + 1 if low <= high else 0):
                bits = _between(word, low, high) & ~alive[seat, word]
                missing = window & ~windows.ahead[target]
                while bits and missing:
                    bits &= ~windows.holding[word, first + trailing_zeros(missing)]
                    missing &= missing - 1
                spent += 8
                if bits:
                    alive[seat, word] |= bits
                    lowest, highest = min(lowest, word), max(highest, word)
                while bits:
                    source = word * WORD + trailing_zeros(bits)
                    layers.share[seat, source] = reach - work[source]
                    bits &= bits - 1
    span[seat, 0], span[seat, 1] = lowest, highest
    return spent


@inlined
def _between(word: int, low: int, high: int) -> int:
    """The bits of a word that stand for the states from `low` to `high`."""
    return (-1 << max(0, low - word * WORD)) & ~(-2 << min(WORD - 1, high - word * WORD))
