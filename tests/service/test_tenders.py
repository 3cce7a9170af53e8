"""`best_value` through the API and through sealed rounds."""

import hashlib
import json

import pytest

from app.service.records.check import check_record, read_record
from tests.core.best_value.tenders import BIDS, EXAMPLE, TERMS
from tests.support.rounds import Round

WAIT = {"Prefer": "wait=120"}
RULES = {"north": {"handicap": 1.25}, "west": {"handicap": 1.07, "categories": ["French"]}}


def digest(value):
    text = json.dumps(value, ensure_ascii=False, separators=(",", ":"), sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()


def price_of(bid):
    return {name: part for name, part in bid.items() if name != "bidder"}


@pytest.fixture
def sealed(client):
    """West is invited and has terms, but does not bid."""
    opened = Round(client, **TERMS, bidders=["north", "south", "west"], bidder_terms=RULES)
    for bid in BIDS:
        placed = opened.bid(bid["bidder"], **price_of(bid)).json()
        assert price_of(bid).items() <= placed.items()
    return opened


def test_the_worked_example_with_a_currency(client):
    state = client.post("/v1/auctions", json=EXAMPLE | {"currency": "EUR"}, headers=WAIT).json()
    result = state["result"]
    assert (result["max_gain"], result["total_payable"], result["unassigned_reasons"]) == (
        0,
        28,
        {},
    )
    assert result["allocations"][1] == {
        "bidder": "south",
        "jobs": ["label"],
        "work": 2,
        "load": 6,
        "payment": 10,
        "curve": None,
        "value_without": 22,
        "max_gain": 0,
        "payable": 10,
    }


def test_a_payable_amount_covers_a_cost_that_doubles_cannot_tell_from_a_cent(client):
    bids = [{"bidder": name, "cost": 1e-18, "fixed_fee": 1} for name in ("north", "south")]
    request = EXAMPLE | {"bids": bids, "currency": "EUR"}
    result = client.post("/v1/auctions", json=request, headers=WAIT).json()["result"]
    assert (result["total_payment"], result["total_payable"]) == (1, 1.01)


def test_tables_may_be_long_and_other_objects_may_not(client):
    prices = {f"item {at}": 1 + at % 7 for at in range(500)}
    terms = {"jobs": [{"id": item, "size": 1} for item in prices], "reserve_costs": prices}
    opened = Round(client, **TERMS | terms)
    assert opened.bid("north", prices=prices).status_code == 200
    assert opened.close().json()["result"]["total_payment"] == sum(prices.values())
    refused = client.post("/v1/auctions", json=EXAMPLE | {"bids": [{"bidder": "a"} | prices]})
    assert "has an object with 501 keys" in refused.json()["detail"]


@pytest.mark.parametrize("field", ["scale", "plan"])
def test_a_caller_cannot_pose_a_probe(client, field):
    refused = client.post("/v1/auctions", json=EXAMPLE | {field: ["north", 1]})
    assert (refused.status_code, refused.json()["field"]) == (422, field)


def test_a_round_refuses_at_once_what_would_fail_its_close(client, sealed):
    refused = sealed.bid("west", prices={"Frensh": 1})
    assert (refused.status_code, refused.json()["field"]) == (422, "prices")
    assert 'did you mean "French"?' in refused.json()["detail"]
    assert sealed.bid("west", cost=1, fixed_fee=-1).json()["field"] == "fixed_fee"
    request = TERMS | {"bidders": ["north"], "bidder_terms": {"nort": {"salt": "x"}}}
    assert "who is not invited" in client.post("/v1/rounds", json=request).json()["detail"]


@pytest.mark.parametrize(("bidder", "own"), [("north", {"handicap": "1.25"}), ("south", {})])
def test_a_bidder_sees_only_its_own_terms_and_can_check_the_digest(sealed, bidder, own):
    answer = sealed.as_bidder(bidder, "GET")
    state = answer.json()
    assert list(state["bidder_terms"]) == [bidder]
    assert "west" not in answer.text
    entry = own | {"salt": state["bidder_terms"][bidder]["salt"]}
    assert digest({bidder: entry}) in state["bidder_terms_digests"]
    assert digest({"north": {"handicap": "1.25"}}) not in state["bidder_terms_digests"]
    jobs = [job | {"size": str(job["size"])} for job in state["jobs"]]
    terms = {
        "jobs": sorted(jobs, key=lambda job: job["id"]),
        "objective": state["objective"],
        "reserve_cost": "5",
        "bidder_terms": state["bidder_terms_digests"],
    }
    assert digest(terms) == state["terms_digest"]


def test_an_award_has_max_gain_and_never_value_without(sealed):
    assert sealed.issue_token("latecomer").status_code == 200
    assert sealed.as_bidder("latecomer", "GET").json()["bidder_terms"] == {}
    assert sealed.close().json()["result"]["allocations"][0]["value_without"] == 24
    award = sealed.award("north").json()
    assert (award["payment"], award["max_gain"]) == (14.4, 0)
    assert award["terms_digest"] == sealed.state()["terms_digest"]
    for answer in (sealed.award("north"), sealed.explanation("north")):
        assert "value_without" not in answer.text
    verdict = check_record(read_record(sealed.record()))
    assert (verdict.plan, verdict.differences, verdict.caveats) == ("derived", [], [])


def test_an_explanation_shows_the_cost_the_saving_and_the_bid_scaled(sealed):
    sealed.close()
    north, south = (sealed.explanation(bidder).json() for bidder in ("north", "south"))
    assert (north["status"], north["cost"], north["steps"]) == ("done", None, [])
    assert (north["load"], north["saving"], north["max_gain"]) == pytest.approx((12, 3, 0))
    # With its handicap, north's 12 counts as 15 against south's 18, so 1.25 times it loses.
    assert [row["factor"] for row in north["scaled"]] == [0.8, 0.9, 0.95, 1, 1.05, 1.1, 1.25]
    assert [row["profit"] for row in north["scaled"]] == pytest.approx([2.4] * 6 + [0])
    # At 0.8 south would also win the manual, which costs it 18 and brings only 15.
    low, *others = south["scaled"]
    assert low == {"factor": 0.8, "work": 8, "cost": 24, "payment": 25, "profit": 1}
    assert [row["profit"] for row in others] == [4] * 6
