"""A tender in doubles, as the search sees it, with any one bidder left out.

Law 2 rests on this file. `Table.problem` drops the bidder's column before it derives anything, and
the search is a pure function of the `Problem`. So nothing in a search without a bidder can depend
on that bidder's bid: not its start, its scale, its budget or its random numbers.

An *owner* is a bidder or the reserve, which has no fee and no limit. A *lot* is the jobs for which
every owner asks the same price per unit. Categories with equal prices form one lot. A job's
*excess* with an owner is its cost there less its cost with the cheapest owner that it fits. The
search counts only excesses, fees and top-ups to minimum charges, so that a cost which no schedule
can avoid, however large, takes no digits from the choices that remain.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from app.core.best_value.tender import Tender
from app.core.compiling import inlined, kernel
from app.core.numbers import Floats, Ints

_MOST_DECIMALS = 8


class Problem(NamedTuple):
    """Jobs go by lot, and then from the largest down. The last owner is the reserve."""

    size: Ints
    """By job, on the grid. It counts against capacities."""
    amount: Floats
    """By job, its true size in grid units. It counts in costs."""
    lot: Ints
    """By job."""
    lot_start: Ints
    """The first job of each lot, and then the number of jobs."""
    price: Floats
    """By lot and owner, per grid unit and times the handicap. Infinite where it is no option."""
    excess: Floats
    """The same, less the lot's lowest."""
    fee: Floats
    """By owner, times the handicap."""
    least_spend: Floats
    """By owner, the minimum charge less the fee: a winner that spends less is topped up to it."""
    capacity: Ints
    max_winners: int


@dataclass(frozen=True, eq=False)
class Instance:
    """A problem, and the way back from it to the tender."""

    problem: Problem
    jobs: Ints
    """The tender's index of each job. Jobs without size or without a choice are not among them."""
    owners: Ints
    """The tender's index of each owner."""
    unavoidable: float
    """The cost of its jobs with their cheapest owners."""
    granule: float
    """Every schedule's value is a multiple of it. It is 0 if no such number was found."""


class Table:
    """All prices as doubles. Each column is made from one bid, and from no other."""

    def __init__(self, tender: Tender) -> None:
        self.tender = tender
        grid, suppliers, count = tender.grid, tender.suppliers, len(tender.categories)
        self.offered = np.column_stack([each.price_column(count) for each in suppliers])
        """By category and supplier, as bid."""
        prices = self.offered * [float(each.handicap) for each in suppliers]
        for column, supplier in zip(prices.T, suppliers, strict=True):
            if supplier.allowed is not None:
                column[np.isin(np.arange(count), list(supplier.allowed), invert=True)] = np.inf
        self.prices = np.column_stack([prices, list(map(float, tender.reserves))])
        """By category and owner, times the handicap, and infinite where it may not win."""
        self.prices *= float(grid.unit)
        self.fees = np.array([*(float(s.handicap * s.fixed_fee) for s in suppliers), 0.0])
        least = (s.handicap * (s.minimum_charge - s.fixed_fee) for s in suppliers)
        self.least_spends = np.maximum([*map(float, least), 0.0], 0.0)
        total = int(grid.sizes.sum())
        limits = (total if x == tender.total_work else x // grid.unit for x in tender.limits)
        self.capacities = np.array([*limits, total], dtype=np.int64)
        self.amounts = grid.sizes.astype(np.float64)
        if grid.is_rounded:
            up, down = grid.unit.as_integer_ratio()
            self.amounts = np.array([a * down / (b * up) for a, b in tender.posting.sizes])
        self._largest_first = np.argsort(-grid.sizes, kind="stable")[: np.count_nonzero(grid.sizes)]

    def problem(self, without: int | None, *, lenient: bool) -> Instance:
        """The tender without one supplier, or with them all.

        A size that was rounded is less than one unit too large. A `lenient` problem allows for
        that, so it holds every true schedule, and perhaps more. Any other holds only true ones.
        """
        grid, jobs = self.tender.grid, self._largest_first
        owners = np.delete(np.arange(len(self.fees)), [] if without is None else [without])
        prices, fees, least = self.prices[:, owners], self.fees[owners], self.least_spends[owners]
        capacities = self.capacities[owners] + len(jobs) * (lenient and grid.is_rounded)

        # A price above the reserve is of use only as part of a minimum charge.
        prices[(prices > prices[:, -1:]) & (least == 0)] = np.inf
        prices, rows = distinct_rows(prices)
        rows = rows[self.tender.category_of[jobs]]
        cheapest = _cheapest_owners(prices, capacities, rows, grid.sizes[jobs])
        has_choice = cheapest >= 0
        kinds, lot = np.unique((rows * len(owners) + cheapest)[has_choice], return_inverse=True)
        order = np.argsort(lot, kind="stable")
        jobs, lot = jobs[has_choice][order], lot[order]
        lot_rows, lot_owners = np.divmod(kinds, len(owners))
        prices, lowest = prices[lot_rows], prices[lot_rows, lot_owners][:, None]
        prices[prices < lowest] = np.inf  # None of the lot's jobs fits those owners.
        problem = Problem(
            size=grid.sizes[jobs],
            amount=self.amounts[jobs],
            lot=lot,
            lot_start=np.searchsorted(lot, np.arange(len(kinds) + 1)),
            price=np.ascontiguousarray(prices),
            excess=np.ascontiguousarray(prices - lowest),
            fee=fees,
            least_spend=least,
            capacity=capacities,
            max_winners=min(self.tender.max_winners, len(owners) - 1),
        )
        costs = np.concatenate([prices[np.isfinite(prices)], fees, least])
        granule = 0.0 if grid.is_rounded else _granule(costs)
        unavoidable = float((lowest[lot, 0] * problem.amount).sum())
        return Instance(problem, jobs, owners, unavoidable, granule)


def distinct_rows(table: Floats) -> tuple[Floats, Ints]:
    """The distinct rows in order of first appearance, and where each row is among them."""
    places: dict[bytes, int] = {}
    rows = np.array([places.setdefault(row.tobytes(), len(places)) for row in table])
    return np.ascontiguousarray(table[np.unique(rows, return_index=True)[1]]), rows


def _granule(costs: Floats) -> float:
    """The greatest common divisor of numbers that have few decimals, or else 0."""
    for decimals in range(_MOST_DECIMALS + 1):
        scaled = costs * 10.0**decimals
        if scaled.max() > 2**46:
            break
        if (np.abs(scaled - np.rint(scaled)) <= scaled * 2**-50).all():
            return float(np.gcd.reduce(np.rint(scaled).astype(np.int64)) / 10.0**decimals)
    return 0.0


@kernel
def _cheapest_owners(prices: Floats, capacities: Ints, rows: Ints, sizes: Ints) -> Ints:
    """Each job's cheapest owner among those that it fits, or -1 if it fits only the reserve.

    Sizes must descend, so that a row's answer stands until a further owner is large enough.
    """
    reserve = len(capacities) - 1
    answers = np.empty(len(rows), np.int64)
    known, stands_above = np.zeros(len(prices), np.int64), np.full(len(prices), 2**62)
    for job in range(len(rows)):
        row = rows[job]
        if sizes[job] <= stands_above[row]:
            best, stands_above[row] = -1, 0
            for owner in range(reserve):
                if prices[row, owner] == np.inf:
                    continue
                if capacities[owner] < sizes[job]:
                    stands_above[row] = max(stands_above[row], capacities[owner])
                elif best < 0 or prices[row, owner] < prices[row, best]:
                    best = owner
            if best >= 0 and prices[row, reserve] < prices[row, best]:
                best = reserve
            if best < 0 or known[row] <= 0 or prices[row, best] < prices[row, known[row] - 1]:
                known[row] = best + 1
        answers[job] = known[row] - 1
    return answers


@inlined
def overhead(problem: Problem, owner: int, load: int, spend: float) -> float:
    """What an owner costs beyond its prices: its fee and any top-up, if it has work."""
    return problem.fee[owner] + max(0.0, problem.least_spend[owner] - spend) if load > 0 else 0.0


@kernel
def tally(problem: Problem, owners: Ints) -> tuple[Ints, Floats, Floats]:
    """Each owner's load, its spend at its prices, and its part of the search's value."""
    count = len(problem.fee)
    load, spend, cost = np.zeros(count, np.int64), np.zeros(count), np.zeros(count)
    for job in range(len(owners)):
        owner, lot = owners[job], problem.lot[job]
        load[owner] += problem.size[job]
        spend[owner] += problem.price[lot, owner] * problem.amount[job]
        cost[owner] += problem.excess[lot, owner] * problem.amount[job]
    for owner in range(count):
        cost[owner] += overhead(problem, owner, load[owner], spend[owner])
    return load, spend, cost
