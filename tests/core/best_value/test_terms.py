"""The worked example, the library's names, refusals, and why a job is unassigned."""

import pytest

from app.core import (
    Auction,
    BestValue,
    Bid,
    BidderTerms,
    InputError,
    Options,
    TooLargeError,
    solve,
)
from app.core.best_value import linear, params
from app.core.errors import SolverError
from tests.core.best_value.tenders import BIDS, EXAMPLE, auction_of, run, tender, unproved


def figures(result):
    return [(each.jobs, each.load, each.value_without, each.payment) for each in result.allocations]


def test_the_worked_example():
    result = run(EXAMPLE)
    assert figures(result) == [(("manual",), 12, 24, 18), (("label",), 6, 22, 10)]
    assert (result.objective_value, result.bound, result.max_gain) == (18, 18, 0)
    assert (result.engine, result.proven_ratio) == ("certified", None)


def test_the_library_takes_every_term():
    auction = Auction(
        jobs={"manual": 6, "label": 2},
        bids={
            "north": Bid(prices={"German": 2, "label": 0}, speed=1, minimum_charge=13),
            "south": Bid(3, capacity=9, fixed_fee=1),
        },
        options=Options(BestValue(deadline=8), engine="exact"),
        categories={"manual": "German"},
        reserve_cost=4,
        reserve_costs={"German": 5},
        max_share=0.75,
        max_winners=2,
        bidder_terms={"north": BidderTerms(handicap=1.25, categories=["German"])},
    )
    # Without north, south may take only one job: 19 + 8. Without south, the label costs 8.
    result = solve(auction)
    assert figures(result) == [(("manual",), 13, 27, 16), (("label",), 7, 24.25, 8)]
    assert (result.objective_value, result.proven_ratio, result.allocations[0].time) == (
        23.25,
        1,
        6,
    )


def with_bid(**parts):
    return {"bids": [BIDS[0], {"bidder": "south"} | parts]}


@pytest.mark.parametrize(
    ("change", "field", "said"),
    [
        (with_bid(prices={"german ": 1}), "bids[1].prices", 'did you mean "German"?'),
        (with_bid(prices={"Welsh": 1}), "bids[1].prices", "no job's category; remove it"),
        (with_bid(prices={"German": -1}), 'bids[1].prices["German"]', "is negative"),
        (with_bid(prices={"German": "1"}), 'bids[1].prices["German"]', "not a finite number"),
        (with_bid(prices={"German": 1e31}), 'bids[1].prices["German"]', "between 1e-30 and 1e30"),
        (with_bid(prices={"German": 1}, cost=1), "bids[1]", "both cost and prices"),
        (with_bid(fixed_fee=1), "bids[1]", "neither cost nor prices"),
        (with_bid(cost=1, fixed_fee=-1), "bids[1].fixed_fee", "is negative"),
        (with_bid(cost=1, minimum_charge=-1), "bids[1].minimum_charge", "is negative"),
        (with_bid(cost=1, speed=1), "bids[1].speed", "without a deadline"),
        ({"objective": {"kind": "best_value", "deadline": 1}}, "bids[0]", "speed nor capacity"),
        ({"reserve_cost": None}, "reserve_cost", "is required"),
        ({"reserve_cost": None, "reserve_costs": {"German": 1}}, "reserve_costs", '"French"'),
        ({"reserve_costs": {"Frnech": 1}}, "reserve_costs", 'did you mean "French"?'),
        ({"max_share": 40}, "max_share", "give 0.4"),
        ({"max_share": 0}, "max_share", "above 0"),
        ({"bidder_terms": {"nort": {}}}, "bidder_terms", 'did you mean "north"?'),
        ({"bidder_terms": {"north": {"handicap": 0.9}}}, 'bidder_terms["north"].handicap', "1.05"),
        (
            {"bidder_terms": {"north": {"handycap": 1}}},
            'bidder_terms["north"].handycap',
            "handicap",
        ),
        (
            {"bidder_terms": {"north": {"categories": ["Germen"]}}},
            'bidder_terms["north"].categories',
            'did you mean "German"?',
        ),
        ({"engine": "lattice"}, "engine", "`certified` or `exact`"),
    ],
)
def test_a_refusal_names_the_field_and_the_remedy(change, field, said):
    with pytest.raises(InputError) as refusal:
        auction_of(EXAMPLE | change)
    assert refusal.value.field == field
    assert said in refusal.value.message


@pytest.mark.parametrize("kind", ["makespan", "least_cost"])
@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"jobs": [{"id": "a", "size": 1, "category": "x"}]}, "jobs[0].category"),
        ({"bids": [{"bidder": "a", "prices": {"a": 1}}]}, "bids[0].prices"),
        ({"bids": [{"bidder": "a", "cost": 1, "fixed_fee": 0}]}, "bids[0].fixed_fee"),
        ({"bids": [{"bidder": "a", "cost": 1, "minimum_charge": 0}]}, "bids[0].minimum_charge"),
        ({"reserve_costs": {}}, "reserve_costs"),
        ({"max_share": 1}, "max_share"),
        ({"bidder_terms": {"a": {}}}, "bidder_terms"),
    ],
)
def test_the_other_objectives_refuse_its_fields_and_name_it(kind, change, field):
    plain = {"jobs": [{"id": "a", "size": 1}], "bids": [{"bidder": "a", "cost": 1}]}
    with pytest.raises(InputError, match="use the objective best_value") as refusal:
        auction_of(plain | {"objective": {"kind": kind}, "reserve_cost": 2} | change)
    assert refusal.value.field == field


def test_a_price_table_past_the_limit_is_refused():
    jobs, bids = dict.fromkeys(map(str, range(2001)), 1), dict.fromkeys(map(str, range(500)), 1)
    with pytest.raises(TooLargeError, match="2,001 categories by 500 bidders"):
        Auction(jobs, bids, Options(BestValue()), reserve_cost=2)


def test_each_unassigned_job_has_its_reason():
    names = ["not_priced", "not_allowed", "above_reserve", "too_large", "no_room", "fee", "won"]
    prices = {"not_allowed": 1, "above_reserve": 11, "too_large": 1, "no_room": 2, "won": 1}
    request = {
        "jobs": [{"id": name, "size": 9 if name == "too_large" else 2} for name in names],
        "bids": [
            {"bidder": "north", "prices": prices, "capacity": 3},
            {"bidder": "south", "prices": {"fee": 1}, "fixed_fee": 19},
        ],
        "objective": {"kind": "best_value"},
        "reserve_cost": 10,
        "bidder_terms": {"north": {"categories": names[2:]}},
    }
    assert run(request).unassigned_reasons == {name: name for name in names[:-1]}
    assert run(request | {"max_winners": 1}).unassigned_reasons["fee"] == "max_winners"


def test_a_price_at_the_reserve_wins_and_a_job_without_size_goes_to_a_winner():
    jobs = [*EXAMPLE["jobs"], {"id": "note", "size": 0, "category": "German"}]
    result = run(EXAMPLE | {"jobs": jobs, "reserve_cost": 2})
    assert figures(result) == [(("manual", "note"), 12, 16, 12), ((), 0, 16, 0)]
    assert result.unassigned_reasons == {"label": "fee"}


def test_a_tender_that_nobody_prices_is_no_error():
    result = run(EXAMPLE | {"bids": [{"bidder": "north", "prices": {}}]})
    assert (result.objective_value, result.total_payment, result.max_gain) == (40, 0, 0)
    assert set(result.unassigned_reasons.values()) == {"not_priced"}


@pytest.mark.parametrize(("capacity", "won"), [(0.1 + 0.2, ("a",)), (0.3, ())])
def test_a_capacity_holds_to_the_last_digit_on_sizes_that_the_grid_rounds(capacity, won):
    bids = {"north": Bid(prices={"a": 1}, capacity=capacity)}
    auction = Auction({"a": 0.1 + 0.2, "b": 1e9}, bids, Options(BestValue()), reserve_cost=2)
    assert auction.grid.is_rounded
    assert solve(auction).allocations[0].jobs == won


@pytest.mark.parametrize(
    ("jobs", "bidders", "shape"), [(20, 8, "market"), (3000, 25, "no capacities")]
)
def test_small_tenders_and_those_without_capacities_are_proved(jobs, bidders, shape):
    request = tender(5, jobs, bidders, shape)
    assert run(request).max_gain == 0


def test_exact_fails_where_it_cannot_prove(monkeypatch):
    monkeypatch.setattr(params, "BUDGET", params.BUDGET._replace(exact_steps=1e6, steps=1e6))
    with pytest.raises(TooLargeError, match="could not prove every optimum"):
        run(unproved() | {"engine": "exact"})


def test_only_exact_keeps_an_epsilon():
    assert run(EXAMPLE | {"epsilon": 0.1}).engine == "exact"
    with pytest.raises(InputError, match="only by `exact`"):
        run(EXAMPLE | {"epsilon": 0.1, "engine": "certified"})


@pytest.mark.parametrize("threads", [1, 2])
def test_a_failure_of_highs_fails_the_auction_whole(monkeypatch, threads):
    import highspy

    monkeypatch.setattr(highspy.Highs, "run", lambda _: highspy.HighsStatus.kError)
    with pytest.raises(SolverError):
        run(tender(5, 20, 8, "market"), threads)


def test_wrong_duals_from_highs_weaken_a_bound_and_never_break_it(monkeypatch):
    request, honest = tender(1, 9, 4, "large fees"), linear.LinearProgram._run
    expected = run(request)
    monkeypatch.setattr(
        linear.LinearProgram, "_run", lambda self: (honest(self)[0], honest(self)[1] * 1.3 + 7)
    )
    assert figures(run(request)) == figures(expected)


def test_progress_rises_and_can_cancel():
    auction, seen = auction_of(unproved()), []

    def cancel_half_way(fraction):
        seen.append(fraction)
        if fraction > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve(auction, progress=cancel_half_way, threads=2)
    assert seen == sorted(seen)
    assert len(set(seen)) > 2
    assert seen[-1] < 1


def test_two_names_are_paid_twice_what_one_firm_would_be():
    def bill(**bids):
        bids["rival"] = Bid(0, fixed_fee=10)
        return solve(Auction({"a": 1, "b": 1}, bids, Options(BestValue()), reserve_cost=10))

    assert bill(firm=Bid(0)).total_payment == 10
    assert bill(left=Bid(prices={"a": 0}), right=Bid(prices={"b": 0})).total_payment == 20
