"""The breadth-first search of a price-ordered range, from the last seat back.

Layer j holds the states from which seat j and the later ones can finish, each with the least share
that seat j must then take.

Invariant. A layer built for looser limits holds every state of the exact one, with no larger share.
So layers prune any query whose limits are within theirs, and an empty layer refutes it.

Neighbouring queries on a curve differ little. Layers are therefore built for limits loosened by a
margin, and then serve many queries. A wider margin lasts longer and prunes less, so it is adapted
to keep the cost of searching near that of building. It steers speed alone, and changes no answer.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from app.core.compiling import inlined, non_allocating
from app.core.loads.bottleneck.lookup import count_at_most
from app.core.loads.bottleneck.seat_bounds import (
    CAPACITY,
    COLUMNS,
    DEMAND,
    LEAST,
    MOST,
    set_bounds,
)
from app.core.loads.bottleneck.union import Query
from app.core.loads.bottleneck.windows import WORD, Windows, states_between
from app.core.numbers import Ints

# The entries of `Layers.ledger`: the lowest layer that is built, the operations spent on building
# these layers and on searching with all of them in place, and the margin as a power of one half.
LOWEST, BUILDING, SEARCHING, _HALVINGS = range(4)
# The columns of `Layers.span`.
_FIRST_WORD, _LAST_WORD = range(2)
# The margin starts near the gap of a good range. Above an eighth, layers hardly prune.
_FIRST_HALVINGS, _FEWEST_HALVINGS, _MOST_HALVINGS = 8, 3, 30


class Layers(NamedTuple):
    """The search's memory, which outlives a query."""

    alive: Ints
    """(seats + 1, words): each layer's states, as a bitset."""
    share: Ints
    """(seats + 1, states): for those, the least share that the seat must take."""
    span: Ints
    """(seats + 1, 2): the first and the last word of `alive` that may be set."""
    bounds: Ints
    """The bounds that the layers are built for."""
    ledger: Ints

    @staticmethod
    def allocate(seats: int, states: int) -> "Layers":
        alive = np.zeros((seats + 1, -(-states // WORD)), np.int64)
        share = np.empty((seats + 1, states), np.int64)
        span = np.zeros((seats + 1, 2), np.int64)
        word, bit = divmod(states - 1, WORD)
        alive[seats, word], share[seats, -1], span[seats] = np.int64(1) << bit, 0, word
        bounds = np.zeros((seats + 1, COLUMNS), np.int64)
        bounds[0, CAPACITY] = -1  # No query is within this.
        return Layers(alive, share, span, bounds, np.array([seats, 0, 0, _FIRST_HALVINGS]))


@inlined
def are_empty(layers: Layers) -> bool:
    """Whether the lowest layer has no state, so that no path keeps the layers' bounds."""
    span, lowest = layers.span, layers.ledger[LOWEST]
    return bool(span[lowest, _FIRST_WORD] > span[lowest, _LAST_WORD])


@non_allocating
def adapt_margin(layers: Layers, were_too_loose: bool) -> None:
    """Learn from layers that are given up: either they pruned too little, or a query outgrew them.

    The margin shrinks faster than it grows, since one query can cause both in turn.
    """
    ledger = layers.ledger
    if were_too_loose:
        ledger[_HALVINGS] = min(_MOST_HALVINGS, ledger[_HALVINGS] + 2)
    elif 4 * ledger[SEARCHING] < ledger[BUILDING]:
        ledger[_HALVINGS] = max(_FEWEST_HALVINGS, ledger[_HALVINGS] - 1)


@non_allocating
def restart(windows: Windows, query: Query, layers: Layers, is_exact: bool) -> None:
    """Drop the layers, and aim new ones at the query's limits: exactly, or with the margin."""
    ledger = layers.ledger
    set_bounds(windows, query, 0.0 if is_exact else 1 / (1 << ledger[_HALVINGS]), layers.bounds)
    ledger[LOWEST], ledger[BUILDING], ledger[SEARCHING] = len(query.limits), 0, 0


@non_allocating
def extend(windows: Windows, layers: Layers, allowance: int) -> int:
    """Build layers until one is empty, none is left or the allowance is spent. Returns the cost."""
    ledger, spent = layers.ledger, 0
    while ledger[LOWEST] and spent < allowance and not are_empty(layers):
        ledger[LOWEST] -= 1
        spent += _build_layer(windows, layers, ledger[LOWEST])
    ledger[BUILDING] += spent
    return spent


@non_allocating
def _build_layer(windows: Windows, layers: Layers, seat: int) -> int:
    """Build layer `seat` of `layers` from the next one. Returns the cost.

    Targets are taken in rising order, so the first to reach a state gives its least share.
    The states below `low` are reached already, or out of reach of this target and all later ones.
    """
    work, alive, span, bounds = windows.work.values, layers.alive, layers.span, layers.bounds
    for word in range(span[seat, _FIRST_WORD], span[seat, _LAST_WORD] + 1):
        alive[seat, word] = 0
    capacity, demand = bounds[seat, CAPACITY], bounds[seat, DEMAND]
    most, low, anchor = bounds[seat, MOST], 0, seat
    lowest, highest, spent = alive.shape[1], -1, 40
    for target_word in range(span[seat + 1, _FIRST_WORD], span[seat + 1, _LAST_WORD] + 1):
        targets = alive[seat + 1, target_word]
        if targets:
            reach = work[target_word * WORD + trailing_zeros(targets)]
            while anchor and _most_share(bounds, seat, anchor - 1, reach) <= _most_share(
                bounds, seat, anchor, reach
            ):
                anchor -= 1
            share = min(_most_share(bounds, seat, anchor, reach), reach // (seat + 1))
            low = max(low, count_at_most(windows.work, max(bounds[seat, LEAST], reach - share) - 1))
            spent += 30
        while targets:
            target = target_word * WORD + trailing_zeros(targets)
            targets &= targets - 1
            reach, first = work[target], windows.first[target]
            top = min(most, reach - max(demand, layers.share[seat + 1, target]))
            if reach > capacity:
                low = max(low, count_at_most(windows.work, reach - capacity - 1))
            high = count_at_most(windows.work, top) - 1
            while (
                low <= high
                and not states_between(low // WORD, low, low | WORD - 1) & ~alive[seat, low // WORD]
            ):
                low = (low | WORD - 1) + 1
            spent += 30
            for word in range(low // WORD, high // WORD + 1 if low <= high else 0):
                bits = states_between(word, low, high) & ~alive[seat, word]
                missing = ((1 << windows.width[first]) - 1) & ~windows.ahead[target]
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
    span[seat, _FIRST_WORD], span[seat, _LAST_WORD] = lowest, highest
    return spent


@inlined
def _most_share(bounds: Ints, seat: int, anchor: int, reach: int) -> int:
    """A bound on a share that ends at work `reach`: the seats from `anchor` on take no less."""
    return int((reach - bounds[anchor, LEAST]) // (seat - anchor + 1))
