"""Sizes whose total needs more than 61 bits are rounded, and no promise may break on that."""

import random
from fractions import Fraction

import pytest

from app.core import Auction, Cover, Options, TooLargeError, check_plan, plan, solve
from tests.core import reference
from tests.core.cases import OBJECTIVES, auction_of
from tests.core.least_cost import markets


def test_covers_bound_allows_for_a_job_that_was_rounded_up():
    result = solve(auction_of([10**19, 14, 1], [1e-19, 1, 0.5], Options(Cover()), reserve=1))
    assert result.bound >= 1
    assert result.proven_ratio >= result.certified_ratio >= 1 / result.objective_value


def test_a_bidder_is_paid_for_the_work_that_it_really_does():
    auction = auction_of([10**19 + 1, 14], [1e-19, 1], Options(Cover()), reserve=1)
    share = solve(auction).allocations[1]
    assert (share.work, share.load, share.payment) == (14, 14, 14)


def draw_sizes(rng):
    """A giant that forces a unit of 10 or 100, and jobs of about that unit or far below it."""
    small = [rng.choice([rng.randint(1, 160), Fraction(1, 10**9)]) for _ in range(3)]
    return [rng.choice([10**19, 10**20]) + 1, rng.randint(1, 160), *small]


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["exact", "lattice"])
@pytest.mark.parametrize("name", ["makespan", "cover", "p=2", "convex"])
def test_the_true_optimum_beats_no_bound_or_ratio_and_nobody_loses(engine, name):
    objective = OBJECTIVES[name]
    for seed in range(25):
        rng = random.Random(f"{name} {seed}")
        sizes = draw_sizes(rng)
        costs = [Fraction(rng.randint(1, 50), sizes[0]), *rng.sample(range(1, 5), 2)]
        auction = auction_of(sizes, costs, Options(objective, engine=engine), max(costs))
        best = reference.first_optimum(objective, reference.all_works(sizes, 3), costs)
        optimum = objective.value([work * cost for work, cost in zip(best, costs, strict=True)])
        result = solve(auction, threads=1)

        side = -1 if name == "cover" else 1
        assert auction.grid.is_rounded
        assert (optimum / result.bound) ** side >= 1 - 1e-14, seed
        ratio = (result.objective_value / optimum) ** side * (1 - 1e-14)
        assert ratio <= min(result.certified_ratio, result.proven_ratio or ratio), seed
        for share, cost in zip(result.allocations, costs, strict=True):
            assert share.payment >= float(cost * sum(auction.jobs[job] for job in share.jobs))


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["exact", "lattice"])
def test_least_cost_keeps_the_true_capacities_and_its_bound(engine):
    for seed in range(40):
        rng = random.Random(seed)
        sizes, costs = draw_sizes(rng), [rng.randint(1, 4) for _ in range(3)]
        capacities = [markets.draw_capacity(rng, sizes) for _ in costs]
        auction = markets.auction_of(sizes, costs, capacities, rng.choice([4, 10**18]), engine)
        best = markets.optimum(auction, markets.all_works(auction))
        result = solve(auction, threads=1)

        assert result.objective_value == float(
            markets.score(auction, markets.works_of(auction, result))[0]
        )
        assert result.bound <= markets.score(auction, best)[0] * (1 + 1e-14), seed
        assert result.proven_ratio is None
        assert all(share.payment >= share.load for share in result.allocations)


def test_ordinary_floats_cost_the_certificate_next_to_nothing():
    rng = random.Random(1)
    sizes = [1 + 100 * rng.random() for _ in range(8)] + [rng.random() / 9]
    for auction in (
        auction_of(sizes, [1, 2], Options()),
        markets.auction_of(sizes, [1, 2], [100, 150], 3),
    ):
        assert auction.grid.is_rounded
        assert solve(auction).certified_ratio < 1 + 1e-12


def test_dust_does_not_spoil_the_ratio_of_an_objective_that_is_minimised():
    result = solve(Auction({"a": 3, "b": 2, "c": 1e-25}, {"north": 1, "south": 2}))
    assert 1 <= result.proven_ratio < 1 + 1e-15


def test_an_epsilon_is_kept_on_the_true_sizes_or_refused():
    def request(epsilon):
        return auction_of([10**19 + 1, 14, 27], [1, 2], Options(epsilon=epsilon)).plan_request

    assert 1.4 < plan(request(0.6)).plan.proven_ratio <= 1.6
    with pytest.raises(TooLargeError, match=r"epsilon: .* must be rounded"):
        check_plan(request(0.1))
