"""Runs a makespan or cover auction on a range: the winner, then every bidder's curve."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from app.core.market import Market, Progress, Step, tidy_curve
from app.core.numbers import Ints
from app.core.parallel import Pause, for_each
from app.core.search.bottleneck.all_subsets import Subsets, Trail, make_subsets
from app.core.search.bottleneck.id_order import Frontiers
from app.core.search.bottleneck.loads import Costs, Load
from app.core.search.bottleneck.rows import Rows, make_rows
from app.core.search.bottleneck.thresholds import NOBODY, Search, tighten, walk
from app.core.search.chains import ChainRecipe, make_chains

_STEPS_PER_CALL = 64


class Winner(NamedTuple):
    threshold: Load
    works: list[int]
    lattice: int
    path: Ints


def new_search(scope: Sequence[Rows] | Subsets, is_cover: bool, bidder_count: int) -> Search:
    """Working memory for one thread to search one or two lattices, or all subsets."""
    spare_rows, spare_subsets = _placeholders()
    lattices, subsets = ([], scope) if isinstance(scope, Subsets) else (list(scope), spare_subsets)
    pair = [*lattices, spare_rows, spare_rows]
    return Search(
        is_cover=is_cover,
        total=int((lattices[0].most if lattices else subsets.work).values[-1]),
        lattice_count=len(lattices),
        lattices=(pair[0], pair[1]),
        subsets=subsets,
        frontiers=Frontiers.allocate(max(len(rows.key) for rows in pair), bidder_count),
        trail=Trail.allocate(subsets, bidder_count),
        limits=np.zeros(bidder_count, np.int64),
        works=np.zeros(bidder_count, np.int64),
        path=np.zeros((bidder_count + 1, max(len(rows.chain_length) for rows in pair)), np.int64),
        found_in=np.zeros(1, np.int64),
    )


@cache
def _placeholders() -> tuple[Rows, Subsets]:
    """Stand-ins for the unused parts of a `Search`, which has one type so that it compiles once."""
    chains = make_chains(np.ones(1, np.int64), 1, [ChainRecipe(1)])
    return make_rows(chains, is_cover=False, limit=1), make_subsets(chains)


def optimum(search: Search, costs: Costs) -> Winner:
    """The exact optimum of the range."""
    balanced = search.total / float(np.sum(1 / costs.approximate))
    threshold = tighten(search, costs, NOBODY, 0, balanced, balanced / 256)
    return Winner(threshold, search.works.tolist(), int(search.found_in[0]), search.path.copy())


def solve_bottleneck(
    scope: Sequence[Rows] | Subsets, market: Market, progress: Progress, threads: int
) -> tuple[Winner, list[list[Step]]]:
    """The winning schedule, and the curves."""
    bidder_count = len(market.costs)
    is_cover = market.objective.kind == "cover"
    costs = Costs.of([*market.costs, market.reserve or market.costs[0]])

    def fresh_search() -> Search:
        return new_search(scope, is_cover, bidder_count)

    def curve(search: Search, bidder: int, pause: Pause) -> list[Step]:
        start = Step(market.costs[bidder], winner.works[bidder])
        follow = _down_from_reserve if is_cover else _up_from_bid
        later = follow(search, market, costs, winner, bidder, pause) if start.work else []
        return tidy_curve([start, *later], market.reserve)

    winner = optimum(fresh_search(), costs.select(np.arange(bidder_count)))
    return winner, for_each(winner.works, fresh_search, curve, progress, threads)


def _up_from_bid(
    search: Search,
    market: Market,
    costs: Costs,
    winner: Winner,
    bidder: int,
    pause: Pause,
) -> list[Step]:
    # The kernel stops just past the reserve, and `tidy_curve` makes the exact cut.
    reserve = math.inf if market.reserve is None else float(market.reserve) * (1 + 1e-12)
    moves = _walk(search, costs, market.costs, winner, bidder, 0, reserve, pause)
    return [Step(bid, after) for bid, _, after in moves]


def _down_from_reserve(
    search: Search,
    market: Market,
    costs: Costs,
    winner: Winner,
    bidder: int,
    pause: Pause,
) -> list[Step]:
    assert market.reserve is not None
    entries = np.arange(len(market.costs))
    entries[bidder] = len(market.costs)
    costs = costs.select(entries)
    bids = [*market.costs[:bidder], market.reserve, *market.costs[bidder + 1 :]]
    start = optimum(search, costs)
    moves = _walk(search, costs, bids, start, bidder, winner.works[bidder], math.inf, pause)
    return [Step(bid, before) for bid, before, _ in reversed(moves)]


def _walk(
    search: Search,
    costs: Costs,
    bids: Sequence[Fraction],
    start: Winner,
    bidder: int,
    goal: int,
    reserve: float,
    pause: Pause,
) -> list[tuple[Fraction, int, int]]:
    """Each breakpoint on the way from `start` to work `goal`, with the work before and after."""
    threshold, work = start.threshold, start.works[bidder]
    stride = float(threshold.work * bids[threshold.bidder]) / (64 * len(bids))
    steps = np.empty((_STEPS_PER_CALL, 3), np.int64)
    moves, count = [], len(steps)
    while count == len(steps):
        pause()
        count, stride = walk(search, costs, bidder, threshold, work, goal, reserve, stride, steps)
        for level, setter, after in steps[:count].tolist():
            cost = bids[setter]
            moves.append((Fraction(level * cost.numerator, work * cost.denominator), work, after))
            work = after
        if count:
            threshold = Load(level, setter)
    return moves
