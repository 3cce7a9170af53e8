"""Payable amounts: payments rounded up to the minor unit of the auction's currency."""

import math
from fractions import Fraction
from typing import Any

from app import core
from app.core.numbers import exact
from app.service.currencies import DECIMALS

# A payment is a sum of positive terms. Each is rounded once, and so is the sum.
_PAYMENT_ERROR = Fraction(1, 2**51)
# A load is off by less than this fraction of itself and of all work at the bidder's cost.
_LOAD_ERROR = 1e-9


class CurrencyAuction(core.Auction):
    """An auction that carries the service's own terms to wherever it is solved, past the core."""

    currency: str | None = None
    scale: tuple[str, float] | None = None
    """For the probe of a `best_value` award: the bidder, and its `value_without`."""


def result_fields(auction: core.Auction, result: core.Result) -> dict[str, Any]:
    """The contract's `result`: the mechanism's, and the payable amounts if there is a currency."""
    fields = result.to_dict()
    if not isinstance(auction, CurrencyAuction) or auction.currency is None:
        return fields
    minor_unit = Fraction(1, 10 ** DECIMALS[auction.currency])
    total = Fraction(0)
    floors = _costs_in_doubt(auction, result, minor_unit)
    for award, shown in zip(result.allocations, fields["allocations"], strict=True):
        payable = _round_up(Fraction(award.payment), minor_unit)
        payable = max(payable, math.ceil(floors.get(award.bidder, 0) / minor_unit) * minor_unit)
        shown["payable"] = _double_at_least(payable)
        total += exact(shown["payable"], "payable")
    return fields | {"total_payable": _double_at_least(total)}


def _costs_in_doubt(
    auction: core.Auction, result: core.Result, minor_unit: Fraction
) -> dict[str, Fraction]:
    """The exact costs that doubles cannot tell from the payments, which must cover them."""
    total_work, costs = math.fsum(award.work for award in result.allocations), {}
    for award in result.allocations:
        error = _LOAD_ERROR * (total_work * auction.bids.get(award.bidder, 0) + award.load)
        if award.jobs and _round_up(Fraction(award.payment), minor_unit) < award.load + error:
            costs[award.bidder] = auction.posed.cost_of(award.bidder, award.jobs)
    return costs


def _round_up(payment: Fraction, minor_unit: Fraction) -> Fraction:
    """A payment within its rounding error of a minor unit is on it: 0.1 + 0.2 is 30 cents."""
    nearest = round(payment / minor_unit) * minor_unit
    if payment - nearest <= payment * _PAYMENT_ERROR:
        return nearest
    return nearest + minor_unit


def _double_at_least(amount: Fraction) -> float:
    """Up to 15 digits, the double that is spelt as the amount. Beyond, the next one above it."""
    double = float(amount)
    return double if exact(double, "payable") >= amount else math.nextafter(double, math.inf)
