"""The winner, its tie-break and the curves, against enumeration of the range."""

import random
from fractions import Fraction
from itertools import pairwise

import pytest

from app.core.loads.ptas import bottleneck, sums
from app.core.loads.ptas.labels import Lineup
from app.core.objectives import Convex, Cover, LpNorm, Makespan
from app.core.topology import Topology
from tests.core.loads.ptas import reference
from tests.core.loads.ptas.support import (
    OBJECTIVES,
    mixed_costs,
    mixed_sizes,
    range_of,
    run,
    spread_sizes,
    topology_for,
    works_of,
)

each_objective = pytest.mark.parametrize("objective", OBJECTIVES.values(), ids=OBJECTIVES)


@pytest.fixture(autouse=True)
def no_shortcuts(monkeypatch):
    """Send small inputs through the code that large ones take."""
    monkeypatch.setattr(bottleneck, "_SMALL_GRAPH", 0)
    monkeypatch.setattr(sums, "_FEW_CONTENDERS", 0)


def auctions(objective, seed, count, most_jobs=6):
    rng = random.Random(f"{seed} {objective}")
    for _ in range(count):
        bidders = rng.randint(2, 4)
        jobs = rng.randint(bidders if isinstance(objective, Cover) else 1, most_jobs)
        sizes, costs = mixed_sizes(rng, jobs), mixed_costs(rng, bidders)
        reserve = None
        if isinstance(objective, Cover) or rng.random() < 0.3:
            reserve = max(costs) * rng.choice([1, 2, 1000])
        yield topology_for(sizes, bidders, rng.choice([1, 2, 5, 5])), sizes, costs, reserve


def layer_works(sizes, schedules, bidders):
    return [works_of(sizes, schedule, min(bidders, len(sizes))) for schedule in schedules]


def probes(curve, objective, reserve):
    """Bids just inside both ends of each step, with its work. For norms, ends are doubles."""
    exact = not isinstance(objective, LpNorm) or objective.p == 1
    margin = Fraction(1, 10**70 if exact else 10**14)
    for (start, work), (end, _) in pairwise([*curve, (2 * curve[-1].from_cost, 0)]):
        low, high = start * (1 + margin), end * (1 - margin)
        if low < high and (reserve is None or high <= reserve):
            yield from ((low, work), (high, work))


def check_against_enumeration(topology, sizes, costs, reserve, objective):
    schedules = range_of(topology)
    candidates = layer_works(sizes, schedules, len(costs))
    outcome = run(topology, sizes, costs, objective, reserve)
    index, seated = reference.winner(candidates, costs, objective)
    assert outcome.owners.tolist() == [seated[layer] for layer in schedules[index]]
    for bidder, work in enumerate(works_of(sizes, outcome.owners, len(costs))):
        curve = outcome.curves[bidder]
        assert (curve[0], curve[-1].work) == ((costs[bidder], work), 0)
        assert all(a.from_cost <= b.from_cost and a.work > b.work for a, b in pairwise(curve))
        for bid, expected in probes(curve, objective, reserve):
            assert reference.work_won(candidates, costs, objective, bidder, bid) == expected


@pytest.mark.slow
@each_objective
def test_winner_and_curves_are_those_of_the_enumerated_range(objective):
    most_jobs = 5 if objective == OBJECTIVES["p=200"] else 6
    for auction in auctions(objective, 0, 25, most_jobs):
        check_against_enumeration(*auction, objective)


@pytest.mark.parametrize("name", ["makespan", "cover", "p=1", "convex"])
def test_the_shortcuts_for_small_searches_change_no_curve(name, monkeypatch):
    for topology, sizes, costs, reserve in auctions(OBJECTIVES[name], 1, 30, most_jobs=8):
        curves = []
        for small in (0, 8, 10**9):
            monkeypatch.setattr(bottleneck, "_SMALL_GRAPH", 20 * small)
            monkeypatch.setattr(sums, "_FEW_CONTENDERS", small)
            curves.append(run(topology, sizes, costs, OBJECTIVES[name], reserve).curves)
        assert curves[0] == curves[1] == curves[2]


@pytest.mark.slow
@each_objective
def test_work_never_rises_at_ties_crossings_or_breakpoints(objective):
    for topology, sizes, costs, reserve in auctions(objective, 2, 8):
        bidder = len(sizes) % len(costs)

        def outcome_at(bid):
            bids = [*costs[:bidder], bid, *costs[bidder + 1 :]]  # noqa: B023
            return run(topology, sizes, bids, objective, reserve)  # noqa: B023

        lowest = min(costs) / 8
        curve = outcome_at(lowest).curves[bidder]
        edges = {*costs, *(step.from_cost for step in curve[1:7])}
        near = {edge * (1 + Fraction(side, 10**25)) for edge in edges for side in (-1, 0, 1)}
        promised = dict(probes(curve[:7], objective, reserve)) if len(curve) <= 7 else {}
        bids = sorted(bid for bid in {lowest, *near, *promised} if not reserve or bid <= reserve)
        works = [works_of(sizes, outcome_at(bid).owners, len(costs))[bidder] for bid in bids]
        assert works == sorted(works, reverse=True)
        assert promised.items() <= dict(zip(bids, works, strict=True)).items()


@pytest.mark.slow
@each_objective
@pytest.mark.parametrize("r", [5, 7])
def test_the_proven_ratio_holds_against_brute_force(objective, r):
    rng = random.Random(r)
    for _ in range(12):
        bidders = rng.randint(2, 3)
        sizes = spread_sizes(rng, 7, rng.choice([4, 20, 50]))
        costs = sorted(mixed_costs(rng, bidders), reverse=True)
        topology = topology_for(sizes, bidders, r, objective)
        owners = run(topology, sizes, costs, objective, max(costs)).owners

        def value(schedule):
            works = works_of(sizes, schedule, bidders)  # noqa: B023
            return objective.value([work * cost for work, cost in zip(works, costs)])  # noqa: B023, B905

        values = [value(schedule) for schedule in reference.sorted_schedules(sizes, bidders)]
        covering = isinstance(objective, Cover)
        ratio = max(values) / value(owners) if covering else value(owners) / min(values)
        assert 1 - 1e-12 <= ratio <= topology.plan.proven_ratio


def test_a_curve_worked_by_hand():
    # Jobs 2 and 3, and a rival at cost 1. Taking both loses to taking 3 once 5b > 2. At b = 1
    # the bidder becomes the slower one and takes 2, until 2b passes the rival's 5 for both.
    outcome = run(topology_for([2, 3], 2), [2, 3], [Fraction(1, 4), 1], Makespan())
    assert outcome.curves[0] == [(Fraction(1, 4), 5), (Fraction(2, 5), 3), (1, 2), (2.5, 0)]


@pytest.mark.parametrize(
    ("sizes", "costs", "p"),
    [
        ([1, 6, 8, 2**40 + 4, 2**40 + 4], [1, 7, 1], 2),
        ([5, 8, 9, 2**41 + 4, 2**41 + 4], [7, 1, 10**7], 3),
    ],
)
def test_steps_just_past_a_giant_job_are_not_lost_to_a_rounded_root(sizes, costs, p):
    check_against_enumeration(topology_for(sizes, 3, r=20), sizes, costs, None, LpNorm(p))


@pytest.mark.parametrize(
    ("sizes", "costs", "objective", "works"),
    [
        # Works 5 and 0 give 25, and so do 4 and 1: 16 + 9.
        ([1, 2, 2], [1, 3], LpNorm(2), (4, 1)),
        # Loads 3 and 3 cost 6, and so do 2 and 4, the second of which is on the kink.
        ([1, 2, 3], [1, 1], Convex([(0, 0), (4, 4), (5, 7)]), (3, 3)),
    ],
)
def test_a_tie_by_coincidence_gives_the_fastest_the_least_work(sizes, costs, objective, works):
    owners = run(topology_for(sizes, 2), sizes, costs, objective).owners
    assert works_of(sizes, owners, 2) == works


def test_equal_bids_put_the_later_id_in_the_faster_layer():
    outcome = run(topology_for([2, 3], 2), [2, 3], [1, 1], Makespan())
    assert outcome.owners.tolist() == [0, 1]
    assert outcome.curves[1] == [(1, 3), (1, 2), (2.5, 0)]


def test_a_bidder_drops_out_when_as_many_rivals_as_jobs_are_cheaper():
    costs = [Fraction(1000 + bidder, 1000) for bidder in range(1000)]
    outcome = run(topology_for([5, 5], 1000), [5, 5], costs, Makespan())
    assert sorted(outcome.owners) == [0, 1]
    assert outcome.curves[0] == [(1, 5), (costs[2], 0)]
    assert outcome.curves[2:] == [[(cost, 0)] for cost in costs[2:]]


@pytest.mark.parametrize("p", [10**6, 1e300])
def test_a_huge_p_minimises_the_largest_load_and_then_the_next(p):
    sizes, costs = [3, 4, 5, 6, 1000], [3, 2, 1]
    outcome = run(topology_for(sizes, 3), sizes, costs, LpNorm(p))
    # The giant goes alone to the fastest. Of 18, works 7 and 11 give loads 21 and 22.
    assert works_of(sizes, outcome.owners, 3) == (7, 11, 1000)


@pytest.mark.parametrize("objective", [LpNorm(1), Convex([(0, 0), (1, 1), (3, 3), (4, 9)])])
def test_ties_on_a_linear_piece_are_settled_in_the_kernel(objective, monkeypatch):
    # Every schedule that keeps all four busy ties here. Settling each tie in Python would take
    # hours on a large graph.
    exact_sums, weight = [], Lineup.weight
    monkeypatch.setattr(Lineup, "weight", lambda *a, **k: exact_sums.append(a) or weight(*a, **k))
    sizes = [100 + 13 * job * job for job in range(10)]
    topology = topology_for(sizes, 4)
    run(topology, sizes, [Fraction(1, 3)] * 4, objective)
    assert len(exact_sums) < len(topology.arrays["graph.source"]) // 100


@each_objective
def test_progress_rises_to_one_and_can_cancel(objective):
    sizes, shares = [3, 5, 9, 14, 20], []
    topology = topology_for(sizes, 3)
    run(topology, sizes, [1, 2, 3], objective, 9, shares.append)
    assert (shares, shares[0], shares[-1]) == (sorted(shares), 0, 1)

    def cancel(share):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(topology, sizes, [1, 2, 3], objective, 9, cancel)


@each_objective
def test_a_read_only_topology_serves_many_auctions(objective):
    sizes = [1, 70, 5000, 2**20, 2**33]
    shared = topology_for(sizes, 3)
    for array in shared.arrays.values():
        array.flags.writeable = False
    shared = Topology(shared.key, shared.plan, dict(sorted(shared.arrays.items())))
    for costs in ([1, 2, 3], [2**20, 1, 64]):
        fresh = run(topology_for(sizes, 3), sizes, costs, objective, 2**21)
        assert run(shared, sizes, costs, objective, 2**21).curves == fresh.curves
