"""Law 2: `value_without` is blind to the bidder's own bid, and no lie beats `max_gain`."""

import random

import pytest

from app.core.best_value import params
from tests.core.best_value.tenders import (
    SHAPES,
    cost,
    handicap,
    jobs_named,
    optima,
    reserve_value,
    run,
    tender,
    unproved,
    value_of,
)


def with_bid(request, bid):
    bids = [bid if other["bidder"] == bid["bidder"] else other for other in request["bids"]]
    return request | {"bids": bids}


def award_of(result, bid):
    return next(award for award in result.allocations if award.bidder == bid["bidder"])


def lies(bid, rng):
    """Small and gross changes to each part, and changes of the bid's very form."""
    prices = bid.get("prices") or {"kind 0": 20}
    plain = {name: part for name, part in bid.items() if name not in ("prices", "cost")}
    yield plain | {
        "prices": {name: price * rng.uniform(0.9, 1.1) for name, price in prices.items()}
    }
    yield plain | {"prices": dict(list(prices.items())[1:]), "fixed_fee": 0}
    yield plain | {"cost": rng.choice([0, 1e-9, 1e20]), "minimum_charge": rng.choice([0, 1e-7])}
    yield bid | {"capacity": bid.get("capacity", 999) * rng.choice([0.5, 0.97, 1e6])}
    yield bid | {"fixed_fee": bid.get("fixed_fee", 0) * rng.choice([0.5, 2]) + 1 / 3}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_small_tender_gets_the_exact_vickrey_clarke_groves_outcome(shape):
    for seed in range(8):
        request = tender(seed, 3 + seed % 4, 2 + seed % 3, shape)
        result, best = run(request), optima(request)
        assert value_of(request, result) == best[None], seed
        assert result.objective_value == result.bound == float(best[None]), seed
        assert (result.max_gain, result.certified_ratio) == (0, 1), seed
        for bid in request["bids"]:
            award = award_of(result, bid)
            own = cost(request, bid, jobs_named(request, award.jobs))
            saving = (best[bid["bidder"]] - best[None]) / handicap(request, bid["bidder"])
            assert award.value_without == float(best[bid["bidder"]]), seed
            assert (award.load, award.payment) == (float(own), float(own + saving)), seed


@pytest.mark.slow
@pytest.mark.parametrize("shape", ["price per job", "minimum charges", "long decimals"])
def test_no_change_of_a_bid_moves_its_value_without_or_gains_over_max_gain(shape, monkeypatch):
    monkeypatch.setattr(params, "BUDGET", params.BUDGET._replace(steps=4e6))
    request, rng = unproved(shape), random.Random(1)
    truth = run(request)
    assert truth.max_gain > 0, "A proved optimum is blind however it was found, so it tests nothing"
    by_work = sorted(request["bids"], key=lambda bid: award_of(truth, bid).work)
    for bid in (by_work[0], by_work[-1]):
        honest = award_of(truth, bid)
        for lie in lies(bid, rng):
            award = award_of(run(with_bid(request, lie)), bid)
            assert award.value_without == honest.value_without, lie
            profit = award.payment - cost(request, bid, jobs_named(request, award.jobs))
            limit = honest.payment - honest.load + honest.max_gain
            assert profit <= limit + 1e-12 * truth.objective_value, lie


@pytest.mark.parametrize("shape", SHAPES)
def test_a_result_past_brute_force_follows_from_its_schedule(shape):
    request = tender(2, 40, 5, shape) | {"effort": "fast"}
    result = run(request)
    value = result.objective_value
    assert value == float(value_of(request, result))
    assert result.bound <= value
    for bid in request["bids"]:
        award, factor = award_of(result, bid), handicap(request, bid["bidder"])
        cap = reserve_value(request, jobs_named(request, award.jobs)) / factor
        due = min(award.load + (award.value_without - value) / factor, cap)
        gain = (award.value_without - result.bound) / factor - (award.payment - award.load)
        assert award.value_without >= value
        assert award.payment >= award.load
        assert (award.payment, award.max_gain) == pytest.approx(
            (due, gain), abs=1e-14 * award.value_without
        )
    assert result.max_gain == max(award.max_gain for award in result.allocations)


def test_neither_threads_nor_the_order_of_the_request_change_the_result():
    request, rng = unproved(), random.Random(0)

    def shuffled(items):
        return rng.sample(list(items), len(items))

    bids = [bid | {"prices": dict(shuffled(bid["prices"].items()))} for bid in request["bids"]]
    other = request | {"jobs": shuffled(request["jobs"]), "bids": shuffled(bids)}
    result = run(request)
    assert result.max_gain > 0
    assert run(other, threads=3) == result
