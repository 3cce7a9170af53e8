import csv
import io
import json
import os
import stat
import subprocess
import sys
import time
from pathlib import Path

import pytest

from app import core
from app.cli import disk, terminal
from tests.support.processes import wait_until

BOTH = "run jobs.csv bids.csv"


@pytest.fixture
def pair(truespan):
    """Two jobs and two bids. South takes all 9.5, and is paid 557/19 = 29.3158.

    It would keep 9.5 up to a bid of 10/19, 7 up to 2, and 2.5 up to 7.6.
    """
    Path("j.csv").write_text("id,size\nrender,7\nencode,2.5\n")
    Path("b.csv").write_text("bidder,cost,speed\nnorth,2,\nsouth,,3\nwest,11,\n")
    return "run j.csv b.csv --reserve-cost 10"


def rows_of(path):
    return list(csv.reader(io.StringIO(Path(path).read_bytes().decode("utf-8-sig"), newline="")))


def test_the_table(truespan, pair):
    assert truespan(pair).stdout == (
        "Bidder     Cost  Jobs  Work   Load  Payment  Takes\n"
        "north    2.0000     0   0.0  0.000     0.00\n"
        "south    0.3333     2   9.5  3.167    29.32  encode, render\n"
        "west    11.0000     0   0.0  0.000     0.00  (bid above the reserve)\n"
        "Total               2   9.5  3.167    29.32\n"
        "\n"
        "Makespan (the largest load): 3.167. No schedule is better.\n"
        "The buyer pays 29.32, which is 9.26 times the bidders' cost.\n"
        "Engine: exact, optimal for any bids.\n"
        "\n"
        "1 admitted bidder gets no work: no schedule that was searched would end sooner.\n"
        "Next time, --objective lp_norm or cover would spread the work.\n"
    )
    assert "7.6000   0.0" in truespan(f"{pair} --curves").stdout


def test_json_and_csv_are_printed_and_saved_in_full_precision(truespan, pair):
    result = json.loads(truespan(f"{pair} --json -o awards.csv --schedule plan.csv").stdout)
    assert result["total_payment"] == pytest.approx(557 / 19, rel=1e-15)
    awards = rows_of("awards.csv")
    assert awards[0] == ["bidder", "cost", "job_count", "work", "load", "payment"]
    assert list(map(float, awards[2][1:])) == [1 / 3, 2, 9.5, 19 / 6, result["total_payment"]]
    assert rows_of("plan.csv")[1:] == [["render", "7", "south"], ["encode", "2.5", "south"]]

    printed = truespan(f"{pair} --csv -o result.JSON").stdout
    assert list(csv.reader(printed.splitlines())) == awards
    assert json.loads(Path("result.JSON").read_text()) == result


@pytest.mark.parametrize(
    ("options", "fields"),
    [
        ("", {}),
        (
            "--objective cover --reserve-cost 4.1",
            {"objective": {"kind": "cover"}, "reserve_cost": 4.1},
        ),
        ("--objective lp_norm --p 2.5", {"objective": {"kind": "lp_norm", "p": 2.5}}),
        (
            "--objective convex --points 0:0,2:1.5",
            {
                "objective": {
                    "kind": "convex",
                    "points": [{"load": 0, "cost": 0}, {"load": 2, "cost": 1.5}],
                }
            },
        ),
        (
            "--engine lattice --epsilon 0.5 --effort fast --curves",
            {"engine": "lattice", "epsilon": 0.5, "effort": "fast", "curves": True},
        ),
    ],
)
def test_options_give_the_services_result(truespan, client, options, fields):
    request = {
        "jobs": [{"id": name, "size": size} for name, size in (("a", 7), ("b", 2.5), ("c", 0.1))],
        "bids": [{"bidder": "north", "cost": 2}, {"bidder": "south", "speed": 3}],
    }
    done = truespan(f"run - - --json --record r.json {options}", input=json.dumps(request))
    assert json.loads(Path("r.json").read_text())["request"] == request | fields
    served = client.post("/v1/auctions", json=request | fields, headers={"Prefer": "wait=120"})
    assert json.loads(done.stdout) == served.json()["result"]


def test_options_replace_those_of_a_whole_request(truespan):
    truespan("run auction.json --no-curves --effort fast --record r.json")
    expected = json.loads(Path("auction.json").read_text()) | {"curves": False, "effort": "fast"}
    assert json.loads(Path("r.json").read_text())["request"] == expected
    assert stat.S_IMODE(Path("r.json").stat().st_mode) == 0o600


@pytest.mark.parametrize(
    ("files", "job_count"), [("jobs.csv bids.csv", 12), ("test-timings.json runners.csv", 8)]
)
def test_the_examples_run(truespan, files, job_count):
    shares = json.loads(truespan(f"run {files} --json").stdout)["allocations"]
    assert sum(len(share["jobs"]) for share in shares) == job_count


def test_reading_options_reach_both_files(truespan):
    for name, lines in (("j", ["Задача:Часы", "монтаж:1,125"]), ("b", ["Кто:Цена", "юг:2,000"])):
        Path(f"{name}.txt").write_text("\n".join(lines), encoding="cp1251")
    line = (
        "run j.txt b.txt --json --reserve-cost 4 --encoding cp1251 --delimiter : --decimal comma "
        "--id-column Задача --size-column Часы --bidder-column Кто --cost-column Цена"
    )
    [share] = json.loads(truespan(line).stdout)["allocations"]
    assert (share["bidder"], share["jobs"], share["load"]) == ("юг", ["монтаж"], 2.25)


def test_what_was_read_is_always_shown(truespan):
    Path("j.csv").write_text("Shot,Artist,Frames\na,Ann,5\nb,Ann,7\nTotal,,12\n")
    Path("b.csv").write_text("Contractor Name,Quote\nnorth,2\nsouth,3\n")
    assert truespan("run j.csv b.csv --json --quiet").stderr.splitlines()[1:] == [
        'truespan: j.csv: 2 jobs of total size 12; id from "Shot", size from "Frames"; '
        'ignored "Artist"',
        "truespan: b.csv: 2 bids with costs from 2 to 3 per frame; "
        'bidder from "Contractor Name", cost from "Quote"; ignored no column',
    ]


def test_a_bid_files_capacity_and_speed_limit_the_work_under_least_cost(truespan):
    Path("j.csv").write_text("Shot,Frames\nintro,6\nchase,5\ncredits,3\n")
    Path("b.csv").write_text("Farm,Price,Frames per hour,Max frames\nnorth,2,1,\nsouth,3,,6\n")
    line = "run j.csv b.csv --reserve-cost 5 --json"
    assert "give --objective least_cost" in truespan(line, exit_code=2).stderr
    result = json.loads(truespan(f"{line} --objective least_cost --deadline 8").stdout)
    assert [share["jobs"] for share in result["allocations"]] == [["chase", "credits"], ["intro"]]


def test_each_file_has_its_own_delimiter(truespan):
    Path("j.txt").write_text("a~5\nb~7\n")
    assert "2 jobs of total size 12" in truespan("run j.txt bids.csv --jobs-delimiter ~").stderr


def test_labels_and_a_currency_reach_the_request(truespan, pair):
    labels = "--title Spring --description 'Two jobs' --currency eur --work-unit frame"
    result = json.loads(truespan(f"{pair} {labels} --json --record r.json").stdout)
    assert result["total_payable"] == 29.32
    request = json.loads(Path("r.json").read_text())["request"]
    fields = [request[name] for name in ("title", "description", "currency", "work_unit")]
    assert fields == ["Spring", "Two jobs", "EUR", "frame"]


def test_ids_stay_text_in_terminals_and_spreadsheets(truespan):
    formulas = ["=1+1", "+1", "-1", "@A1", "\t=1", " =1", "\uff1d1"]
    ids = [*formulas, "a;=1", "007", "[red]é", "\x1b[2J\x9b"]
    Path("j.json").write_text(json.dumps(dict.fromkeys(ids, 1)))
    Path("b.json").write_text(json.dumps({"=cmd|x\x1b]0;": 1, "[bold]": 1}))
    printed = truespan("run j.json b.json -o awards.csv --schedule plan.csv").stdout
    assert printed.replace("\n", "").isprintable()
    assert "[bold]" in printed
    exported = [row[0] for row in rows_of("plan.csv")[1:]]
    assert all(cell.startswith("'") for cell in exported[: len(formulas)])
    assert exported[len(formulas) :] == ["a;'=1", "007", "[red]é", r"\x1b[2J\x9b"]
    assert rows_of("awards.csv")[1][0].startswith("'=cmd")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run nowhere.csv bids.csv", "nowhere.csv: cannot be read"),
        ("run . bids.csv", ".: cannot be read"),
        ("run bids.csv jobs.csv", "bids.csv, row 1:"),
        ("run jobs.csv", "give the bids as a second file"),
        ("run test-timings.json", "give the bids as a second file"),
        (f"{BOTH} --objective cover", "reserve_cost:"),
        (f"{BOTH} --objective lp_norm", "--objective lp_norm --p 2"),
        (f"{BOTH} --p 2", "--objective lp_norm --p 2"),
        (f"{BOTH} --objective convex --points 0:0,1", '--points: "1" is not LOAD:COST'),
        (f"{BOTH} --objective convex --points 0:0,1:5,2:6", "non-convex"),
        (f"{BOTH} --reserve-cost nan", '--reserve-cost: "nan" is not a number'),
        (f"{BOTH} --reserve-cost 1,5", '--reserve-cost: "1,5" is not a number'),
        (f"{BOTH} --reserve-cost 0", "reserve_cost: must be positive"),
        (f"{BOTH} --json --csv", "keep one"),
        (f"{BOTH} -o result.ods", "ends in .json, .csv or .xlsx"),
        (f"{BOTH} -o ./bids.csv", "is already an input"),
        (f"{BOTH} -o a.json --record a.json", "is already an input or an output"),
        (f"{BOTH} --record missing/r.json", "cannot be written"),
        (f"{BOTH} --url localhost:8000", "--url: is not a web address"),
    ],
)
def test_bad_input_exits_2_with_its_cause_on_the_last_line(truespan, line, message):
    done = truespan(line, exit_code=2)
    *readings, refusal = done.stderr.splitlines()
    assert message in refusal
    assert done.stdout == ""
    assert all("; ignored no column" in line for line in readings)


def test_a_failed_save_keeps_the_old_file_and_still_prints_the_result(truespan, pair, monkeypatch):
    def fill_the_disk():
        yield b"half"
        raise OSError(28, "No space left on device")

    Path("awards.csv").write_text("earlier")
    before = set(os.listdir())
    save = disk.save
    monkeypatch.setattr(disk, "save", lambda path, _, **how: save(path, fill_the_disk(), **how))
    done = truespan(f"{pair} -o awards.csv", exit_code=1)
    assert "awards.csv: cannot be written (No space left on device)" in done.stderr
    assert "29.32" in done.stdout
    assert (Path("awards.csv").read_text(), set(os.listdir())) == ("earlier", before)


def test_ctrl_c_exits_130_and_saves_nothing(truespan, pair, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(core, "solve", interrupt)
    assert "interrupted" in truespan(f"{pair} --record r.json", exit_code=130).stderr
    assert not Path("r.json").exists()


class Screen(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize("stream", [io.StringIO, Screen])
def test_progress_is_shown_on_standard_error_unless_quiet(monkeypatch, stream):
    monkeypatch.setattr(terminal, "_BAR_DELAY_SECONDS", 0)
    monkeypatch.setattr(terminal, "_LINE_EVERY_SECONDS", 0.01)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("TTY_COMPATIBLE", "1")
    monkeypatch.setattr(sys, "stderr", shown := stream())
    with terminal.Progress("Planning", quiet=True):
        time.sleep(0.1)
    assert shown.getvalue() == ""
    with terminal.Progress("Planning", quiet=False) as progress:
        progress.solving(0.42)
        wait_until(lambda: "42%" in shown.getvalue(), "the share to be shown")
    assert "Solving" in shown.getvalue()


def test_help_loads_no_heavy_library():
    script = "import sys, app.cli.main; print(*{'numpy', 'pydantic', 'httpx'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == []
