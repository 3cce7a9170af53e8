"""Admitting only the k cheapest bids, under every engine and objective."""

import random
from fractions import Fraction
from itertools import pairwise

import pytest

from app.core import Auction, Cover, InputError, Options, solve
from tests.core.cases import OBJECTIVES

JOBS = {"a": 7, "b": 5, "c": 4, "d": 2}


def awards(result):
    return {share.bidder: share for share in result.allocations}


def test_the_cheapest_are_admitted_with_ties_by_id_and_the_next_bid_caps_the_pay():
    bids = {"z": 2, "y": 3, "x": 3, "w": 3.5, "v": 11}
    auction = Auction(JOBS, bids, reserve_cost=10, max_winners=2, curves=True)
    result = solve(auction)
    alone = solve(Auction(JOBS, {"z": 2, "x": 3}, reserve_cost=3, curves=True))

    assert {share.bidder: share.left_out for share in result.allocations} == {
        "v": "above_reserve",
        "w": "max_winners",
        "x": None,
        "y": "max_winners",
        "z": None,
    }
    assert (result.price_cap, result.price_cap_source) == (3, "max_winners")
    assert (auction.price_cap, auction.price_cap_source) == (3, "max_winners")
    assert auction.left_out == {"v": "above_reserve", "w": "max_winners", "y": "max_winners"}
    assert tuple(share for share in result.allocations if not share.left_out) == alone.allocations
    assert (awards(result)["y"].payment, awards(result)["y"].curve) == (0, ((3, 0),))


@pytest.mark.parametrize(
    ("reserve", "cap"), [(None, (None, None)), (4, (4, "reserve_cost"))], ids=["none", "reserve"]
)
def test_with_seats_for_all_it_changes_nothing(reserve, cap):
    bids = {"north": 2, "south": 3}
    result = solve(Auction(JOBS, bids, reserve_cost=reserve, max_winners=2))
    assert result == solve(Auction(JOBS, bids, reserve_cost=reserve))
    assert (result.price_cap, result.price_cap_source) == cap


def test_a_bid_left_out_stands_in_for_the_reserve_that_cover_and_a_lone_winner_need():
    bids = {"north": 2, "south": 3, "west": 5}
    assert solve(Auction(JOBS, bids, max_winners=1)).total_payment == 18 * 3
    assert solve(Auction(JOBS, bids, Options(Cover()), max_winners=2)).total_payment <= 18 * 5
    with pytest.raises(InputError, match="reserve_cost: is required for cover"):
        Auction(JOBS, bids, Options(Cover()), max_winners=3)


@pytest.mark.parametrize("given", [0, -1, 1.5, "2", True])
def test_it_must_be_a_whole_number_of_at_least_one(given):
    with pytest.raises(InputError, match="max_winners: must be a whole number"):
        Auction(JOBS, {"north": 2, "south": 3}, max_winners=given)


@pytest.mark.parametrize("engine", ["exact", "lattice", "ptas"])
@pytest.mark.parametrize("name", ["makespan", "cover", "p=2", "convex"])
def test_no_lie_pays_with_ties_at_the_cut(engine, name):
    options, hair = Options(OBJECTIVES[name], engine=engine), Fraction(1, 10**9)
    for seed in range(3):
        rng = random.Random(f"{engine} {name} {seed}")
        jobs = {f"job {at}": rng.randint(1, 9) for at in range(4)}
        bids = {bidder: rng.randint(2, 3) for bidder in "wxyz"}
        bidder, seats = rng.choice("wxyz"), rng.randint(1, 3)
        lies = sorted({1, *(cost + side for cost in (2, 3) for side in (-hair, 0, hair))})
        shares = {
            lie: awards(solve(Auction(jobs, bids | {bidder: lie}, options, max_winners=seats)))[
                bidder
            ]
            for lie in lies
        }

        honest = shares[bids[bidder]]
        assert honest.payment >= honest.load
        assert all(low.work >= high.work for low, high in pairwise(shares.values()))
        assert shares[1].work > 0 == shares[3 + hair].work
        for share in shares.values():
            assert share.payment - bids[bidder] * share.work <= honest.payment - honest.load + 1e-12
