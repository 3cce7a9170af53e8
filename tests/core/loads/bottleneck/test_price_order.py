"""Ranges that are handed out by price, against a listing of all their partitions."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise, permutations
from operator import ge, le

import numpy as np
import pytest

from app.core import (
    Cover,
    InputError,
    Makespan,
    Options,
    Plan,
    TooLargeError,
    plan,
    plan_request,
    replay,
    solve,
)
from app.core.chains.lattices import ChainSpec
from app.core.loads.bottleneck import price_order
from app.core.loads.bottleneck.union import Query
from app.core.loads.bottleneck.windows import bundles_of, make_windows
from app.core.loads.lattice.recipe import write_recipe
from tests.core import reference
from tests.core.cases import OBJECTIVES, auction_of, draw_sequence, draw_topology, market_of, run

HAIR = Fraction(1, 10**40)


def draw_case(kind, seed):
    """Few distinct sizes and bids, so that shares, bids and breakpoints often coincide."""
    rng = random.Random(f"{kind} {seed}")
    bidders = rng.randint(3, 4 if "cover" in kind else 5)
    sizes = [
        rng.randint(1, rng.choice([4, 12, 60]))
        for _ in range(rng.randint(5, 6 if "cover" in kind else 7))
    ]
    costs = [Fraction(rng.randint(2, rng.choice([3, 6, 30]))) for _ in range(bidders)]
    objective = Cover() if "cover" in kind else Makespan()
    reserve = max(costs) * rng.choice([1, 2]) if "cover" in kind or seed % 3 == 0 else None
    engine = "exact" if "exact" in kind else "lattice"
    auction = auction_of(sizes, costs, Options(objective, engine=engine), reserve)
    request, market = auction.plan_request, market_of(auction)
    if engine == "exact":
        listed = reference.exact_partitions(market.sizes.tolist(), bidders, objective)
        return plan(request), market, listed
    if "union" in kind:
        topology = draw_topology(rng, request, has_sequences=True)
    else:
        whole = (ChainSpec(len(sizes), "sorted", 0 if "cover" in kind else sum(sizes)),)
        recipe = write_recipe([whole], [draw_sequence(rng, request.sizes, 4)])
        topology = replay(request, Plan("lattice", 0, None, recipe))
    recipe = topology.plan.recipe
    return topology, market, reference.lattice_range(market.sizes, bidders, objective, recipe)


@pytest.mark.slow
@pytest.mark.parametrize(
    "kind", ["sequence", "union", "exact makespan", "cover union", "exact cover"]
)
def test_every_curve_is_right_on_both_sides_of_each_breakpoint_and_of_each_rival(kind):
    passes = 0
    for seed in range(12):
        topology, market, listed = draw_case(kind, seed)
        outcome = run(topology, market)
        works = reference.first_optimum(market.objective, listed, market.costs)
        assert works == tuple(market.sizes[outcome.owners == at].sum() for at in range(len(works)))

        for bidder, curve in enumerate(outcome.curves):
            assert curve[0].work == works[bidder]
            assert all(a.work > b.work for a, b in pairwise(curve))
            passes += sum(step.from_cost in market.costs for step in curve[1:-1])
            edges = {*market.costs, *(step.from_cost for step in curve)}
            for bid in {edge + side for edge in edges for side in (-HAIR, HAIR)}:
                if market.costs[bidder] < bid < (market.reserve or 10**30):
                    costs = [*market.costs[:bidder], bid, *market.costs[bidder + 1 :]]
                    best = reference.first_optimum(market.objective, listed, costs)
                    on_curve = [step.work for step in curve if step.from_cost < bid][-1]
                    assert on_curve == best[bidder], (seed, bidder, bid)
    assert passes > 10


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["sequence", "exact makespan", "exact cover"])
def test_work_never_rises_through_a_tie_and_a_cheaper_bidder_never_gets_less(kind):
    for seed in range(12):
        topology, market, _ = draw_case(kind, seed)
        bids = sorted({cost + side for cost in market.costs for side in (-HAIR, 0, HAIR)})
        for bidder in range(len(market.costs)):
            own_works = []
            for bid in (bid for bid in bids if bid <= (market.reserve or bid)):
                costs = (*market.costs[:bidder], bid, *market.costs[bidder + 1 :])
                curves = run(topology, replace(market, costs=costs)).curves
                ranked = sorted(range(len(costs)), key=lambda at: (costs[at], at))
                assert all(curves[a][0].work >= curves[b][0].work for a, b in pairwise(ranked))
                own_works.append(curves[bidder][0].work)
            assert own_works == sorted(own_works, reverse=True), seed


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("is_cover", [0, 1])
def test_layers_kept_from_earlier_queries_change_no_answer(seed, is_cover, monkeypatch):
    """The entry runs as plain Python here, with budgets so small that both searches take turns."""
    monkeypatch.setattr(price_order, "_FIRST_BUDGET", 1)
    monkeypatch.setattr(price_order, "_BREADTH_PER_DEPTH", 1 + seed % 2 * 100)
    rng, seats = random.Random(seed), 5
    sizes = np.array(sorted(rng.randint(1, rng.choice([9, 200])) for _ in range(12)))
    spec = draw_sequence(rng, sizes, 6)
    listed = list(reference.sequence_paths(sizes, seats, spec._asdict()))
    windows, cuts = make_windows(sizes, spec, 10**6), bundles_of(sizes, spec.grain).cuts
    query = Query(is_cover, *np.zeros((2, seats), np.int64), np.zeros(2, np.int64))
    layers = price_order.Layers.allocate(seats, len(windows.first))
    trail = price_order.Trail.allocate(seats, len(windows.first))

    verdicts, loosen, keeps = [], -1 if is_cover else 1, ge if is_cover else le
    for turn in range(150):
        if turn % 10 == 0:
            limits = [share + loosen * rng.randint(0, 9) for share in rng.choice(listed)[0]]
        limits[rng.randrange(seats)] += loosen * rng.randint(-9, 3)
        limits = sorted((max(0, limit) for limit in limits), reverse=True)
        query.limits[:] = limits[::loosen]
        first = next((path for path in listed if all(map(keeps, path[0], limits))), None)
        verdicts.append(price_order._first_path([(windows, query, layers, trail)]))
        assert verdicts[-1] == (first is not None)
        if first:
            assert tuple(query.works[::loosen]) == first[0]
            turns = price_order.PriceOrder(windows, False).owners(trail.found)[::-1]
            for place, bundle in enumerate(spec.order):
                taker = next(seat for seat, taken in enumerate(first[1]) if place in taken)
                assert set(turns[cuts[bundle] : cuts[bundle + 1]]) == {taker}
    assert set(verdicts) == {False, True}
    assert layers.ledger[price_order.LOWEST] < seats


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["exact", "lattice"])
@pytest.mark.parametrize("name", ["makespan", "p=2", "convex"])
def test_only_as_many_bidders_as_jobs_take_part_and_no_lie_pays(engine, name):
    objective = OBJECTIVES[name]
    for seed in range(4):
        rng = random.Random(seed)
        sizes, costs = [rng.randint(1, 9) for _ in range(3)], [rng.randint(2, 7) for _ in range(6)]
        options = Options(objective, engine=engine)
        topology = plan(plan_request(sizes, len(costs), options))

        def outcome(costs, sizes=sizes, options=options, topology=topology):
            return solve(auction_of(sizes, costs, options), topology=topology, threads=1)

        honest = outcome(costs)
        assert honest.plan.recipe["cheapest"] == 3
        best = reference.first_optimum(objective, reference.all_works(sizes, 6), costs)
        optimum = objective.value([Fraction(w * c) for w, c in zip(best, costs, strict=True)])
        assert optimum <= honest.objective_value <= optimum * honest.proven_ratio
        for bidder, share in enumerate(honest.allocations):
            for lie in (1, 2.5, 3, 4, 4.5, 5, 6, 7, 8):
                other = outcome([*costs[:bidder], lie, *costs[bidder + 1 :]]).allocations[bidder]
                gain = other.payment - other.work * costs[bidder] - (share.payment - share.load)
                assert gain <= 1e-12


def test_a_giant_leaves_the_rest_to_the_cheapest_bidders():
    rng = random.Random(0)
    sizes = [*(rng.randint(1, 100) for _ in range(80)), 5_000]
    costs = rng.sample(range(100, 400), 30)
    result = solve(auction_of(sizes, costs, Options()))
    works = [result.allocations[at].work for at in np.argsort(costs)]
    assert result.objective_value == 5_000 * min(costs)
    assert works[:3] == [5_000, sum(sizes) - 5_000, 0]


def test_equal_bidders_get_one_job_each():
    sizes = random.Random(1).sample(range(50_000, 100_000), 24)
    result = solve(auction_of(sizes, [1] * 24, Options()))
    assert [share.work for share in result.allocations] == sorted(sizes, reverse=True)
    assert all(share.payment >= share.load for share in result.allocations)


def test_renaming_the_bidders_changes_no_work_under_exact():
    for costs in permutations([2, 3, 5, 11]):
        result = solve(auction_of([40, 7, 5, 4, 2, 1], costs, Options(engine="exact")))
        works = {cost: share.work for cost, share in zip(costs, result.allocations, strict=True)}
        assert works == {2: 40, 3: 19, 5: 0, 11: 0}


SEQUENCE = {"grain": 0, "order": [2, 0, 1], "windows": [2, 2, 2]}
CHAIN = {"jobs": 3, "order": "mixed", "grain": 0, "slack": None}


@pytest.mark.parametrize(
    "more",
    [
        {"sequences": SEQUENCE},
        {"sequences": [SEQUENCE] * 49},
        {"sequences": [SEQUENCE | {"order": [0, 1, 1]}]},
        {"sequences": [SEQUENCE | {"order": [0, 1, 2.0]}]},
        {"sequences": [SEQUENCE | {"grain": 100}]},
        {"sequences": [SEQUENCE | {"windows": [1, 0, 1]}]},
        {"sequences": [SEQUENCE | {"windows": [3, 1, 1]}]},
        {"sequences": [SEQUENCE | {"windows": [2, 2]}]},
        {"sequences": [SEQUENCE | {"windows": 2}]},
        {"sequences": [SEQUENCE | {"windows": [64, 64, 64]}]},
        {"cheapest": 2},
        {"cheapest": 3.0},
        {"seats": 3},
    ],
)
def test_a_malformed_recipe_is_refused(more):
    request = plan_request([3, 4, 5], 4)
    sound = {"lattices": [[CHAIN]], "sequences": [SEQUENCE], "cheapest": 3}
    assert replay(request, Plan("lattice", 1, None, sound)).plan.states == 10
    with pytest.raises(InputError, match=r"plan\.recipe"):
        replay(request, Plan("lattice", 1, None, sound | more))


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"grain": -1}, "`grain` is not"),
        ({"order": [0, 1, 1]}, "`order` does not hold each bundle once"),
        ({"windows": [2, 2]}, "`windows` is not a list of 3"),
        ({"windows": [21, 21, 21]}, "`windows` are not all from 1 to 20"),
        ({"windows": [3, 1, 1]}, "one ends before"),
    ],
)
def test_a_refusal_names_the_sequence_and_its_fault(change, fault):
    recipe = {"lattices": [[CHAIN]], "sequences": [SEQUENCE, SEQUENCE | change]}
    with pytest.raises(InputError, match=f"number 2, .*{fault}"):
        replay(plan_request([3, 4, 5], 3), Plan("lattice", 1, None, recipe))


def test_the_limits_on_states_hold_for_a_whole_plan():
    request = plan_request(range(1, 61), 30)
    wide = {"grain": 0, "order": list(range(60)), "windows": [15] * 60}
    lattice = [CHAIN | {"jobs": 30}] * 2
    large = [CHAIN | {"jobs": 9}] * 6 + [CHAIN | {"jobs": 6}]

    def states(lattices, sequences):
        recipe = {"lattices": lattices, "sequences": sequences}
        return replay(request, Plan("lattice", 1, None, recipe)).plan.states

    assert states([lattice], [wide]) > 700_000
    with pytest.raises(TooLargeError, match="states in all"):
        states([lattice], [wide, wide])
    with pytest.raises(TooLargeError, match="states in all"):
        states([large, large], [])
