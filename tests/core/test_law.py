"""Maximal in range, and what follows from it, against a plain listing of each range."""

import random
from fractions import Fraction
from itertools import pairwise, product

import pytest

from app.core import Plan, plan, replay, solve
from tests.core import reference
from tests.core.cases import OBJECTIVES, draw_auction, draw_topology, market_of, rebid, run

SEEDS = range(12)
every_case = pytest.mark.parametrize(
    ("kind", "name"),
    [
        *product(["exact", "planned lattice", "any lattice"], OBJECTIVES),
        *product(["id-ordered exact", "price-ordered lattice"], ["makespan", "cover"]),
    ],
)


def draw_case(kind, name, seed):
    rng = random.Random(f"{kind} {name} {seed}")
    engine = kind.split()[-1]
    auction = draw_auction(rng, engine, OBJECTIVES[name], rng.randint(4, 7), rng.randint(2, 4))
    request = auction.plan_request
    if kind == "id-ordered exact":
        return rng, auction, replay(request, Plan("exact", 0, 1.0, {}))
    if kind in ("any lattice", "price-ordered lattice"):
        return rng, auction, draw_topology(rng, request, kind == "price-ordered lattice")
    return rng, auction, plan(request)


def listed_range(topology, market):
    shape, recipe = (len(market.costs), market.objective), topology.plan.recipe
    if topology.plan.engine == "lattice":
        return reference.lattice_range(market.sizes, *shape, recipe)
    listing = reference.exact_partitions if "order" in recipe else reference.exact_range
    return listing(market.sizes.tolist(), *shape)


def is_rounded(objective):
    return objective.kind == "lp_norm" and objective.p.denominator > 1


@every_case
def test_the_schedule_is_the_first_optimum_of_the_range(kind, name):
    for seed in SEEDS:
        _, auction, topology = draw_case(kind, name, seed)
        market = market_of(auction)
        objective, schedules = market.objective, listed_range(topology, market)
        outcome = run(topology, market)
        works = tuple(
            int(market.sizes[outcome.owners == at].sum()) for at in range(len(market.costs))
        )
        best = reference.first_optimum(objective, schedules, market.costs)

        assert works == tuple(curve[0].work for curve in outcome.curves)
        assert works in (reference.handed_out(some, market.costs) for some in schedules)
        value, optimum = (reference.score(objective, w, market.costs) for w in (works, best))
        if is_rounded(objective):
            assert value <= optimum * (1 + Fraction(1, 10**38))
        elif kind == "exact" and name not in ("makespan", "cover"):
            assert value == optimum
        else:
            assert works == best, seed


@pytest.mark.slow
@every_case
def test_a_curve_is_the_work_that_the_range_gives_at_each_bid(kind, name):
    for seed in SEEDS:
        rng, auction, topology = draw_case(kind, name, seed)
        market = market_of(auction)
        schedules, bidder = listed_range(topology, market), rng.randrange(len(market.costs))
        curve = run(topology, market).curves[bidder]
        # A norm's breakpoints are roots, held as doubles. All others are exact.
        margin = Fraction(1, 10**13 if market.objective.kind == "lp_norm" else 10**60)
        spans = [(a.from_cost, b.from_cost, a.work) for a, b in pairwise(curve)]
        if market.reserve is None:
            spans.append((curve[-1].from_cost, curve[-1].from_cost * 10**9, 0))
        for start, end, work in rng.sample(spans, min(4, len(spans))):
            for cost in (start * (1 + margin), end * (1 - margin)):
                if start * (1 + margin) <= cost <= end * (1 - margin):
                    costs = [*market.costs[:bidder], cost, *market.costs[bidder + 1 :]]
                    best = reference.first_optimum(market.objective, schedules, costs)
                    assert best[bidder] == work, seed
        assert curve[-1].work == 0


@pytest.mark.slow
@every_case
def test_work_never_rises_with_the_bid_and_no_lie_pays(kind, name):
    for seed in SEEDS:
        rng, auction, topology = draw_case(kind, name, seed)
        at = rng.randrange(len(auction.bids))
        bidder, cost = list(auction.bids.items())[at]
        lowest = rebid(auction, bidder, cost / 8)
        breakpoints = [step.from_cost for step in run(topology, market_of(lowest)).curves[at]]
        lies = {
            edge / auction.grid.unit * (1 + side * Fraction(1, 10**15))
            for edge in rng.sample(breakpoints, min(3, len(breakpoints)))
            for side in (-1, 0, 1)
        }
        lies |= set(auction.bids.values())  # The truth, and a tie with each rival.
        awards = {
            lie: solve(rebid(auction, bidder, lie), topology=topology, threads=1).allocations[at]
            for lie in sorted(lies)
            if lie <= (auction.reserve_cost or 10**30)
        }

        honest = awards[cost]
        assert honest.payment >= honest.load
        assert honest.work > 0 or honest.payment == 0
        assert all(low.work >= high.work for low, high in pairwise(awards.values())), seed
        for award in awards.values():
            gain = (award.payment - cost * award.work) - (honest.payment - honest.load)
            assert gain <= 1e-14 * max(award.payment, honest.payment, cost * award.work), seed


@pytest.mark.slow
@every_case
def test_the_bound_and_the_proven_ratio_hold_against_brute_force(kind, name):
    for seed in SEEDS:
        _, auction, topology = draw_case(kind, name, seed)
        objective, costs = auction.options.objective, list(auction.bids.values())
        schedules = reference.all_works(auction.jobs.values(), len(costs))
        best = reference.first_optimum(objective, schedules, costs)
        optimum = objective.value([work * cost for work, cost in zip(best, costs, strict=True)])
        result = solve(auction, topology=topology, threads=1)

        ratio = (result.objective_value / optimum) ** (-1 if name == "cover" else 1)
        assert 1 - 1e-14 <= ratio <= result.certified_ratio * (1 + 1e-14), seed
        assert ratio <= (result.proven_ratio or ratio) * (1 + 1e-14), seed
