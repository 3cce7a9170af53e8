"""An id-ordered lattice: its first schedule that keeps every bidder within its limit on work.

Problem. Limits are capacities for makespan and demands for cover. Find the feasible path that comes
first when paths are read from the last bidder back, preferring at each step the earlier state with
the most work (for cover, the least), then with the least key. No bid enters that order.

Invariant. What the first bidders can reach is closed downward (for cover, upward), because the
states form a lattice. So a layer is held by its frontier of maximal (minimal) states, at most one
per row, less those from which the remaining bidders cannot finish.

Pruning. Under makespan, a bidder that can hold no bundle is passed over, and its capacity does not
count. Under cover, any k bundles that are left go to at most k bidders, so what they hold beyond
the k largest demands is wasted.

Complexity. Per bidder, the frontier's size times the rows near it.
"""

from typing import Any, NamedTuple

import numpy as np

from app.core.chains.lattices import Cutting
from app.core.compiling import inlined, non_allocating
from app.core.loads.bottleneck.lookup import count_at_most
from app.core.loads.bottleneck.rows import Rows
from app.core.loads.bottleneck.union import ALLOWED, SPENT, Query
from app.core.loads.pointers import BoundKernel
from app.core.numbers import Ints

_NONE = 2**63 - 1
# The waste of up to this many bundles is counted. More prune little, and slow every query.
_MOST_WASTED = 8


class IdOrder(NamedTuple):
    """The range in which the bidders, in order of id, each advance a lattice's state."""

    rows: Rows
    cutting: Cutting

    @property
    def total(self) -> int:
        return int(self.rows.most.values[-1])

    @property
    def is_by_price(self) -> bool:
        return False

    def searcher(self, query: Query) -> tuple[BoundKernel, Ints]:
        bidder_count = len(query.limits)
        frontiers = Frontiers.allocate(len(self.rows.key), bidder_count)
        path = np.zeros((bidder_count + 1, len(self.rows.chain_length)), np.int64)
        return BoundKernel(_first_path, (self.rows, query, frontiers, path)), path

    def owners(self, path: Ints) -> Ints:
        return self.cutting.owners(path)


class Frontiers(NamedTuple):
    """One thread's working memory."""

    start: Ints
    end: Ints
    """The frontier before bidder j is entries start[j] to end[j] of `row` and `fine`."""
    row: np.ndarray
    fine: np.ndarray
    key: Ints
    """The key, coarse work and whole work of each state of the latest frontier."""
    coarse: Ints
    work: Ints
    reach: Ints
    """Per row, the fine position that the layer in hand reaches, or -1."""
    later_sum: Ints
    """The sum of the usable limits from each bidder on."""
    later_largest: Ints
    """(bidders + 1, _MOST_WASTED): the largest of them, falling. Makespan keeps only the first."""

    @staticmethod
    def allocate(rows: int, bidder_count: int) -> "Frontiers":
        entries = rows * (bidder_count + 1)
        return Frontiers(
            start=np.zeros(bidder_count + 1, np.int64),
            end=np.zeros(bidder_count + 1, np.int64),
            row=np.empty(entries, np.int32),
            fine=np.empty(entries, np.int32),
            key=np.empty(rows, np.int64),
            coarse=np.empty(rows, np.int64),
            work=np.empty(rows, np.int64),
            reach=np.empty(rows, np.int64),
            later_sum=np.zeros(bidder_count + 1, np.int64),
            later_largest=np.zeros((bidder_count + 1, _MOST_WASTED), np.int64),
        )


def _first_path(pointer: Any) -> bool:
    """Answer the query. `path` is (bidders + 1, chains): the positions before each bidder."""
    rows, query, frontiers, path = pointer[0]
    limits, total = query.limits, rows.most.values[-1]
    later_sum, later_largest = frontiers.later_sum, frontiers.later_largest
    for bidder in range(len(limits) - 1, -1, -1):
        limit = limits[bidder] if query.is_cover or limits[bidder] >= rows.smallest_bundle else 0
        later_sum[bidder] = min(total + 1, later_sum[bidder + 1] + limit)
        for rank in range(_MOST_WASTED if query.is_cover else 1):
            other = later_largest[bidder + 1, rank]
            later_largest[bidder, rank], limit = max(other, limit), min(other, limit)
    if not query.is_cover and later_sum[0] < total:
        return False
    frontiers.end[0] = 1
    frontiers.row[0] = frontiers.fine[0] = 0
    frontiers.key[0] = frontiers.coarse[0] = frontiers.work[0] = 0
    if not _sweep(rows, query, frontiers):
        return False
    _trace_back(rows, query, frontiers, path)
    return True


@non_allocating
def _sweep(rows: Rows, query: Query, frontiers: Frontiers) -> bool:
    """Fill in each layer of `frontiers`. False once one is empty, or the allowance is spent."""
    is_cover, limits = bool(query.is_cover), query.limits
    total, guard, reach = rows.most.values[-1], rows.guard, frontiers.reach
    size, lowest, highest = 1, 0, 0
    for bidder in range(len(limits)):
        limit, spare = limits[bidder], total - frontiers.later_sum[bidder + 1]
        sources, entry = frontiers.start[bidder], frontiers.end[bidder]
        if not is_cover and limit < rows.smallest_bundle:
            frontiers.start[bidder + 1], frontiers.end[bidder + 1] = sources, entry
            query.operations[SPENT] += 4
            continue
        # A frontier state uses its limit to within one bundle, and leaves enough for the rest.
        if is_cover:
            floor, ceiling = lowest + limit, min(spare, highest + limit + rows.largest_bundle)
        else:
            floor = max(spare, min(total, lowest + limit - rows.largest_bundle))
            ceiling = highest + limit
        begin, end = count_at_most(rows.most, floor - 1), count_at_most(rows.least, ceiling)
        query.operations[SPENT] += 40 + max(0, end - begin) * (20 + size // 2)

        below = 0  # Only the sources in this row or an earlier one can lie below it.
        for row in range(begin, end):
            reach[row] = -1
            key, coarse = rows.key[row] | guard, rows.work[row]
            while below < size and frontiers.row[sources + below] <= row:
                below += 1
            if is_cover:
                most = ceiling - coarse
                if rows.largest_left[row] > frontiers.later_largest[bidder + 1, 0]:
                    most = min(most, spare - coarse - _waste(rows, row, frontiers, bidder + 1))
                wanted = _NONE  # The least fine work that serves from any source.
                for source in range(below if most >= 0 else 0):
                    is_below = (key - frontiers.key[source]) & guard == guard
                    base = frontiers.work[source] - min(frontiers.coarse[source], coarse - limit)
                    wanted = min(wanted, base if is_below else _NONE)
                if wanted <= most:
                    fine = max(rows.first[row], count_at_most(rows.fine, wanted - 1))
                    if fine <= rows.last[row] and rows.fine.values[fine] <= most:
                        reach[row] = fine
            elif rows.largest_left[row] <= frontiers.later_largest[bidder + 1, 0]:
                furthest = -1  # The most work of any source from which the row is in reach.
                for source in range(below):
                    is_below = (key - frontiers.key[source]) & guard == guard
                    is_near = coarse - frontiers.coarse[source] <= limit
                    furthest = max(furthest, frontiers.work[source] if is_below & is_near else -1)
                if furthest >= 0:
                    fine = min(
                        rows.last[row], count_at_most(rows.fine, furthest + limit - coarse) - 1
                    )
                    if fine >= rows.first[row] and coarse + rows.fine.values[fine] >= floor:
                        reach[row] = fine

        size, lowest, highest = 0, total, 0
        for row in range(begin, end):
            fine = reach[row]
            if fine < 0:
                continue
            is_dominated = False
            for chain in range(rows.neighbours.shape[1]):
                other = rows.neighbours[row, chain]
                if begin <= other < end and reach[other] >= 0:
                    is_dominated |= reach[other] <= fine if is_cover else reach[other] >= fine
            if not is_dominated:
                work = rows.work[row] + rows.fine.values[fine]
                frontiers.row[entry + size], frontiers.fine[entry + size] = row, fine
                frontiers.key[size], frontiers.coarse[size] = rows.key[row], rows.work[row]
                frontiers.work[size] = work
                size, lowest, highest = size + 1, min(lowest, work), max(highest, work)
        frontiers.start[bidder + 1], frontiers.end[bidder + 1] = entry, entry + size
        if size == 0 or query.operations[SPENT] > query.operations[ALLOWED]:
            return False
    return True


@inlined
def _waste(rows: Rows, row: int, frontiers: Frontiers, first_bidder: int) -> int:
    """Work that the bidders from this one on must take beyond their demands, after `row`.

    It counts the next bundles of the first chains, for as long as each exceeds its demand.
    """
    most, count, waste = min(_MOST_WASTED, len(frontiers.start) - 1 - first_bidder), 0, 0
    for chain in range(len(rows.places)):
        start = rows.chain_start[chain]
        for at in range(start + rows.positions[row, chain], start + rows.chain_length[chain]):
            bundle = rows.chain_work[at + 1] - rows.chain_work[at]
            if count == most or bundle <= frontiers.later_largest[first_bidder, count]:
                return waste
            waste += bundle - frontiers.later_largest[first_bidder, count]
            count += 1
    return waste


@non_allocating
def _trace_back(rows: Rows, query: Query, frontiers: Frontiers, path: Ints) -> None:
    """Walk back from the full state, and write `path` and the query's works.

    For makespan, the reachable state with the most work below the present one is its intersection
    with a frontier state. For cover, the one with the least is a frontier state itself.
    """
    is_cover, limits, works = bool(query.is_cover), query.limits, query.works
    last_chain = len(rows.places)
    for chain in range(last_chain + 1):
        path[len(limits), chain] = rows.chain_length[chain]
    present = rows.most.values[-1]
    for bidder in range(len(limits) - 1, -1, -1):
        if not is_cover and limits[bidder] < rows.smallest_bundle:
            for chain in range(last_chain + 1):
                path[bidder, chain] = path[bidder + 1, chain]
            works[bidder] = 0
            continue
        best, best_work, best_key = -1, 0, 0
        for entry in range(frontiers.start[bidder], frontiers.end[bidder]):
            row, fine = frontiers.row[entry], frontiers.fine[entry]
            own_work = rows.work[row] + rows.fine.values[fine]
            if best >= 0 and (own_work > best_work if is_cover else own_work < best_work):
                continue
            work, key = rows.fine.values[min(fine, path[bidder + 1, last_chain])], 0
            for chain in range(last_chain):
                position = min(rows.positions[row, chain], path[bidder + 1, chain])
                work += rows.chain_work[rows.chain_start[chain] + position]
                key += position * rows.places[chain]
            if is_cover and (work != own_work or present - work < limits[bidder]):
                continue
            if best < 0 or (key < best_key if work == best_work else is_cover or work > best_work):
                best, best_work, best_key = entry, work, key
        for chain in range(last_chain):
            position = rows.positions[frontiers.row[best], chain]
            path[bidder, chain] = min(position, path[bidder + 1, chain])
        path[bidder, last_chain] = min(frontiers.fine[best], path[bidder + 1, last_chain])
        works[bidder], present = present - best_work, best_work
