"""Which undecided bidders win in the Lagrangian relaxation, given what each would gain.

All that gain would win, but for two limits. No more than `max_winners` may, so the least gainful
drop out. And the winners must have room for the jobs that cannot go to the reserve, so some that
lose may have to come in: choosing those that stay out is a knapsack. Only one limit is applied,
which leaves the bound valid. The second is what makes it sharp where fees are large.
"""

from typing import NamedTuple

import numpy as np

from app.core.best_value.knapsack import Knapsack, Offers, arrange, best_set, new_offers
from app.core.best_value.residual import OPEN, UNDECIDED, Residual
from app.core.compiling import non_allocating
from app.core.numbers import Floats, Ints

_STEPS = 2000


class Winners(NamedTuple):
    gain: Floats
    """By owner, less its fee if it is undecided."""
    wins: Floats
    """By owner, 1 or 0."""
    regret: Floats
    """By undecided bidder, the least that the bound would rise if it were decided the other way."""
    losers: Offers
    """Room for the bidders that would lose by winning, as the arcs of a knapsack."""
    nothing: Floats


def new_winners(count: int) -> Winners:
    losers = new_offers(count)
    return Winners(np.zeros(count), np.zeros(count), np.zeros(count), losers, np.zeros(count))


@non_allocating
def choose_winners(
    winners: Winners, residual: Residual, status: Ints, sack: Knapsack, wants_regrets: bool
) -> tuple[float, bool, int]:
    """A bound on the winners' gain, whether room was the limit, and the steps."""
    gain, wins, losers = winners.gain, winners.wins, winners.losers
    places, lacking, total, count, spare = residual.places[0], residual.needed[0], 0.0, 0, 0
    for bidder in range(len(status) - 1):
        room = min(residual.room[bidder], residual.offered[bidder], residual.needed[0])
        is_undecided = status[bidder] == UNDECIDED
        wins[bidder] = status[bidder] == OPEN or (is_undecided and gain[bidder] > 0)
        if wins[bidder]:
            total, lacking = total + gain[bidder], max(0, lacking - room)
            places -= is_undecided
        elif is_undecided and room > 0:
            losers.job[count], losers.size[count], losers.cost[count] = bidder, room, gain[bidder]
            count, spare = count + 1, min(spare + room, 2**62)

    if places < 0 or lacking == 0 or spare == 2**62:
        threshold = 0.0
        for _ in range(-places):
            worst, threshold = 0, np.inf
            for bidder in range(len(status) - 1):
                if wins[bidder] and status[bidder] == UNDECIDED and gain[bidder] < threshold:
                    worst, threshold = bidder, gain[bidder]
            wins[worst], total = 0.0, total - threshold
        for bidder in range(len(status) - 1):
            winners.regret[bidder] = abs(gain[bidder] - threshold)
        return total, False, 0

    if spare < lacking:
        return -np.inf, True, 0
    spare -= lacking
    listed = arrange(sack, losers, 0, count, winners.nothing, spare, 0.0)
    saved, kept, left = best_set(sack, losers, listed, spare, 0.0, -1, -np.inf, _STEPS)
    steps = _STEPS - left
    for at in range(count):
        wins[losers.job[at]], total = 1.0, total + losers.cost[at]
    for place in range(kept):
        wins[losers.job[sack.chosen[place]]] = 0.0
    for bidder in range(len(status) - 1 if wants_regrets else 0):
        winners.regret[bidder] = abs(gain[bidder])
    for at in range(count if wants_regrets else 0):
        bidder, other, left = losers.job[at], -np.inf, _STEPS
        if not wins[bidder]:
            other, _, left = best_set(sack, losers, listed, spare, 0.0, at, -np.inf, _STEPS)
        elif losers.size[at] <= spare:
            room = spare - losers.size[at]
            other, _, left = best_set(sack, losers, listed, room, 0.0, at, -np.inf, _STEPS)
            other -= gain[bidder]
        winners.regret[bidder], steps = max(0.0, saved - other), steps + _STEPS - left
    return total + saved, True, 20 * steps + 25 * count
