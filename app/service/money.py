"""Payable amounts: payments rounded up to the minor unit of the auction's currency."""

import math
from fractions import Fraction
from typing import Any

from app import core
from app.core.numbers import exact
from app.service.currencies import DECIMALS

# A payment is a sum of positive terms. Each is rounded once, and so is the sum.
_PAYMENT_ERROR = Fraction(1, 2**51)
# A load is off by less than this share of the auction's total work, at the bidder's cost.
_LOAD_ERROR = 1e-9


class CurrencyAuction(core.Auction):
    """An auction that carries its currency to wherever it is solved. The core never reads it."""

    currency: str | None = None


def result_fields(auction: core.Auction, result: core.Result) -> dict[str, Any]:
    """The contract's `result`: the mechanism's, and the payable amounts if there is a currency."""
    fields = result.to_dict()
    if not isinstance(auction, CurrencyAuction) or auction.currency is None:
        return fields
    minor_unit = Fraction(1, 10 ** DECIMALS[auction.currency])
    total_work = math.fsum(share.work for share in result.allocations)
    total = Fraction(0)
    for share, shown in zip(result.allocations, fields["allocations"], strict=True):
        payable = _round_up(Fraction(share.payment), minor_unit)
        cost = auction.bids[share.bidder]
        if share.jobs and payable < share.load + _LOAD_ERROR * total_work * cost:
            # Doubles cannot tell whether this covers the bidder's cost, and it must.
            work = sum(exact(auction.jobs[job], "size") for job in share.jobs)
            payable = max(payable, math.ceil(work * cost / minor_unit) * minor_unit)
        shown["payable"] = _double_at_least(payable)
        total += exact(shown["payable"], "payable")
    return fields | {"total_payable": _double_at_least(total)}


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
