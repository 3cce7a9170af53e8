"""Payable amounts, against decimal arithmetic on auctions whose payments are known."""

import math
import random
from decimal import Decimal
from fractions import Fraction

import iso4217
import pytest

from app import core
from app.service.currencies import DECIMALS
from app.service.money import result_fields
from app.service.schemas import AuctionRequest, PlanTerms, validate
from tests.support.auctions import auction, run


def solved(body):
    posed = validate(AuctionRequest, body).to_auction()
    return result_fields(posed, core.solve(posed))


def test_the_currencies_have_the_standards_minor_units():
    standard = {money.code: money.exponent for money in iso4217.Currency}
    assert {code: DECIMALS.get(code) for code in standard} == standard


@pytest.mark.parametrize(
    ("size", "reserve", "currency", "payable"),
    [
        # A lone bidder is paid the reserve for each unit.
        (3, 0.1, "EUR", 0.3),
        (1.1, 1.1, "USD", 1.21),
        (7, 0.01, "EUR", 0.07),
        (1, 1.001, "EUR", 1.01),
        (1, 1.0000000000001, "EUR", 1.01),
        (1, 1e-20, "EUR", 0.01),
        (3, 33.4, "JPY", 101),
        (1, 1.0001, "KWD", 1.001),
        (1, 1.00001, "CLF", 1.0001),
        (10**15, 1, "EUR", 1e15),
        (123456789012, 1.01, "EUR", 124691356902.12),
    ],
)
def test_a_payment_is_rounded_up_unless_it_is_on_a_minor_unit(size, reserve, currency, payable):
    result = solved(auction([size], [reserve / 2], reserve_cost=reserve, currency=currency))
    assert result["allocations"][0]["payable"] == result["total_payable"] == payable


@pytest.mark.parametrize(("sizes", "cost"), [([1, 1e-17], 1), ([2**53 + 1], 1), ([1e30, 1], 3)])
def test_a_cost_that_doubles_cannot_tell_from_a_minor_unit_is_covered(sizes, cost):
    result = solved(auction(sizes, [cost], reserve_cost=cost, currency="EUR"))
    true_cost = cost * sum(Fraction(str(size)) for size in sizes)
    assert Fraction(str(result["total_payable"])) >= true_cost


def test_two_bidders_for_one_job_pay_the_second_price_to_the_cent():
    rng = random.Random(0)
    for _ in range(300):
        size, second = Decimal(rng.randrange(1, 400)) / 10, Decimal(rng.randrange(2, 999)) / 100
        result = solved(auction([float(size)], [0.01, float(second)], currency="EUR"))
        cents = [Decimal(str(share["payable"])) * 100 for share in result["allocations"]]
        assert cents == [math.ceil(size * second * 100), 0]


def test_the_total_is_the_exact_sum_and_each_amount_is_within_a_cent():
    rng = random.Random(1)
    for _ in range(40):
        sizes = [rng.randrange(1, 90) / 10 for _ in range(6)]
        result = solved(auction(sizes, [0.1, 0.13, 0.2], reserve_cost=0.3, currency="GBP"))
        shares = result["allocations"]
        assert Decimal(str(result["total_payable"])) == sum(
            Decimal(str(share["payable"])) for share in shares
        )
        assert all(-1e-12 < share["payable"] - share["payment"] < 0.01 for share in shares)


def test_labels_change_nothing_but_the_payable_amounts(client):
    labels = {"title": "May", "description": "Due\nsoon", "work_unit": "frame", "currency": "EUR"}
    plain, labelled = run(client, auction()), run(client, auction(**labels))
    record = client.get(f"/v1/auctions/{labelled['id']}/record").json()
    assert record["request"].items() >= labels.items()
    assert record["result"] == labelled["result"] == solved(auction(**labels))

    del labelled["result"]["total_payable"]
    for share in labelled["result"]["allocations"]:
        del share["payable"]
    assert labelled["result"] == plain["result"]
    assert validate(PlanTerms, {"jobs": auction()["jobs"], "bidder_count": 2} | labels).title


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ({"currency": "eur"}, "currency: is invalid; write it as EUR"),
        ({"currency": "€"}, "ISO 4217"),
        ({"currency": "ABC"}, "ISO 4217"),
        ({"currency": "XAU"}, "ISO 4217"),
        ({"currency": 978}, "currency: is not a string"),
        ({"title": ""}, "title: is empty"),
        ({"description": "x" * 10_001}, "description: is too long; give at most 10,000"),
        ({"work_unit": "a\0"}, "work_unit: holds a NUL"),
    ],
)
def test_a_bad_label_is_named(labels, message):
    with pytest.raises(core.InputError, match=message):
        validate(AuctionRequest, auction(**labels))
