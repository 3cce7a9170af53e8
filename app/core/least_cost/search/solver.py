"""Runs a `least_cost` auction on a lattice: the winner, the payments, and on request the curves.

The bidders go in order of id, and work may be left unassigned before and after each. A bidder's
*rate* is what each unit of its work saves against the reserve, scaled to a whole number. One pass
labels every state from the first bidder on, and another from the last bidder back. Together they
give the best saving without any one bidder, and so all payments, for the price of two searches.

Ties go to the schedule with the least unassigned work. Then, from the last bidder back, each share
ends at the lowest state and starts at the highest, so that equal bidders fill up in order of id.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

import numpy as np

from app.core.chains.lattices import Chain, Cutting, States
from app.core.in_range.market import UNASSIGNED, Market, Outcome, Step, tidy_curve
from app.core.least_cost.search.envelope import Envelope, Line, Side
from app.core.least_cost.search.labels import Labels, block_length
from app.core.least_cost.search.limbs import BITS, limb_count
from app.core.least_cost.search.poset import by_number, is_complete, make_poset
from app.core.parallel import Pause, Progress, for_each


class _Rates:
    """The market's savings as whole numbers, scaled so that the largest fill their first limb."""

    def __init__(self, market: Market) -> None:
        assert market.reserve is not None
        self.reserve, total = market.unassigned_cost, int(market.sizes.sum())
        prices = (*market.costs, market.reserve, self.reserve)
        self.scale = math.lcm(*(price.denominator for price in prices))
        bits = (max(1, self.of(min(market.costs))) * total).bit_length()
        self.limbs = limb_count(bits)
        self.scale <<= self.limbs * BITS - bits
        self.rates = [self.of(cost) for cost in market.costs]
        self.at_cap = self.of(market.reserve)
        self.tie_limbs = limb_count(total.bit_length())

    def of(self, cost: Fraction) -> int:
        return int((self.reserve - cost) * self.scale)

    def cost_at(self, rate: Fraction) -> Fraction:
        return self.reserve - rate / self.scale

    def with_tie_break(self, rate: int) -> int:
        """Further limbs count the assigned work, which so decides between equal savings."""
        return (rate << BITS * self.tie_limbs) + 1


def solve_capacitated(
    chains: Sequence[Chain], states: States, market: Market, progress: Progress, threads: int
) -> Outcome:
    rates, count = _Rates(market), len(market.costs)
    turns = list(zip(rates.rates, market.capacities, strict=True))
    labelling = 0.3 if market.wants_curves else 0.9  # Its fraction of the whole auction.
    passed, order = [0, 0], by_number(states)
    common = make_poset(chains, states, order) if is_complete(chains) else None

    def label(_: None, side: int, pause: Pause) -> Labels:
        def count_turn() -> None:
            passed[side] += 1
            pause()

        poset = common or make_poset(chains, states, order, mirrored=bool(side))
        if side:
            return Labels(poset, turns[::-1], rates.limbs, count_turn)
        ranked = [(rates.with_tie_break(rate), capacity) for rate, capacity in turns]
        return Labels(poset, ranked, rates.limbs + rates.tie_limbs, count_turn)

    forward, backward = for_each(
        [1, 1],
        lambda: None,
        label,
        lambda _: progress(labelling * sum(passed) / 2 / count),
        threads,
    )
    path = forward.best_path()
    works = np.diff(forward.poset.work[path])[1::2].tolist()
    saving = sum(rate * work for rate, work in zip(rates.rates, works, strict=True))

    def pay(bidder: int, sides: tuple[Side, Side], pause: Pause) -> tuple[Fraction, list[Step]]:
        (rate, capacity), cost, work = turns[bidder], market.costs[bidder], works[bidder]
        curve = [Step(cost, work)]
        if not work:
            return Fraction(0), curve
        envelope = Envelope(sides, capacity, rate, Line(work, saving - rate * work))
        if market.wants_curves:
            later = envelope.breakpoints(rates.at_cap, pause)
            curve += [Step(rates.cost_at(below), less) for below, less in later]
        area = (saving - envelope.saving_at(rates.at_cap)) / rates.scale
        return cost * work + area, tidy_curve(curve, market.reserve)

    blocks = list(pairwise([*range(0, count, block_length(count)), count]))

    def pay_block(_: None, at: int, pause: Pause) -> list[tuple[Fraction, list[Step]]]:
        pause()
        first, last = blocks[at]
        ahead = [layer[: rates.limbs] for layer in forward.layers(first, last)]
        behind = backward.layers(count - last, count - first)[::-1]
        return [
            pay(bidder, (Side(forward.poset, *front), Side(backward.poset, *back[::-1])), pause)
            for bidder, front, back in zip(
                range(first, last), pairwise(ahead), pairwise(behind), strict=True
            )
        ]

    weights = [1 + sum(map(bool, works[first:last])) for first, last in blocks]
    paid = for_each(
        weights,
        lambda: None,
        pay_block,
        lambda done: progress(labelling + done * (1 - labelling)),
        threads,
    )
    payments, curves = zip(*(award for block in paid for award in block), strict=True)
    positions = states.positions[order[path]]
    turn = Cutting.of(chains).owners(positions)
    return Outcome(np.where(turn % 2, turn // 2, UNASSIGNED), list(curves), list(payments))
