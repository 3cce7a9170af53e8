import csv
import json
from pathlib import Path

import openpyxl
import pytest

from tests.support.auctions import auction

GOLDEN = Path(__file__).parent / "golden" / "format1-mechanism1-exact-convex.json"


@pytest.fixture
def printed(truespan):
    """Runs an auction whose cheaper bid is paid the reserve for 9.5 units: 2,375.95 yen."""
    labels = {"title": "May\x1b[2J", "work_unit": "frame", "currency": "JPY"}
    Path("a.json").write_text(json.dumps(auction(costs=(200, 300), reserve_cost=250.1, **labels)))
    return truespan("run a.json --record r.json -o run.csv --schedule run.xlsx").stdout


def test_the_report_has_the_labels_and_the_payable_amounts(printed):
    lines = printed.splitlines()
    assert lines[:2] == [r"May\x1b[2J", "Costs are in JPY per frame."]
    assert lines[4].split()[5:7] == ["2,375.95", "2,376"]
    assert "The buyer pays 2,376 JPY" in printed


def test_a_record_gives_the_files_that_its_run_gave(truespan, printed):
    truespan("export r.json -o awards.csv --schedule jobs.csv")
    truespan("export r.json -o result.xlsx")
    assert Path("awards.csv").read_bytes() == Path("run.csv").read_bytes()
    awards = list(csv.DictReader(truespan("export r.json").stdout.splitlines()))
    assert [(row["payable"], row["left_out"]) for row in awards] == [
        ("2376", ""),
        ("0", "bid above the reserve"),
    ]
    schedule = [("id", "size", "bidder"), ("job0", 7, "bidder0"), ("job1", 2.5, "bidder0")]
    for name in ("run.xlsx", "result.xlsx"):
        assert list(openpyxl.load_workbook(name)["Schedule"].values) == schedule
    assert Path("jobs.csv").read_text("utf-8-sig").splitlines()[1] == '"job0",7,"bidder0"'


def test_a_record_of_the_first_format_exports(truespan):
    truespan(f"export {GOLDEN} -o result.xlsx")
    shares = json.loads(GOLDEN.read_text())["result"]["allocations"]
    _, *rows = openpyxl.load_workbook("result.xlsx")["Awards"].values
    assert [row[5] for row in rows] == pytest.approx([share["payment"] for share in shares])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("a.json", "a.json: format_version: is missing"),
        ("r.json -o r.json", "is already an input"),
        ("r.json --schedule jobs.json", "ends in .csv or .xlsx"),
        ("mixed.json", "mixed.json: result: does not fit the request"),
    ],
)
def test_bad_input_is_named(truespan, printed, line, message):
    Path("mixed.json").write_text(Path("r.json").read_text().replace("bidder0", "other", 1))
    assert message in truespan(f"export {line}", exit_code=2).stderr
