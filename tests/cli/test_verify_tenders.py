"""`best_value` on the command line, and what `verify` makes of its records."""

import json
from pathlib import Path

import pytest

from app.core.best_value import params
from app.service.records.check import check_record, read_record
from tests.core.best_value.tenders import EXAMPLE, unproved


@pytest.fixture
def record_of(truespan):
    def run(request):
        Path("tender.json").write_text(json.dumps(request))
        truespan("run tender.json --record record.json")
        return json.loads(Path("record.json").read_text())

    return run


def verdict_of(record):
    return check_record(read_record(record))


def test_a_request_runs_and_its_record_verifies(truespan):
    Path("tender.json").write_text(json.dumps(EXAMPLE | {"currency": "EUR", "curves": True}))
    printed = truespan("run tender.json --record record.json").stdout
    assert "The buyer pays 28.00 EUR" in printed
    assert "No bidder could have gained anything by lying." in printed
    assert "Search: run again" in truespan("verify --strict record.json").stdout


def test_a_tender_runs_from_files_and_prints_its_table(truespan):
    options = (
        "--objective best_value --reserve-cost 1 --deadline 5 --category-column 'Language pair'"
    )
    assert "gained" in truespan(f"run documents.csv translators.csv {options}").stdout


def north(result):
    return result["allocations"][0]


def swap_jobs(result):
    first, second = result["allocations"]
    first["jobs"], second["jobs"] = second["jobs"], first["jobs"]


def overpay_consistently(result):
    north(result).update(value_without=26, payment=20)
    result.update(total_payment=30)


def underpay_consistently(result):
    north(result).update(value_without=20, payment=14)
    result.update(total_payment=24)


@pytest.mark.parametrize(
    ("forge", "named"),
    [
        (lambda result: north(result).update(payment=18.000001), '["north"].payment'),
        (lambda result: north(result).update(load=11), '["north"].load'),
        (lambda result: north(result).update(max_gain=1), '["north"].max_gain'),
        (lambda result: north(result).pop("value_without"), "is not a finite number"),
        (lambda result: north(result).update(jobs=[]), "each job once"),
        (lambda result: result["allocations"].pop(), "each bidder once"),
        (lambda result: result.update(bound=19), "result.bound"),
        (lambda result: result.update(objective_value=17), "result.objective_value"),
        (lambda result: result.update(proven_ratio=1), "result.proven_ratio"),
        (lambda result: result.update(unassigned_reasons={"label": "fee"}), "unassigned_reasons"),
        (swap_jobs, "does not price or may not win"),
        (overpay_consistently, "the search finds 24"),
        (underpay_consistently, "no such schedule is below 24"),
    ],
)
def test_a_forged_record_differs(record_of, forge, named):
    record = record_of(EXAMPLE)
    forge(record["result"])
    assert any(named in difference for difference in verdict_of(record).differences)


def test_a_forger_who_names_another_search_is_told_on_by_the_amount(truespan, record_of):
    record = record_of(EXAMPLE)
    overpay_consistently(record["result"])
    record["plan"]["recipe"]["highs"] = "0.1"
    Path("record.json").write_text(json.dumps(record))
    assert "no payment is more than 2 too high" in truespan("verify --strict record.json", 1).stdout


def test_the_record_of_a_weaker_search_is_held_between_bounds(record_of, monkeypatch):
    with monkeypatch.context() as patched:
        patched.setattr(params, "BUDGET", params.BUDGET._replace(steps=1e6))
        record = record_of(unproved() | {"currency": "EUR"})
    record["plan"]["recipe"]["search"] = 0
    verdict = verdict_of(record)
    assert (verdict.plan, verdict.differences) == ("replayed", [])
    assert "no payment is more than" in verdict.caveats[-1]
