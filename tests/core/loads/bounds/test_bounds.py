"""Each bound on a case where it alone is tight. test_law.py checks that all are valid."""

import random
from fractions import Fraction

import numpy as np
import pytest

from app.core import Convex, Cover, LpNorm, Makespan
from app.core.in_range.market import Market
from app.core.loads.bounds import certified_ratio


@pytest.mark.parametrize(
    ("objective", "sizes", "costs", "optimal_works"),
    [
        # The giant on the fastest machine.
        (Makespan(), [1] * 30 + [100], [1, 2, 2], [100, 15, 15]),
        # 41 jobs on 20 machines: one holds three.
        (Makespan(), range(100, 141), [1] * 20, [303] + [243] * 19),
        # The total fits under 7, and so does the count, but no subset of the jobs has 7.
        (Makespan(), [2, 2, 4, 6], [1, 1], [8, 6]),
        # The giant covers one machine, and the rest are shared by two.
        (Cover(), [1] * 30 + [100], [1, 1, 1], [100, 15, 15]),
        # 5 jobs on 3 machines: one has a single job.
        (Cover(), [10, 10, 10, 10, 11], [1, 1, 1], [20, 20, 11]),
        # Work goes by 1 / cost^2 among the machines that the giant leaves.
        (LpNorm(2), [1] * 30 + [500], [1, 2, 4], [500, 24, 6]),
        # Prices are 1 and 2 up to a load of 10, then 5 and 10.
        (Convex([(0, 0), (10, 10), (11, 15)]), [1] * 20, [1, 2], [15, 5]),
    ],
)
def test_an_optimal_schedule_is_certified(objective, sizes, costs, optimal_works):
    market = Market(np.array(sizes), tuple(map(Fraction, costs)), None, objective)
    assert certified_ratio(market, optimal_works, None) == pytest.approx(1, abs=1e-11)


def test_a_poor_schedule_is_measured_against_the_optimum():
    market = Market(np.array([2, 2, 4, 6]), (Fraction(1), Fraction(1)), None, Makespan())
    assert certified_ratio(market, [12, 2], None) == pytest.approx(12 / 8)


def test_weights_see_that_two_sizes_fit_badly():
    # Under 10 a machine holds 6 + 3, 4 + 4 or three 3s. So the 6s take 20 machines, and the 4s 21.
    sizes = [3] * 5 + [4] * 42 + [6] * 20
    market = Market(np.array(sizes), (Fraction(1),) * 40, None, Makespan())
    works = [10] * 20 + [8] * 11 + [3] * 5 + [0] * 4
    assert certified_ratio(market, works, None) == 1


def test_no_bound_passes_a_planted_optimum_that_the_schedule_misses():
    for seed in range(60):
        rng = random.Random(seed)
        bidders, top = rng.randint(2, 40), 10 ** rng.choice([1, 2, 5, 16])
        shares = [[rng.randint(1, top) for _ in range(rng.randint(1, 4))] for _ in range(bidders)]
        sizes, works = sorted(size for share in shares for size in share), list(map(sum, shares))
        market = Market(np.array(sizes), tuple(Fraction(1, w) for w in works), None, Makespan())
        moved = min(shares[0])
        missed = [works[0] - moved, works[1] + moved, *works[2:]]
        ratio = certified_ratio(market, missed, None)
        assert ratio == pytest.approx(missed[1] / works[1], rel=1e-5), seed
        assert ratio >= missed[1] / works[1] * (1 - 1e-15), seed


def test_no_bound_on_cover_passes_a_planted_optimum():
    for seed in range(60):
        rng = random.Random(seed)
        bidders, span = rng.randint(2, 40), rng.choice([1, 2, 5, 16])
        shares = [
            [round(10 ** rng.uniform(0, span)) for _ in range(rng.randint(1, 4))]
            for _ in range(bidders)
        ]
        shares[0].append(1 + sum(shares[0]) // 3)
        sizes, works = sorted(size for share in shares for size in share), list(map(sum, shares))
        market = Market(np.array(sizes), tuple(Fraction(1, w) for w in works), None, Cover())
        missed = [works[0] - shares[0][-1], works[1] + shares[0][-1], *works[2:]]
        assert certified_ratio(market, missed, None) >= works[0] / missed[0] * (1 - 1e-15), seed


def test_weights_see_that_two_sizes_cover_badly():
    # Above 10 a machine needs two 9s, a 9 and a 2, or six 2s. So at most 10 + 10 are covered.
    market = Market(np.array([2] * 10 + [9] * 30 + [10]), (Fraction(1),) * 21, None, Cover())
    assert certified_ratio(market, [11] * 10 + [18] * 10 + [10], None) == 1


def test_a_bound_survives_a_bid_so_low_that_every_job_is_below_one_cell():
    costs = (Fraction(1), *(Fraction(500 + at) for at in range(110)))
    market = Market(np.full(640, 100), costs, None, Makespan())
    works = [57_900] + [100] * 61 + [0] * 49
    # With one job on each of the 70 cheapest of the others, the first has 57,000.
    assert certified_ratio(market, works, None) == pytest.approx(57_900 / 57_000)
