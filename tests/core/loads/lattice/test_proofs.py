"""The lemma of proofs.py against listed ranges, and the lattices that prove an epsilon."""

import random
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest

from app.core import Convex, Cover, LpNorm, Makespan, Options, plan_request
from app.core.chains.lattices import ChainSpec
from app.core.loads.lattice.epsilon import proving_lattice
from app.core.loads.lattice.proofs import largest_bundle, proven_ratio, work_factor
from app.core.loads.lattice.recipe import write_recipe
from tests.core import reference
from tests.core.cases import OBJECTIVES

GENTLE = Convex([(0, 0), (10**8, 10**8), (2 * 10**8, 3 * 10**8)])


def uniform(count):
    rng = random.Random(0)
    return [rng.randint(1_000, 100_000) for _ in range(count)]


def draw_lattice(rng):
    """Sizes, and chains that end where the sizes change their kind: giants, middling and small."""
    kinds = [(rng.randint(0, 2), 100, rng.choice([100, 120])), (rng.randint(0, 2), 3, 9)]
    kinds.append((rng.randint(3, 7), 1, rng.choice([1, 2, 3])))
    sizes = [rng.randint(low, high) for count, low, high in kinds for _ in range(count)]
    ends = {0, kinds[0][0], kinds[0][0] + kinds[1][0], len(sizes)}
    if rng.random() < 0.3:
        ends = {0, *rng.sample(range(len(sizes)), 2), len(sizes)}
    orders, grains, slacks = ["sorted", "mixed", "even"], [0, 0, 0, 2, 5], [None] * 4 + [0.0, 0.2]
    return sizes, tuple(
        ChainSpec(end - begin, rng.choice(orders), rng.choice(grains), rng.choice(slacks))
        for begin, end in pairwise(sorted(ends))
    )


@pytest.mark.parametrize("objective", [Makespan(), Cover()], ids=lambda some: some.kind)
def test_every_schedule_has_one_in_the_lattice_within_the_proven_ratio(objective):
    """Bids can make any schedule's loads equal, so this tries the ratio on all bids at once."""
    proved = 0
    for seed in range(150):
        rng = random.Random(seed)
        (sizes, recipe), bidders = draw_lattice(rng), rng.choice([2, 3, 3])
        request = plan_request(sizes, bidders, Options(objective))
        if (ratio := proven_ratio(request, recipe)) is None:
            continue
        proved += 1
        listed = reference.lattice_range(request.sizes, bidders, objective, write_recipe([recipe]))
        held = np.array(list(listed))[None]
        wanted = np.array(list(reference.all_works(request.sizes.tolist(), bidders)))[:, None]
        large, small = (wanted, held) if objective.kind == "cover" else (held, wanted)
        is_within = large * ratio.denominator <= small * ratio.numerator
        assert is_within.all(axis=2).any(axis=1).all(), seed
    assert proved > 100


GIANT, ANY = ChainSpec(1, "sorted"), "mixed"


@pytest.mark.parametrize(
    ("objective", "sizes", "bidders", "recipe", "ratio"),
    [
        # The step counts against all work, but for cover on three bidders against the rest alone.
        (Makespan(), [90] + [1] * 10, 3, (GIANT, ChainSpec(10, ANY, 1)), "102/100"),
        (LpNorm(2), [90] + [1] * 10, 3, (GIANT, ChainSpec(10, ANY, 1)), "102/100"),
        (Cover(), [90] + [1] * 10, 3, (GIANT, ChainSpec(10, ANY, 1)), "10/8"),
        (Cover(), [90] + [1] * 10, 2, (GIANT, ChainSpec(10, ANY, 1)), "100/99"),
        (Cover(), [100, 3, 2, 1], 3, (GIANT, ChainSpec(3)), "3"),
        (Cover(), [100, 3, 2, 1], 3, (GIANT, ChainSpec(3, ANY, 3)), None),
        # No rest, and fewer jobs than bidders.
        (Cover(), [11, 10, 2, 2], 4, (ChainSpec(2), ChainSpec(2)), "11/10"),
        (Makespan(), [9, 1], 50, (ChainSpec(2),), "19/10"),
        # A last chain that need not keep pace tops the others up: for cover, only if large enough.
        (Makespan(), [9, 3] + [1] * 16, 3, (ChainSpec(2), ChainSpec(16)), "30/28"),
        (Makespan(), [9, 3] + [1] * 15, 3, (ChainSpec(2), ChainSpec(15)), "30/27"),
        (Makespan(), [9, 3] + [1] * 18, 3, (ChainSpec(2), ChainSpec(18, ANY, 0, 0.1)), "48/30"),
        (Cover(), [9, 3] + [1] * 20, 3, (ChainSpec(2), ChainSpec(20)), "32/30"),
        (Cover(), [9, 3] + [1] * 19, 3, (ChainSpec(2), ChainSpec(19)), "31/13"),
    ],
)
def test_each_part_of_the_lemma_gives_its_ratio(objective, sizes, bidders, recipe, ratio):
    request = plan_request(sizes, bidders, Options(objective))
    assert proven_ratio(request, recipe) == (ratio and Fraction(ratio))


@pytest.mark.parametrize("name", ["makespan", "cover", "p=2", "p=40", "convex"])
def test_the_largest_bundle_proves_the_ratio_and_a_larger_does_not(name):
    request = plan_request(uniform(10_000), 100, Options(OBJECTIVES[name]))
    ratio = Fraction("1.1" if name == "convex" else "1.025")
    step = largest_bundle(request, ratio)
    proved = [proven_ratio(request, (ChainSpec(10_000, ANY, step + more),)) for more in (0, 1)]
    assert proved[0] <= ratio < proved[1]


def test_the_work_factor_inverts_the_growth_of_f():
    for seed in range(200):
        rng = random.Random(seed)
        points, slope = [(0, rng.choice([0, 0, 1, 500]))], 0
        for _ in range(rng.randint(1, 5)):
            width, slope = rng.randint(1, 30), slope + rng.choice([1, 2, 1000])
            points.append((points[-1][0] + width, points[-1][1] + slope * width))
        f, ratio = Convex(points), 1 + Fraction(10) ** rng.randint(-6, 2)
        assert f.stretch(work_factor(f, ratio)) == ratio, seed


@pytest.mark.parametrize(
    "objective", [Makespan(), Cover(), LpNorm(2), GENTLE], ids=lambda o: o.kind
)
@pytest.mark.parametrize("giants", [[], [10**12, 10**10]])
def test_one_percent_is_proved_for_a_thousand_jobs_a_bidder(objective, giants):
    request = plan_request(uniform(100_000) + giants, 100, Options(objective))
    assert proven_ratio(request, proving_lattice(request, Fraction(1, 100))) <= Fraction(101, 100)


@pytest.mark.parametrize(
    ("sizes", "bidders", "epsilon"),
    [
        # Three long classes, on which equal bids take a quarter of an hour.
        ([10**6 * 8**kind // 10**kind + at for kind in range(3) for at in range(90)], 12, "0.001"),
        # Giants beside a chain that is topped up.
        ([*uniform(10_000), 10**7, 10**8], 100, "0.008"),
    ],
)
def test_an_epsilon_that_some_bids_would_make_too_slow_is_refused(sizes, bidders, epsilon):
    assert proving_lattice(plan_request(sizes, bidders), Fraction(epsilon)) is None
