"""The planner on dozens of jobs and dozens of bidders, beside plain greedy schedules."""

import random
from fractions import Fraction
from itertools import pairwise, permutations
from statistics import mean

import pytest

from app.core import Cover, Makespan, Options, solve
from tests.core.cases import auction_of


def draw(seed, jobs, bidders, spread, is_skewed=False):
    rng = random.Random(f"{seed} {jobs} {bidders} {spread}")
    sizes = [
        1 + int(rng.lognormvariate(8, 1.5)) if is_skewed else rng.randint(1_000, 100_000)
        for _ in range(jobs)
    ]
    return sizes, [int(100 * spread ** rng.random()) for _ in range(bidders)]


def greedy_loads(sizes, costs, looks_ahead):
    loads = [0] * len(costs)
    for size in sorted(sizes, reverse=True):
        at = min(
            range(len(costs)), key=lambda i: (loads[i] + looks_ahead * size * costs[i], costs[i])
        )
        loads[at] += size * costs[at]
    return loads


def makespan_on_greedy(seed, *market):
    sizes, costs = draw(seed, *market)
    value = solve(auction_of(sizes, costs, Options())).objective_value
    return value / max(greedy_loads(sizes, costs, True))


MARKETS = [(30, 12, 4), (50, 20, 100), (60, 40, 1.5), (70, 40, 4), (45, 30, 15)]


@pytest.mark.slow
def test_makespan_beats_the_greedy_rule_on_average_and_never_loses_by_much():
    ratios = [makespan_on_greedy(0, *market) for market in MARKETS]
    assert mean(ratios) < 0.99
    assert max(ratios) < 1.03


@pytest.mark.slow
@pytest.mark.parametrize(("jobs", "on_average"), [(40, 0.99), (200, 1.01)])
def test_makespan_holds_up_on_many_bidders_whose_costs_spread_widely(jobs, on_average):
    ratios = [makespan_on_greedy(seed, jobs, 60, 100) for seed in range(3)]
    assert mean(ratios) < on_average
    assert max(ratios) < 1.03


@pytest.mark.slow
def test_cover_beats_the_greedy_rule_on_average_and_never_loses_by_much():
    ratios = []
    for market in MARKETS:
        sizes, costs = draw(0, *market)
        value = solve(auction_of(sizes, costs, Options(Cover()), max(costs))).objective_value
        ratios.append(min(greedy_loads(sizes, costs, False)) / value)
    assert mean(ratios) < 0.99
    assert max(ratios) < 1.05


@pytest.mark.slow
@pytest.mark.parametrize(("effort", "lead"), [("fast", 1.1), ("balanced", 1.05)])
def test_cover_holds_up_on_skewed_sizes_under_a_wide_spread(effort, lead):
    for seed in range(2):
        sizes, costs = draw(seed, 80, 36, 100, is_skewed=True)
        result = solve(auction_of(sizes, costs, Options(Cover(), effort=effort), max(costs)))
        assert min(greedy_loads(sizes, costs, False)) < lead * result.objective_value
        assert result.certified_ratio < lead + 0.03


def miss_under_equal_bids(objective, bidders, each):
    """The distance from a planted optimum, in which every bidder has a work of 2,000."""
    rng, sizes = random.Random(bidders), []
    for _ in range(bidders):
        cuts = [0, *sorted(rng.sample(range(1, 2_000), each - 1)), 2_000]
        sizes += [end - begin for begin, end in pairwise(cuts)]
    result = solve(auction_of(sizes, [1] * bidders, Options(objective), reserve=1))
    return abs(result.objective_value / 2_000 - 1)


@pytest.mark.slow
@pytest.mark.parametrize("objective", [Makespan(), Cover()])
def test_equal_bids_come_close_to_a_planted_optimum(objective):
    shapes = [(30, 2), (40, 3), (100, 5), (8, 12)]
    misses = [miss_under_equal_bids(objective, *shape) for shape in shapes]
    assert mean(misses) <= 0.001
    assert max(misses) <= 0.003


@pytest.mark.slow
def test_hundreds_of_bidders_under_a_wide_spread_stay_near_the_greedy_rule():
    assert makespan_on_greedy(0, 800, 800, 70) < 1.02


def test_as_many_equal_bidders_as_jobs_get_one_each():
    sizes, costs = draw(0, 24, 24, 1)
    result = solve(auction_of(sizes, costs, Options()))
    assert (result.objective_value, result.certified_ratio) == (100 * max(sizes), 1)


@pytest.mark.parametrize("seed", range(3))
def test_where_one_job_sets_the_makespan_the_cheapest_bidders_do_the_work(seed):
    sizes, costs = draw(seed, 80, 32, 4, is_skewed=True)
    sizes.append(sum(sizes) // 3)
    result = solve(auction_of(sizes, costs, Options()))
    assert result.objective_value == max(sizes) * min(costs)
    shares = list(zip(costs, (share.work for share in result.allocations), strict=True))
    assert not any(a < b and less < more for (a, less), (b, more) in permutations(shares, 2))
    assert sum(work > 0 for _, work in shares) <= 6
    assert result.total_payment < 1.6 * result.total_cost


def test_cover_splits_small_jobs_well_beside_a_giant():
    # 1 to 20 can be dealt out as 24, 27, 30, 33, 36, 39 and 21, which makes every load at least 1.
    costs = [Fraction(1, work) for work in (24, 27, 30, 33, 36, 39, 21, 1000)]
    result = solve(auction_of([10**6, *range(1, 21)], costs, Options(Cover()), 1))
    assert result.objective_value >= 0.95
    assert result.bound >= 1
