"""`least_cost` and `max_winners` through the API: auctions, plans, rounds and records."""

import copy
import json

import pytest

from app.service.records.check import check_record, read_record
from tests.support.rounds import Round

JOBS = [{"id": "intro", "size": 6}, {"id": "chase", "size": 5}, {"id": "credits", "size": 3}]
TERMS = {"jobs": JOBS, "objective": {"kind": "least_cost", "deadline": 8}, "reserve_cost": 5}
BIDS = [
    {"bidder": "north", "cost": 2, "speed": 1},
    {"bidder": "south", "cost": 3, "capacity": 5},
    {"bidder": "west", "cost": 4, "capacity": 20},
]
WAIT = {"Prefer": "wait=120"}


def post(server, route, body):
    return server.client.post(f"/v1/{route}", json=body, headers=WAIT)


@pytest.fixture
def record(server):
    state = post(server, "auctions", TERMS | {"bids": BIDS, "max_winners": 2}).json()
    return server.client.get(f"/v1/auctions/{state['id']}/record").json()


def test_a_result_says_what_is_left_who_was_left_out_and_which_cap_applied(record):
    result = record["result"]
    assert (result["unassigned"], result["objective_value"]) == (["credits"], 12 + 15 + 15)
    assert (result["price_cap"], result["price_cap_source"]) == (4, "max_winners")
    assert [
        [share.get(name) for name in ("work", "capacity", "time", "left_out")]
        for share in result["allocations"]
    ] == [[6, 8, 6, None], [5, 5, None, None], [0, 20, None, "max_winners"]]


def test_a_record_verifies_and_no_new_field_can_be_forged(record):
    assert check_record(read_record(record)).differences == []
    for at, name, value in [
        (None, "unassigned", []),
        (None, "price_cap", 5),
        (None, "price_cap_source", None),
        (0, "capacity", 9),
        (0, "time", None),
        (2, "left_out", "above_reserve"),
    ]:
        forged = copy.deepcopy(record)
        (forged["result"] if at is None else forged["result"]["allocations"][at])[name] = value
        [difference] = check_record(read_record(forged)).differences
        assert f".{name}:" in difference


@pytest.mark.parametrize(
    ("terms", "bid", "field", "said"),
    [
        (
            {"objective": {"kind": "makespan"}},
            {"cost": 1, "capacity": 3},
            ".capacity",
            "least_cost",
        ),
        ({"objective": {"kind": "cover"}}, {"cost": 1, "speed": 3}, "", "least_cost"),
        ({}, {"speed": 3}, ".cost", "every bid needs a cost"),
        ({}, {"cost": 1}, "", "neither speed nor capacity"),
        ({"objective": {"kind": "least_cost"}}, {"cost": 1, "speed": 3}, ".speed", "deadline"),
        ({}, {"cost": 1, "capacity": -1}, ".capacity", "negative"),
    ],
)
def test_a_bid_that_does_not_suit_the_objective_is_refused_at_once(server, terms, bid, field, said):
    refused = post(server, "auctions", TERMS | terms | {"bids": [{"bidder": "north"} | bid]})
    assert (refused.status_code, refused.json()["field"]) == (422, f"bids[0]{field}")
    assert said in refused.json()["detail"]

    refused = Round(server.client, **TERMS | terms).bid("north", **bid)
    assert (refused.status_code, refused.json()["field"]) == (422, field[1:] or "body")


def test_a_plan_is_for_the_admitted_bidders(server):
    terms = TERMS | {"jobs": [{"id": f"j{at}", "size": at * at} for at in range(1, 30)]}
    planned = {name: terms[name] for name in ("jobs", "objective")}
    assert post(server, "plans", planned | {"bidder_count": 3, "max_winners": 2}).is_success
    state = post(server, "auctions", terms | {"bids": BIDS, "max_winners": 2}).json()
    assert (state["result"]["engine"], state["stats"]["topology_cached"]) == ("lattice", True)


def test_in_a_round_a_bidder_learns_only_its_own_case(server):
    sealed = Round(server.client, **TERMS, bidders=["north", "south", "west"], max_winners=2)
    for bid in BIDS:
        assert bid.items() - sealed.bid(**bid).json().items() == {("bidder", bid["bidder"])}
    seen = sealed.as_bidder("south", "GET").json()
    assert (seen["max_winners"], seen["objective"]) == (2, TERMS["objective"])
    assert seen["bid"] == {"cost": 3, "speed": None, "capacity": 5}
    sealed.close()

    award = sealed.award("west").json()
    assert (award["left_out"], award["payment"]) == ("max_winners", 0)
    assert "price_cap" not in json.dumps([award, sealed.as_bidder("west", "GET").json()])
    assert check_record(read_record(sealed.record())).differences == []

    # Below south's 3, west takes its seat: all the work below north's 2, and then north's leavings.
    steps = sealed.explanation("west").json()["steps"]
    assert [(step["from_cost"], step["work"]) for step in steps] == [(1e-30, 14), (2, 6), (3, 0)]
    assert sealed.explanation("north").json()["steps"][0]["work"] == 6  # It keeps its limit.


def test_cover_without_a_reserve_fails_in_plain_words_if_no_bid_is_left_out(server):
    terms = {"objective": {"kind": "cover"}, "reserve_cost": None, "max_winners": 2}
    sealed = Round(server.client, **terms, bidders=["north", "south", "west"]).with_bids()
    sealed.close()
    assert "no bid for max_winners to leave out" in sealed.state()["reason"]
