"""What `least_cost` accepts and reports, its plans, and its bound on planted schedules."""

import random
from fractions import Fraction

import pytest

from app.core import (
    Auction,
    InputError,
    LeastCost,
    Makespan,
    Options,
    Plan,
    TooLargeError,
    check_plan,
    plan,
    plan_request,
    replay,
    solve,
)
from tests.core.least_cost.markets import auction_of

JOBS = {"intro": 6, "chase": 5, "credits": 3}
BIDS = {"north": 2, "south": 3}


def run(jobs=JOBS, bids=BIDS, deadline=None, **terms):
    return solve(Auction(jobs, bids, Options(LeastCost(deadline)), **{"reserve_cost": 5} | terms))


def jobs_of(result):
    return [share.jobs for share in result.allocations]


def test_a_speed_or_a_capacity_limits_the_work_and_with_both_the_lower_holds():
    result = run(deadline=8, speeds={"north": 1, "south": 2}, capacities={"south": 6})
    assert jobs_of(result) == [("chase", "credits"), ("intro",)]
    assert [(share.capacity, share.time) for share in result.allocations] == [(8, 8), (6, 3)]
    assert (result.objective_value, result.bound, result.unassigned) == (34, 34, ())


def test_limits_are_exact_decimals():
    result = run({"a": 0.1, "b": 0.2}, {"north": 1}, deadline=0.1, speeds={"north": 3})
    assert jobs_of(result) == [("a", "b")]


def test_a_shortage_gives_a_partial_award_and_jobs_of_no_size_go_to_a_winner():
    result = run(JOBS | {"logo": 0}, capacities={"north": 3, "south": 0})
    assert jobs_of(result) == [("credits", "logo"), ()]
    assert result.unassigned == ("chase", "intro")
    assert (result.objective_value, result.total_cost, result.total_payment) == (61, 6, 15)
    assert "Jobs left unassigned: 2" in str(result)


def test_with_no_bid_within_the_reserve_everything_is_unassigned():
    result = run(reserve_cost=1, curves=True)
    assert result.unassigned == ("chase", "credits", "intro")
    assert (result.objective_value, result.bound, result.total_payment) == (14, 14, 0)
    assert {share.left_out for share in result.allocations} == {"above_reserve"}


def test_bids_at_the_reserve_take_all_that_they_can_and_equal_bidders_fill_up_by_id():
    assert run(bids={"north": 5, "south": 5}, capacities={"north": 6, "south": 8}).unassigned == ()
    assert jobs_of(run(bids={"north": 2, "south": 2})) == [("chase", "credits", "intro"), ()]


def test_a_bid_left_out_caps_the_pay_but_unassigned_work_still_costs_the_reserve():
    result = run(max_winners=1, capacities={"north": 8})
    assert (result.total_payment, result.objective_value) == (8 * 3, 8 * 2 + 6 * 5)


@pytest.mark.parametrize(
    ("objective", "terms", "said"),
    [
        (LeastCost(), {"reserve_cost": None}, "reserve_cost: is required for least_cost"),
        (LeastCost(), {"speeds": {"south": 1}}, r"bids\[1\].speed: limits nothing without"),
        (LeastCost(8), {"speeds": {"north": 1}}, r"bids\[1\]: has neither speed nor capacity"),
        (LeastCost(), {"capacities": {"north": -1}}, r"bids\[0\].capacity: is negative"),
        (LeastCost(), {"capacities": {"west": 1}}, "capacities: names 'west', who has no bid"),
        (LeastCost(), {"capacities": [1, 2]}, "capacities: must map bidders to numbers"),
        (Makespan(), {"capacities": {"north": 0}}, r"capacity: would be ignored .* least_cost"),
        (Makespan(), {"speeds": {"north": 1}}, r"speed: would be ignored .* least_cost"),
    ],
)
def test_terms_that_do_not_go_together_are_refused(objective, terms, said):
    with pytest.raises(InputError, match=said):
        Auction(JOBS, BIDS, Options(objective), **{"reserve_cost": 5} | terms)


@pytest.mark.parametrize(
    ("count", "options", "said"),
    [
        (3, {"engine": "ptas"}, "engine: `ptas` cannot run least_cost"),
        (40, {"engine": "exact"}, "engine: `exact` cannot finish 40 jobs"),
        (40, {"epsilon": 1}, "epsilon: .* which cannot finish 40 jobs"),
        (3, {"epsilon": 1, "engine": "lattice"}, "epsilon: .* so use that"),
    ],
)
def test_what_no_plan_can_give_is_refused_before_any_work(count, options, said):
    with pytest.raises(InputError, match=said):
        check_plan(plan_request(range(1, count + 1), 3, Options(LeastCost(), **options)))


def chain(jobs, **more):
    return {"jobs": jobs, "order": "mixed", "grain": 0, "slack": None} | more


@pytest.mark.parametrize(
    ("engine", "recipe", "error"),
    [
        ("lattice", {}, InputError),
        ("exact", {"chains": [chain(60)]}, InputError),
        ("ptas", {"r": 2}, InputError),
        ("lattice", {"chains": []}, InputError),
        ("lattice", {"chains": [chain(59)]}, InputError),
        ("lattice", {"chains": [chain(60, slack=-1)]}, InputError),
        ("lattice", {"chains": [chain(60)], "more": 1}, InputError),
        ("lattice", {"chains": [chain(3)] * 20}, TooLargeError),
        ("exact", {}, TooLargeError),
    ],
)
def test_a_stored_plan_is_not_trusted(engine, recipe, error):
    with pytest.raises(error, match=r"plan\.recipe"):
        replay(plan_request(range(1, 61), 3, Options(LeastCost())), Plan(engine, 0, None, recipe))


DRAWS = {
    "uniform": lambda rng, at: rng.randint(1000, 100_000),
    "skewed": lambda rng, at: 1 + int(rng.lognormvariate(8, 2)),
    "giant": lambda rng, at: rng.randint(1, 99) if at else 10**9,
    "duplicates": lambda rng, at: rng.choice([3, 7, 50]),
    "wide": lambda rng, at: int(10 ** rng.uniform(0, 9)),
}


@pytest.mark.parametrize("kind", DRAWS)
def test_every_shape_gets_a_plan_within_the_budget_that_replays(kind):
    rng = random.Random(kind)
    for jobs, bidders in [(1, 1), (17, 2), (50, 20), (40, 1000), (3000, 1), (50_000, 300)]:
        sizes = [DRAWS[kind](rng, at) for at in range(jobs)]
        request = plan_request(sizes, bidders, Options(LeastCost()))
        planned = plan(request).plan
        assert planned.states <= 2**16
        assert planned.states * bidders <= max(2e6, 320 * jobs, 12_000 * bidders)
        assert replay(request, planned).plan == planned


@pytest.mark.parametrize("kind", DRAWS)
def test_no_planted_schedule_beats_the_bound(kind):
    """Jobs are dealt out, and each bidder can take just its hand, or a little more."""
    for seed in range(6):
        rng = random.Random(f"{kind} {seed}")
        bidders = rng.choice([1, 3, 12, 60])
        sizes = [DRAWS[kind](rng, at) for at in range(rng.choice([20, 70, 300]))]
        hands = [0] * (bidders + 1)
        for size in sizes:
            hands[rng.randrange(bidders + seed % 2)] += size
        spread, spare = rng.choice([1, 4, 10**6]), rng.choice([0, 0, min(sizes) - 1])
        costs = [Fraction(f"{spread ** rng.random():.3g}") for _ in range(bidders)]
        reserve = max(costs) * rng.choice([1, 2, 10**6])
        capacities = [hand + spare for hand in hands[:-1]]
        auction = auction_of(sizes, costs, capacities, reserve, effort="fast", curves=False)
        planted = sum(map(Fraction.__mul__, [*costs, reserve], hands))

        assert solve(auction).bound <= planted * (1 + 1e-15), seed


@pytest.mark.slow
@pytest.mark.parametrize(("jobs", "bidders", "gap"), [(50, 20, 0.01), (1000, 50, 0.002)])
@pytest.mark.parametrize("kind", ["uniform", "skewed"])
def test_the_default_plan_leaves_a_small_gap(kind, jobs, bidders, gap):
    rng, gaps = random.Random(f"{kind} {jobs}"), []
    for room in (0.8, 1.1, 2):
        sizes = [DRAWS[kind](rng, at) for at in range(jobs)]
        capacities = [
            int(room * sum(sizes) * rng.uniform(0.4, 1.6) / bidders) for _ in range(bidders)
        ]
        costs = [rng.randint(100, 400) for _ in capacities]
        result = solve(auction_of(sizes, costs, capacities, 500, curves=False))
        gaps.append(result.certified_ratio - 1)
    assert sorted(gaps)[1] <= gap
