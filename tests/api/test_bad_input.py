import json
import random

import pytest

from app.service.schemas import AuctionRequest, AuctionResult
from tests.support.auctions import PATIENT, auction, problem


def convex(*points):
    return {"kind": "convex", "points": [{"load": load, "cost": cost} for load, cost in points]}


def with_job(**job):
    return auction() | {"jobs": [job]}


def with_bid(**bid):
    return auction() | {"bids": [{"bidder": "first", "cost": 1}, bid]}


MANY_SIZES = random.Random(0).sample(range(1000, 100_000), 300)

INVALID = {
    "not an object": ([], "body"),
    "no jobs": ({"bids": auction()["bids"]}, "jobs"),
    "empty jobs": (auction(sizes=[]), "jobs"),
    "empty bids": (auction(costs=[]), "bids"),
    "unknown field": (auction(reserve=3), "reserve"),
    "a flood of fields": (auction() | {str(key): 1 for key in range(100_000)}, "body"),
    "misspelt field": (with_job(id="a", siez=1), "jobs[0].siez"),
    "NaN": (auction([1, float("nan")]), "jobs[1].size"),
    "infinity": (auction(costs=[1, float("inf")]), "bids[1].cost"),
    "boolean size": (auction([True]), "jobs[0].size"),
    "boolean cost": (auction(costs=[1, True]), "bids[1].cost"),
    "number for a boolean": (auction(curves=1), "curves"),
    "quoted number": (auction(["1"]), "jobs[0].size"),
    "null size": (auction([None]), "jobs[0].size"),
    "negative size": (auction([1, -1]), "jobs[1].size"),
    "huge size": (auction([10**400]), "jobs[0].size"),
    "only size 0": (auction([0, 0]), "jobs"),
    "zero cost": (auction(costs=[1, 0]), "bids[1].cost"),
    "subnormal cost": (auction(costs=[1, 5e-324]), "bids[1].cost"),
    "zero speed": (with_bid(bidder="b", speed=0), "bids[1].speed"),
    "cost and speed": (with_bid(bidder="b", cost=1, speed=1), "bids[1]"),
    "neither cost nor speed": (with_bid(bidder="b"), "bids[1]"),
    "duplicate bidder": (with_bid(bidder="first", cost=2), "bids[1].bidder"),
    "duplicate job": (auction() | {"jobs": [{"id": "a", "size": 1}] * 2}, "jobs[1].id"),
    "numeric id": (with_job(id=7, size=1), "jobs[0].id"),
    "empty id": (with_job(id="", size=1), "jobs[0].id"),
    "NUL in an id": (with_job(id="a\0", size=1), "jobs[0].id"),
    "lone surrogate in an id": (with_bid(bidder="\ud800", cost=1), "bids[1].bidder"),
    "lone surrogate in a key": (auction() | {"\ud800": 1}, "body"),
    "lone surrogate in a kind": (auction(objective={"kind": "\ud800"}), "objective"),
    "lone surrogate in an engine": (auction(engine="\ud800"), "engine"),
    "unknown engine": (auction(engine="greedy"), "engine"),
    "unknown objective": (auction(objective={"kind": "mean"}), "objective"),
    "objective as a string": (auction(objective="makespan"), "objective"),
    "no p": (auction(objective={"kind": "lp_norm"}), "objective.p"),
    "p below 1": (auction(objective={"kind": "lp_norm", "p": 0.5}), "objective.p"),
    "huge p": (auction(objective={"kind": "lp_norm", "p": 10**400}), "objective.p"),
    "non-convex f": (auction(objective=convex((0, 0), (1, 5), (2, 6))), "objective.points[1]"),
    "deadline as text": (
        auction(objective={"kind": "least_cost", "deadline": "May"}),
        "objective.deadline",
    ),
    "zero epsilon": (auction(epsilon=0), "epsilon"),
    "no bid within the reserve": (auction(reserve_cost=1), "reserve_cost"),
    "lone bidder without a reserve": (auction(costs=[1]), "reserve_cost"),
    "cover without a reserve": (auction(objective={"kind": "cover"}), "reserve_cost"),
    "cover with too few jobs": (
        auction([1, 0], objective={"kind": "cover"}, reserve_cost=9),
        "jobs",
    ),
    "exact too large": (auction(MANY_SIZES, range(1, 21), engine="exact"), "engine"),
}

MALFORMED = {
    "empty": b"",
    "cut short": b'{"jobs": [',
    "trailing comma": b'{"jobs": [],}',
    "deeply nested": b"[" * 100_000,
    "deeply nested in a field": b'{"jobs":' + b'{"a":' * 50_000,
    "not UTF-8": b'{"jobs": "\xff"}',
    "UTF-16": json.dumps(auction()).encode("utf-16"),
    "endless number": b'{"jobs": ' + b"9" * 1_000_000 + b"}",
    "repeated key": b'{"bids": [{"bidder": "a", "cost": 1, "cost": 2}]}',
}


@pytest.mark.parametrize(("body", "field"), INVALID.values(), ids=INVALID)
def test_an_invalid_auction_is_refused_by_field_with_a_remedy(client, body, field):
    refusal = problem(client.post("/v1/auctions", content=json.dumps(body)), 422)

    assert refusal["field"] == field
    assert refusal["detail"].startswith(f"{field}: ")
    assert "; " in refusal["detail"] or ". " in refusal["detail"]


def test_an_unknown_objective_is_answered_with_every_kind_in_the_contract(client):
    schema = AuctionRequest.model_json_schema()["properties"]["objective"]
    refusal = problem(client.post("/v1/auctions", json=INVALID["unknown objective"][0]), 422)

    offered = refusal["detail"].partition("one of ")[2].split(", ")
    assert set(offered) == set(schema["discriminator"]["mapping"])


@pytest.mark.parametrize("route", ["/v1/auctions", "/v1/plans"])
@pytest.mark.parametrize("body", MALFORMED.values(), ids=MALFORMED)
def test_malformed_json_is_refused(client, route, body):
    assert problem(client.post(route, content=body), 400)["field"] == "body"


def test_a_number_that_overflows_a_double_is_refused(client):
    body = json.dumps(auction([123])).replace("123", "1e999")

    assert problem(client.post("/v1/auctions", content=body), 422)["field"] == "jobs[0].size"


def test_a_refused_auction_is_not_stored(client):
    newest = client.get("/v1/auctions", params={"limit": 1}).json()["items"]

    problem(client.post("/v1/auctions", json=INVALID["exact too large"][0]), 422)

    after = client.get("/v1/auctions", params={"limit": 1}).json()["items"]
    assert [item["id"] for item in after] == [item["id"] for item in newest]


@pytest.mark.parametrize("count", [0, -1, 1.5, True, 1001, 10**30])
def test_a_plan_needs_a_sensible_bidder_count(client, count):
    terms = {"jobs": auction()["jobs"], "bidder_count": count}

    assert problem(client.post("/v1/plans", json=terms), 422)["field"] == "bidder_count"


@pytest.mark.parametrize(
    ("name", "value"), [("limit", "0"), ("limit", "many"), ("cursor", "\0"), ("cursor", "9" * 30)]
)
def test_a_bad_query_parameter_is_named(client, name, value):
    assert problem(client.get("/v1/auctions", params={name: value}), 422)["field"] == name


@pytest.mark.parametrize(
    ("header", "value", "status"),
    [
        ("Content-Type", "text/plain", 415),
        ("Content-Encoding", "gzip", 415),
        ("Idempotency-Key", "k" * 256, 422),
    ],
)
def test_a_bad_header_is_named(client, header, value, status):
    response = client.post("/v1/auctions", json=auction(), headers={header: value})

    assert problem(response, status)["field"] == header


def test_unknown_routes_and_methods_are_problems_too(client):
    problem(client.get("/v1/nothing"), 404)
    response = client.put("/v1/auctions")
    problem(response, 405)
    assert response.headers["Allow"] == "GET, POST"


def extreme_auction(rng):
    def number():
        return rng.choice([1e-30, 1e-6, 0.1, 1 / 3, 1, 1, 2, 7, 1e6, 2**63, 1e30])

    steep, kink = number(), number()
    objective = rng.choice(
        [
            {"kind": "makespan"},
            {"kind": "cover"},
            {"kind": "lp_norm", "p": rng.choice([1, 1 + 1e-15, 2.5, 1000, 1e300])},
            convex((0, rng.choice([0, 1e-30])), (kink, steep), (2 * kink, 5 * steep)),
        ]
    )
    return auction(
        [rng.choice([0, 5e-324, number(), number(), number()]) for _ in range(rng.randint(1, 6))],
        [number() for _ in range(rng.randint(1, 4))],
        objective=objective,
        engine=rng.choice(["auto", "exact", "lattice", "ptas"]),
        reserve_cost=rng.choice([None, 1e30, number()]),
        epsilon=rng.choice([None, None, number()]),
        curves=True,
    )


def test_extreme_numbers_are_refused_or_solved_but_never_fail(client):
    rng, solved = random.Random(0), 0
    for _ in range(200):
        body = extreme_auction(rng)
        response = client.post("/v1/auctions", json=body, headers=PATIENT)
        if response.status_code != 422:
            assert (response.status_code, response.json().get("error")) == (201, None), body
            AuctionResult.model_validate(response.json()["result"])  # Infinity would be null.
            solved += 1

    assert solved > 50
