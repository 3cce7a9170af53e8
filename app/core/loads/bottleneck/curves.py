"""Runs a makespan or cover auction on a range: the winner, then every bidder's curve."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from app.core.in_range.market import Market, Outcome, Step, tidy_curve
from app.core.loads.bottleneck.loads import Costs, Load
from app.core.loads.bottleneck.thresholds import Place, tighten, walk
from app.core.loads.bottleneck.union import NOBODY, Range, Union, price_order
from app.core.parallel import Pause, Progress, for_each

_STEPS_PER_CALL = 64


class Winner(NamedTuple):
    threshold: Load
    works: list[int]
    found_in: int
    """Which range of the union it comes from."""


def optimum(union: Union, costs: Costs, guess: float | None = None) -> Winner:
    """The exact optimum of the union, which also keeps it as its last schedule found.

    `guess` is a value that is thought to be just too good. It steers speed alone.
    """
    search = union.search
    guess = guess or search.total / float(np.sum(1 / costs.approximate))
    threshold = tighten(search, costs, NOBODY, 0, guess, guess / 256)
    return Winner(threshold, search.query.works.tolist(), int(search.found_in[0]))


def solve_bottleneck(
    ranges: Sequence[Range], market: Market, progress: Progress, threads: int
) -> Outcome:
    """The winning schedule of the ranges' union, and the curves."""
    bidder_count = len(market.costs)
    is_cover = market.objective.kind == "cover"
    costs = Costs.of([*market.costs, market.reserve or market.costs[0]])
    order = price_order(market.costs, is_cover)

    def new_union() -> Union:
        union = Union(ranges, is_cover, bidder_count)
        union.search.order[:] = order
        return union

    def curve(union: Union, bidder: int, pause: Pause) -> list[Step]:
        start = Step(market.costs[bidder], winner.works[bidder])
        follow = _down_from_reserve if is_cover else _up_from_bid
        later = follow(union, market, costs, winner, bidder, pause) if start.work else []
        return tidy_curve([start, *later], market.reserve)

    union = new_union()
    winner = optimum(union, costs.select(np.arange(bidder_count)))
    return Outcome(union.owners(), for_each(winner.works, new_union, curve, progress, threads))


def _up_from_bid(
    union: Union,
    market: Market,
    costs: Costs,
    winner: Winner,
    bidder: int,
    pause: Pause,
) -> list[Step]:
    # The kernel stops just past the reserve, and `tidy_curve` makes the exact cut.
    reserve = math.inf if market.reserve is None else float(market.reserve) * (1 + 1e-12)
    moves = _walk(union, costs, market.costs, winner, bidder, 0, reserve, pause)
    return [Step(bid, after) for bid, _, after in moves]


def _down_from_reserve(
    union: Union,
    market: Market,
    costs: Costs,
    winner: Winner,
    bidder: int,
    pause: Pause,
) -> list[Step]:
    assert market.reserve is not None
    entries = np.arange(len(market.costs))
    entries[bidder] = len(market.costs)
    level = winner.threshold.work * costs.approximate[winner.threshold.bidder]
    speed = np.sum(1 / costs.approximate[:-1])
    costs = costs.select(entries)
    bids = [*market.costs[:bidder], market.reserve, *market.costs[bidder + 1 :]]
    order = union.search.order
    seats = order.copy()
    order[0], order[1:] = bidder, seats[seats != bidder]
    start = optimum(union, costs, float(1.01 * level * speed / np.sum(1 / costs.approximate)))
    moves = _walk(union, costs, bids, start, bidder, winner.works[bidder], math.inf, pause)
    order[:] = seats
    return [Step(bid, before) for bid, before, _ in reversed(moves)]


def _walk(
    union: Union,
    costs: Costs,
    bids: Sequence[Fraction],
    start: Winner,
    bidder: int,
    goal: int,
    reserve: float,
    pause: Pause,
) -> list[tuple[Fraction, int, int]]:
    """Each breakpoint on the way from `start` to work `goal`, with the work before and after."""
    place, work = start_walk(union, costs, start, bidder), start.works[bidder]
    steps = np.empty((_STEPS_PER_CALL, 3), np.int64)
    moves, count = [], len(steps)
    while count == len(steps):
        pause()
        count, place = walk(union.search, costs, bidder, place, goal, reserve, steps)
        for level, setter, after in steps[:count].tolist():
            bid = bids[setter]
            if level != work:
                bid = Fraction(level * bid.numerator, work * bid.denominator)
            moves.append((bid, work, after))
            work = after
    return moves


def start_walk(union: Union, costs: Costs, winner: Winner, bidder: int) -> Place:
    """Make `winner` the union's last schedule found, and say where the bidder stands in it."""
    search, threshold = union.search, winner.threshold
    search.found_in[0], search.query.works[:] = winner.found_in, winner.works
    search.seated.works[:] = search.query.works[search.order]
    level = threshold.work * float(costs.approximate[threshold.bidder])
    seat = int(np.argmax(search.order == bidder))
    return Place(threshold, winner.works[bidder], seat, level / (64 * len(winner.works)))
