"""What the library accepts, what it refuses, and what it reports."""

import math
import random
from fractions import Fraction

import pytest

from app.core import (
    Auction,
    Convex,
    Cover,
    InputError,
    LpNorm,
    Options,
    TooLargeError,
    check_plan,
    cost_of_speed,
    plan,
    plan_request,
    solve,
)
from tests.core.cases import OBJECTIVES, auction_of

JOBS = {"render": 7, "encode": 2.5}
BIDS = {"north": 2, "south": cost_of_speed(3)}


@pytest.mark.parametrize("engine", ["exact", "lattice"])
def test_a_worked_example(engine):
    # South takes all 9.5 until 9.5 b passes north's 2.5 x 2, at b = 10/19. It keeps 7 until 7 b
    # passes north's 7 x 2, at b = 2, and 2.5 until 2.5 b passes north's 9.5 x 2, at b = 7.6.
    result = solve(Auction(JOBS, BIDS, Options(engine=engine), reserve_cost=10, curves=True))
    north, south = result.allocations
    assert (north.jobs, north.payment, north.curve) == ((), 0, ((2, 0),))
    assert south.jobs == ("encode", "render")
    assert south.curve == ((1 / 3, 9.5), (10 / 19, 7), (2, 2.5), (7.6, 0))
    assert south.payment == pytest.approx(2.5 * 10 / 19 + 4.5 * 2 + 2.5 * 7.6, rel=1e-15)
    assert (result.objective_value, result.bound) == (19 / 6, 19 / 6)


def test_a_result_prints_as_a_summary_and_a_line_per_bidder():
    assert str(solve(Auction(JOBS, BIDS, reserve_cost=10))).splitlines() == [
        "Objective 3.16667, within 0.00% of the optimum (engine exact)",
        "Total payment 29.3158, for a total cost of 3.16667",
        "  'north': 0 jobs, work 0, load 0, payment 0",
        "  'south': 2 jobs, work 9.5, load 3.16667, payment 29.3158",
    ]


def test_the_reserve_ends_a_curve_and_shuts_out_dearer_bids():
    result = solve(Auction(JOBS, {**BIDS, "west": 3.5}, reserve_cost=3, curves=True))
    _, south, west = result.allocations
    assert south.curve[-2:] == ((2, 2.5), (3, 0))
    assert (west.jobs, west.payment, west.curve) == ((), 0, ((3.5, 0),))


def test_a_lone_bidder_is_paid_the_reserve():
    (share,) = solve(Auction(JOBS, {"north": 2}, reserve_cost=10)).allocations
    assert (share.work, share.payment, share.curve) == (9.5, 95, None)


def test_a_norms_breakpoints_are_where_two_sums_of_squares_meet():
    # Two unit jobs, and a rival at cost 2. Both: 4 b^2. One: b^2 + 4. None: 16.
    result = solve(auction_of([1, 1], [1, 2], Options(LpNorm(2))))
    costs, works = zip(*result.allocations[0].curve, strict=True)
    assert works == (2, 1, 0)
    assert costs == pytest.approx([1, math.sqrt(4 / 3), math.sqrt(12)], rel=1e-15)


def test_a_number_means_its_shortest_decimal_spelling():
    # As doubles, 3 x 0.1 is 0.30000000000000004.
    result = solve(auction_of([3, 1], [0.1, 0.3], Options()))
    assert [share.load for share in result.allocations] == [0.3, 0.3]


@pytest.mark.parametrize("engine", ["exact", "lattice"])
@pytest.mark.parametrize("name", OBJECTIVES)
def test_awkward_sizes_are_all_placed_and_summed(engine, name):
    sizes = [0, 0.30000000000000004, 1.2345678912345e-6, 1e6, 1e-25, 0, 7]
    auction = auction_of(sizes, [2, 2, 3, 3], Options(OBJECTIVES[name], engine=engine), reserve=5)
    result = solve(auction)
    assert sorted(job for share in result.allocations for job in share.jobs) == list(auction.jobs)
    works = [math.fsum(auction.jobs[job] for job in share.jobs) for share in result.allocations]
    assert works == pytest.approx([share.work for share in result.allocations], abs=1e-11)
    loads = [Fraction(work) * cost for work, cost in zip(works, [2, 2, 3, 3], strict=True)]
    assert result.objective_value == pytest.approx(OBJECTIVES[name].value(loads), rel=1e-14)


@pytest.mark.parametrize("p", [64, 65, 1000.5, 1e9, 1e300])
def test_a_large_p_still_balances_the_machines_that_a_giant_dwarfs(p):
    # The giant's term hides the rest from any double. The others' best split is 6 and 6.
    result = solve(auction_of([1000, 5, 4, 2, 1], [1, 1, 1], Options(LpNorm(p))))
    assert sorted(share.work for share in result.allocations) == [6, 6, 1000]
    assert result.objective_value == 1000


def test_one_vanishing_bid_takes_all_under_a_steep_norm():
    rng = random.Random(0)
    sizes = [rng.randint(1, 1000) for _ in range(60)]
    result = solve(auction_of(sizes, [1e-30, 100, 200, 300], Options(LpNorm(40)), reserve=500))
    assert result.allocations[0].work == sum(sizes)


@pytest.mark.parametrize("name", ["makespan", "cover", "p=2", "convex"])
def test_neither_order_nor_threads_change_the_result(name):
    rng = random.Random(name)
    sizes = [rng.randint(1, 30) for _ in range(80)]
    auction = auction_of(sizes, [1, 2, 2, 3, 1, 2], Options(OBJECTIVES[name]), reserve=4)
    jobs, bids = (dict(rng.sample(list(x.items()), len(x))) for x in (auction.jobs, auction.bids))
    shuffled = Auction(jobs, bids, auction.options, reserve_cost=4, curves=True)
    assert solve(shuffled, threads=3) == solve(auction, threads=1)


@pytest.mark.parametrize("name", ["makespan", "p=2"])
def test_progress_rises_to_one_and_can_cancel(name):
    auction = auction_of(range(1, 60), [1, 2, 3, 4], Options(OBJECTIVES[name]))
    shares = []
    solve(auction, progress=shares.append)
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)

    def cancel(share):
        if 0 < share < 1:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve(auction, progress=cancel, threads=1)


@pytest.mark.parametrize(
    ("field", "pose"),
    [
        ("jobs", lambda: Auction({}, BIDS)),
        ("jobs", lambda: Auction([7], BIDS)),
        ("jobs", lambda: Auction({"a": 0}, BIDS)),
        ("jobs[0].id", lambda: Auction({3: 1}, BIDS)),
        ("jobs[1].size", lambda: Auction({"b": 1, "a": -1}, BIDS)),
        ("jobs[0].size", lambda: Auction({"a": math.nan}, BIDS)),
        ("jobs[0].size", lambda: Auction({"a": True}, BIDS)),
        ("jobs[0].size", lambda: Auction({"a": 1e31}, BIDS)),
        ("bids[1].cost", lambda: Auction(JOBS, {"b": 1, "a": 0})),
        ("bids[0].cost", lambda: Auction(JOBS, {"a": math.inf, "b": 1})),
        ("reserve_cost", lambda: Auction(JOBS, BIDS, reserve_cost=0.1)),
        ("reserve_cost", lambda: Auction(JOBS, {"north": 2})),
        ("reserve_cost", lambda: Auction(JOBS, BIDS, Options(Cover()))),
        ("jobs", lambda: Auction({"a": 1, "b": 0}, BIDS, Options(Cover()), reserve_cost=5)),
        ("objective.p", lambda: LpNorm(0.5)),
        ("objective.points[0].load", lambda: Convex([(1, 0), (2, 1)])),
        ("objective.points[1].cost", lambda: Convex([(0, 1), (2, 1)])),
        ("objective.points[1]", lambda: Convex([(0, 0), (1, 2), (2, 3)])),
        ("engine", lambda: Options(engine="greedy")),
        ("epsilon", lambda: Options(epsilon=0)),
        ("topology", lambda: solve(Auction(JOBS, BIDS), topology=plan(plan_request([1, 2], 2)))),
    ],
)
def test_bad_input_names_its_field(field, pose):
    with pytest.raises(InputError) as refusal:
        pose()
    assert refusal.value.field == field


@pytest.mark.parametrize("name", ["makespan", "cover"])
def test_exact_refuses_sizes_whose_every_subset_would_be_a_step_of_a_curve(name):
    options = Options(OBJECTIVES[name], engine="exact")
    check_plan(plan_request(range(1000, 1020), 4, options))
    with pytest.raises(TooLargeError):
        check_plan(plan_request([4**power for power in range(20)], 4, options))


@pytest.mark.parametrize("name", ["makespan", "p=2"])
def test_auto_leaves_exact_where_exact_is_refused(name):
    def request(jobs, engine):
        return plan_request(range(1, jobs + 1), 5, Options(OBJECTIVES[name], engine=engine))

    assert plan(request(10, "auto")).plan.engine == "exact"
    assert plan(request(30, "auto")).plan.engine == "lattice"
    with pytest.raises(TooLargeError, match="lattice"):
        check_plan(request(30, "exact"))
