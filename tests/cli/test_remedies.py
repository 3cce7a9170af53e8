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


def test_durations_are_never_priced_by_the_second_at_an_hourly_rate(truespan):
    files = "Job,Duration\na,1:30:00", "Vendor,Hourly rate\nnorth,2"
    assert numbers_after(truespan, *files, "--duration-unit hours", "") == ([1.5], [2])
    Path("b").write_text(BIDS)
    assert "give --duration-unit hours" in truespan("run j b --work-unit hour", exit_code=2).stderr
