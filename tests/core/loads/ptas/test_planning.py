"""Epsilon, recipes and refusals."""

import json
import random
import re
from fractions import Fraction

import pytest

from app.core.errors import InputError, TooLargeError
from app.core.loads import ptas
from app.core.loads.ptas import building
from app.core.objectives import Convex, Cover, LpNorm, Makespan
from tests.core.loads.ptas.support import OBJECTIVES, request_for, spread_sizes, topology_for

# f(x (1 + d)) / f(x) is largest at the kink, where it is 1 + 10 d.
STEEP = Convex([(0, 0), (1, 1), (2, 11)])


@pytest.mark.parametrize(
    ("objective", "epsilon", "r", "ratio"),
    [
        (Makespan(), None, 5, 1.4375),
        (Makespan(), 1000, 5, 1.4375),
        (Makespan(), 0.4375, 5, 1.4375),
        (Makespan(), 0.4374, 6, 1.21875),
        (LpNorm(3), 0.1, 8, 1 + 14 / 256),
        (Cover(), None, 5, 32 / 18),
        (Cover(), 0.4375, 6, 64 / 50),
        (STEEP, None, 5, 1 + 140 / 32),
        (STEEP, 0.5, 9, 1 + 140 / 512),
    ],
)
def test_epsilon_gets_the_coarsest_r_that_keeps_it(objective, epsilon, r, ratio):
    request = request_for([3, 4, 5], 2, objective, epsilon)
    assert ptas.choose(request) == {"r": r}
    topology = ptas.build(request, json.loads(json.dumps({"r": r})))
    assert (topology.key, topology.plan.engine) == (request.key, "ptas")
    assert ratio <= topology.plan.proven_ratio == pytest.approx(ratio, rel=1e-15)
    assert {array.dtype.kind for array in topology.arrays.values()} == {"i"}


def test_no_ratio_is_claimed_below_the_papers_r():
    assert topology_for([3, 4, 5], 2, r=4).plan.proven_ratio is None


@pytest.mark.parametrize(
    "recipe",
    [{}, {"r": 0}, {"r": 65}, {"r": 5.0}, {"r": "5"}, {"r": True}, {"r": 5, "x": 1}, [5], None],
)
def test_a_malformed_recipe_is_refused(recipe):
    with pytest.raises(InputError, match=r"plan\.recipe"):
        ptas.build(request_for([3, 4, 5], 2), recipe)


def too_large():
    rng = random.Random(0)
    return {
        "status": ([rng.randint(1, 10**9) for _ in range(200_000)], 3),
        "pairs": ([7] * 200_000, 3),
        "vertices": ([int(1000 * 1.3**job) for job in range(18)], 4),
        "curves": ([int(1000 * 1.3**job) for job in range(20)], 2),
        "layers": ([7] * 1000, 1000),
        "windows": ([7] * 199_999 + [2**60], 2),
    }


@pytest.mark.slow
@pytest.mark.parametrize("case", ["status", "pairs", "vertices", "curves", "layers", "windows"])
@pytest.mark.parametrize("epsilon", [None, 1e-6])
def test_too_large_a_graph_is_refused_before_any_of_it_is_built(case, epsilon, monkeypatch):
    monkeypatch.delattr(building, "scheduled_works")
    request = request_for(*too_large()[case], epsilon=epsilon)
    with pytest.raises(TooLargeError, match="lattice") as refusal:
        ptas.choose(request)
    assert refusal.value.field == "engine"
    assert ("largest epsilon" if epsilon else case) in refusal.value.message
    with pytest.raises(TooLargeError, match="lattice"):
        ptas.build(request, {"r": 5})


@pytest.mark.parametrize("objective", [Makespan(), Cover(), STEEP])
@pytest.mark.parametrize(
    ("sizes", "epsilon"), [(range(10**6, 10**6 + 3000, 100), 1e-6), ([3, 4, 5], 1e-30)]
)
def test_too_small_an_epsilon_is_told_one_that_fits(objective, sizes, epsilon):
    with pytest.raises(TooLargeError, match="lattice") as refusal:
        ptas.choose(request_for(sizes, 4, objective, epsilon))
    assert refusal.value.field == "epsilon"
    offered = Fraction(re.search(r"epsilon (\S+) would fit", refusal.value.message)[1])
    assert ptas.choose(request_for(sizes, 4, objective, offered))["r"] > 5
    with pytest.raises(TooLargeError):
        ptas.choose(request_for(sizes, 4, objective, offered / 3))


@pytest.mark.parametrize("objective", OBJECTIVES.values(), ids=OBJECTIVES)
def test_small_inputs_fit_whatever_their_spread_and_bidders(objective):
    rng = random.Random(repr(objective))
    for bidders in (1, 4, 8, 1000):
        sizes = spread_sizes(rng, 8, rng.choice([12, 30, 57]))
        assert ptas.choose(request_for(sizes, bidders, objective)) == {"r": 5}
