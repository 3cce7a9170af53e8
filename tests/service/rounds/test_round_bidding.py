"""From the first bid to the awards, and what each party sees along the way."""

import re
from unittest.mock import ANY

import pytest

from tests.support.processes import wait_until
from tests.support.rounds import JOBS, Round


def test_a_round_gives_the_result_of_the_same_plain_auction(client):
    sealed = Round(client, curves=False).with_bids()
    closed = sealed.close()
    bids = [{"bidder": "north", "cost": 2}, {"bidder": "south", "speed": 3}]
    plain = {"jobs": JOBS, "bids": bids, "reserve_cost": 10, "curves": True}
    result = client.post("/v1/auctions", json=plain).json()["result"]

    assert closed.status_code == 201
    assert closed.json()["result"] == result
    assert client.get(closed.headers["Location"]).json() == closed.json()
    assert [sealed.award(bidder).json() for bidder in ("north", "south")] == [
        allocation | {"terms_digest": sealed.state()["terms_digest"], "signature": ANY}
        for allocation in result["allocations"]
    ]
    # South loses 2.5 at a bid of 5/9.5, 4.5 at 2, and the last 2.5 at 7.6.
    assert sealed.award("south").json()["payment"] == pytest.approx(2.5 * 5 / 9.5 + 9 + 19)
    assert sealed.state()["status"] == "done"


def test_only_the_last_bid_of_each_bidder_counts(client):
    sealed = Round(client, bidders=["north", "south", "east", "west"])
    sealed.with_bids({"north": 9, "south": 1, "east": 0.1})
    receipt = {"cost": None, "speed": 0.3, "terms_digest": sealed.state()["terms_digest"]}
    assert sealed.bid("north", speed=0.3).json() == receipt | {"receipt": ANY}
    for _ in range(2):
        assert sealed.as_bidder("east", "DELETE", "/bid").status_code == 204

    assert [invitee["has_bid"] for invitee in sealed.state()["bidders"]] == [1, 1, 0, 0]
    assert sealed.as_bidder("north", "GET").json()["bid"] == {"cost": None, "speed": 0.3}
    assert sealed.as_bidder("east", "GET").json()["bid"] is None
    sealed.close()
    assert sealed.record()["request"]["bids"] == [
        {"bidder": "north", "speed": 0.3},
        {"bidder": "south", "cost": 1},
    ]
    assert sealed.award("east").status_code == sealed.explanation("west").status_code == 404


@pytest.mark.parametrize(
    "body",
    [
        b"{}",
        b'{"cost": 0}',
        b'{"cost": -2}',
        b'{"cost": 1e31}',
        b'{"speed": 1e-31}',
        b'{"cost": NaN}',
        b'{"cost": true}',
        b'{"cost": "2"}',
        b'{"cost": 2, "speed": 3}',
        b'{"cost": 2, "bidder": "south"}',
        b"[",
        pytest.param(b" " * 5000 + b'{"cost": 1}', id="long"),
    ],
)
def test_a_bad_bid_is_refused_and_the_earlier_one_stands(client, body):
    sealed = Round(client).with_bids()
    refused = sealed.as_bidder("north", "PUT", "/bid", content=body)
    assert refused.status_code in (400, 413, 422)
    assert refused.json()["field"]
    assert sealed.as_bidder("north", "GET").json()["bid"]["cost"] == 2


def test_after_the_close_no_bid_changes_and_no_second_auction_runs(client):
    sealed = Round(client).with_bids()
    assert sealed.award("north").status_code == sealed.explanation("north").status_code == 409
    closed = sealed.close()
    assert sealed.bid("north", cost=1).status_code == 409
    assert sealed.as_bidder("north", "DELETE", "/bid").status_code == 409
    assert sealed.close().json() == closed.json()


def test_no_route_shows_a_bid_or_a_rival_to_others(server):
    client, secret = server.client, "3.14159"
    sealed = Round(client, bidders=["north", "rival-name"])
    sealed.with_bids({"north": 2, "rival-name": float(secret)})
    assert secret in sealed.as_bidder("rival-name", "GET").text
    for route in (sealed.path, "/v1/rounds", "/v1/auctions", "/metrics"):
        assert secret not in client.get(route).text

    def seen_by_north():
        answers = [sealed.as_bidder("north", "GET"), sealed.award("north")]
        answers += [sealed.explanation("north"), sealed.bid("north", cost=2)]
        seen = " ".join(f"{answer.text} {answer.headers}" for answer in answers)
        return re.sub(r'"from_cost":[^,]+', "", seen)  # For breakpoints, see the next test.

    before = seen_by_north()
    auction_id = sealed.close().json()["id"]
    for private in (secret, "rival-name", auction_id, '"bid_count":2'):
        assert private not in before + seen_by_north()
    for private in (secret, *sealed.tokens.values()):
        assert private not in server.log()


def test_a_curve_can_break_at_a_rivals_very_bid_as_the_docs_warn(client):
    sealed = Round(client).with_bids()
    sealed.close()
    assert 2 in [step["from_cost"] for step in sealed.award("south").json()["curve"]]
    assert 1 / 3 in [step["from_cost"] for step in sealed.explanation("north").json()["steps"]]


@pytest.mark.parametrize(
    ("terms", "costs", "cause"),
    [
        ({}, {}, "without any bids"),
        ({}, {"north": 11.25, "south": 12.25}, "no bid within the reserve"),
        ({"reserve_cost": None}, {"north": 2}, "only one bid and no reserve"),
    ],
)
def test_too_few_bids_end_the_round_with_a_reason(client, terms, costs, cause):
    sealed = Round(client, **terms)
    for bidder, cost in costs.items():
        sealed.bid(bidder, cost=cost)
    for refused in (sealed.close(), sealed.close()):
        assert refused.status_code == 422
        assert refused.json()["type"] == "urn:truespan:problem:too-few-bids"
        assert cause in refused.json()["detail"]

    assert sealed.state()["status"] == "failed"
    assert cause in sealed.state()["reason"]
    assert sealed.bid("south", cost=1).status_code == 409
    # Bidders hear the same in all three cases.
    reason = "The round closed with too few usable bids, so nobody gets work or pay."
    assert sealed.as_bidder("north", "GET").json()["reason"] == reason
    assert (sealed.award("north").status_code, sealed.award("north").json()["detail"]) == (
        409,
        reason,
    )


def test_a_lone_bid_within_the_reserve_is_paid_the_reserve(client):
    sealed = Round(client).with_bids({"north": 2, "south": 11})
    sealed.close()
    assert sealed.award("north").json()["payment"] == 9.5 * 10
    assert sealed.award("south").json()["payment"] == 0


def test_bidders_follow_a_running_auction_and_learn_only_that_it_failed(start_server, tmp_path):
    client = start_server(faults=True, max_attempts=1).client
    held = f"hold:{tmp_path / 'gate'}"
    cancelled = Round(client, bidders=["north", held]).with_bids({"north": 2, held: 3})
    running = cancelled.close(prefer="respond-async")
    wait_until((tmp_path / "gate.pid").exists, "the auction to start")
    assert running.status_code == 202
    assert cancelled.as_bidder("north", "GET").json()["status"] == "running"
    assert "still running" in cancelled.award("north", prefer="wait=0").json()["detail"]

    client.post(f"{running.headers['Location']}/cancel")
    assert cancelled.state()["status"] == "cancelled"
    assert "cancelled" in cancelled.award("north").json()["detail"]

    failed = Round(client, bidders=["north", "raise"]).with_bids({"north": 2, "raise": 3})
    detail = failed.close().json()["error"]["detail"]
    assert (failed.state()["status"], failed.state()["reason"]) == ("failed", detail)
    for answer in (failed.as_bidder("north", "GET"), failed.award("north")):
        assert "could not be completed" in answer.text
        assert detail not in answer.text
