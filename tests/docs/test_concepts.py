"""The auction of docs/concepts.md, held to the library and to a listing of its range."""

import re
from fractions import Fraction
from itertools import pairwise

import pytest

from app.core import Auction, replay, solve
from tests.core.reference import all_works
from tests.support.docs import Page

PAGE = Page("docs/concepts.md")
SIZES, COSTS, RESERVE = (13, 9, 7, 3), (3, 4), 6
STATES = [sum(SIZES[:down] + SIZES[2 : 2 + right]) for down in range(3) for right in range(3)]
RANGE = [(work, sum(SIZES) - work) for work in sorted(STATES)]


def loads(works, costs):
    return [work * cost for work, cost in zip(works, costs, strict=True)]


def work_at(bidder, bid):
    costs = (*COSTS[:bidder], bid, *COSTS[bidder + 1 :])
    return min(RANGE, key=lambda works: max(loads(works, costs)))[bidder] * (bid <= RESERVE)


def payment_at(bidder, bid):
    """The winner can change only where the bidder's load in one schedule meets its rival's."""
    rival = 1 - bidder
    meetings = {
        Fraction(other[rival] * COSTS[rival], own[bidder])
        for own in RANGE
        for other in RANGE
        if own[bidder]
    }
    edges = sorted(edge for edge in {bid, RESERVE, *meetings} if bid <= edge <= RESERVE)
    area = sum((high - low) * work_at(bidder, (low + high) / 2) for low, high in pairwise(edges))
    return bid * work_at(bidder, bid) + area


@pytest.fixture
def program(capsys):
    """The names that the page's program leaves, and what it prints."""
    [source], names = PAGE.blocks("python"), {}
    exec(source, names)
    return names | {"printed": capsys.readouterr().out}


def test_the_program_prints_what_the_page_shows(program):
    assert tuple(program["jobs"].values()) == SIZES
    assert program["printed"] == PAGE.blocks("text")[-1]
    assert program["result"].plan.states == len(RANGE)
    assert [share.jobs for share in program["result"].allocations] == [("a", "c"), ("b", "d")]


def test_the_drawing_and_the_table_list_the_range():
    drawn = re.findall(r"(\d+) -+ (\d+) -+ (\d+)", PAGE.blocks("text")[0])
    assert [int(work) for row in drawn for work in row] == STATES

    listed = [list(map(int, row)) for row in PAGE.table("North's work")]
    assert listed == [[*works, *loads(works, COSTS), max(loads(works, COSTS))] for works in RANGE]


def test_the_optimum_lies_outside_the_range_and_the_planner_would_find_it(program):
    optimum = min(max(loads(works, COSTS)) for works in all_works(SIZES, 2))

    assert f"makespan of {optimum}, but" in PAGE.text
    assert solve(program["auction"]).objective_value == optimum
    assert program["result"].objective_value == 60


def test_the_payments_are_the_areas_under_the_curves(program):
    rows = zip(PAGE.table("Bidder"), program["result"].allocations, strict=True)
    for bidder, ((name, work, load, by_units, payment), share) in enumerate(rows):
        falls = pairwise(share.curve)
        assert by_units == " + ".join(f"{a.work - b.work:g} x {b.from_cost:g}" for a, b in falls)
        assert (name, float(work), float(load)) == (share.bidder, share.work, share.load)
        assert float(payment) == pytest.approx(share.payment)
        assert Fraction(payment) == payment_at(bidder, Fraction(COSTS[bidder]))


def test_each_lie_brings_what_the_page_says(program):
    for bid, *figures in PAGE.table("North bids"):
        bids = {"north": Fraction(bid), "south": COSTS[1]}
        auction = Auction(program["jobs"], bids, reserve_cost=RESERVE)
        result = solve(auction, topology=replay(auction.plan_request, program["plan"]))
        work, payment = work_at(0, Fraction(bid)), float(payment_at(0, Fraction(bid)))

        expected = [work, payment, work * COSTS[0], payment - work * COSTS[0]]
        assert list(map(float, figures)) == pytest.approx(expected, abs=0.005)
        assert result.allocations[0].work == work
        assert result.allocations[0].payment == pytest.approx(payment)
