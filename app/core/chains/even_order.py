"""A good schedule for equal bids, laid end to end as a chain.

Equal bids are common, and with few jobs per bidder a lattice serves them badly. This schedule is
made from the sizes and the bidder count alone, so its local search never sees a bid. Records name
it, so it must never change.
"""

import numpy as np

from app.core.compiling import kernel
from app.core.numbers import Ints

_SWAP_BUDGET = 2_000_000


def even_order(sizes: Ints, bidder_count: int) -> tuple[Ints, Ints]:
    """An order of the jobs, given largest first, and the positions at which each share ends."""
    owners = _longest_first(sizes, bidder_count)
    _swap_down(sizes, owners, bidder_count)
    ends = np.cumsum(np.bincount(owners, minlength=bidder_count))
    return np.argsort(owners, kind="stable"), ends


@kernel
def _longest_first(sizes: Ints, bidder_count: int) -> Ints:
    """Give each job in turn to the least loaded bidder, which a tournament tree keeps on top."""
    owners = np.zeros(len(sizes), dtype=np.int64)
    works = np.zeros(bidder_count, dtype=np.int64)
    tree = np.zeros(2 * bidder_count, dtype=np.int64)
    for node in range(2 * bidder_count - 1, 0, -1):
        tree[node] = node - bidder_count if node >= bidder_count else tree[2 * node]
    for job in range(len(sizes)):
        owners[job] = tree[1]
        works[tree[1]] += sizes[job]
        node = (tree[1] + bidder_count) // 2
        while node:
            left, right = tree[2 * node], tree[2 * node + 1]
            tree[node] = right if works[right] < works[left] else left
            node //= 2
    return owners


@kernel
def _swap_down(sizes: Ints, owners: Ints, bidder_count: int) -> None:
    """Swap pairs of jobs while that evens their two bidders out, within a counted budget."""
    works = np.zeros(bidder_count, dtype=np.int64)
    for job in range(len(sizes)):
        works[owners[job]] += sizes[job]
    budget, is_stable = _SWAP_BUDGET, False
    while not is_stable:
        is_stable = True
        for large in range(len(sizes)):
            for small in range(large + 1, len(sizes)):
                budget -= 1
                if budget < 0:
                    return
                giver, taker = owners[large], owners[small]
                moved = sizes[large] - sizes[small]
                if moved >= works[giver]:
                    break
                if 0 < moved < works[giver] - works[taker]:
                    works[giver] -= moved
                    works[taker] += moved
                    owners[large], owners[small] = taker, giver
                    is_stable = False
