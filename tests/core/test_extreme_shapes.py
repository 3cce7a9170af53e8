"""Every valid auction gets a sound result, however lopsided its sizes and bids.

`EXTREME_CASES=500 NUMBA_BOUNDSCHECK=1` runs it at length, with every index in a kernel checked.
Give that run a `NUMBA_CACHE_DIR` of its own, or it loads kernels that were compiled without checks.
"""

import math
import os
import random

import pytest

from app.core import Auction, Convex, Cover, LeastCost, LpNorm, Makespan, Options, solve

CASES = int(os.environ.get("EXTREME_CASES", "12"))
SHAPES = [(1, 1), (1, 9), (2, 2), (3, 40), (9, 9), (30, 2), (30, 29), (70, 12), (400, 70)]
SIZES = {
    "equal": lambda rng, at: 100,
    "ones and twos": lambda rng, at: rng.randint(1, 2),
    "one giant": lambda rng, at: rng.randint(1, 9) if at else 10**12,
    "one tiny": lambda rng, at: rng.randint(10**8, 10**9) if at else 1,
    "two scales": lambda rng, at: rng.choice([1, 10**6]) * rng.randint(1, 9),
    "doubling": lambda rng, at: 2 ** (at % 50),
    "nearly equal": lambda rng, at: 2**50 + rng.randint(0, 3),
    "rounded": lambda rng, at: 10 ** rng.uniform(-15, 15),
    "with zeros": lambda rng, at: rng.randint(1, 50) * (at % 3 != 1),
}
COSTS = {
    "equal": lambda rng, at: 3,
    "one very low": lambda rng, at: 500 + at if at else rng.choice([1, 1e-3, 1e-9]),
    "two very low": lambda rng, at: rng.randint(1, 4) * (10**5 if at > 1 else 1),
    "one very high": lambda rng, at: rng.randint(1, 4) if at else 1e12,
    "nearly equal": lambda rng, at: 1 + rng.randint(0, 3) * 2**-52,
    "spread": lambda rng, at: 10 ** rng.uniform(-6, 6),
}
OBJECTIVES = {
    "makespan": lambda rng, load: Makespan(),
    "cover": lambda rng, load: Cover(),
    "lp_norm": lambda rng, load: LpNorm(rng.choice([1, 1.000001, 2, 2.5, 64, 1e6])),
    "convex": lambda rng, load: Convex(
        [(0, 0), (load, load), (2 * load, rng.choice([3, 1e6]) * load)]
    ),
    "least_cost": lambda rng, load: LeastCost(),
}


def draw(kind, seed):
    rng = random.Random(f"{kind} {seed}")
    job_count, bidder_count = rng.choice(SHAPES)
    size, cost = rng.choice(list(SIZES.values())), rng.choice(list(COSTS.values()))
    sizes = [size(rng, at) for at in range(job_count)]
    if kind == "cover":
        bidder_count = min(bidder_count, sum(map(bool, sizes)))
    costs = [cost(rng, at) for at in range(bidder_count)]
    rng.shuffle(costs)
    jobs = {f"job {at}": size for at, size in enumerate(sizes)}
    bids = {f"bidder {at:02}": cost for at, cost in enumerate(costs)}
    objective = OBJECTIVES[kind](rng, sum(sizes) / sum(1 / cost for cost in costs))
    options = Options(objective, engine=rng.choice(["auto", "lattice"]), effort="fast")
    terms = {}
    if kind in ("cover", "least_cost") or bidder_count == 1 or rng.random() < 0.5:
        terms["reserve_cost"] = max(costs) * rng.choice([1, 2, 1000])
    if kind == "least_cost":
        terms["capacities"] = {one: sum(sizes) * 10 ** rng.uniform(-4, 0.3) for one in bids}
    return Auction(jobs, bids, options, **terms)


@pytest.mark.slow
@pytest.mark.parametrize("kind", OBJECTIVES)
@pytest.mark.parametrize("seed", range(CASES))
def test_an_extreme_auction_has_a_sound_result(kind, seed):
    auction = draw(kind, seed)
    result = solve(auction, threads=1)
    assigned = [job for award in result.allocations for job in award.jobs]
    assert sorted([*assigned, *result.unassigned]) == sorted(auction.jobs)
    assert all(award.load <= award.payment < math.inf for award in result.allocations)
    assert 1 <= result.certified_ratio <= (result.proven_ratio or math.inf)
    low, high = result.bound, result.objective_value
    low, high = (high, low) if kind == "cover" else (low, high)
    assert 0 <= low <= high < math.inf
