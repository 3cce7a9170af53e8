"""Chains of jobs, and the lattice of states that they span.

A chain is a list of bundles, each one job or several. Its *grain* is the most work that a bundle of
several jobs may hold. A state says how many bundles of each chain are taken. A schedule of the
range is a rising path of states, one per bidder, from nothing to everything. What a bidder's state
adds is its *share*.

Chains with a `slack` must also keep pace with each other. A bundle spans an interval of its chain's
total, widened by the slack at both ends, and may not be taken before a bundle whose interval closes
before its own opens. That is a partial order on the bundles, and the states are its down-sets, so
they are closed under union and intersection. Every search relies on that.

Records store each `ChainSpec`, so what this file builds from one must never change.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Literal, NamedTuple

import numpy as np

from app.core.chains.even_order import even_order
from app.core.compiling import kernel
from app.core.numbers import Floats, Ints

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)  # 2^64 over the golden ratio


class ChainSpec(NamedTuple):
    """How to make a chain of the largest jobs that earlier chains left."""

    jobs: int
    order: Literal["sorted", "mixed", "even"] = "mixed"
    """Largest first; sizes interleaved; or a good schedule for equal bids, end to end."""
    grain: int = 0
    """Neighbours join one bundle as long as it holds no more work than this."""
    slack: float | None = None
    """How far the chain may stray from the others' pace, as a fraction of itself. None is any."""


@dataclass(frozen=True, eq=False)
class Chain:
    jobs: Ints
    """Ranks, in the order in which they are taken."""
    cuts: Ints
    """How many jobs are taken at each position."""
    work: Ints
    """Their work."""
    slack: float | None

    @property
    def length(self) -> int:
        return len(self.cuts) - 1

    @property
    def total(self) -> int:
        return int(self.work[-1])

    @cached_property
    def largest_left(self) -> Ints:
        """The largest bundle not yet taken at each position."""
        bundles = np.append(self.work[1:] - self.work[:-1], 0)
        return np.maximum.accumulate(bundles[::-1])[::-1]

    @cached_property
    def pace(self) -> tuple[Floats, Floats]:
        """At each position: when the last bundle taken opened, and when the next one closes."""
        done = self.work / self.total
        slack = np.inf if self.slack is None else self.slack
        return np.append(-np.inf, done[:-1] - slack), np.append(done[1:] + slack, np.inf)


def make_chains(sizes: Ints, bidder_count: int, specs: Sequence[ChainSpec]) -> list[Chain]:
    """Divide the jobs among chains, from the largest job down."""
    taken = accumulate((spec.jobs for spec in specs), initial=0)
    return [
        _make_chain(sizes, len(sizes) - 1 - np.arange(begin, end), bidder_count, spec)
        for (begin, end), spec in zip(pairwise(taken), specs, strict=True)
    ]


def chain_per_size(sizes: Ints) -> list[Chain]:
    """Chains, the largest size first, whose lattice holds every schedule."""
    values, firsts, counts = np.unique(sizes, return_index=True, return_counts=True)
    return [
        Chain(first + np.arange(count), np.arange(count + 1), size * np.arange(count + 1), None)
        for size, first, count in zip(values[::-1], firsts[::-1], counts[::-1], strict=True)
    ]


def _make_chain(sizes: Ints, jobs: Ints, bidder_count: int, spec: ChainSpec) -> Chain:
    forced = np.zeros(len(jobs) + 1, dtype=np.bool_)
    if spec.order == "mixed":
        jobs = jobs[np.argsort(np.arange(len(jobs), dtype=np.uint64) * _GOLDEN)]
    elif spec.order == "even":
        order, ends = even_order(sizes[jobs], bidder_count)
        jobs = jobs[order]
        forced[ends] = True
    work = np.append(0, np.cumsum(sizes[jobs]))
    cuts = bundle(work, forced, spec.grain) if spec.grain else np.arange(len(work))
    return Chain(jobs, cuts, work[cuts], spec.slack)


@kernel
def bundle(work: Ints, forced: np.ndarray, grain: int) -> Ints:
    """The positions to keep: the ends, those forced, and all that keep bundles within grain."""
    cuts = np.zeros(len(work), dtype=np.int64)
    count = 1
    for position in range(1, len(work)):
        is_last = position == len(work) - 1
        if is_last or forced[position] or work[position + 1] - work[cuts[count - 1]] > grain:
            cuts[count] = position
            count += 1
    return cuts[:count]


class LatticeTooLargeError(Exception):
    """The chains span more states than the caller allows."""


class States(NamedTuple):
    """Positions in some chains, with what their pace allows of a further chain."""

    positions: Ints
    """(states, chains), in lexicographic order."""
    work: Ints
    opened: Floats
    closes: Floats

    def span(self, chain: Chain) -> tuple[Ints, Ints]:
        """The first and the last position of `chain` that may go with each state."""
        opened, closes = chain.pace
        first = np.searchsorted(closes, self.opened, side="left")
        return first, np.searchsorted(opened, self.closes, side="right") - 1


def states_of(chains: Sequence[Chain], limit: int) -> States:
    """Every state of the chains."""
    states = States(
        np.zeros((1, 0), np.int64), np.zeros(1, np.int64), np.array([-np.inf]), np.array([np.inf])
    )
    for chain in chains:
        first, last = states.span(chain)
        counts = last - first + 1
        ends = np.cumsum(counts)
        if ends[-1] > limit:
            raise LatticeTooLargeError
        parent = np.repeat(np.arange(len(counts)), counts)
        position = np.arange(ends[-1]) - (ends - counts - first)[parent]
        states = States(
            np.column_stack((states.positions[parent], position)),
            states.work[parent] + chain.work[position],
            np.maximum(states.opened[parent], chain.pace[0][position]),
            np.minimum(states.closes[parent], chain.pace[1][position]),
        )
    return states


def key_layout(lengths: Sequence[int]) -> tuple[Ints, int]:
    """The place value of each chain in a state's key, the first highest, and the guard bits.

    A spare bit above each field lets one subtraction compare two states in every chain at once:
    `small` lies below `large` if ((large | guard) - small) & guard == guard.
    """
    widths = [length.bit_length() + 1 for length in reversed(lengths)]
    if sum(widths) > 63:
        raise LatticeTooLargeError
    shifts = list(accumulate(widths, initial=0))
    places = np.array([1 << shift for shift in reversed(shifts[:-1])], dtype=np.int64)
    return places, sum(1 << (shift - 1) for shift in shifts[1:])


class Cutting(NamedTuple):
    """What it takes to turn a path back into jobs: all chains' jobs and cuts, end to end."""

    jobs: Ints
    cuts: Ints
    chain_start: Ints

    @staticmethod
    def of(chains: Sequence[Chain]) -> "Cutting":
        offsets = accumulate((len(chain.jobs) for chain in chains), initial=0)
        return Cutting(
            np.concatenate([chain.jobs for chain in chains]),
            np.concatenate([chain.cuts + at for chain, at in zip(chains, offsets, strict=False)]),
            np.cumsum([0, *(len(chain.cuts) for chain in chains[:-1])]),
        )

    def owners(self, path: Ints) -> Ints:
        """Each job's bidder, by rank, on a path of positions with one row per layer."""
        cuts = self.cuts[path[:, : len(self.chain_start)] + self.chain_start]
        bidders = np.tile(np.arange(len(path) - 1), len(self.chain_start))
        owners = np.empty_like(self.jobs)
        owners[self.jobs] = np.repeat(bidders, np.diff(cuts, axis=0).T.ravel())
        return owners
