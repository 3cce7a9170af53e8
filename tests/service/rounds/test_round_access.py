"""Who may reach each route of the service."""

import re

import pytest

from tests.support.rounds import JOBS, TERMS, Round, bearer
from tests.support.service import KEYS

BIDS = [{"bidder": "north", "cost": 2}, {"bidder": "south", "cost": 3}]
UPLOAD = {"name": "rows.csv", "content": "bm9ydGgsMgpzb3V0aCwzCg=="}
SHEET = {"name": "mine.csv", "content": "YmlkZGVyLGNvc3QKbm9ydGgsMgo="}

# Operation: who may use it, the status that they get, and the body to send. The round is closed.
OPERATIONS = {
    "POST /v1/auctions": ("any buyer", 201, {"jobs": JOBS, "bids": BIDS}),
    "GET /v1/auctions": ("any buyer", 200, None),
    "GET /v1/auctions/{id}": ("owner", 200, None),
    "DELETE /v1/auctions/{id}": ("owner", 204, None),
    "POST /v1/auctions/{id}/cancel": ("owner", 409, None),
    "GET /v1/auctions/{id}/record": ("owner", 200, None),
    "GET /v1/auctions/{id}/awards.csv": ("owner", 200, None),
    "GET /v1/auctions/{id}/schedule.csv": ("owner", 200, None),
    "GET /v1/auctions/{id}/result.xlsx": ("owner", 200, None),
    "POST /v1/auctions/{id}/explanation": ("owner", 200, {"bidder": "north"}),
    "POST /v1/plans": ("any buyer", 200, {"jobs": JOBS, "bidder_count": 2}),
    "POST /v1/tables/jobs": ("any buyer", 200, UPLOAD),
    "POST /v1/tables/bids": ("any buyer", 200, UPLOAD),
    "POST /v1/tables/jobs/preview": ("any buyer", 200, UPLOAD),
    "POST /v1/tables/bids/preview": ("any buyer", 200, UPLOAD),
    "POST /v1/rounds": ("any buyer", 201, TERMS),
    "GET /v1/rounds": ("any buyer", 200, None),
    "GET /v1/rounds/{id}": ("owner or bidder", 200, None),
    "DELETE /v1/rounds/{id}": ("owner", 204, None),
    "POST /v1/rounds/{id}/close": ("owner", 201, None),
    "PATCH /v1/rounds/{id}": ("owner", 409, {"closes_at": "2030-01-31T17:00:00Z"}),
    "POST /v1/rounds/{id}/tokens": ("owner", 200, {"bidder": "north"}),
    "POST /v1/rounds/{id}/claim": ("bidder", 200, None),
    "GET /v1/rounds/{id}/award/jobs.csv": ("bidder", 200, None),
    "GET /v1/rounds/{id}/award/jobs.xlsx": ("bidder", 200, None),
    "PUT /v1/rounds/{id}/bid": ("bidder", 409, {"cost": 1}),
    "GET /v1/rounds/{id}/bid/sheet.xlsx": ("bidder", 409, None),
    "POST /v1/rounds/{id}/bid/sheet": ("bidder", 200, SHEET),
    "DELETE /v1/rounds/{id}/bid": ("bidder", 409, None),
    "GET /v1/rounds/{id}/award": ("bidder", 200, None),
    "POST /v1/rounds/{id}/award/explanation": ("bidder", 200, None),
    "GET /.well-known/jwks.json": ("anyone", 200, None),
    "GET /healthz": ("anyone", 200, None),
    "GET /readyz": ("anyone", 200, None),
    "GET /metrics": ("anyone", 200, None),
}
ALLOWED = {
    "anyone": {"nobody", "wrong key", "other round", "other buyer", "bidder", "owner"},
    "any buyer": {"other buyer", "owner"},
    "owner": {"owner"},
    "owner or bidder": {"owner", "bidder"},
    "bidder": {"bidder"},
}


def test_every_documented_operation_has_a_rule(keyed_server):
    paths = keyed_server.client.get("/openapi.json").json()["paths"]
    documented = {f"{method.upper()} {path}" for path in paths for method in paths[path]}
    assert documented <= set(OPERATIONS)


@pytest.mark.parametrize("operation", OPERATIONS)
def test_only_the_right_callers_get_through(keyed_server, operation):
    who, success, body = OPERATIONS[operation]
    sealed = Round(keyed_server.client).with_bids()
    auction_id = sealed.close().json()["id"]
    method, path = operation.split()
    path = path.format(id=auction_id if "auctions" in path else sealed.id)
    callers = {
        "nobody": {},
        "wrong key": bearer(KEYS[0] + "x"),
        "other round": bearer(Round(keyed_server.client).tokens["north"]),
        "other buyer": bearer(KEYS[1]),
        "bidder": bearer(sealed.tokens["north"]),
        "owner": bearer(KEYS[0]),  # Last, so that a delete by another would show as its 404.
    }
    expected = dict.fromkeys(callers, 401)
    if "owner" in who:
        expected["other buyer"] = 404
    expected |= dict.fromkeys(ALLOWED[who], success)

    anonymous = keyed_server.client_with()
    assert expected == {
        caller: anonymous.request(method, path, json=body, headers=headers).status_code
        for caller, headers in callers.items()
    }


def test_another_buyer_can_neither_close_nor_list_an_open_round(keyed_server):
    sealed, other = Round(keyed_server.client).with_bids(), keyed_server.client_with(KEYS[1])
    assert sealed.close(other).status_code == 404
    assert sealed.id not in other.get("/v1/rounds").text
    assert sealed.state()["status"] == "open"


def test_a_token_in_the_query_opens_nothing(keyed_server):
    sealed = Round(keyed_server.client)
    token = sealed.tokens["north"]
    asked = keyed_server.client_with().get(sealed.path, params={"token": token})
    assert asked.status_code == 401


@pytest.mark.parametrize("operation", [name for name in OPERATIONS if "/rounds/" in name])
def test_without_keys_a_token_still_stands_for_one_bidder_of_one_round(client, operation):
    who, _, body = OPERATIONS[operation]
    sealed = Round(client).with_bids()
    method, path = operation.format(id=sealed.id).split()
    refused = [bearer(Round(client).tokens["north"]), bearer(sealed.tokens["north"][:-1])]
    refused += {"owner": [bearer(sealed.tokens["north"])], "bidder": [{}]}.get(who, [])
    for headers in refused:
        assert client.request(method, path, json=body, headers=headers).status_code == 401
    assert (sealed.state()["status"], sealed.state()["bid_count"]) == ("open", 2)


@pytest.mark.parametrize("round_id", ["0" * 32, "%00", "a%20b"])
def test_a_bidder_cannot_tell_a_missing_round_from_a_foreign_one(keyed_server, round_id):
    own, foreign = Round(keyed_server.client), Round(keyed_server.client)
    bidder = keyed_server.client_with(own.tokens["north"])
    for route in ("", "/award"):
        missing = re.sub("[0-9a-f]{32}", round_id, foreign.path)
        assert bidder.get(missing + route).json() == bidder.get(foreign.path + route).json()
