"""Compares two paths exactly, inside a kernel, where doubles cannot tell them apart.

A path is a state reached forward, a state reached backward, and a work for the bidder between
them. The best way to each state is known from its chain of sources. Its exact sum is made on
demand, as a row in the form of `exact_pieces` or `exact_powers`, and kept in a cache.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.core.compiling import inlined, non_allocating
from app.core.in_range.market import Market
from app.core.loads.pointers import BoundKernel, call
from app.core.loads.sums import exact_pieces, exact_powers
from app.core.loads.sums.exact_pieces import Pieces, add_piece, is_negative
from app.core.loads.sums.exact_powers import (
    COUNT,
    LEADING,
    ROW,
    TERM_BIDDER,
    TERM_WORK,
    Powers,
    add_power,
    is_below_zero,
)
from app.core.loads.sums.term_cache import Slots
from app.core.loads.terms.doubles import PIECES, FloatTerms, term
from app.core.loads.terms.integers import ConvexTerms, ExactTerms, PowerTerms
from app.core.numbers import Floats, Ints

FORWARD, BACKWARD = 0, 1
# The most words of sums that one thread keeps for each side. Fewer only means making more again.
_CACHED_WORDS = 1 << 22
# The rows before the cache: the empty sum, the two paths' own terms, and a spare for each side.
_EMPTY, _OWN, _SPARE, _CACHE = 0, 1, 3, 5
# The rows of a question, and its column after the two sides'.
_PATH, _RIVAL, _SETTING = range(3)
_WORK = _BIDDER = 2
# In `Powers.lists`, the pair of the paths' own terms follows a pair for each side.
_OWN_LISTS = 4


class Ways(NamedTuple):
    """The best way to every state, by side. Backward, a state goes by its complement's number."""

    work: Ints
    """(2, states)"""
    sources: NDArray[np.int32]
    """(2, bidders + 1, states): in each layer, the state before."""
    bidders: Ints
    """(2, bidders + 1): who makes each layer, or the first bidder with the same bid."""


class Handle(NamedTuple):
    """What a kernel needs to call `is_lighter`."""

    function: int
    argument: int
    question: Ints
    """(3, 3): for each path its two states and its work; then the two layers and the bidder."""


class _Memory(NamedTuple):
    ways: Ways
    terms: FloatTerms
    pieces: Pieces
    powers: Powers
    caches: tuple[Slots, Slots]
    question: Ints
    rows: Ints
    """(_CACHE + 2 x slots, width): exact sums."""
    tails: Floats
    """For a norm, each row's sums in doubles from each of its terms on."""
    held: Ints
    """Per row: layer x states + state, for the way whose sum it is."""
    trail: Ints


class Comparison:
    """One thread's means of comparing paths."""

    def __init__(
        self, market: Market, ways: Ways, terms: FloatTerms, exact: ExactTerms, pieces: Pieces
    ) -> None:
        most_terms = min(len(market.costs), len(market.sizes))
        if isinstance(exact, ConvexTerms):
            powers = exact_powers.powers_for(market, terms, 1, 0)
            self._caches, width = [exact_pieces.cache_of_lines(exact, pieces)], pieces.width
        else:
            assert isinstance(exact, PowerTerms)
            limb_count = exact_powers.limbs_per_term(exact)
            powers = exact_powers.powers_for(market, terms, most_terms, limb_count)
            lengths = sorted({min(limb_count, exact_powers.LEADING_LIMBS), limb_count})
            self._caches = [exact_powers.cache_of_powers(exact, powers.remains, n) for n in lengths]
            width = 1 + 2 * most_terms
        slots = 1 << min(ways.sources[0].size, _CACHED_WORDS // width).bit_length()
        rows = np.zeros((_CACHE + 2 * slots, width), np.int64)
        held, trail = np.zeros(len(rows), np.int64), np.zeros(len(market.costs) + 1, np.int64)
        tails = np.zeros((len(rows), 1 if terms.form == PIECES else most_terms + 1))
        question = np.zeros((3, 3), np.int64)
        caches = self._caches[0].slots, self._caches[-1].slots
        memory = _Memory(ways, terms, pieces, powers, caches, question, rows, tails, held, trail)
        self._kernel = BoundKernel(_answer, memory)
        self._handle = Handle(*self._kernel.addresses, question)

    def run(
        self, kernel: Callable[..., Any], layers: tuple[int, int], bidder: int, *arguments: Any
    ) -> Any:
        """`kernel(handle, *arguments)`, for paths through these layers, forward and backward."""
        self._handle.question[_SETTING] = *layers, bidder
        answer = kernel(self._handle, *arguments)
        for cache in self._caches:
            cache.check()
        return answer


@non_allocating
def is_lighter(handle: Handle, path: tuple[int, int, int], rival: tuple[int, int, int]) -> bool:
    """Whether the path's exact sum is less. Each is a forward state, a backward one and a work."""
    question = handle.question
    question[_PATH, FORWARD], question[_PATH, BACKWARD], question[_PATH, _WORK] = path
    question[_RIVAL, FORWARD], question[_RIVAL, BACKWARD], question[_RIVAL, _WORK] = rival
    return bool(call(handle.function, handle.argument))


def _answer(pointer: Any) -> bool:
    memory = pointer[0]
    question, rows, tails, lists = memory.question, memory.rows, memory.tails, memory.powers.lists
    for side in range(2):
        layer, kept = question[_SETTING, side], _EMPTY
        for path in range(2):
            if question[_PATH, side] != question[_RIVAL, side]:
                kept = _row_of(memory, side, layer, question[path, side], kept)
            lists[2 * side + path, ROW] = kept

    bidder, terms = question[_SETTING, _BIDDER], memory.terms
    if terms.form == PIECES:
        added = lists[2 * FORWARD + _PATH, ROW], lists[2 * BACKWARD + _PATH, ROW]
        taken = lists[2 * FORWARD + _RIVAL, ROW], lists[2 * BACKWARD + _RIVAL, ROW]
        for at in range(rows.shape[1]):
            rows[_OWN, at] = (
                rows[added[0], at] + rows[added[1], at] - rows[taken[0], at] - rows[taken[1], at]
            )
        for path in range(2 if question[_PATH, _WORK] != question[_RIVAL, _WORK] else 0):
            work = question[path, _WORK]
            add_piece(memory.pieces, memory.caches[LEADING], rows[_OWN], work, bidder, 1 - 2 * path)
        return is_negative(rows[_OWN])
    for path in range(2):
        own, work = _OWN + path, question[path, _WORK]
        rows[own, COUNT], rows[own, TERM_WORK], rows[own, TERM_BIDDER] = work > 0, work, bidder
        lists[_OWN_LISTS + path, ROW], tails[own, 0] = own, term(terms, work, terms.costs[bidder])
    return is_below_zero(memory.powers, terms, memory.caches, rows, tails)


@inlined
def _row_of(memory: _Memory, side: int, layer: int, state: int, kept: int) -> int:
    """The row with the sum of the best way to a state. Any cached row but `kept` may be reused."""
    ways, rows, held = memory.ways, memory.rows, memory.held
    states, slots = ways.work.shape[1], (len(rows) - _CACHE) >> 1
    first, goal, row = _CACHE + side * slots, layer, _EMPTY
    while state:
        row = first + ((layer * states + state) & (slots - 1))
        if held[row] == layer * states + state:
            break
        memory.trail[layer], row = state, _EMPTY
        state, layer = int(np.int64(ways.sources[side, layer, state])), layer - 1

    while layer < goal:
        layer += 1
        before, source, state = row, state, memory.trail[layer]
        row = first + ((layer * states + state) & (slots - 1))
        row = _SPARE + side if row == kept else row
        held[row] = layer * states + state
        is_pieces = memory.terms.form == PIECES
        for at in range(rows.shape[1] if is_pieces else 1 + 2 * rows[before, COUNT]):
            rows[row, at] = rows[before, at]
        for at in range(0 if is_pieces else 1 + rows[before, COUNT]):
            memory.tails[row, at] = memory.tails[before, at]
        work, bidder = ways.work[side, state] - ways.work[side, source], ways.bidders[side, layer]
        if work and is_pieces:
            add_piece(memory.pieces, memory.caches[LEADING], rows[row], work, bidder, 1)
        elif work:
            add_power(memory.terms, memory.powers.costs, rows[row], memory.tails[row], work, bidder)
    return row
