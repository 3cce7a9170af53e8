"""A price-ordered range: its first partition that keeps every seat within its limit on work.

Problem. The bidders sit cheapest first, so their limits never rise. Each in turn advances a state
of `windows`, by a share no larger than the one before. Find the feasible path with the highest
state numbers, read from the first seat on: the most work for the cheapest bidder, then for the
next. No bid enters that order. Makespan only.

Method. Sorted shares rule out the dominance that `id_order` relies on, so two searches take turns.
A depth-first search from the first seat tries paths in order, and is quick where limits are loose
or the largest jobs do not fit. A breadth-first search from the last seat builds layers: for each
state, the least share with which that seat and the later ones can finish. It is quick where limits
are tight. The layers prune the depth-first search, which never backtracks once all are exact.

Invariant. A layer built for looser limits holds every state of the exact one, with no larger share.
So layers outlive their query, and serve until a limit grows.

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
# How the two searches share the work. These steer speed alone, and were the quickest on 100 x 40
# and 200 x 60. The first two are the depth-first search's operations per seat in its first turn,
# without and with a full set of layers; the third is the other's allowance for each of them.
_FIRST_BUDGET = 100
_PRUNED_BUDGET = 3000
_BREADTH_PER_DEPTH = 16


class PriceOrder(NamedTuple):
    """The range in which the bidders, cheapest first, take shares that never grow."""

    windows: Windows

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
        return turns


class Layers(NamedTuple):
    """The breadth-first search's memory. Layer j is about the states before seat j."""

    alive: Ints
    """(seats + 1, words): the states from which seat j and the later ones can finish."""
    share: Ints
    """(seats + 1, states): for those, the least share that seat j must take."""
    span: Ints
    """(seats + 1, 2): the first and the last word of `alive` that may be set."""
    limit: Ints
    """Per layer, what it was built for: the seat's limit, and the sum of those before."""
    earlier_sum: Ints
    lowest: Ints
    """Two numbers: the lowest layer that is built, and the one that was built last."""

    @staticmethod
    def allocate(seats: int, states: int) -> "Layers":
        alive = np.zeros((seats + 1, -(-states // WORD)), np.int64)
        share = np.empty((seats + 1, states), np.int64)
        span = np.zeros((seats + 1, 2), np.int64)
        word, bit = divmod(states - 1, WORD)
        alive[seats, word], share[seats, -1], span[seats] = np.int64(1) << bit, 0, word
        limit, earlier_sum = np.zeros((2, seats), np.int64)
        return Layers(alive, share, span, limit, earlier_sum, np.array([seats, seats]))


class Trail(NamedTuple):
    """The depth-first search's memory."""

    path: Ints
    """The state before each seat, and the full one: on the path in hand, and on the last found."""
    found: Ints
    cursor: Ints
    """Per seat: the next state to try."""
    earlier_sum: Ints
    """Per seat: the sum of the limits before it, and from it on, both capped above the total."""
    later_sum: Ints
    failed: Ints
    """(seats, states): the largest first share with which the state is known to fail, or 0."""
    failures: Ints
    """How many entries of `failed` are set, and then their flat indexes."""

    @staticmethod
    def allocate(seats: int, states: int) -> "Trail":
        shapes = [(seats + 1,)] * 5 + [(seats, states), (_MAX_FAILURES,)]
        return Trail(*(np.zeros(shape, np.int64) for shape in shapes))


def _first_path(pointer: Any) -> bool:
    """Answer the query, and leave the path in the trail."""
    windows, query, layers, trail = pointer[0]
    limits, work = query.limits, windows.work.values
    seats, total = len(limits), work[-1]
    for seat in range(seats):
        back = seats - 1 - seat
        trail.earlier_sum[seat + 1] = min(total, trail.earlier_sum[seat] + limits[seat])
        trail.later_sum[back] = min(total, trail.later_sum[back + 1] + limits[back])
    if trail.later_sum[0] < total or limits[0] < windows.largest_left[0]:
        return False

    valid = exact = seats  # The lowest layers that may prune, and that need no rebuilding.
    while (
        valid > layers.lowest[0]
        and layers.limit[valid - 1] >= limits[valid - 1]
        and layers.earlier_sum[valid - 1] >= trail.earlier_sum[valid - 1]
    ):
        valid -= 1
        if layers.span[valid, 0] > layers.span[valid, 1]:
            return False
        if exact == valid + 1 > layers.lowest[1] and layers.limit[valid] == limits[valid]:
            exact = valid

    budget, outcome = seats * (_FIRST_BUDGET if valid else _PRUNED_BUDGET), _UNDECIDED
    while outcome == _UNDECIDED:
        outcome, spent = _descend(windows, limits, layers, valid, trail, budget if exact else 2**62)
        allowance = spent + _BREADTH_PER_DEPTH * budget
        while outcome == _UNDECIDED and exact and spent < allowance:
            exact -= 1
            valid = min(valid, exact)
            layers.lowest[0], layers.lowest[1] = valid, exact
            spent += _build_layer(windows, layers, exact, limits[exact], trail.earlier_sum[exact])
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
            query.works[seat] = work[trail.path[seat + 1]] - work[trail.path[seat]]
    return bool(outcome == _FOUND)


@non_allocating
def _descend(
    windows: Windows, limits: Ints, layers: Layers, valid: int, trail: Trail, budget: int
) -> tuple[int, int]:
    """Search depth first, pruned by the layers from `valid` on. Returns the outcome and its cost.

    Mutates `trail`: the path, if one is found, and the failures, which hold for this query.
    """
    work, path, failed = windows.work.values, trail.path, trail.failed
    seats, full, total = len(limits), len(work) - 1, work[-1]
    seat, spent = 0, 0
    if valid == 0 and not (layers.alive[0, 0] & 1 and layers.share[0, 0] <= limits[0]):
        return _NONE, spent
    trail.cursor[0] = count_at_most(windows.work, limits[0]) - 1
    while spent < budget:
        state = path[seat]
        left = total - work[state]
        least = max(
            left - trail.later_sum[seat + 1],
            (left - 1) // (seats - seat) + 1,
            failed[seat, state] + 1,
            layers.share[seat, state] if seat >= valid else 0,
        )
        low, high, found = (
            count_at_most(windows.work, work[state] + least - 1),
            trail.cursor[seat],
            -1,
        )
        spent += 40
        word = high // WORD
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
                cap = min(share, limits[seat + 1])
                if (
                    windows.largest_left[target] <= cap
                    and (seat + 1 < valid or layers.share[seat + 1, target] <= cap)
                    and failed[seat + 1, target] < cap
                ):
                    if _room(limits, trail.later_sum, seat + 1, share) >= left - share:
                        found = target
                    else:
                        bits, high = 0, -1  # A smaller share leaves even less room.
            word -= 1

        if found >= 0:
            trail.cursor[seat] = found - 1
            cap = min(work[found] - work[state], limits[seat + 1])
            seat += 1
            path[seat] = found
            trail.cursor[seat] = count_at_most(windows.work, work[found] + cap) - 1
        elif seat == 0:
            return _NONE, spent
        else:
            if not failed[seat, state] and trail.failures[0] + 1 < len(trail.failures):
                trail.failures[0] += 1
                trail.failures[trail.failures[0]] = seat * len(work) + state
                failed[seat, state] = 1
            if failed[seat, state]:
                failed[seat, state] = min(work[state] - work[path[seat - 1]], limits[seat])
            seat -= 1
    return _UNDECIDED, spent


@inlined
def _room(limits: Ints, later_sum: Ints, seat: int, share: int) -> float:
    """At least the work that the seats from `seat` on can take, with no share above `share`."""
    low, high = seat, len(limits)
    while low < high:
        middle = (low + high) >> 1
        if limits[middle] > share:
            low = middle + 1
        else:
            high = middle
    room: float = float(low - seat) * share + later_sum[low]
    return room * (1 + 1e-12)


@non_allocating
def _build_layer(windows: Windows, layers: Layers, seat: int, limit: int, most: int) -> int:
    """Build layer `seat` from the next, for states of at most `most` work. Returns the cost.

    Targets are taken in rising order, so the first to reach a state gives its least share.
    """
    work, alive, span = windows.work.values, layers.alive, layers.span
    for word in range(span[seat, 0], span[seat, 1] + 1):
        alive[seat, word] = 0
    layers.limit[seat], layers.earlier_sum[seat] = limit, most
    lowest, highest, spent = alive.shape[1], -1, 40
    window = (1 << windows.window) - 1
    for target_word in range(span[seat + 1, 0], span[seat + 1, 1] + 1):
        targets = alive[seat + 1, target_word]
        while targets:
            target = target_word * WORD + trailing_zeros(targets)
            targets &= targets - 1
            reach, first = work[target], windows.first[target]
            # The earlier seats take no less than this one.
            top = min(most, reach - layers.share[seat + 1, target])
            low = count_at_most(windows.work, reach - min(limit, reach // (seat + 1)) - 1)
            high = count_at_most(windows.work, top) - 1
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
