"""Auctions that commit 3975def ran, with planner 1, are verified and explained by this release.

planner1-auctions.json.gz has a dump of the database that this commit's server wrote, each auction's
record, and the explanations that it gave. The dump holds the probes of "makespan"'s a and e only.
"""

import copy
import gzip
import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from app import core
from app.service.explanations import Case
from app.service.ports import Evidence
from app.service.records.check import check_record, read_record
from tests.support.service import Server

STORED = json.loads(
    gzip.decompress(Path(__file__).with_name("planner1-auctions.json.gz").read_bytes())
)
AUCTIONS = STORED["auctions"]


def record_of(name):
    return copy.deepcopy(AUCTIONS[name]["record"])


def verdict_on(record):
    return check_record(read_record(record))


def refuse(request):
    raise core.TooLargeError("jobs", "are too many for this planner")


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    data_dir = tmp_path_factory.mktemp("data")
    with closing(sqlite3.connect(data_dir / "truespan.db")) as connection:
        connection.executescript(STORED["sql"])
    with closing(Server(data_dir=data_dir, concurrency=1)) as server:
        yield server.wait_ready().client


def explanation(client, name, bidder):
    route, wait = f"{AUCTIONS[name]['route']}/explanation", {"Prefer": "wait=120"}
    return client.post(route, json={"bidder": bidder}, headers=wait).json()


@pytest.mark.parametrize("name", AUCTIONS)
def test_a_stored_auction_has_the_same_record_and_explanations(client, name):
    assert client.get(f"{AUCTIONS[name]['route']}/record").json() == record_of(name)
    for bidder, given in AUCTIONS[name]["explanations"].items():
        assert explanation(client, name, bidder) == given


@pytest.mark.parametrize(("name", "bidder"), [("norm", "e"), ("refused epsilon", "f")])
def test_a_bidder_from_above_the_reserve_is_told_of_the_upgrade(client, name, bidder):
    explained = explanation(client, name, bidder)
    assert (explained["status"], explained["steps"][-1]["work"]) == ("done", 0)
    assert explained["steps"][0]["work"] > 0
    assert "upgraded" in explained["reason"]


def test_a_probe_needs_no_planner(monkeypatch):
    record = record_of("refused epsilon")
    with pytest.raises(core.TooLargeError):
        core.check_plan(read_record(record).request.to_auction().plan_request)
    monkeypatch.setattr(core, "check_plan", refuse)
    texts = (json.dumps(record[part]).encode() for part in ("request", "plan", "result"))
    probe = Case.read(Evidence(*texts, 1), "a").probe()
    assert probe.plan.plan.recipe == record["plan"]["recipe"]


def test_a_caller_cannot_choose_the_plan(client):
    record = record_of("makespan")
    refused = client.post("/v1/auctions", json=record["request"] | {"plan": record["plan"]})
    assert (refused.status_code, refused.json()["field"]) == (422, "plan")


@pytest.mark.parametrize("name", AUCTIONS)
def test_schedules_and_payments_are_confirmed_with_and_without_the_planner(name, monkeypatch):
    verdict = verdict_on(record_of(name))
    assert verdict.differences == []
    is_false = name.startswith(("false", "refused"))
    assert any("certificate was wrong" in caveat for caveat in verdict.caveats) == is_false
    monkeypatch.setattr(core, "plan", refuse)
    verdict = verdict_on(record_of(name))
    assert (verdict.plan, verdict.differences) == ("replayed", [])
    assert "today's planner refuses the auction" in verdict.caveats[0]


def test_a_false_certificate_is_shown_to_be_so_and_hides_no_wrong_payment():
    record = record_of("false epsilon")
    verdict = verdict_on(record)
    assert any("result.bound" in said and "a factor of 100000;" in said for said in verdict.caveats)
    record["result"]["allocations"][0]["payment"] += 1
    assert '["a"].payment' in verdict_on(record).differences[0]


def test_a_sharper_claim_fails_only_if_a_schedule_beats_it():
    record = record_of("makespan")
    result = record["result"]
    result["proven_ratio"] = result["certified_ratio"] * 1.0001
    verdict = verdict_on(record)
    assert verdict.differences == []
    assert any("which may hold" in caveat for caveat in verdict.caveats)

    # One bidder gets everything, and the record calls that optimal.
    request = read_record(record).request.to_auction()
    step = {"jobs": 45, "order": "sorted", "grain": 10**6, "slack": None}
    plan = core.Plan("lattice", 0, None, {"lattices": [[step]]})
    forged = core.solve(request, topology=core.replay(request.plan_request, plan))
    claims = {"bound": forged.objective_value, "certified_ratio": 1.0}
    record |= {"plan": forged.plan.to_dict(), "result": forged.to_dict() | claims}
    [difference] = verdict_on(record).differences
    assert difference.startswith("result.bound")
    assert "certificate was wrong" in difference
