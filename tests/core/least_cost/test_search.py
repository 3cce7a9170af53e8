"""The `least_cost` search against a plain dynamic program, on lattices too large to list."""

import math
import random
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest

from app.core import LeastCost
from app.core.chains.lattices import ChainSpec, make_chains, states_of
from app.core.in_range.market import Market
from app.core.least_cost.search import limbs, poset, turns
from app.core.least_cost.search.solver import solve_capacitated
from tests.core.cases import draw_costs


def vector_of(numbers, count):
    places = range(count - 1, -1, -1)
    return np.array([[n >> 60 * place & 2**60 - 1 for n in numbers] for place in places])


@pytest.mark.parametrize("count", [1, 2, 5])
def test_limbs_multiply_add_and_sort_as_python_does(count):
    rng = random.Random(count)
    for _ in range(50):
        bits = 60 * count - 2
        work_bits = rng.randint(1, min(61, bits))
        factor = rng.choice([2 ** (bits - work_bits) - 1, rng.getrandbits(bits - work_bits), 0])
        works = [2**work_bits, 0, *(rng.getrandbits(work_bits) for _ in range(30))]
        bases = [rng.choice([2**bits - 1, rng.getrandbits(bits), rng.randint(0, 3)]) for _ in works]
        totals = [2 * base + factor * work for base, work in zip(bases, works, strict=True)]

        vector = limbs.plus_product(2 * vector_of(bases, count), factor, np.array(works))

        assert [limbs.number_at(vector, at) for at in range(len(works))] == totals
        assert limbs.ascending(vector).tolist() == sorted(range(32), key=totals.__getitem__)
        assert totals[limbs.largest(vector)] == max(totals)


@pytest.mark.parametrize("length", [499, 500, 70_000])
def test_long_vectors_sort_by_every_bit_and_then_by_index(length):
    rng = random.Random(length)
    common = [rng.getrandbits(120) for _ in range(20)]
    numbers = [rng.choice(common) ^ rng.getrandbits(rng.randint(0, 120)) for _ in range(length)]
    order = limbs.ascending(vector_of(numbers, 2))
    assert order.tolist() == sorted(range(length), key=numbers.__getitem__)


def plain_works(states, market):
    """The works of the first optimum. A label is the saving, then the assigned work."""
    order = np.argsort(states.work, kind="stable")
    work, positions = states.work[order].tolist(), states.positions[order]
    below = [np.flatnonzero((positions <= state).all(axis=1)).tolist() for state in positions]
    scale = math.lcm(*(cost.denominator for cost in (*market.costs, market.unassigned_cost)))
    labels = [(0, ())] * len(work)
    for cost, capacity in zip(market.costs, market.capacities, strict=True):
        rate = int((market.unassigned_cost - cost) * scale) * 2**64 + 1
        taken = []
        for end, starts in enumerate(below):
            shares = ((start, work[end] - work[start]) for start in starts)
            label, start, share = max(
                (labels[start][0] + rate * share, start, share)
                for start, share in shares
                if share <= capacity
            )
            taken.append((label, -end, (*labels[start][1], share)))
        labels = [max(taken[end] for end in ends)[::2] for ends in below]
    return labels[-1][1]


SHAPES = {
    "one chain": [ChainSpec(200)],
    "bundles": [ChainSpec(3, "sorted"), ChainSpec(150, grain=200)],
    "free": [ChainSpec(5), ChainSpec(5), ChainSpec(6)],
    "paced": [ChainSpec(20, slack=0.03)] * 3,
    "subsets": [ChainSpec(1)] * 8,
}


@pytest.mark.slow
@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("specs", [[ChainSpec(1)] * 11, [ChainSpec(30, slack=0.08)] * 3])
def test_each_target_gets_its_best_source_on_bitsets_of_many_words(specs, mirrored):
    rng = np.random.default_rng(len(specs))
    chains = make_chains(np.sort(rng.integers(1, 99, sum(spec.jobs for spec in specs))), 1, specs)
    states = states_of(chains, 10_000)
    order = poset.by_number(states)
    assert order.tolist() == np.argsort(states.work, kind="stable").tolist()
    lattice = poset.make_poset(chains, states, order, mirrored=mirrored)
    positions = -states.positions[order[::-1]] if mirrored else states.positions[order]
    assert len(order) > 2000
    for share in (0.05, 0.5, 1):
        sources, targets = (np.flatnonzero(rng.random(len(order)) < share) for _ in range(2))
        promises, capacity = rng.integers(0, 500, len(sources)), int(lattice.work[-1]) // 3
        expected = np.full(len(order), -1)
        for source in sources[np.argsort(promises, kind="stable")]:
            is_above = (positions[targets] >= positions[source]).all(axis=1)
            fits = lattice.work[targets] - lattice.work[source] <= capacity
            expected[targets[is_above & fits]] = source

        reach = turns.reach_of(lattice, capacity)
        found = turns.best_sources(lattice, reach, promises[None], sources, targets)

        assert found.tolist() == expected.tolist()


@pytest.mark.slow
@pytest.mark.parametrize("most_cells", [1024, 4])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_winner_and_its_curves_are_those_of_a_plain_program(shape, most_cells, monkeypatch):
    monkeypatch.setattr(poset, "_MOST_CELLS", most_cells)
    specs = SHAPES[shape]
    for seed in range(3):
        rng = random.Random(f"{shape} {most_cells} {seed}")
        base = 0 if shape == "bundles" else rng.choice([0, 0, 2**52])
        count = sum(spec.jobs for spec in specs)
        sizes = np.sort([base + rng.randint(1, rng.choice([5, 99])) for _ in range(count)])
        chains, total = make_chains(sizes, 1, specs), int(sizes.sum())
        states, costs = states_of(chains, 1000), draw_costs(rng, 6)
        capacities = tuple(total * rng.choice([0, 5, 11, 17, 23, 60]) // 100 for _ in costs)
        reserve = max(costs) * rng.choice([1, 2])

        def market_at(costs):
            return Market(sizes, tuple(costs), reserve, LeastCost(), capacities, reserve)  # noqa: B023

        outcome = solve_capacitated(chains, states, market_at(costs), lambda _: None, 2)

        works = tuple(int(sizes[outcome.owners == at].sum()) for at in range(6))
        assert works == plain_works(states, market_at(costs))
        for curve, payment in zip(outcome.curves, outcome.payments, strict=True):
            assert payment == sum((a.work - b.work) * b.from_cost for a, b in pairwise(curve))
        at = max(range(6), key=lambda bidder: len(outcome.curves[bidder]))
        for step, later in list(pairwise(outcome.curves[at]))[:4]:
            if step.from_cost < later.from_cost:
                cost = later.from_cost - (later.from_cost - step.from_cost) / 10**20
                moved = market_at([*costs[:at], Fraction(cost), *costs[at + 1 :]])
                assert plain_works(states, moved)[at] == step.work
