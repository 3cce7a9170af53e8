"""The seam between the mechanism and its families, and the public `Bid`."""

from fractions import Fraction

import pytest

from app.core import (
    Auction,
    Bid,
    InputError,
    LeastCost,
    Options,
    Plan,
    PlanRequest,
    plan,
    replay,
    solve,
)
from app.core.least_cost import engine

JOBS = {"intro": 6, "chase": 5, "credits": 3}
BY_DEADLINE = Options(LeastCost(deadline=8))


def test_a_bid_means_what_its_parts_mean_apart():
    bids = {"north": Bid(2, speed=1), "south": Bid(3, capacity=6)}
    whole = Auction(JOBS, bids, BY_DEADLINE, reserve_cost=5)
    limits = {"speeds": {"north": 1}, "capacities": {"south": 6}}
    apart = Auction(JOBS, {"north": 2, "south": 3}, BY_DEADLINE, reserve_cost=5, **limits)
    assert solve(whole) == solve(apart)
    assert solve(whole).objective_value == 34
    assert whole.capacities == {"north": 8, "south": 6}


def test_a_speed_alone_is_a_cost_for_the_objectives_on_loads():
    auction = Auction(JOBS, {"north": Bid(speed=3), "south": 2})
    assert auction.bids == {"north": Fraction(1, 3), "south": 2}


@pytest.mark.parametrize(
    ("bid", "options", "apart", "refusal"),
    [
        (Bid(), None, {}, r"bids\[0\]: has neither cost nor speed"),
        (Bid(1, speed=1), None, {}, r"bids\[0\]: has both cost and speed"),
        (Bid(1, capacity=1), None, {}, r"bids\[0\].capacity: would be ignored .* least_cost"),
        (Bid(speed=1), BY_DEADLINE, {}, r"bids\[0\].cost: is missing"),
        (Bid(1, speed=1), BY_DEADLINE, {"speeds": {"north": 2}}, r"speed: is given twice"),
        (None, None, {}, r"bids\[0\].cost: is a NoneType"),
    ],
)
def test_a_family_refuses_what_it_does_not_take(bid, options, apart, refusal):
    with pytest.raises(InputError, match=refusal):
        Auction(JOBS, {"north": bid}, options, reserve_cost=5, **apart)


def test_least_cost_runs_no_engine_under_the_name_of_another():
    request = Auction(JOBS, {"north": 2}, Options(LeastCost()), reserve_cost=5).plan_request
    foreign = PlanRequest(request.sizes, 1, Options(LeastCost(), engine="ptas"))
    for planner in (plan, engine.plan):
        with pytest.raises(InputError, match="engine: `ptas`"):
            planner(foreign)
    with pytest.raises(InputError, match="`ptas` engine"):
        replay(request, Plan("ptas", 1, None, {"chains": []}))
