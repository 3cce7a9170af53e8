"""Each option that a refusal names exists, and gets the file read as the refusal says."""

import json
from pathlib import Path

import pytest

from app.cli import outcome

JOBS, BIDS = "id,size\na,5\n", "bidder,cost\nnorth,2\n"


@pytest.fixture(autouse=True)
def print_the_request(monkeypatch):
    monkeypatch.setattr(outcome, "run_here", lambda request, *_: print(request.model_dump_json()))


def numbers_after(truespan, jobs, bids, named, value):
    Path("j").write_text(jobs)
    Path("b").write_text(bids)
    assert f"give {named}" in truespan("run j b", exit_code=2).stderr.splitlines()[-1]
    request = json.loads(truespan(f"run j b {named} {value}").stdout)
    return [job["size"] for job in request["jobs"]], [bid["cost"] for bid in request["bids"]]


@pytest.mark.parametrize(
    ("text", "named", "value", "sizes"),
    [
        ("Part,Qty,Hours\na,2,5", "--quantity split", "", [5, 5]),
        ("Part,Qty,Hours\na,3,0.1", "--quantity multiply", "", [0.3]),
        ("Part,Qty,Hours\na,2,5", "--quantity ignore", "", [5]),
        ("Job,Size,My unit\na,5,h\nb,7,min", "--jobs-ignore 'My unit'", "", [5, 7]),
        ("3\n5\n7\n9", "--jobs-skip-rows 1", "", [5, 7, 9]),
        ("3\n5\n7\n9", "--jobs-skip-rows 0", "", [3, 5, 7, 9]),
        ("2\n3\n5\n7\n9", "--jobs-skip-rows 2", "", [5, 7, 9]),
        ("Task,2025\na,5\nb,7", "--jobs-skip-rows 1", "", [5, 7]),
        ("Job,Hours\na,5\nb,7\nTotal,12\nBudget,900", "--jobs-last-row 4", "", [5, 7]),
        ("Job,Hours\na,5\nb,7\nTotal,12\nc,9", "--jobs-last-row 5", "", [5, 7, 9]),
        ("Job,Hours\na,5\n\nJob,Minutes,Who\nb,7,Ann", "--jobs-last-row 2", "", [5]),
        ("Job,Hours\na,5\n\nJob,Minutes,Who\nb,7,Ann", "--jobs-skip-rows 2", "", [7]),
        ("Job,Hours\na,5\nb,7\nTotal,13", "--jobs-totals drop", "", [5, 7]),
        ("id;size\na;1.234", "--jobs-decimal point", "", [1.234]),
        ("id,size\na,5\na,7", "--number-jobs", "", [5, 7]),
        ("Issue,Estimate\na,5\nb,\nc,TBD\nd,7", "--skip-unsized", "", [5, 7]),
        ("What,Much\na,5", "--size-column", "Much", [5]),
        ("Job,Hours,Minutes\na,1,60", "--size-column", "Minutes", [60]),
        ("  5 a.txt\n  7 b.txt\n 12 total", "--size-column", "'#1'", [5, 7]),
        ("a 3 1.5\nb 3 2.5", "--size-column", "'#3'", [1.5, 2.5]),
        ('{"april": [5], "may": [7, 9]}', "--jobs-sheet", "may", [7, 9]),
    ],
)
def test_remedies_for_jobs(truespan, text, named, value, sizes):
    assert numbers_after(truespan, text, BIDS, named, value) == (sizes, [2])


@pytest.mark.parametrize(
    ("text", "named", "value"),
    [
        ("Farm,Price,Max frames\na,2,9\nb,3,9", "--bids-ignore 'Max frames'", ""),
        ("Farm,Price,Speed\na,2,9\nb,3,9", "--bids-ignore Speed", ""),
        ("Farm,Price,Capacity/day\na,2,9\nb,3,9", "--bids-ignore Capacity/day", ""),
        ("Farm,Price,Qty\na,2,9\nb,3,8", "--bids-ignore Qty", ""),
        ("Farm,Price\na,2\nb,3\nBudget,9", "--bids-totals drop", ""),
        ("Farm,Net price,Gross price\na,2,9\nb,3,9", "--cost-column", "'net price'"),
        ("Team,Owner,Price\na,x,2\nb,x,3", "--bidder-column", "Team"),
    ],
)
def test_remedies_for_bids(truespan, text, named, value):
    assert numbers_after(truespan, JOBS, text, named, value) == ([5], [2, 3])


def request_of(truespan, jobs, bids, options=""):
    Path("j").write_text(jobs)
    Path("b").write_text(bids)
    return json.loads(truespan(f"run j b {options}").stdout)


@pytest.mark.parametrize(
    ("bids", "options", "size", "cost"),
    [
        ("Vendor,Hourly rate\nnorth,2", "", 1.5, 2),
        ("Vendor,Hourly rate\nnorth,120", "--duration-unit minutes", 90, 2),
        (BIDS, "--work-unit hour", 1.5, 2),
        (BIDS, "--duration-unit minutes", 90, 2),
    ],
)
@pytest.mark.parametrize("jobs", ["Job,Duration\na,1:30:00", "Job,Time (s)\na,5400"])
def test_times_are_counted_in_the_unit_that_is_priced(truespan, jobs, bids, options, size, cost):
    request = request_of(truespan, jobs, bids, options)
    assert (request["jobs"][0]["size"], request["bids"][0]["cost"]) == (size, cost)


@pytest.mark.parametrize(
    ("jobs", "bids", "named", "value"),
    [
        ("id,size,Stock\na,5,matt", "Shop,Paper,Rate\nn,matt,2", "--category-column Stock", ""),
        (JOBS, "Shop,Item,Rate\nn,a,2\nn,z,3", "--skip-unmatched", ""),
        (JOBS, "Shop,Products,Rate\nn,ink,2", "--bids-ignore Products", ""),
        (JOBS, "Shop,Rate,Fee\nn,2,9", "--fee-column", "Fee"),
        (JOBS, "Shop,Rate,Minimum order\nn,2,9", "--minimum-column", "'#3'"),
        (JOBS, "Item,Qty,Vendor,Quote\na,5,n,2", "--cost-column Quote", ""),
    ],
)
def test_remedies_for_tenders(truespan, jobs, bids, named, value):
    Path("j").write_text(jobs)
    Path("b").write_text(bids)
    line = "run j b --objective best_value --reserve-cost 9"
    assert f"give {named}" in truespan(line, exit_code=2).stderr.splitlines()[-1]
    [bid] = json.loads(truespan(f"{line} {named} {value}").stdout)["bids"]
    assert [*(bid.get("prices") or {"all": bid["cost"]}).values()] == [2]
