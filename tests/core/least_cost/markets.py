"""Seeded `least_cost` auctions, and a plain listing of their ranges."""

import random
from fractions import Fraction
from itertools import pairwise

from app.core import Auction, LeastCost, Options, Plan, plan, replay
from app.core.chains.lattices import ChainSpec, make_chains, states_of
from tests.core.cases import draw_costs, draw_sizes


def auction_of(sizes, costs, capacities, reserve, engine="auto", effort="balanced", **terms):
    bidders = [f"bidder {at:04}" for at in range(len(costs))]
    return Auction(
        {f"job {at:06}": size for at, size in enumerate(sizes)},
        dict(zip(bidders, costs, strict=True)),
        Options(LeastCost(), engine=engine, effort=effort),
        reserve_cost=reserve,
        capacities=dict(zip(bidders, capacities, strict=True)),
        **{"curves": True} | terms,
    )


def draw_capacity(rng, sizes):
    """Often a sum of some jobs, or a hair under one."""
    some = sum(rng.sample(sizes, rng.randint(0, len(sizes) // 2 + 1)))
    hair = Fraction(min(sizes)) / 1000
    return rng.choice([some, some, max(0, some - hair), sum(sizes) * Fraction(2, 5), None])


def draw_case(kind, seed):
    """A small auction and its topology: exact, the planner's lattice, or any lattice."""
    rng = random.Random(f"{kind} {seed}")
    while True:
        sizes, costs = draw_sizes(rng, rng.randint(3, 6)), draw_costs(rng, rng.randint(1, 4))
        auction = auction_of(
            sizes,
            costs,
            [draw_capacity(rng, sizes) for _ in costs],
            max(costs) * rng.choice([1, 1, Fraction(3, 2), 10**12]),
            kind.split()[-1],
            max_winners=rng.choice([None, None, rng.randint(1, len(costs))]),
        )
        if not auction.grid.is_rounded:
            break
    request = auction.plan_request
    return rng, auction, any_lattice(rng, request) if kind == "any lattice" else plan(request)


def any_lattice(rng, request):
    count = len(request.sizes)
    ends = [0, *sorted(rng.sample(range(1, count), rng.randint(0, min(3, count - 1)))), count]
    chains = [
        ChainSpec(
            end - begin,
            rng.choice(["sorted", "mixed"]),
            rng.choice([0, 0, int(request.sizes[count // 2]) * 2]),
            rng.choice([None, None, 0.0, 0.1, 0.3]),
        )._asdict()
        for begin, end in pairwise(ends)
    ]
    return replay(request, Plan("lattice", 0, None, {"chains": chains}))


def rebid(auction, bidder, cost, capacity, curves=True):
    return Auction(
        auction.jobs,
        auction.bids | {bidder: cost},
        auction.options,
        reserve_cost=auction.reserve_cost,
        max_winners=auction.max_winners,
        capacities=auction.capacities | {bidder: capacity},
        curves=curves,
    )


def all_works(auction):
    """The admitted bidders' works in every schedule there is, whatever the capacities."""
    works = {(0,) * len(auction.admitted)}
    for size in auction.jobs.values():
        works |= {(*w[:at], w[at] + size, *w[at + 1 :]) for w in works for at in range(len(w))}
    return works


def range_works(auction, topology):
    """The same for a topology's range. Any jobs may be skipped between two bidders."""
    if topology.plan.engine == "exact":
        return all_works(auction)
    specs = [ChainSpec(**chain) for chain in topology.plan.recipe["chains"]]
    states = states_of(make_chains(auction.plan_request.sizes, 1, specs), 10**4)
    work = dict(zip(map(tuple, states.positions.tolist()), states.work.tolist(), strict=True))
    above = {low: [high for high in work if all(map(int.__le__, low, high))] for low in work}
    reached = {(min(work), ())}
    for _ in auction.admitted:
        starts = {(start, works) for state, works in reached for start in above[state]}
        reached = {(end, (*w, work[end] - work[at])) for at, w in starts for end in above[at]}
    return {tuple(work * auction.grid.unit for work in works) for _, works in reached}


def score(auction, works):
    """The cost and then the unassigned work; or infinity if a capacity is passed."""
    shares = list(zip(auction.admitted, works, strict=True))
    if any(work > auction.capacities.get(bidder, work) for bidder, work in shares):
        return float("inf"), 0
    left = sum(auction.jobs.values()) - sum(works)
    return left * auction.reserve_cost + sum(auction.bids[b] * work for b, work in shares), left


def optimum(auction, schedules):
    return min(schedules, key=lambda works: score(auction, works))


def works_of(auction, result):
    jobs = {share.bidder: share.jobs for share in result.allocations}
    return tuple(sum(auction.jobs[job] for job in jobs[bidder]) for bidder in auction.admitted)
