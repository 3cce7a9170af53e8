"""The engine as users meet it, through `solve`."""

import random

import pytest

from app.core import Auction, Options, Plan, replay, solve
from tests.core.loads.ptas.support import OBJECTIVES

FOUR = {name: OBJECTIVES[name] for name in ("makespan", "cover", "p=2.5", "convex")}
each_objective = pytest.mark.parametrize("objective", FOUR.values(), ids=FOUR)


def auction_of(sizes, costs, objective, reserve):
    jobs = {f"job {at}": size for at, size in enumerate(sizes)}
    bids = {f"bidder {at}": cost for at, cost in enumerate(costs)}
    return Auction(jobs, bids, Options(objective, engine="ptas"), reserve_cost=reserve, curves=True)


def placed_once(auction, result):
    return sorted(job for share in result.allocations for job in share.jobs) == list(auction.jobs)


@pytest.mark.slow
@each_objective
@pytest.mark.parametrize("r", [1, 3, 5])
def test_no_lie_pays_and_no_honest_bidder_loses(objective, r):
    rng = random.Random(r)
    sizes = [0, 0.5, *(round(2 ** rng.uniform(0, 7 * r), 1) for _ in range(6))]
    costs = [2 ** rng.uniform(0, 5 * r) for _ in range(3)]
    honest = auction_of(sizes, costs, objective, 4 * max(costs))
    topology = replay(honest.plan_request, Plan("ptas", 0, None, {"r": r}))
    result = solve(honest, topology=topology)
    assert (result.engine, result.proven_ratio is None) == ("ptas", r < 5)
    assert placed_once(honest, result)
    for bidder, share in enumerate(result.allocations):
        profit = share.payment - share.load
        assert profit >= 0
        for lie in (*costs, *(costs[bidder] * factor for factor in (0.01, 0.6, 1.3, 3.9))):
            bids = [*costs[:bidder], lie, *costs[bidder + 1 :]]
            lying = auction_of(sizes, bids, objective, 4 * max(costs))
            got = solve(lying, topology=topology).allocations[bidder]
            slack = 1e-12 * max(got.payment, share.payment)
            assert got.payment - costs[bidder] * got.work <= profit + slack


@each_objective
@pytest.mark.parametrize("shape", ["spread", "clusters"])
def test_wide_and_clustered_job_lists_are_served(objective, shape):
    rng = random.Random(shape)
    if shape == "spread":
        sizes, costs = [round(2 ** (job * 40 / 6)) for job in range(7)], [1, 2**12, 2**25]
    else:
        sizes = [centre + rng.randint(0, 3) for centre in (500, 2100, 9000) for _ in range(10)]
        costs = [1, 1.5, 1.5, 3.25]
    auction = auction_of(sizes, costs, objective, 2 * max(costs))
    result = solve(auction)
    assert placed_once(auction, result)
    assert result.certified_ratio <= result.proven_ratio
    assert result.total_payment > result.total_cost
