"""The bids on which the planner tries lattices. They depend on the number of bidders alone."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from app.core.loads.bottleneck.loads import Costs


class Sample(NamedTuple):
    """One set of made-up bids."""

    costs: list[Fraction]
    table: Costs
    weight: float
    """How much a gap on it counts."""


def made_up_bids(bidder_count: int, count: int, is_lumpy: bool) -> list[Sample]:
    """`count` samples within a factor of 4 to 8: mostly random, and some sorted by id.

    Lumpy jobs are also tried on equal bids, on nearly equal ones and on a spread of 100, where
    searches cost the most and gaps differ the most. A gap under the wide spread counts for less, or
    it would outweigh all others.
    """
    draws, samples = _draws(), []
    for at in range(count):
        costs = [1024 + (7 if at % 4 == 1 else 3) * draw for draw in islice(draws, bidder_count)]
        if at in (1, 2):
            costs = [1024 + 3072 * bidder // (bidder_count - 1) for bidder in range(bidder_count)]
        if at in (1, 7):
            costs.sort(reverse=True)
        samples.append(_sample(costs, 1.0))
    if is_lumpy:
        for spread, weight in ((1.3, 1.0), (2.0, 1.0), (1.0, 1.0), (100.0, 0.25)):
            costs = _spread_by(spread, bidder_count, draws)
            samples.insert(len(samples) // 2, _sample(costs, weight))
    return samples


def _spread_by(spread: float, bidder_count: int, draws: Iterator[int]) -> list[int]:
    return [round(1024 * spread ** (draw / 1024)) for draw in islice(draws, bidder_count)]


def _sample(costs: list[int], weight: float) -> Sample:
    exact = [Fraction(cost) for cost in costs]
    return Sample(exact, Costs.of(exact), weight)


def _draws() -> Iterator[int]:
    """Numbers below 1,024 from Knuth's linear congruential generator, alike on every platform."""
    state = 1
    while True:
        state = (state * 6364136223846793005 + 1442695040888963407) % 2**64
        yield state >> 54
