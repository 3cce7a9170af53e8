import json
import math
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest

from app import core
from app.core.best_value import params
from app.service.digests import terms_digest
from app.service.records.check import check_record, read_record

GOLDEN = sorted((Path(__file__).parent / "golden").glob("*.json"))


@pytest.fixture
def record_of(truespan):
    def run(options=""):
        truespan(f"run auction.json --record made.json {options}")
        return json.loads(Path("made.json").read_text())

    return run


@pytest.fixture
def verify(truespan):
    def run(record, exit_code=0, options=""):
        Path("record.json").write_text(json.dumps(record))
        return truespan(f"verify record.json {options}", exit_code).output

    return run


def change(record, path, edit):
    *parents, last = (int(key) if key.isdigit() else key for key in path.split("."))
    parent = reduce(getitem, parents, record)
    parent[last] = edit(parent[last])
    return record


def nudged(number):
    return number * (1 + 1e-12)


def test_an_honest_record_verifies_in_any_order_and_encoding(truespan, record_of):
    record = record_of()
    record["request"]["jobs"].reverse()
    record["result"]["allocations"].reverse()
    Path("record.json").write_text(json.dumps(record, sort_keys=True), encoding="utf-16")
    assert "Plan: derived again" in truespan("verify --strict record.json").stdout
    verdict = json.loads(truespan("verify --json record.json").stdout)
    assert verdict == {"verified": True, "plan": "derived", "differences": [], "caveats": []}


@pytest.mark.parametrize(
    ("path", "edit", "named"),
    [
        ("result.allocations.2.payment", nudged, 'allocations["south"].payment: recorded'),
        ("result.allocations.2.payment", lambda _: math.nan, '["south"].payment: recorded nan'),
        ("result.allocations.2.work", nudged, '["south"].work'),
        ("result.allocations.2.load", nudged, '["south"].load'),
        ("result.allocations.2.jobs", lambda jobs: jobs[1:], '["south"].jobs: lacks'),
        ("result.allocations.2.jobs", lambda jobs: jobs * 2, '["south"].jobs: should not list'),
        ("result.allocations.2.curve", lambda _: None, '["south"].curve: recorded 0 steps'),
        ("result.allocations.2.curve.1.from_cost", nudged, '["south"].curve[1].from_cost'),
        ("result.allocations.2.curve.0.work", nudged, '["south"].curve[0].work'),
        ("result.allocations", lambda shares: shares[:2], 'allocations: lacks "south"'),
        ("result.allocations", lambda shares: shares[:1] + shares, 'should not list "east"'),
        ("result.allocations.0.bidder", lambda _: "\x1b[2J", r'should not list "\x1b[2J"'),
        ("result.total_payment", nudged, "result.total_payment"),
        ("result.total_cost", nudged, "result.total_cost"),
        ("result.objective_value", nudged, "result.objective_value"),
        ("result.engine", lambda _: "ptas", "result.engine"),
        ("result.bound", nudged, "result.bound"),
        ("result.bound", lambda bound: bound / 2, "result.certified_ratio"),
        ("result.bound", lambda _: 0, "result.bound"),
        ("result.certified_ratio", nudged, "result.certified_ratio"),
        ("result.proven_ratio", lambda _: 0.9, "result.proven_ratio"),
        ("plan.proven_ratio", lambda _: 0.9, "plan.proven_ratio"),
        ("plan.engine", lambda _: "greedy", "plan: cannot be followed"),
        (
            "plan",
            lambda plan: plan | {"engine": "lattice", "recipe": {"x": 1}},
            "cannot be followed",
        ),
        ("request.engine", lambda _: "lattice", "plan: cannot be followed"),
        ("request.bids.0.cost", lambda _: 2.1, '["north"].load'),
        ("request.jobs.0.size", lambda _: 7.5, "result.total_cost"),
    ],
)
def test_each_change_is_named(record_of, verify, path, edit, named):
    said = verify(change(record_of("--engine auto"), path, edit), exit_code=1)
    assert said.startswith("NOT verified")
    assert named in said


def test_the_last_digit_may_differ(record_of, verify):
    record = change(record_of(), "result.total_payment", lambda paid: math.nextafter(paid, 0))
    assert verify(record, options="--strict").startswith("Verified:")


def test_a_plan_that_the_planner_no_longer_gives_is_replayed_and_called_so(record_of, verify):
    # As if `auto` had once taken the lattice for this auction.
    record = change(record_of("--engine lattice"), "request.engine", lambda _: "auto")
    del record["planner_version"]
    said = verify(record)
    assert said.startswith("Verified for the record's own plan only")
    assert "Plan: REPLAYED" in said
    assert json.loads(verify(record, 1, "--strict --json"))["plan"] == "replayed"
    assert "total_payment" in verify(change(record, "result.total_payment", nudged), exit_code=1)


@pytest.fixture
def swapped(record_of):
    """A consistent record of a plan that gives the cheapest bidder everything."""
    record = record_of("--engine auto")
    auction = read_record(record).request.to_auction()
    step = {"jobs": len(auction.jobs), "order": "sorted", "grain": 10**9, "slack": None}
    plan = core.Plan("lattice", 0, None, {"lattices": [[step]]})
    result = core.solve(auction, topology=core.replay(auction.plan_request, plan))
    loss = result.objective_value / record["result"]["objective_value"] - 1
    assert loss > 0.5
    return record | {"plan": result.plan.to_dict(), "result": result.to_dict()}, loss


def test_a_swapped_plan_passes_silently_under_no_version(swapped, verify):
    record, loss = swapped
    own = record["planner_version"]
    assert f"Differs: plan: is not what planner {own} gives" in verify(record, exit_code=1)
    assert "upgrade Truespan" in verify(record | {"planner_version": own + 1}, exit_code=2)
    record["planner_version"] = own - 1
    assert f"{loss:.2%} worse than today's plan would give" in verify(record)
    assert verify(record, 1, "--strict").startswith("NOT verified")


@pytest.mark.parametrize("path", ["result", "result.allocations.1", "result.allocations.2.curve.0"])
def test_an_unknown_field_in_the_result_is_refused(record_of, verify, path):
    said = verify(change(record_of(), path, lambda part: part | {"bonus": 100}), exit_code=2)
    assert ".bonus: is not a known field" in said


def test_an_older_records_weaker_claim_is_no_caveat(record_of, verify):
    record = record_of("--engine exact") | {"planner_version": 1}
    record["result"]["proven_ratio"] = 1.5
    assert "Note: result.proven_ratio: recorded 1.5, which holds" in verify(record, 0, "--strict")
    assert len(json.loads(verify(record, 0, "--json"))["notes"]) == 1


def test_a_replayed_plan_must_be_one_that_the_request_allows(record_of, verify):
    record = change(record_of("--engine ptas"), "request.engine", lambda _: "auto")
    assert 'plan.engine: is "ptas", but the request asks for auto' in verify(record, exit_code=1)
    record = record_of("--engine ptas")
    record["request"]["epsilon"] = 0.001
    assert "the request demands at most 1 + 0.001" in verify(record, exit_code=1)


@pytest.mark.parametrize(("objective", "weakening"), [("makespan", 1 / 1.25), ("cover", 1.25)])
def test_a_weaker_bound_stands_and_a_sharper_one_does_not(record_of, verify, objective, weakening):
    weaker, sharper = (record_of(f"--engine exact --objective {objective}") for _ in range(2))
    weaker["result"]["bound"] *= weakening
    weaker["result"]["certified_ratio"] = 1.25
    assert "Caveat: result.bound: recorded" in verify(weaker)
    assert "--strict allows no caveat" in verify(weaker, 1, "--strict")
    sharper["result"]["bound"] /= weakening
    assert "Differs: result.bound" in verify(sharper, exit_code=1)


def test_a_weaker_proof_stands(record_of, verify):
    record = record_of("--engine exact")
    record["result"]["proven_ratio"] = record["plan"]["proven_ratio"] = None
    assert "Caveat: result.proven_ratio: recorded null" in verify(record)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("format_version", 2, "format_version: is 2, and this release has 1; upgrade"),
        ("format_version", True, "format_version: is not a version number"),
        ("mechanism_version", 999, "mechanism_version: is 999, and this release has"),
        ("planner_version", 0, "planner_version: is not a version number"),
        ("planner_version", None, "planner_version: is not a version number"),
        ("plan", None, "record.json: plan: is not a JSON object"),
        ("request.bids.0.cost", -1, "bids[0].cost: must be positive"),
    ],
)
def test_what_cannot_be_checked_exits_2(record_of, verify, path, value, message):
    assert message in verify(change(record_of(), path, lambda _: value), exit_code=2)


def test_other_files_are_no_records(truespan):
    assert "so this is no record" in truespan("verify auction.json", exit_code=2).stderr
    assert "jobs.csv: is not valid JSON" in truespan("verify jobs.csv", exit_code=2).stderr


def test_there_is_a_golden_record_of_each_engine():
    engines = {json.loads(path.read_text())["plan"]["engine"] for path in GOLDEN}
    assert engines == {"certified", "exact", "lattice", "ptas"}


@pytest.mark.parametrize("path", GOLDEN, ids=lambda path: path.stem)
def test_golden_records_verify_with_and_without_the_planner(path, monkeypatch):
    """If this fails, users' records fail too. Mend the code, and leave the record as it is."""

    def refuse(request):
        raise core.TooLargeError("jobs", "are too many for this planner")

    record = read_record(json.loads(path.read_text()))
    assert check_record(record).differences == []
    # A later release has a planner of another version, which may refuse the auction.
    monkeypatch.setattr(core, "plan", refuse)
    monkeypatch.setattr("app.service.records.format.PLANNER_VERSION", record.planner_version + 1)
    # Under `best_value` it has another search, which here finds much less.
    starved = params.BUDGET._replace(steps=1, steps_per_job=0, exact_steps=0, proof_steps=0)
    monkeypatch.setattr(params, "BUDGET", starved)
    monkeypatch.setattr("app.core.best_value.family.SEARCH_VERSION", params.SEARCH_VERSION + 1)
    replayed = check_record(record)
    assert (replayed.plan, replayed.differences) == ("replayed", [])


@pytest.fixture
def labelled(truespan):
    request = json.loads(Path("auction.json").read_text())
    Path("labelled.json").write_text(json.dumps(request | {"title": "May", "currency": "EUR"}))
    truespan("run labelled.json --record made.json")
    record = json.loads(Path("made.json").read_text())
    return record | {"terms_digest": terms_digest(record["request"])}


@pytest.mark.parametrize(
    ("path", "edit", "named"),
    [
        ("result.allocations.2.payable", lambda euros: euros - 0.01, '["south"].payable: recorded'),
        ("result.allocations.2.payable", lambda _: None, '["south"].payable: recorded null'),
        ("result.total_payable", lambda euros: euros + 0.01, "result.total_payable"),
        ("request.currency", lambda _: "USD", "terms_digest: recorded"),
        ("request.title", lambda _: "June", "terms_digest: recorded"),
        ("terms_digest", lambda _: "", "terms_digest: recorded"),
    ],
)
def test_payable_amounts_and_the_terms_digest_are_checked(labelled, verify, path, edit, named):
    verify(labelled)
    assert named in verify(change(labelled, path, edit), exit_code=1)


def test_a_receipts_digest_exposes_terms_that_were_rewritten_with_their_digest(labelled, verify):
    receipt = f"--terms-digest {labelled.pop('terms_digest').upper()}"
    verify(labelled, options=receipt)
    labelled["request"]["title"] = "June"
    verify(labelled)
    assert "terms_digest: the receipt has" in verify(labelled, 1, receipt)
