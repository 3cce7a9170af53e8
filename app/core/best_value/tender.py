"""A `best_value` auction in exact numbers, and what any schedule of it costs."""

import math
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.core.family import Posting
from app.core.numbers import Floats, Grid, Ints, Number, ratio_of
from app.core.result import LeftOut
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

    def price_column(self, category_count: int) -> Floats:
        """Its prices as doubles, and infinity for a category that it does not price."""
        if not isinstance(self.prices, Mapping):
            return np.full(category_count, float(self.prices))
        column = np.full(category_count, np.inf)
        column[list(self.prices)] = list(map(float, self.prices.values()))
        return column


class _Tariff:
    """A supplier's figures as whole numbers over one denominator. Fractions add up slowly."""

    def __init__(self, supplier: Supplier, unit: Fraction) -> None:
        self._is_flat = not isinstance(supplier.prices, Mapping)
        prices = supplier.prices if isinstance(supplier.prices, Mapping) else {0: supplier.prices}
        ratios = {category: ratio_of(price, "price") for category, price in prices.items()}
        fee, minimum = supplier.fixed_fee, supplier.minimum_charge
        common = math.lcm(*{below for _, below in ratios.values()}) * unit.denominator
        self.denominator = math.lcm(common, fee.denominator, minimum.denominator)
        per_unit = self.denominator // unit.denominator * unit.numerator
        self._prices = {at: above * (per_unit // below) for at, (above, below) in ratios.items()}
        self._fee, self._minimum = (int(each * self.denominator) for each in (fee, minimum))

    def numerator(self, works: Mapping[int, int]) -> int:
        """Of the cost of this work by category, for a supplier that has some job."""
        if self._is_flat:
            spend = self._prices[0] * sum(works.values())
        else:
            spend = sum(self._prices[category] * work for category, work in works.items())
        return max(self._minimum, self._fee + spend)

    def cost(self, works: Mapping[int, int]) -> Fraction:
        return Fraction(self.numerator(works), self.denominator)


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
    works: dict[int, dict[int, int]]
    """By winner and category, in the tender's own unit."""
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

    # Every bid takes part, and no one price caps the pay.
    left_out: dict[str, LeftOut] = field(default_factory=dict, init=False)
    price_cap: None = None
    price_cap_source: None = None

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
        cells = owners * len(self.categories) + self.category_of
        order = np.argsort(cells)
        firsts = np.flatnonzero(np.diff(cells[order], prepend=-1))
        works: dict[int, dict[int, int]] = {}
        totals = np.add.reduceat(self._whole_sizes[0][order], firsts).tolist()
        for cell, work in zip(cells[order[firsts]].tolist(), totals, strict=True):
            owner, category = divmod(cell, len(self.categories))
            works.setdefault(owner, {})[category] = work

        value = self._tariffs[-1].cost(works.pop(self.reserve, {}))
        sums: Counter[int] = Counter()
        for owner, held in works.items():
            tariff, (above, below) = self._tariffs[owner], self._handicaps[owner]
            sums[tariff.denominator * below] += tariff.numerator(held) * above
        return Schedule(owners, works, value + sum(Fraction(n, d) for d, n in sums.items()))

    def share(self, schedule: Schedule, owner: int) -> Share:
        if not (held := schedule.works.get(owner)):
            return Share()
        work = sum(held.values()) * self._whole_sizes[1]
        return Share(work, self._tariffs[owner].cost(held), self._tariffs[-1].cost(held))

    def cost_of(self, bidder: str, jobs: Collection[str]) -> Fraction:
        held: Counter[int] = Counter()
        for job in map(self.job_index.__getitem__, jobs):
            held[int(self.category_of[job])] += int(self._whole_sizes[0][job])
        return self._tariffs[self.admitted.index(bidder)].cost(held)

    def keeps_limits(self, schedule: Schedule) -> bool:
        """Whether a schedule keeps the capacities, `max_share` and `max_winners`."""
        return len(schedule.works) <= self.max_winners and all(
            sum(held.values()) <= self._whole_limits[owner]
            for owner, held in schedule.works.items()
        )

    @cached_property
    def _whole_sizes(self) -> tuple[NDArray[Any], Fraction]:
        """The true sizes as integers, of any length if need be, and their unit."""
        if not self.grid.is_rounded:
            return self.grid.sizes, self.grid.unit
        common = math.lcm(*{below for _, below in self.posting.sizes})
        sizes = [above * (common // below) for above, below in self.posting.sizes]
        return np.array(sizes, dtype=object), Fraction(1, common)

    @cached_property
    def _whole_limits(self) -> list[int]:
        return [limit // self._whole_sizes[1] for limit in self.limits]

    @cached_property
    def _handicaps(self) -> list[tuple[int, int]]:
        return [supplier.handicap.as_integer_ratio() for supplier in self.suppliers]

    @cached_property
    def _tariffs(self) -> list[_Tariff]:
        """By owner."""
        reserve = Supplier("", dict(enumerate(self.reserves)))
        return [_Tariff(each, self._whole_sizes[1]) for each in (*self.suppliers, reserve)]
