import math
import random
from fractions import Fraction
from itertools import combinations, groupby

import pytest

from app.core.loads.ptas.classes import (
    alternative_jobs,
    alternative_mini_classes,
    dominates,
    mega_class,
    mini_class,
    mini_classes,
    mini_classes_per_mega_class,
)
from app.core.loads.ptas.magnitudes import (
    ShortMagnitudeVector,
    is_magnitude_vector,
    signature_vector,
)
from tests.core.loads.ptas.reference import class_of
from tests.core.loads.ptas.support import spread_sizes


def test_a_power_of_two_closes_its_mega_class():
    assert [mega_class(size) for size in (1, 2, 3, 4, 5, 2**61)] == [-1, 0, 1, 1, 2, 60]


def test_lambda_is_23_at_the_papers_epsilon():
    # (33/32)^22 = 1.968 and (33/32)^23 = 2.029; 1.5^2 = 2.25.
    assert (mini_classes_per_mega_class(5), mini_classes_per_mega_class(1)) == (23, 2)


@pytest.mark.parametrize("r", [1, 2, 5, 8])
def test_mini_classes_are_exact_on_both_sides_of_each_boundary(r):
    for k in (3, 10, 60):
        for step in range(0, mini_classes_per_mega_class(r), 1 + r * r // 30):
            edge = math.floor(2**k * (1 + Fraction(1, 2**r)) ** step)
            for size in (edge - 1, edge, edge + 1):
                assert mini_class(size, r) == class_of(size, r)


def test_mini_classes_at_an_epsilon_below_a_doubles_precision():
    # 2^60 (1 + 2^-58)^l is 2^60 + 4l, and a little more from l = 2 on.
    steps = [mini_class(2**60 + extra, 58)[1] for extra in range(1, 14)]
    assert steps == [0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3]


@pytest.mark.parametrize("r", [1, 3, 5])
def test_chains_group_the_jobs_by_mini_class(r):
    sizes = spread_sizes(random.Random(r), 300, 12)
    found = [[jobs.start for jobs in chain] for chain in mini_classes(sizes, range(300), r)]
    assert found == [list(g) for _, g in groupby(range(300), lambda job: class_of(sizes[job], r))]


def test_a_dominated_job_is_below_epsilon_times_the_other():
    for small, large in combinations(range(1, 300), 2):
        assert not dominates(mega_class(large), mega_class(small), 3) or 8 * small < large
    assert dominates(mega_class(33), mega_class(2), 3)
    assert not dominates(mega_class(16), mega_class(2), 3)


def test_alternative_jobs_worked_by_hand():
    # Classes 0 to 2 hold the sizes 2 to 8, and go into bins of 8: 2+2+3, 3, 7 and 8.
    sizes = [1, 2, 2, 3, 3, 7, 8, 9]
    packed = alternative_jobs(sizes, 0, 2)
    assert packed == [range(1, 4), range(4, 5), range(5, 6), range(6, 7)]
    assert list(alternative_mini_classes(sizes, packed, 5)) == [
        (range(4, 5),),
        (range(1, 4), range(5, 6)),
        (range(6, 7),),
    ]


def test_all_but_one_alternative_job_fill_more_than_half_a_bin():
    rng = random.Random(0)
    for _ in range(100):
        sizes, last = spread_sizes(rng, 40, 10), rng.randint(2, 9)
        packed = alternative_jobs(sizes, -math.inf, last)
        totals = sorted(sum(sizes[job] for job in jobs) for jobs in packed)
        assert sum(totals) == sum(size for size in sizes if size <= 2 ** (last + 1))
        assert all(2**last < total <= 2 ** (last + 1) for total in totals[1:])
        assert all(a + b > 2 ** (last + 1) for a, b in combinations(totals, 2))


def test_magnitude_and_signature_vectors():
    magnitudes = [-math.inf, 3, 3, 9, 20, 20]
    assert is_magnitude_vector(magnitudes, 5)
    assert not is_magnitude_vector(magnitudes, 6)
    assert signature_vector(magnitudes) == [(1, 3), (3, 9), (4, 20)]


def test_active_mega_classes_before_and_after_the_first_magnitude_leaves():
    psi = ShortMagnitudeVector.starting_with(10, 16).shifted(30)
    assert list(psi.active_mega_classes(5)) == [
        (-math.inf, 4, True),
        (5, 15, False),
        (16, 21, False),
        (22, 24, True),
        (25, 35, False),
    ]
    for magnitude in (36, 42, 48, 54, math.inf):
        psi = psi.shifted(magnitude)
    assert list(psi.active_mega_classes(5))[:2] == [(11, 21, False), (22, 24, True)]
