"""The tuned searches against plain dynamic programs, on ranges too large to list."""

import random
from fractions import Fraction
from itertools import pairwise
from operator import le

import numpy as np
import pytest

from app.core import Options
from app.core.chains.lattices import ChainSpec, Cutting, chain_per_size, make_chains
from app.core.loads.bottleneck import all_subsets as subsets
from app.core.loads.bottleneck.union import Query
from tests.core import reference
from tests.core.cases import OBJECTIVES, auction_of, draw_costs, draw_topology, market_of, run


def plain_path(chains, objective, costs):
    """The range's first optimal path, by labelling every state of every layer exactly."""
    work = reference.state_works(chains)
    states = sorted(work, key=lambda s: reference.preference(objective, chains, s, work[s]))
    below = {target: [s for s in states if all(map(le, s, target))] for target in states}
    is_sum = objective.kind in ("lp_norm", "convex")

    def through(before, source, target, cost):
        own = reference.score(objective, [work[target] - work[source]], [cost])
        return before[source] + own if is_sum else max(before[source], own)

    layers = [{state: reference.score(objective, [work[state]], costs[:1]) for state in states}]
    for cost in costs[1:]:
        layers.append({t: min(through(layers[-1], s, t, cost) for s in below[t]) for t in states})
    path = [max(states)]
    for at in range(len(costs) - 1, 0, -1):
        wanted = layers[at][path[0]] if is_sum else layers[-1][max(states)]
        sources = below[path[0]]
        path.insert(
            0, next(s for s in sources if through(layers[at - 1], s, path[0], costs[at]) <= wanted)
        )
    return np.array([min(states), *path])


def plain_owners(topology, market, costs):
    winners = []
    for specs in topology.plan.recipe["lattices"]:
        chains = make_chains(market.sizes, len(costs), [ChainSpec(**spec) for spec in specs])
        winners.append(Cutting.of(chains).owners(plain_path(chains, market.objective, costs)))

    def score(owners):
        works = [int(market.sizes[owners == bidder].sum()) for bidder in range(len(costs))]
        return reference.score(market.objective, works, costs)

    return min(winners, key=score)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["makespan", "cover", "p=2", "p=40", "convex"])
@pytest.mark.parametrize("seed", range(5))
def test_jobs_and_curves_are_those_of_the_plain_program(name, seed):
    rng = random.Random(f"{name} {seed}")
    largest = rng.choice([3, 20, 1000])
    sizes = [rng.randint(1, largest) for _ in range(rng.randint(14, 24))] + [
        largest * rng.choice([1, 9])
    ]
    costs = draw_costs(rng, rng.randint(5, 7))
    auction = auction_of(sizes, costs, Options(OBJECTIVES[name], engine="lattice"), 3 * max(costs))
    topologies = (draw_topology(rng, auction.plan_request) for _ in range(100))
    topology = next(some for some in topologies if 30 < some.plan.states < 110)
    market = market_of(auction)
    outcome = run(topology, market)
    assert outcome.owners.tolist() == plain_owners(topology, market, market.costs).tolist()

    bidder = max(range(len(costs)), key=lambda at: len(outcome.curves[at]))
    spans = [(a, b) for a, b in pairwise(outcome.curves[bidder]) if a.from_cost < b.from_cost]
    step, following = rng.choice(spans)
    for fraction in (Fraction(1, 1000), Fraction(999, 1000)):
        lie = step.from_cost + fraction * (following.from_cost - step.from_cost)
        lies = [*market.costs[:bidder], lie, *market.costs[bidder + 1 :]]
        assert market.sizes[plain_owners(topology, market, lies) == bidder].sum() == step.work


@pytest.mark.slow
@pytest.mark.parametrize("is_cover", [False, True])
def test_the_packing_table_leads_to_the_same_schedule_as_the_search(is_cover):
    rng = random.Random(0)
    objective, verdicts = OBJECTIVES["cover" if is_cover else "makespan"], set()
    for _ in range(100):
        sizes, bidders = sorted(rng.randint(1, 9) for _ in range(7)), rng.randint(2, 4)
        cuts = [0, *sorted(rng.randint(0, sum(sizes)) for _ in range(bidders - 1)), sum(sizes)]
        limits = np.maximum(0, np.diff(cuts) + rng.randint(0, 1) * (-1 if is_cover else 1))
        fitting = [
            works
            for works in reference.exact_range(sizes, bidders, objective)
            if all(np.array(works) >= limits if is_cover else np.array(works) <= limits)
        ]
        listed = subsets.make_subsets(chain_per_size(np.array(sizes)))
        query = Query(is_cover, limits, np.zeros(bidders, np.int64), np.zeros(1, np.int64))
        trail = subsets.Trail.allocate(listed, bidders)
        found = subsets._first_path([(listed, query, trail, np.zeros(bidders + 1, np.int64))])
        assert found == bool(fitting)
        verdicts.add(found)
        if found:
            assert tuple(query.works) == fitting[0]

        cursors = trail.cursor.copy()
        subsets._tabulate(listed, is_cover, limits, trail)
        assert subsets._descend(listed, is_cover, trail, 2**62) == found
        assert not found or trail.cursor.tolist() == cursors.tolist()
    assert verdicts == {False, True}
