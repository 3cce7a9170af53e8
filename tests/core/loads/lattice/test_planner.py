import random
import re

import pytest

from app.core import (
    Convex,
    InputError,
    Options,
    Plan,
    TooLargeError,
    check_plan,
    plan,
    plan_request,
    replay,
    solve,
)
from app.core.loads import lattice
from tests.core.cases import OBJECTIVES, auction_of


def uniform(count, seed=0):
    rng = random.Random(seed)
    return [rng.randint(1_000, 100_000) for _ in range(count)]


def costs_for(count, seed):
    rng = random.Random(seed)
    return [rng.randint(100, 400) for _ in range(count)]


def test_the_plan_is_the_same_whatever_the_bids():
    results = [solve(auction_of(uniform(60), costs_for(6, seed), Options())) for seed in range(3)]
    assert {str(result.plan) for result in results} == {
        str(plan(plan_request(uniform(60), 6)).plan)
    }
    assert len({result.objective_value for result in results}) == 3


@pytest.mark.parametrize(("name", "gap"), [("makespan", 0.006), ("cover", 0.01), ("p=2", 0.002)])
def test_ten_jobs_a_bidder_come_close_to_the_bound(name, gap):
    auction = auction_of(uniform(200), costs_for(20, 1), Options(OBJECTIVES[name]), reserve=400)
    assert solve(auction).certified_ratio <= 1 + gap


def test_ten_jobs_a_bidder_come_close_to_the_bound_of_a_convex_sum():
    sizes, costs = uniform(200), costs_for(20, 1)
    kink = round(0.7 * sum(sizes) / sum(1 / cost for cost in costs))
    objective = Convex([(0, 0), (kink, kink), (2 * kink, 4 * kink), (3 * kink, 12 * kink)])
    assert solve(auction_of(sizes, costs, Options(objective))).certified_ratio <= 1.002


def test_more_effort_buys_a_smaller_gap():
    def gap(effort):
        auction = auction_of(uniform(100), costs_for(10, 2), Options(effort=effort))
        return solve(auction).certified_ratio

    assert gap("fast") > gap("balanced") > gap("best")


def test_equal_bids_pair_the_large_jobs_with_the_small():
    # 1 + 60, 2 + 59, and so on.
    result = solve(auction_of(range(1, 61), [1] * 30, Options(effort="fast")))
    assert (result.objective_value, result.certified_ratio) == (61, 1)


@pytest.mark.parametrize("place", range(8))
def test_a_giant_reaches_the_fastest_bidder_wherever_it_stands(place):
    costs = [3] * 8
    costs[place] = 1
    assert solve(auction_of([*uniform(100), 10**7], costs, Options())).objective_value == 10**7


def test_more_bidders_than_jobs():
    result = solve(auction_of([5, 3, 2], range(1, 301), Options(engine="lattice")))
    assert [share.work for share in result.allocations[:4]] == [5, 3, 2, 0]


@pytest.mark.parametrize(
    ("name", "jobs", "bidders", "epsilon"),
    [
        ("makespan", 10_000, 100, 0.1),
        ("makespan", 10_000, 100, 0.01),
        ("makespan", 40, 8, 0.5),
        ("cover", 2_000, 4, 0.05),
        ("p=2", 2_000, 8, 0.05),
        ("convex", 5_000, 4, 0.1),
    ],
)
def test_a_promised_epsilon_is_proved(name, jobs, bidders, epsilon):
    request = plan_request(uniform(jobs), bidders, Options(OBJECTIVES[name], epsilon=epsilon))
    assert plan(request).plan.proven_ratio <= 1 + epsilon


@pytest.mark.parametrize("name", ["makespan", "cover", "p=2"])
def test_a_refused_epsilon_names_one_that_fits(name):
    def request(epsilon):
        return plan_request(
            uniform(500), 20, Options(OBJECTIVES[name], epsilon=epsilon, effort="fast")
        )

    with pytest.raises(TooLargeError) as refusal:
        check_plan(request(1e-4))
    offer = float(re.search(r"epsilon (\S+) would fit", refusal.value.message)[1])
    assert plan(request(offer)).plan.proven_ratio <= 1 + offer


def test_auto_turns_to_exact_when_only_that_keeps_the_promise():
    assert plan(plan_request(uniform(19), 5)).plan.engine == "lattice"
    assert plan(plan_request(uniform(19), 5, Options(epsilon=1e-9))).plan.engine == "exact"


def test_cover_keeps_an_epsilon_on_two_dozen_jobs_that_no_lattice_proves():
    options = Options(OBJECTIVES["cover"], epsilon=0.1)
    result = solve(auction_of([side**2 for side in range(2, 24)], [2, 3, 7], options, reserve=9))
    assert (result.engine, result.proven_ratio) == ("exact", 1)


def test_an_epsilon_that_the_first_release_accepted_for_a_sum_still_is():
    options = Options(OBJECTIVES["p=40"], epsilon=0.05)
    request = plan_request(uniform(18), 12, options)
    assert not lattice.can_plan(request)
    check_plan(request)


def test_a_replayed_plan_gives_the_same_result():
    auction = auction_of(uniform(50), costs_for(5, 0), Options())
    result = solve(auction)
    stored = Plan(**result.plan.to_dict())
    assert solve(auction, topology=replay(auction.plan_request, stored)) == result


CHAIN = {"jobs": 50, "order": "mixed", "grain": 0, "slack": None}


@pytest.mark.parametrize(
    "lattices",
    [
        None,
        [],
        [[CHAIN]] * 4,
        [[CHAIN, CHAIN]],
        [[CHAIN | {"order": "by bid"}]],
        [[CHAIN | {"grain": 0.5}]],
        [[CHAIN | {"slack": float("nan")}]],
        [[CHAIN | {"jobs": 2}] * 23 + [CHAIN | {"jobs": 4}]],
    ],
)
def test_a_malformed_or_huge_recipe_is_refused(lattices):
    with pytest.raises(InputError, match=r"plan\.recipe"):
        replay(plan_request(uniform(50), 5), Plan("lattice", 1, None, {"lattices": lattices}))
