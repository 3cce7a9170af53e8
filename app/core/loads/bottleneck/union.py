"""The seam between the threshold search and the kinds of range.

The search asks a range one question: which of its schedules comes first among those that keep
every bidder within a limit on work? A union asks its ranges in turn, so ties go to the earliest.

A range visits the bidders either by id or by price. One that goes by price is a range of
partitions: it sees only the limits in sorted order, and its shares must be sorted in the same way.
Makespan visits the cheapest bidder first, and cover the dearest. A bidder's place in that order is
its seat.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, Protocol

import numpy as np

from app.core.compiling import non_allocating
from app.core.loads.pointers import BoundKernel, call
from app.core.numbers import Ints

NOBODY = -1
# The entries of `Query.operations`, and the columns of `Search.kernels`.
SPENT, ALLOWED = range(2)
FUNCTION, ARGUMENT, BY_PRICE = range(3)


class Query(NamedTuple):
    """The question and its answer, with the bidders in the order in which a range visits them."""

    is_cover: int
    """1 or 0, since numba cannot read a bool through a pointer."""
    limits: Ints
    """Per bidder: the most work for makespan, or the least for cover."""
    works: Ints
    """Per bidder: its work in the last schedule found. A range that finds none leaves it alone."""
    operations: Ints
    """The cost of all answers so far, to which a range adds, and an allowance for it.

    Only the planner's trials have an allowance that can run out.
    """


class Range(Protocol):
    """A kind of range. It is read-only, and serves all threads."""

    @property
    def total(self) -> int:
        """The work of all jobs."""

    @property
    def is_by_price(self) -> bool:
        """Whether it visits the bidders by price, and not by id."""

    def searcher(self, query: Query) -> tuple[BoundKernel, Ints]:
        """A kernel that answers `query` with memory of its own, and where it writes its path."""

    def owners(self, path: Ints) -> Ints:
        """For each job, by rank, the turn in which it is taken on a path that the kernel wrote."""


class Search(NamedTuple):
    """A union as kernels see it."""

    query: Query
    """By id."""
    seated: Query
    """By price."""
    order: Ints
    """The bidder in each seat."""
    total: int
    kernels: Ints
    """(ranges, 3): the two addresses of each range's kernel, and 1 if it goes by price."""
    found_in: Ints
    """One number: the range of the last schedule found."""


def price_order(costs: Sequence[Fraction], is_cover: bool) -> Ints:
    """The bidder in each seat. Of equal bids, the earlier id counts as the cheaper."""
    cheapest_first = sorted(range(len(costs)), key=costs.__getitem__)
    return np.array(cheapest_first[::-1] if is_cover else cheapest_first, np.int64)


class Union:
    """Some ranges of the same jobs, with one thread's working memory.

    Ranges that go by price must come first. The bidders are seated by id until `search.order` is
    overwritten.
    """

    def __init__(self, ranges: Sequence[Range], is_cover: bool, bidder_count: int) -> None:
        operations = np.array([0, np.iinfo(np.int64).max])
        by_id, by_price = (
            Query(int(is_cover), limits, works, operations)
            for limits, works in np.zeros((2, 2, bidder_count), np.int64)
        )
        self._ranges = ranges
        self._searchers = [
            some.searcher(by_price if some.is_by_price else by_id) for some in ranges
        ]
        kernels = [
            (*kernel.addresses, some.is_by_price)
            for some, (kernel, _) in zip(ranges, self._searchers, strict=True)
        ]
        order, found_in = np.arange(bidder_count), np.zeros(1, np.int64)
        self.search = Search(
            by_id, by_price, order, ranges[0].total, np.array(kernels, np.int64), found_in
        )
        """Valid for as long as this object lives."""

    def owners(self) -> Ints:
        """The bidder of each job, by rank, in the last schedule found for all bidders alike."""
        found_in = int(self.search.found_in[0])
        _, path = self._searchers[found_in]
        turns = self._ranges[found_in].owners(path)
        return self.search.order[turns] if self._ranges[found_in].is_by_price else turns


@non_allocating
def first_schedule(search: Search, own: int) -> bool:
    """Whether a schedule keeps the query's limits. Only if so, writes its works and its range.

    The limits must be sorted by seat, except that of bidder `own`, which is seated by its limit.
    """
    own_seat = NOBODY
    if search.kernels[0, BY_PRICE]:
        own_seat = _seat(search, own)
    for at in range(len(search.kernels)):
        if call(search.kernels[at, FUNCTION], search.kernels[at, ARGUMENT]):
            search.found_in[0] = at
            if search.kernels[at, BY_PRICE]:
                _hand_out(search, own, own_seat)
            return True
    return False


@non_allocating
def _seat(search: Search, own: int) -> int:
    """Sort the limits into `search.seated`. Returns the seat of `own`."""
    limits, seated = search.query.limits, search.seated.limits
    way = 1 if search.query.is_cover else -1
    seat, own_seat = 0, NOBODY
    for bidder in search.order:
        if bidder == own:
            continue
        if own != NOBODY and own_seat == NOBODY and (limits[bidder] - limits[own]) * way >= 0:
            own_seat = seat
            seat += 1
        seated[seat] = limits[bidder]
        seat += 1
    if own != NOBODY:
        own_seat = seat if own_seat == NOBODY else own_seat
        seated[own_seat] = limits[own]
    return own_seat


@non_allocating
def _hand_out(search: Search, own: int, own_seat: int) -> None:
    """Copy the shares of `search.seated` to their bidders."""
    works, shares, seat = search.query.works, search.seated.works, 0
    for bidder in search.order:
        if bidder == own:
            works[own] = shares[own_seat]
        else:
            seat += seat == own_seat
            works[bidder] = shares[seat]
            seat += 1
