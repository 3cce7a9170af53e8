"""What one bidder would have got had it scaled its whole bid, with its rivals' bids fixed."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from app.core.best_value.awards import award
from app.core.best_value.problem import Table
from app.core.best_value.solves import settle, solve_one
from app.core.best_value.tender import Supplier, Tender
from app.core.numbers import exact
from app.core.parallel import Pause, Progress, for_each


class ScaledOutcome(NamedTuple):
    factor: float
    work: float
    cost: float
    """By the bid as it really was, as is the profit."""
    payment: float
    profit: float


def scaled_outcomes(
    tender: Tender,
    bidder: str,
    value_without: float,
    factors: Sequence[float],
    progress: Progress,
    threads: int,
) -> list[ScaledOutcome]:
    """One main search for each factor. `value_without` stands, since no bid of its own moves it.

    A whole auction would also take the best of the rivals' blind schedules. So where an optimum is
    not proved, it could differ from this within the gap.
    """
    at, without = tender.admitted.index(bidder), Fraction(value_without)

    def outcome(_: None, turn: int, pause: Pause) -> ScaledOutcome:
        suppliers = tender.suppliers.copy()
        suppliers[at] = _scaled(suppliers[at], exact(factors[turn], "factor"))
        told = Table(replace(tender, suppliers=suppliers))
        schedule = settle(told, solve_one(told, None, "certified", pause)[0])
        if at not in schedule.works or float(schedule.value) > value_without:
            return ScaledOutcome(factors[turn], 0.0, 0.0, 0.0, 0.0)
        claimed, real = told.tender.share(schedule, at), tender.share(schedule, at)
        value = min(schedule.value, without)
        payment = award(claimed, suppliers[at].handicap, value, value, without).payment
        figures = (real.work, real.cost, payment, payment - real.cost)
        return ScaledOutcome(factors[turn], *map(float, figures))

    return for_each([1] * len(factors), lambda: None, outcome, progress, threads)


def _scaled(supplier: Supplier, factor: Fraction) -> Supplier:
    prices = supplier.prices
    return replace(
        supplier,
        prices={category: factor * exact(price, "price") for category, price in prices.items()}
        if isinstance(prices, Mapping)
        else factor * exact(prices, "cost"),
        fixed_fee=factor * supplier.fixed_fee,
        minimum_charge=factor * supplier.minimum_charge,
    )
