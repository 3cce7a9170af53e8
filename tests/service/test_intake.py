import hashlib
import json
import random

import pytest

from app.core import InputError, TooLargeError
from app.service.intake import Intake, _has_more_values_than, restore
from app.service.schemas import AuctionRequest
from app.service.schemas.rounds import RoundRequest
from app.service.settings import Settings
from tests.support.auctions import auction

DEFAULTS = Intake(Settings.model_construct())


@pytest.mark.slow
def test_the_default_limits_admit_200_000_jobs_and_1_000_bidders():
    body = auction([1] * 200_000, [1] * 1_000)
    for job in body["jobs"]:
        job["id"] += '[a,b,"{c}"]\\'

    request = DEFAULTS.parse(AuctionRequest, json.dumps(body).encode())

    assert (len(request.jobs), len(request.bids)) == (200_000, 1_000)


def test_a_flood_of_values_is_refused_unparsed():
    with pytest.raises(TooLargeError, match="too many values"):
        DEFAULTS.auction(b'{"jobs": [' + b"[]," * 5_000_000 + b"not even JSON")


def test_separators_are_counted_outside_strings_only():
    rng = random.Random(0)
    strings = ["".join(rng.choices('\\",[{é', k=rng.randrange(30))) for _ in range(60_000)]
    body = json.dumps(strings).encode()  # One bracket, and one comma fewer than strings.

    assert len(body) > 2**20
    assert not _has_more_values_than(body, 60_000)
    assert _has_more_values_than(body, 59_999)


def test_a_byte_order_mark_is_ignored():
    assert DEFAULTS.auction(json.dumps(auction()).encode("utf-8-sig")).job_count == 2


def test_a_fingerprint_follows_meaning_and_stays_the_same_across_releases():
    def fingerprint(body):
        return DEFAULTS.auction(json.dumps(body).encode(), "key").fingerprint

    assert fingerprint(auction()) == fingerprint(auction(curves=False, engine="auto"))
    assert fingerprint(auction([2**53])) != fingerprint(auction([2**53 + 1]))
    canonical = b'{"jobs":[{"id":"job0","size":7}],"reserve_cost":3,'
    canonical += b'"bids":[{"cost":2,"bidder":"bidder0"}]}'
    assert fingerprint(auction([7], [2], reserve_cost=3)) == hashlib.sha256(canonical).hexdigest()


@pytest.mark.parametrize(
    ("model", "field", "named"),
    [
        (AuctionRequest, "jobs[0].id", lambda name: {"jobs": [{"id": name, "size": 1}]}),
        (AuctionRequest, "bids[0].bidder", lambda name: {"bids": [{"bidder": name, "cost": 1}]}),
        (RoundRequest, "bidders[1]", lambda name: {"bidders": ["north", name]}),
    ],
)
def test_a_new_id_has_a_limit_of_length(model, field, named):
    def parse(length):
        others = auction() if model is AuctionRequest else {"jobs": auction()["jobs"]}
        return DEFAULTS.parse(model, json.dumps(others | named("é" * length)).encode())

    assert "é" * 10_000 in parse(10_000).model_dump_json()
    with pytest.raises(InputError, match="has 10,001 characters; shorten it") as refusal:
        parse(10_001)
    assert refusal.value.field == field


def test_a_stored_id_has_none():
    body = auction() | {"jobs": [{"id": "x" * 50_000, "size": 1}]}
    assert list(restore("auction", json.dumps(body).encode()).jobs) == ["x" * 50_000]


@pytest.mark.parametrize(
    ("extra", "meant"),
    [
        ({"reserve": 3}, "reserve_cost"),
        ({"reserveCost": 3}, "reserve_cost"),
        ({"reserve_price": 3}, "reserve_cost"),
        ({"Curency": "EUR"}, "currency"),
        ({"unit": "frame"}, "work_unit"),
        ({"jobs": [{"id": "a", "szie": 1}]}, "size"),
        ({"jobs": [{"job_id": "a", "size": 1}]}, "id"),
        ({"bids": [{"bidder": "a", "price": 1}]}, "cost"),
        ({"objective": {"kind": "convex", "point": []}}, "points"),
        ({"objective": {"kind": "convex", "points": [{"laod": 0}]}}, "load"),
        ({"objective": {"kind": "makespan", "point": []}}, None),
        ({"colour": "red"}, None),
    ],
)
def test_an_unknown_field_suggests_the_one_that_was_meant(extra, meant):
    remedy = f"did you mean {meant}?" if meant else "remove it or check its spelling"
    with pytest.raises(InputError) as refusal:
        DEFAULTS.auction(json.dumps(auction() | extra).encode())
    assert refusal.value.message == f"is not a known field; {remedy}"
