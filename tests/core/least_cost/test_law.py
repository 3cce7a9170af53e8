"""The one law under `least_cost`, and what follows from it, against a listing of each range."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise, product

import pytest

from app.core import solve
from tests.core.least_cost.markets import (
    all_works,
    draw_case,
    optimum,
    range_works,
    rebid,
    score,
    works_of,
)

SEEDS = range(40)
every_range = pytest.mark.parametrize("kind", ["exact", "planned lattice", "any lattice"])


@pytest.mark.slow
@every_range
def test_the_schedule_is_the_ranges_optimum_and_ties_leave_the_least_unassigned(kind):
    for seed in SEEDS:
        _, auction, topology = draw_case(kind, seed)
        schedules, result = range_works(auction, topology), solve(auction, topology=topology)
        works = works_of(auction, result)

        assert works in schedules
        assert score(auction, works) == score(auction, optimum(auction, schedules)), seed
        assert result.objective_value == float(score(auction, works)[0])
        placed = [job for share in result.allocations for job in share.jobs]
        assert sorted([*placed, *result.unassigned]) == list(auction.jobs)


@every_range
def test_the_bound_and_the_proven_ratio_hold_against_brute_force(kind):
    for seed in SEEDS:
        _, auction, topology = draw_case(kind, seed)
        best = float(score(auction, optimum(auction, all_works(auction)))[0])
        result = solve(auction, topology=topology, threads=1)

        assert result.bound <= best * (1 + 1e-15), seed
        assert result.proven_ratio is None or result.objective_value == best
        assert result.proven_ratio == 1 or kind != "exact"


@pytest.mark.slow
@every_range
def test_a_payment_is_what_the_others_would_cost_more_at_the_cap(kind):
    for seed in SEEDS:
        _, auction, topology = draw_case(kind, seed)
        schedules, result = range_works(auction, topology), solve(auction, topology=topology)
        works = works_of(auction, result)
        shares = {share.bidder: share for share in result.allocations}

        for bidder, work in zip(auction.admitted, works, strict=True):
            capped = rebid(auction, bidder, auction.posed.price_cap, auction.capacities.get(bidder))
            capped.posed = replace(capped.posed, admitted=auction.admitted)
            area = score(capped, optimum(capped, schedules))[0] - score(auction, works)[0]
            assert shares[bidder].payment == float(auction.bids[bidder] * work + area), seed


@pytest.mark.slow
@every_range
def test_a_curve_is_the_work_that_the_range_gives_at_each_bid(kind):
    for seed in SEEDS:
        _, auction, topology = draw_case(kind, seed)
        schedules, result = range_works(auction, topology), solve(auction, topology=topology)
        curves = {share.bidder: share.curve for share in result.allocations}

        for at, bidder in enumerate(auction.admitted):
            assert curves[bidder][-1].work == 0
            assert curves[bidder][-1].from_cost <= float(auction.posed.price_cap)
            for step, later in pairwise(curves[bidder]):
                start, end = step.from_cost * (1 + 1e-14), later.from_cost * (1 - 1e-14)
                for cost in (start, end) if start < end else ():
                    moved = rebid(auction, bidder, cost, auction.capacities.get(bidder))
                    assert float(optimum(moved, schedules)[at]) == step.work, seed


@every_range
def test_asking_for_curves_changes_nothing_else(kind):
    for seed in SEEDS:
        _, auction, topology = draw_case(kind, seed)
        bidder, cost = next(iter(auction.bids.items()))
        plain = rebid(auction, bidder, cost, auction.capacities.get(bidder), curves=False)
        result = solve(auction, topology=topology, threads=2)

        shares = tuple(replace(share, curve=None) for share in result.allocations)
        assert solve(plain, topology=topology, threads=1) == replace(result, allocations=shares)


@pytest.mark.slow
@every_range
def test_work_is_monotone_and_no_lie_about_price_or_capacity_pays(kind):
    hair = Fraction(1, 10**15)
    for seed in SEEDS[:20]:
        rng, auction, topology = draw_case(kind, seed)
        at, total = rng.randrange(len(auction.bids)), sum(auction.jobs.values())
        bidder, cost = list(auction.bids.items())[at]
        capacity = auction.capacities.get(bidder, total)

        def award(price, limit):
            lie = rebid(auction, bidder, price, limit)  # noqa: B023
            return solve(lie, topology=topology, threads=1).allocations[at]  # noqa: B023

        honest, lowest = award(cost, capacity), award(min(auction.bids.values()) / 8, capacity)
        edges = [Fraction(step.from_cost) for step in lowest.curve]
        prices = {edge * (1 + side) for edge in edges[:3] for side in (-hair, hair)}
        prices |= set(auction.bids.values())  # The truth, and a tie with each rival.
        prices = sorted(price for price in prices if price <= auction.reserve_cost)
        won = sum(auction.jobs[job] for job in lowest.jobs)
        limits = sorted({capacity, won, won * (1 - hair), won / Fraction(2)}, reverse=True)
        awards = {(price, limit): award(price, limit) for price, limit in product(prices, limits)}

        assert honest.payment >= honest.load
        assert honest.work > 0 or honest.payment == 0
        for limit, (low, high) in product(limits, pairwise(prices)):
            assert awards[low, limit].work >= awards[high, limit].work, seed
        for price, (more, less) in product(prices, pairwise(limits)):
            assert awards[price, more].work >= awards[price, less].work, seed
        for share in awards.values():
            gain = (share.payment - cost * share.work) - (honest.payment - honest.load)
            assert gain <= 1e-14 * max(share.payment, honest.payment, cost * share.work), seed
