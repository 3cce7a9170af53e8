"""A price-ordered range: its first partition that keeps every seat within its limit on work.

Problem. The bidders take *seats*, cheapest first. Each has a capacity (makespan) or a demand
(cover), and neither ever rises from seat to seat. Each in turn advances a state of `windows`, by a
share no larger than the one before. Find the feasible path with the highest state numbers, read
from the first seat on: the most work for the cheapest bidder, then the next. No bid enters that.

Method. Sorted shares rule out the dominance that `id_order` relies on, so two searches take turns.
A depth-first search from the first seat tries paths in order, and is quick where limits are loose
or the largest jobs do not fit. A breadth-first search from the last seat builds `layers`, and is
quick where limits are tight. The layers prune the depth-first search, which alone gives paths. It
never backtracks once they are built for the query's exact limits, which is the last resort.

Complexity. At worst seats x states x the words of 64 states that one share spans.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros

from app.core.compiling import inlined, non_allocating
from app.core.loads.bottleneck.layers import (
    BUILDING,
    LOWEST,
    SEARCHING,
    Layers,
    adapt_margin,
    are_empty,
    extend,
    restart,
)
from app.core.loads.bottleneck.lookup import count_at_most
from app.core.loads.bottleneck.seat_bounds import (
    CAPACITY,
    COLUMNS,
    DEMAND,
    LATER_CAPACITY,
    LATER_DEMAND,
    LEAST,
    are_within,
    set_bounds,
)
from app.core.loads.bottleneck.union import SPENT, Query
from app.core.loads.bottleneck.windows import WORD, Windows, states_between
from app.core.loads.pointers import BoundKernel
from app.core.numbers import Ints

_FOUND, _NONE, _UNDECIDED = 1, 0, -1
_MAX_FAILURES = 1 << 16
_COUNT = 0  # The entry of `Trail.failures` that counts the others.
# How the two searches split the work. These steer speed alone, and were the quickest on the slowest
# auctions of 30 x 12 to 200 x 60. The first is the depth-first search's operations per seat in its
# first turn, and the second is the other's allowance for each of them.
_FIRST_BUDGET = 100
_BREADTH_PER_DEPTH = 48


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
        offsets = (places - windows.first[path[1:], None]).clip(-1, windows.width.max())
        is_taken = (offsets < 0) | (windows.ahead[path[1:], None] >> offsets.clip(0) & 1 == 1)
        turns: Ints = is_taken.argmax(axis=0)[windows.place_of_job]
        return len(path) - 2 - turns if self.is_cover else turns


class Trail(NamedTuple):
    """The depth-first search's memory."""

    path: Ints
    """The state before each seat, and the full one: on the path in hand, and on the last found."""
    found: Ints
    cursor: Ints
    """Per seat: the next state to try."""
    bounds: Ints
    """The bounds of the query in hand."""
    failed: Ints
    """(seats, states): the largest first share with which the state is known to fail, or 0."""
    failures: Ints
    """How many entries of `failed` are set, and then their flat indexes."""

    @staticmethod
    def allocate(seats: int, states: int) -> "Trail":
        shapes = [(seats + 1,)] * 3 + [(seats + 1, COLUMNS), (seats, states), (_MAX_FAILURES,)]
        return Trail(*(np.zeros(shape, np.int64) for shape in shapes))


def _first_path(pointer: Any) -> bool:
    """Answer the query, and leave the path in the trail."""
    windows, query, layers, trail = pointer[0]
    seats, work, ledger = len(query.limits), windows.work.values, layers.ledger
    if not set_bounds(windows, query, 0.0, trail.bounds):
        return False

    layers_apply = are_within(trail.bounds, layers.bounds)
    first_budget = seats * _FIRST_BUDGET
    budget, outcome, restarts = first_budget, _UNDECIDED, 0
    while outcome == _UNDECIDED and not (layers_apply and are_empty(layers)):
        valid = ledger[LOWEST] if layers_apply else seats
        if valid == 0:
            # Loose layers are kept until searching with them has cost as much as building them.
            budget = max(first_budget, ledger[BUILDING] - ledger[SEARCHING])
        # A query's first restart has a margin. Its second is exact, so no third is needed.
        is_last_resort = valid == 0 and restarts == 2
        outcome, spent = _descend(
            windows, layers, valid, trail, 2**62 if is_last_resort else budget
        )
        ledger[SEARCHING] += spent if valid == 0 else 0
        if outcome == _UNDECIDED:
            if valid == 0 or not layers_apply:
                adapt_margin(layers, layers_apply)
                restarts += 1
                restart(windows, query, layers, restarts == 2)
                layers_apply, budget = True, first_budget
            spent += extend(windows, layers, _BREADTH_PER_DEPTH * budget)
        query.operations[SPENT] += spent
        budget *= 2

    states = len(work)
    for at in range(1, trail.failures[_COUNT] + 1):
        trail.failed[trail.failures[at] // states, trail.failures[at] % states] = 0
    trail.failures[_COUNT] = 0
    if outcome == _FOUND:
        for seat in range(seats):
            trail.found[seat + 1] = trail.path[seat + 1]
            share = work[trail.path[seat + 1]] - work[trail.path[seat]]
            query.works[seats - 1 - seat if query.is_cover else seat] = share
    return bool(outcome == _FOUND)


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
    seat, cap, spent = 0, bounds[0, CAPACITY], 0
    if valid == 0 and not (layers.alive[0, 0] & 1 and layers.share[0, 0] <= cap):
        return _NONE, spent
    trail.cursor[0] = count_at_most(windows.work, min(cap, total - bounds[1, LATER_DEMAND])) - 1
    while spent < budget:
        state = path[seat]
        left = total - work[state]
        least = max(
            max(bounds[seat, DEMAND], left - bounds[seat + 1, LATER_CAPACITY]),
            max(failed[seat, state], (left - 1) // (seats - seat)) + 1,
        )
        least = max(least, bounds[seat + 1, LEAST] - work[state])
        if seat >= valid:
            least = max(least, layers.share[seat, state])
        low, high = count_at_most(windows.work, work[state] + least - 1), trail.cursor[seat]
        word, found = high // WORD, -1
        spent += 40
        while found < 0 and low <= high and word >= low // WORD:
            bits = (
                states_between(word, low, high) & windows.holding_prefix[word, windows.first[state]]
            )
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
                cap = min(share, bounds[seat + 1, CAPACITY])
                if (
                    windows.largest_left[target] <= cap
                    and (seat + 1 < valid or layers.share[seat + 1, target] <= cap)
                    and failed[seat + 1, target] < cap
                ):
                    if _room(bounds, seat + 1, share) >= left - share:
                        found = target
                    else:
                        bits, high = 0, -1  # A smaller share leaves even less room.
            word -= 1

        if found >= 0:
            trail.cursor[seat] = found - 1
            seat += 1
            path[seat] = found
            most = min(work[found] + cap, total - bounds[seat + 1, LATER_DEMAND])
            trail.cursor[seat] = count_at_most(windows.work, most) - 1
        elif seat == 0:
            return _NONE, spent
        else:
            cap = min(work[state] - work[path[seat - 1]], bounds[seat, CAPACITY])
            if failed[seat, state]:
                failed[seat, state] = cap
            elif trail.failures[_COUNT] + 1 < len(trail.failures):
                trail.failures[_COUNT] += 1
                trail.failures[trail.failures[_COUNT]] = seat * len(work) + state
                failed[seat, state] = cap
            seat -= 1
    return _UNDECIDED, spent


@inlined
def _room(bounds: Ints, seat: int, share: int) -> float:
    """At least the work that the seats from `seat` on can take, with no share above `share`."""
    low, high = seat, len(bounds) - 1
    while low < high:
        middle = (low + high) >> 1
        if bounds[middle, CAPACITY] > share:
            low = middle + 1
        else:
            high = middle
    room: float = float(low - seat) * share + bounds[low, LATER_CAPACITY]
    return room * (1 + 1e-12)
