"""The seam between the threshold search and the kinds of range.

The search asks a range one question: which of its schedules comes first among those that keep
every bidder within a limit on work? A union asks its ranges in turn, so ties go to the earliest.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from app.core.compiling import inlined
from app.core.numbers import Ints
from app.core.search.bottleneck.pointers import BoundKernel, call


class Query(NamedTuple):
    """The question and its answer, shared by all ranges of a union."""

    is_cover: int
    """1 or 0, since numba cannot read a bool through a pointer."""
    limits: Ints
    """Per bidder: the most work for makespan, or the least for cover."""
    works: Ints
    """Per bidder: its work in the last schedule found. A range that finds none leaves it alone."""
    operations: Ints
    """One number, to which a range adds the cost of each answer. The planner reads it."""


class Range(Protocol):
    """A kind of range. It is read-only, and all threads share it."""

    @property
    def total(self) -> int:
        """The work of all jobs."""

    def searcher(self, query: Query) -> tuple[BoundKernel, Ints]:
        """A kernel that answers `query` with memory of its own, and where it writes its path."""

    def owners(self, path: Ints) -> Ints:
        """The bidder of each job, by rank, on a path that the kernel wrote."""


class Search(NamedTuple):
    """A union as kernels see it."""

    query: Query
    total: int
    kernels: Ints
    """(ranges, 2): the addresses of each range's kernel."""
    found_in: Ints
    """One number: the range of the last schedule found."""


class Union:
    """Some ranges of the same jobs, with one thread's working memory."""

    def __init__(self, ranges: Sequence[Range], is_cover: bool, bidder_count: int) -> None:
        limits, works, operations = (np.zeros(n, np.int64) for n in (bidder_count, bidder_count, 1))
        query = Query(int(is_cover), limits, works, operations)
        self._ranges, self._searchers = ranges, [some.searcher(query) for some in ranges]
        kernels = np.array([kernel.addresses for kernel, _ in self._searchers], np.int64)
        self.search = Search(query, ranges[0].total, kernels, np.zeros(1, np.int64))
        """Valid for as long as this object lives."""

    def owners(self) -> Ints:
        """The bidder of each job, by rank, in the last schedule found."""
        found_in = int(self.search.found_in[0])
        return self._ranges[found_in].owners(self._searchers[found_in][1])


@inlined
def first_schedule(search: Search) -> bool:
    """Whether a schedule keeps the query's limits. Only if so, writes its works and its range."""
    for at in range(len(search.kernels)):
        if call(search.kernels[at, 0], search.kernels[at, 1]):
            search.found_in[0] = at
            return True
    return False
