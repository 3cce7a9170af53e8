"""A `best_value` auction in exact numbers, and what any schedule of it costs."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.core.family import Posting
from app.core.numbers import Floats, Grid, Ints, Number, Ratio, ratio_of
from app.core.topology import PlanRequest


@dataclass(frozen=True, eq=False)
class Supplier:
    """One bid, with the buyer's terms for its bidder. Categories are known by their index."""

    name: str
    prices: Mapping[int, Number] | Number
    """Per unit, by category, or one for them all."""
    fixed_fee: Fraction = Fraction(0)
    minimum_charge: Fraction = Fraction(0)
    limit: Fraction | None = None
    """The most work by its own bid."""
    speed: Fraction | None = None
    handicap: Fraction = Fraction(1)
    allowed: frozenset[int] | None = None
    """The only categories that it may win, or None for all."""

    def price(self, category: int) -> Number:
        return self.prices[category] if isinstance(self.prices, Mapping) else self.prices

    def cost(self, spend: Fraction) -> Fraction:
        """Its cost for jobs that come to this much at its prices."""
        return max(self.minimum_charge, self.fixed_fee + spend)

    def price_column(self, category_count: int) -> Floats:
        """Its prices as doubles, and infinity for a category that it does not price."""
        if not isinstance(self.prices, Mapping):
            return np.full(category_count, float(self.prices))
        column = np.full(category_count, np.inf)
        column[list(self.prices)] = list(map(float, self.prices.values()))
        return column


class Share(NamedTuple):
    """The part of a schedule that one bidder gets."""

    work: Fraction = Fraction(0)
    cost: Fraction = Fraction(0)
    """By its own bid, without its handicap."""
    reserve_value: Fraction = Fraction(0)
    """What its jobs would count if they were unassigned."""


class Schedule(NamedTuple):
    """Who gets each job, and what that costs."""

    owners: Ints
    """By job, the index of its supplier. One past the last supplier stands for the reserve."""
    shares: dict[int, Share]
    """By supplier, for those that have a job."""
    value: Fraction
    """The costs, each times its handicap, plus the reserve value of the unassigned jobs."""


@dataclass(frozen=True, eq=False)
class Tender:
    """Jobs are in order of id, and categories and suppliers in order of name."""

    posting: Posting
    categories: list[str]
    category_of: Ints
    """By job."""
    reserves: list[Number]
    """Per unit, by category."""
    suppliers: list[Supplier]
    grid: Grid
    """Sizes with too many digits are rounded upward on it."""
    plan_request: PlanRequest

    @property
    def admitted(self) -> list[str]:
        return [supplier.name for supplier in self.suppliers]

    @property
    def reserve(self) -> int:
        """The owner of the unassigned jobs."""
        return len(self.suppliers)

    @property
    def max_winners(self) -> int:
        return self.posting.max_winners or len(self.suppliers)

    @cached_property
    def _whole_sizes(self) -> tuple[NDArray[Any], Fraction]:
        """The true sizes as integers, of any length if need be, and their unit."""
        if not self.grid.is_rounded:
            return self.grid.sizes, self.grid.unit
        common = math.lcm(*{below for _, below in self.posting.sizes})
        sizes = [above * (common // below) for above, below in self.posting.sizes]
        return np.array(sizes, dtype=object), Fraction(1, common)

    @cached_property
    def job_index(self) -> dict[str, int]:
        return {job: at for at, job in enumerate(self.posting.jobs)}

    @cached_property
    def total_work(self) -> Fraction:
        sizes, unit = self._whole_sizes
        return int(sizes.sum()) * unit

    @cached_property
    def limits(self) -> list[Fraction]:
        """The most work of each supplier, by its bid and by `max_share`."""
        most = self.total_work * (self.posting.max_share or 1)
        return [most if each.limit is None else min(most, each.limit) for each in self.suppliers]

    def schedule(self, owners: Ints) -> Schedule:
        """Cost an assignment in which each supplier has a price for each of its jobs."""
        sizes, unit = self._whole_sizes
        cells = owners * len(self.categories) + self.category_of
        order = np.argsort(cells, kind="stable")
        firsts = np.flatnonzero(np.diff(cells[order], prepend=-1))
        works: dict[int, dict[int, int]] = {}
        totals = np.add.reduceat(sizes[order], firsts).tolist()
        for cell, work in zip(cells[order[firsts]].tolist(), totals, strict=True):
            owner, category = divmod(cell, len(self.categories))
            works.setdefault(owner, {})[category] = work

        def at_reserve(held: dict[int, int]) -> Fraction:
            return unit * _dot((self.reserves[category], work) for category, work in held.items())

        value, shares = at_reserve(works.pop(self.reserve, {})), {}
        for owner, held in works.items():
            supplier = self.suppliers[owner]
            spend = unit * _dot((supplier.price(category), work) for category, work in held.items())
            cost = supplier.cost(spend)
            shares[owner] = Share(unit * sum(held.values()), cost, at_reserve(held))
            value += supplier.handicap * cost
        return Schedule(owners, shares, value)

    def cost_of(self, bidder: str, jobs: Collection[str]) -> Fraction:
        supplier = self.suppliers[self.admitted.index(bidder)]
        sizes, unit = self._whole_sizes
        held = [self.job_index[job] for job in jobs]
        prices = map(supplier.price, self.category_of[held].tolist())
        return supplier.cost(unit * _dot(zip(prices, sizes[held].tolist(), strict=True)))

    def keeps_limits(self, schedule: Schedule) -> bool:
        """Whether a schedule keeps the capacities, `max_share` and `max_winners`."""
        return len(schedule.shares) <= self.max_winners and all(
            share.work <= self.limits[owner] for owner, share in schedule.shares.items()
        )


def _dot(pairs: Iterable[tuple[Number, int]]) -> Fraction:
    """The sum of price x work. Decimals have few denominators, so each is added up by itself."""
    sums: Counter[int] = Counter()
    for price, work in pairs:
        above, below = _ratio(price)
        sums[below] += above * work
    common = math.lcm(*sums)
    return Fraction(sum(above * (common // below) for below, above in sums.items()), common)


@lru_cache(maxsize=2**14, typed=True)
def _ratio(price: Number) -> Ratio:
    return ratio_of(price, "price")
