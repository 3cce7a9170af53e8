"""A small tender as a game: its awards by brute force, and pay-as-bid suppliers that learn to bid.

A *tariff* is a price per unit for each category, and then a fee. A *bundle* is a set of jobs, as a
bit mask. Its *quantities* are its work in each category, and then 1 unless it is empty, so that a
bundle costs tariff x quantities. Each supplier draws its true tariff from a box, part by part, and
knows only its own draw. The boxes and the capacities are known to all. The buyer takes the schedule
that is cheapest by the bids, and does the jobs that are left at the reserve.

The suppliers learn by fictitious play. For each bid on a grid, a supplier keeps the mean quantities
that this bid would have won against its rivals' past bids. Given its true tariff, it then makes the
bid that would have earned most. So its padding depends on its own costs, and no form is assumed.
Fictitious play need not converge, so `regret` measures how far from an equilibrium it ended.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_TIE_BREAK = 1e-7
"""The most by which the buyer favours a bid at random, in each of its parts."""
_TREMBLE = 1e-9
"""Every bid is believed to win this much, so that a hopeless supplier does not bid at a loss."""


class Supplier(NamedTuple):
    capacity: int
    lowest: tuple[float, ...]
    highest: tuple[float, ...]
    """Its true tariff is uniform between these two."""


@dataclass(frozen=True)
class Game:
    jobs: tuple[tuple[int, int], ...]
    """Each job's size and category."""
    suppliers: tuple[Supplier, ...]
    reserve: float
    most_fee: float = 0
    """The highest fee that may be bid."""
    levels: int = 151
    """How many values each part of a bid may take."""

    @cached_property
    def quantities(self) -> Floats:
        """By bundle."""
        table = np.zeros((2 ** len(self.jobs), len(self.suppliers[0].lowest)))
        for at, (size, category) in enumerate(self.jobs):
            table[np.arange(len(table)) >> at & 1 == 1, category] += size
        table[1:, -1] = 1
        return table

    @cached_property
    def work(self) -> Floats:
        """By bundle."""
        return self.quantities[:, :-1].sum(axis=1)

    @cached_property
    def fits(self) -> NDArray[np.bool_]:
        """By supplier and bundle."""
        return np.array([self.work <= supplier.capacity for supplier in self.suppliers])

    def grid(self, levels: int) -> Floats:
        """Bids whose prices run from the lowest cost to the reserve, and whose fees start at 0."""
        *lowest, _ = np.min([supplier.lowest for supplier in self.suppliers], axis=0)
        prices = [np.linspace(low, self.reserve, levels) for low in lowest]
        return np.array(list(product(*prices, np.unique(np.linspace(0, self.most_fee, levels)))))

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """True tariffs, by tender and supplier."""
        _, lowest, highest = zip(*self.suppliers, strict=True)
        return rng.uniform(lowest, highest, (count, *np.shape(lowest)))


class Play(NamedTuple):
    """Tariffs by tender and supplier."""

    costs: Floats
    bids: Floats


class Outcomes(NamedTuple):
    """By tender. Both count unassigned jobs at the reserve."""

    bill: Floats
    true_cost: Floats


def learn(game: Game, rounds: int, batch: int, rng: np.random.Generator) -> Play:
    """Plays `rounds` of `batch` tenders, the first truthfully, and returns a third of them.

    A round counts as the square of its number, so the truthful start fades. It is the weighted mix
    of all rounds that nears an equilibrium, while the latest bids cycle, so the sample has the same
    weights. Each supplier's part of it is shuffled on its own, so that rivals bid independently.
    """
    grid, suppliers = game.grid(game.levels), range(len(game.suppliers))
    won, kept = np.zeros((len(suppliers), *grid.shape)), []
    for turn in range(rounds):
        bids = (costs := game.draw(batch, rng)).copy()
        for at in suppliers if turn else ():
            bids[:, at] = grid[_profits(grid, won[at] + _TREMBLE, costs[:, at]).argmax(axis=1)]
        rest = _cost_of_rest(game, bids, rng)
        for at in suppliers:
            won[at] += 3 / (turn + 3) * (_mean_won(game, at, grid, rest[:, at]) - won[at])
        count = round(batch * ((turn + 1) / rounds) ** 2)
        kept.append((costs[:count], bids[:count]))
    record = np.concatenate(kept, axis=1)
    for at in suppliers:
        record[:, :, at] = record[:, rng.permutation(record.shape[1]), at]
    return Play(*record)


def regret(game: Game, play: Play, rng: np.random.Generator) -> Floats:
    """What each supplier would gain per tender by its best response, and below it its profit now.

    The response may use a grid twice as fine as the learner's. It is chosen and scored against the
    same rivals' bids, so noise overstates the gain.
    """
    grid, rest = game.grid(2 * game.levels - 1), _cost_of_rest(game, play.bids, rng)
    figures = []
    for at in range(len(game.suppliers)):
        costs, bids = play.costs[:, at], play.bids[:, at]
        made, which = np.unique(bids, axis=0, return_inverse=True)
        profit = ((bids - costs) * _mean_won(game, at, made, rest[:, at])[which]).sum(axis=1).mean()
        won = _mean_won(game, at, grid, rest[:, at])
        parts = np.array_split(costs, 1 + len(costs) // 100)
        best = np.concatenate([_profits(grid, won, part).max(axis=1) for part in parts]).mean()
        figures.append((best - profit, profit))
    return np.transpose(figures)


def pay_as_bid(game: Game, play: Play, rng: np.random.Generator) -> Outcomes:
    totals = play.bids @ game.quantities.T + _cost_of_rest(game, play.bids, rng)
    won = game.quantities[totals.argmin(axis=2)]
    unassigned = game.reserve * (game.work[-1] - won[:, :, :-1].sum(axis=(1, 2)))
    return Outcomes(*((won * of).sum(axis=(1, 2)) + unassigned for of in (play.bids, play.costs)))


def vickrey(game: Game, costs: Floats) -> Outcomes:
    """The exact Vickrey-Clarke-Groves outcome: a supplier's profit is the saving that it brings."""
    own = np.where(game.fits, costs @ game.quantities.T, np.inf)
    rest = _cover_by_rivals(own, game.reserve * game.work)
    least = (own[:, 0] + rest[:, 0]).min(axis=1)
    return Outcomes(least + (rest[:, :, 0] - least[:, None]).sum(axis=1), least)


def _profits(grid: Floats, won: Floats, costs: Floats) -> Floats:
    """By true tariff and bid."""
    return (grid * won).sum(axis=1) - costs @ won.T


def _cost_of_rest(game: Game, bids: Floats, rng: np.random.Generator) -> Floats:
    """By tender, supplier and bundle: what the buyer weighs beside that supplier's bid for it."""
    favour = np.where(game.fits, -_TIE_BREAK * rng.random(bids.shape) @ game.quantities.T, np.inf)
    return favour + _cover_by_rivals(favour + bids @ game.quantities.T, game.reserve * game.work)


def _mean_won(game: Game, supplier: int, bids: Floats, rest: Floats) -> Floats:
    """The mean quantities that each of these bids would have won."""
    quantities = game.quantities[game.fits[supplier]]
    counts = _count_wins(quantities @ bids.T, np.ascontiguousarray(rest[:, game.fits[supplier]]))
    return counts @ quantities / len(rest)


@numba.njit
def _cover_by_rivals(asked: Floats, at_reserve: Floats) -> Floats:
    """By tender, supplier and bundle: the least cost of all the other jobs without it."""
    tenders, suppliers, bundles = asked.shape
    rest = np.empty_like(asked)
    for tender in range(tenders):
        for absent in range(suppliers):
            least = at_reserve.copy()
            for rival in range(suppliers):
                if rival == absent:
                    continue
                for jobs in range(bundles - 1, 0, -1):
                    part = jobs
                    while part:
                        split = asked[tender, rival, part] + least[jobs ^ part]
                        least[jobs] = min(least[jobs], split)
                        part = (part - 1) & jobs
            for bundle in range(bundles):
                rest[tender, absent, bundle] = least[bundles - 1 - bundle]
    return rest


@numba.njit
def _count_wins(asked: Floats, rest: Floats) -> Floats:
    """By bid and bundle, in how many tenders it is awarded. `asked` is by bundle and bid."""
    bundles, bids = asked.shape
    counts, least, award = np.zeros((bids, bundles)), np.empty(bids), np.zeros(bids, np.int64)
    for tender in range(len(rest)):
        least[:] = np.inf
        for bundle in range(bundles):
            others = rest[tender, bundle]
            for bid in range(bids):
                total, before = asked[bundle, bid] + others, least[bid]
                award[bid] = bundle if total < before else award[bid]
                least[bid] = total if total < before else before
        for bid in range(bids):
            counts[bid, award[bid]] += 1
    return counts
