"""The first of all schedules that keeps every bidder within its limit on work.

Problem. As in `id_order`, over every schedule. Subsets of the jobs, equal sizes counting as alike,
are listed by work. Each bidder in turn takes the last subset (for cover, the first) that leaves a
feasible rest. No bid enters that order.

Method. A depth-first search, which under tight limits visits very few subsets. If it runs long, a
packing table over all subsets decides every rest at once, and the search never backtracks again.
So a call costs O(subsets x (sizes + bidders)) at worst.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from app.core.chains.lattices import Chain, Cutting, key_layout
from app.core.compiling import non_allocating
from app.core.loads.bottleneck.lookup import Lookup, count_at_most
from app.core.loads.bottleneck.union import Query
from app.core.loads.pointers import BoundKernel
from app.core.numbers import Ints


class Subsets(NamedTuple):
    """Subsets by work. A subset's number is its counts of each size, read in mixed radix."""

    work: Lookup
    key: Ints
    number: Ints
    size: Ints
    """Per chain, largest first: its job size, job count and place value in keys and in numbers."""
    count_of: Ints
    places: Ints
    strides: Ints
    guard: int
    cutting: Cutting


def make_subsets(chains: Sequence[Chain]) -> Subsets:
    """List the subsets of chains that each hold one size."""
    places, guard = key_layout([chain.length for chain in chains])
    work = key = np.zeros(1, dtype=np.int64)
    strides = []
    for chain, place in zip(reversed(chains), places[::-1], strict=True):
        strides.append(len(work))
        work = np.add.outer(chain.work, work).ravel()
        key = np.add.outer(chain.cuts * place, key).ravel()
    # Where the number fits below the work in one word, a plain sort is far quicker.
    bits = len(work).bit_length()
    if int(work[-1]) << bits < 2**63:
        number = np.sort(work << bits | np.arange(len(work))) & ((1 << bits) - 1)
    else:
        number = np.argsort(work, kind="stable")
    return Subsets(
        work=Lookup.of(work[number]),
        key=key[number],
        number=number,
        size=np.array([chain.work[1] for chain in chains], dtype=np.int64),
        count_of=np.array([chain.length for chain in chains], dtype=np.int64),
        places=places,
        strides=np.array(strides[::-1], dtype=np.int64),
        guard=guard,
        cutting=Cutting.of(chains),
    )


class AllSubsets(NamedTuple):
    """The range of all schedules."""

    subsets: Subsets
    is_by_price: bool = False
    """Either order will do. By price, the first schedule's shares are sorted by themselves."""

    @property
    def total(self) -> int:
        return int(self.subsets.work.values[-1])

    def searcher(self, query: Query) -> tuple[BoundKernel, Ints]:
        trail = Trail.allocate(self.subsets, len(query.limits))
        path = np.zeros(len(query.limits) + 1, np.int64)
        return BoundKernel(_first_path, (self.subsets, query, trail, path)), path

    def owners(self, path: Ints) -> Ints:
        subsets = self.subsets
        return subsets.cutting.owners(path[:, None] // subsets.strides % (subsets.count_of + 1))


class Trail(NamedTuple):
    """One thread's working memory."""

    verdict: Ints
    """Per subset, as a rest: the call in which it failed, and for which bidders."""
    fill: Ints
    """Per subset, in the packing table: the work on the bidder that it has reached."""
    counts: Ints
    """The subset in hand, while the table is filled."""
    edge: Ints
    """Per bidder: the subset at the edge of its limit, and the one in hand."""
    cursor: Ints
    later_sum: Ints
    too_large: Ints
    """The least key that holds a job too large for this bidder and all later ones."""
    calls: Ints

    @staticmethod
    def allocate(subsets: Subsets, bidder_count: int) -> "Trail":
        lengths = [len(subsets.key)] * 2 + [len(subsets.size)] + [bidder_count + 1] * 4 + [1]
        return Trail(*(np.zeros(length, np.int64) for length in lengths))


def _first_path(pointer: Any) -> bool:
    """Answer the query. `path` gets the number of the subset taken before each bidder."""
    subsets, query, trail, path = pointer[0]
    is_cover, limits, works = bool(query.is_cover), query.limits, query.works
    bidders, work = len(limits), subsets.work.values
    total, largest_limit = work[-1], 0
    for bidder in range(bidders - 1, -1, -1):
        if limits[bidder] > total and is_cover:
            return False
        edge = count_at_most(subsets.work, limits[bidder] - is_cover) - (not is_cover)
        trail.edge[bidder] = edge
        trail.later_sum[bidder] = min(total + 1, trail.later_sum[bidder + 1] + work[edge])
        largest_limit = total if is_cover else max(largest_limit, limits[bidder])
        trail.too_large[bidder] = subsets.key[-1] + 1
        for chain in range(len(subsets.size)):
            if subsets.size[chain] > largest_limit:
                trail.too_large[bidder] = subsets.places[chain]
    if subsets.key[-1] >= trail.too_large[0]:
        return False

    trail.calls[0] += bidders + 2
    outcome = _descend(subsets, is_cover, trail, len(work) * len(subsets.size))
    if outcome < 0:
        _tabulate(subsets, is_cover, limits, trail)
        outcome = _descend(subsets, is_cover, trail, 2**62)
    if outcome == 0:
        return False

    taken = 0
    works[bidders - 1] = total
    for bidder in range(bidders - 1):
        works[bidder] = work[trail.cursor[bidder]]
        works[bidders - 1] -= works[bidder]
        taken += subsets.number[trail.cursor[bidder]]
        path[bidder + 1] = taken
    path[0], path[bidders] = 0, len(work) - 1
    return True


@non_allocating
def _descend(subsets: Subsets, is_cover: bool, trail: Trail, budget: int) -> int:
    """1 with the subsets in `trail.cursor`, 0 if none fits, or -1 if the budget ran out.

    A rest that fails from one bidder on also fails from any later one (for cover, any earlier).
    So one number per rest holds its verdict: the call's stamp plus how many starts fail.
    """
    work, keys, guard = subsets.work.values, subsets.key, subsets.guard
    last, stamp = len(trail.cursor) - 2, trail.calls[0]
    way = 1 if is_cover else -1
    rest_work, rest_key, rest = work[-1], keys[-1], len(work) - 1
    bidder, at = 0, trail.edge[0]
    while budget > 0:
        # The subsets worth trying lie from `at` to just before `stop`.
        bound = rest_work - trail.later_sum[bidder + 1]
        stop = (
            count_at_most(subsets.work, bound)
            if is_cover
            else count_at_most(subsets.work, bound - 1) - 1
        )
        failing = stamp + (bidder + 2 if is_cover else last - bidder)
        budget -= 20 + max(0, (stop - at) * way) // 2
        found = -1
        for subset in range(at, stop, way):
            if (
                ((rest_key | guard) - keys[subset]) & guard == guard
                and rest_key - keys[subset] < trail.too_large[bidder + 1]
                and trail.verdict[rest - subsets.number[subset]] < failing
            ):
                found = subset
                break

        if found >= 0:
            trail.cursor[bidder] = found
            bidder += 1
            if bidder == last:
                return 1
            rest_work, rest_key = rest_work - work[found], rest_key - keys[found]
            rest -= subsets.number[found]
            at = trail.edge[bidder]
            if not is_cover and work[at] > rest_work:
                at = count_at_most(subsets.work, rest_work) - 1
        elif bidder == 0:
            return 0
        else:
            trail.verdict[rest] = failing - way
            bidder -= 1
            undone = trail.cursor[bidder]
            rest_work, rest_key = rest_work + work[undone], rest_key + keys[undone]
            rest += subsets.number[undone]
            at = undone + way
    return -1


@non_allocating
def _tabulate(subsets: Subsets, is_cover: bool, limits: Ints, trail: Trail) -> None:
    """Write every subset's verdict, by packing it in its best order from the last bidder back.

    For makespan a subset's label is the fewest bidders closed, then the least fill of the next.
    For cover it is the most bidders covered, then the most fill. Labels extend job by job.
    """
    bidders, stamp = len(limits), trail.calls[0]
    closed, fill = trail.verdict, trail.fill
    for chain in range(len(trail.counts)):
        trail.counts[chain] = 0
    closed[0] = fill[0] = 0
    while is_cover and closed[0] < bidders and limits[bidders - 1 - closed[0]] == 0:
        closed[0] += 1
    for subset in range(1, len(closed)):
        chain = len(trail.counts) - 1
        while trail.counts[chain] == subsets.count_of[chain]:
            trail.counts[chain] = 0
            chain -= 1
        trail.counts[chain] += 1

        best, best_fill = -1 if is_cover else bidders, 0
        for chain in range(len(trail.counts)):
            if trail.counts[chain] == 0:
                continue
            size, before = subsets.size[chain], subset - subsets.strides[chain]
            done, load = closed[before], fill[before] + size
            if is_cover:
                while done < bidders and load >= limits[bidders - 1 - done]:
                    done, load = done + 1, 0
                is_better = done > best or (done == best and load > best_fill)
            else:
                while done < bidders and load > limits[bidders - 1 - done]:
                    done, load = done + 1, size
                is_better = done < best or (done == best and load < best_fill)
            if is_better:
                best, best_fill = done, load
        closed[subset], fill[subset] = best, best_fill
    for subset in range(len(closed)):
        closed[subset] = stamp + (bidders - closed[subset] if is_cover else closed[subset])
