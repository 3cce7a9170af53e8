"""Opening a round: its terms, its tokens, and terms that could never run."""

import hashlib
from datetime import UTC, datetime

import pytest

from tests.support.rounds import JOBS, TERMS, Round, in_seconds

CONCAVE = [{"load": 0, "cost": 0}, {"load": 1, "cost": 5}, {"load": 2, "cost": 6}]
MANY_JOBS = [{"id": f"j{size}", "size": 1000 + size**2} for size in range(300)]


def test_buyer_and_bidder_see_the_same_terms(client):
    terms = {
        "title": "Spring <b>tender</b>",
        "objective": {"kind": "lp_norm", "p": 2.5},
        "description": "Two lines\nof text",
        "work_unit": "frame",
        "currency": "EUR",
        "engine": "exact",
        "epsilon": 0.5,
        "effort": "fast",
        "jobs": [*JOBS, {"id": "007", "size": 2**53 + 1}],
    }
    sealed = Round(client, **terms)
    expected = terms | {"status": "open", "reserve_cost": 10, "job_count": 3, "bidder_count": 2}
    for seen in (sealed.state(), sealed.as_bidder("north", "GET").json()):
        assert {name: seen[name] for name in expected} == expected


def test_polling_can_leave_the_jobs_out(client):
    sealed = Round(client)
    assert client.get(sealed.path, params={"jobs": "false"}).json() == sealed.state() | {
        "jobs": None
    }


def test_closing_time_keeps_its_instant(client):
    year = datetime.now(UTC).year + 2
    sealed = Round(client, closes_at=f"{year}-01-31T17:00:00+05:30")
    assert sealed.state()["closes_at"] == f"{year}-01-31T11:30:00Z"


@pytest.mark.parametrize(("method", "status"), [("PUT", 405), ("PATCH", 422), ("POST", 405)])
def test_terms_cannot_change(client, method, status):
    sealed = Round(client)
    change = {"reserve_cost": 1, "closes_at": in_seconds(60)}
    assert client.request(method, sealed.path, json=change).status_code == status
    assert sealed.state()["reserve_cost"] == 10


def test_tokens_are_given_once_and_stored_only_as_hashes(server):
    sealed = Round(server.client).with_bids()
    stored = b"".join(file.read_bytes() for file in server.settings["data_dir"].glob("*.db*"))
    later = server.client.get(sealed.path).text + server.client.get("/v1/rounds").text
    assert len(set(sealed.tokens.values())) == 2
    for token in sealed.tokens.values():
        assert hashlib.sha256(token.encode()).hexdigest().encode() in stored
        assert token.encode() not in stored
        assert token not in later


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"bidders": []}, "bidders"),
        ({"bidders": ["north", "south", "north"]}, "bidders[2]"),
        ({"bidders": ["north", ""]}, "bidders[1]"),
        ({"bidders": ["north", "a\x00b"]}, "bidders[1]"),
        ({"bidders": [f"b{number}" for number in range(1001)]}, "bidders"),
        ({"bidders": ["north"], "reserve_cost": None}, "reserve_cost"),
        ({"objective": {"kind": "cover"}, "reserve_cost": None}, "reserve_cost"),
        ({"objective": {"kind": "cover"}, "bidders": ["a", "b", "c"]}, "jobs"),
        ({"objective": {"kind": "convex", "points": CONCAVE}}, "objective.points[1]"),
        ({"reserve_cost": 0}, "reserve_cost"),
        ({"reserve_cost": -1}, "reserve_cost"),
        ({"jobs": [JOBS[0], JOBS[0]]}, "jobs[1].id"),
        ({"jobs": [{"id": "idle", "size": 0}]}, "jobs"),
        ({"jobs": MANY_JOBS, "bidders": list("abcdefgh"), "engine": "exact"}, "engine"),
        ({"bids": [{"bidder": "north", "cost": 1}]}, "bids"),
        ({"title": "x" * 201}, "title"),
        ({"closes_at": in_seconds(-1)}, "closes_at"),
        ({"closes_at": in_seconds(86_400).removesuffix("+00:00")}, "closes_at"),
        ({"closes_at": "9999-12-31T23:59:59-23:00"}, "closes_at"),
        ({"closes_at": "0001-01-01T00:00:00+23:00"}, "closes_at"),
        ({"closes_at": "tomorrow"}, "closes_at"),
        ({"closes_at": 4_000_000_000}, "closes_at"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_terms_that_could_never_run_are_refused(client, change, field):
    refused = client.post("/v1/rounds", json=TERMS | change)
    assert (refused.status_code, refused.json()["field"]) == (422, field)


def test_rounds_are_listed_newest_first_in_pages(client):
    oldest, middle, newest = (Round(client).id for _ in range(3))
    first = client.get("/v1/rounds", params={"limit": 2}).json()
    second = client.get("/v1/rounds", params={"limit": 1, "cursor": first["next_cursor"]}).json()
    assert [item["id"] for item in first["items"] + second["items"]] == [newest, middle, oldest]


def test_rounds_are_listed_by_status(clients):
    client = clients[0]
    made = {"open": Round(client), "failed": Round(client), "done": Round(client).with_bids()}
    for status in ("failed", "done"):
        made[status].close()
    for statuses in (["open"], ["failed"], ["done"], ["open", "done"], ["running", "cancelled"]):
        items = client.get("/v1/rounds", params={"status": statuses}).json()["items"]
        assert {item["status"] for item in items} <= set(statuses)
        listed = {item["id"] for item in items}
        assert {name for name in made if made[name].id in listed} == set(statuses) & set(made)
    assert client.get("/v1/rounds", params={"status": "opne"}).status_code == 422
