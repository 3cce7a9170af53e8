"""The buyer's terms on the command line, and what it advises for next time."""

import json
import re
from pathlib import Path
from typing import get_args

import pytest

from app.cli import advice
from app.service.schemas import AuctionRequest
from app.service.schemas.results import UnassignedReason
from tests.support.installs import CHECKOUT

JOBS = "id,size\nintro,6\nchase,5\ncredits,3\n"


@pytest.fixture
def run(truespan):
    def run(bids, options="", jobs=JOBS, **expected):
        Path("j.csv").write_text(jobs)
        Path("b.csv").write_text(bids)
        return truespan(f"run j.csv b.csv {options}", **expected)

    return run


def test_limits_from_a_file_a_bid_left_out_and_unassigned_work(run, truespan):
    bids = "bidder,cost,speed,capacity\nnorth,2,1,\nsouth,3,,5\nwest,4,9,\n"
    options = "--objective least_cost --deadline 8 --reserve-cost 5 --max-winners 2 --record r.json"
    assert run(bids, options).stdout == (
        "Bidder  Cost  Jobs  Work  Capacity  Time  Load  Payment  Takes\n"
        "north      2     1     6         8     6    12       24  intro\n"
        "south      3     1     5         5          15       19  chase\n"
        "west       4     0     0        72     0     0        0  (not among the 2 cheapest)\n"
        "Total            2    11                    27       43\n"
        "\n"
        "Cost (with unassigned work at the reserve): 42. No schedule is better.\n"
        "The buyer pays 43, which is 1.59 times the bidders' cost.\n"
        "No unit of work is paid more than 4, the cheapest bid left out.\n"
        "Unassigned: 1 of 3 jobs, with work 3: credits\n"
        "Engine: exact, optimal for any bids.\n"
        "\n"
        "Unassigned jobs found no room that was worth using at the reserve.\n"
        "Next time, allow a later deadline or a higher reserve, or admit more bidders.\n"
    )
    truespan("verify r.json")


def test_the_documented_render_farm_finishes_in_time(truespan):
    line = (
        "run jobs.csv render-farm.csv --objective least_cost --deadline 8 --reserve-cost 4 --json"
    )
    result = json.loads(truespan(line).stdout)
    assert result["unassigned"] == []
    assert max(share["time"] for share in result["allocations"]) <= 8


def test_nobody_within_the_reserve_is_no_failure(run):
    said = run("bidder,cost\nnorth,2\n", "--objective least_cost --reserve-cost 1").stdout
    assert "The buyer pays 0.\nUnassigned: 3 of 3 jobs" in said


def test_a_dear_result_says_what_to_set_unless_it_was_set(run):
    assert "Nothing capped" not in run("bidder,cost\nnorth,2\nsouth,3\nwest,4\n").stdout  # 1.87
    bids = "bidder,cost\nnorth,2\nsouth,3\n"
    assert "Next time, set --reserve-cost or --max-winners" in run(bids).stdout
    assert "on new terms is not truthful" in run(bids).stdout
    assert "or a lower --max-winners" in run(bids, "--max-winners 2").stdout
    for cap in ("--max-winners 1", "--reserve-cost 99"):
        assert "Nothing capped" not in run("bidder,cost\nnorth,2\nsouth,9\n", cap).stdout


def test_other_objectives_spread_the_work_only_if_some_bidder_has_several_jobs(run):
    bids = "bidder,cost\nnorth,1\nsouth,50\nwest,60\n"
    assert "would spread the work.\n" in run(bids).stdout
    assert "if you split it into more jobs" in run(bids, jobs="id,size\nfilm,9\n").stdout


@pytest.mark.parametrize(
    ("jobs", "reason"),
    [
        ("id,size\nfilm,100\ntrailer,1\n", "the largest job alone sets the makespan"),
        ("id,size\none,5\ntwo,5\n", "there are fewer jobs than bidders"),
    ],
)
def test_idle_bidders_are_explained_under_makespan_only(run, jobs, reason):
    bids = "bidder,cost\nnorth,2\nsouth,3\nwest,4\n"
    said = run(bids, jobs=jobs).stdout
    assert f"no work: {reason}" in said
    assert "lp_norm or cover would spread the work" in said
    assert "no work" not in run(bids, "--objective lp_norm --p 2", jobs).stdout


def test_the_manual_shows_what_its_first_command_prints(truespan):
    printed = truespan("run jobs.csv bids.csv --reserve-cost 4").stdout
    assert f"{printed}```" in (CHECKOUT / "docs" / "cli.md").read_text()


def test_the_manuals_other_commands_assign_every_job(truespan):
    manual = (CHECKOUT / "docs" / "cli.md").read_text()
    lines = re.findall(r"^truespan (run .*)", manual, re.MULTILINE)
    assert len(lines) == 3
    for line in lines:
        result = json.loads(truespan(f"{line.replace('examples/', '')} --json").stdout)
        assert not result.get("unassigned")


def test_a_tender_from_files_pays_what_was_worked_out_by_hand(run):
    """The value is 18, and would be 24 without north and 22 without south."""
    jobs = "Doc,Category,Pages\nmanual,German,6\nlabel,French,2\n"
    bids = "Agency,German,French,Fixed fee\nnorth,2,no bid,\nsouth,3,1,4\n"
    result = json.loads(run(bids, "--objective best_value --reserve-cost 5 --json", jobs).stdout)
    assert result["objective_value"] == 18
    assert [award["payment"] for award in result["allocations"]] == [18, 10]


def test_the_terms_of_best_value_reach_the_request_as_the_files_spell_them(truespan):
    Path("t.csv").write_text("Item,Qty,Budget,Alpha,Beta\npaint,6,9,2,3\ntar,6,9,3,2\nsand,1,9,1,1")
    Path("r.csv").write_text("category,reserve\nTar,8\nsand,8\n")
    truespan(
        "run t.csv --objective best_value --reserve-column Budget --reserves r.csv "
        "--reserve SAND=7 --handicap alpha=1.05 --allow alpha=Paint --allow alpha=sand "
        "--max-share 0.6 --time-unit day --keep-column Qty --record r.json --json"
    )
    request = json.loads(Path("r.json").read_text())["request"]
    assert request["reserve_costs"] == {"paint": 9, "tar": 8, "sand": 7}
    assert request["bidder_terms"] == {"Alpha": {"handicap": 1.05, "categories": ["paint", "sand"]}}
    assert (request["max_share"], request["time_unit"]) == (0.6, "day")
    assert request["jobs"][0] == {"id": "paint", "size": 6, "details": {"Qty": "6"}}

    Path("whole.json").write_text(json.dumps(request))
    truespan("run whole.json --reserve Tar=6 --handicap beta=1.1 --record again.json --json")
    again = json.loads(Path("again.json").read_text())["request"]
    assert again["reserve_costs"] == {"paint": 9, "tar": 6, "sand": 7}
    assert again["bidder_terms"] == request["bidder_terms"] | {"Beta": {"handicap": 1.1}}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--objective best_value --reserve intro", '--reserve: "intro" is not CATEGORY=X'),
        ("--objective best_value --handicap north=1 --handicap north=2", "is given twice"),
        ("--objective best_value --allow north", "is not BIDDER=CATEGORY"),
        ("--objective best_value --reserve-cost 5 --handicap nroth=1.1", "nroth"),
        ("--max-share 0.5", "best_value"),
        ("--reserves jobs.csv", "best_value"),
        ("--category-column id", "best_value"),
    ],
)
def test_bad_terms_of_best_value(run, options, message):
    said = run("bidder,cost\nnorth,2\nsouth,3\n", options, exit_code=2).stderr
    assert message in said.splitlines()[-1]


def test_each_reason_for_an_unassigned_job_has_its_advice(run):
    options = "--objective best_value --reserve-cost 5 --json --record r.json"
    run("Item,north\nintro,9\nchase,2\n", options)
    record = json.loads(Path("r.json").read_text())
    [said] = advice.advice(AuctionRequest.model_validate(record["request"]), record["result"])
    assert "1 job is unassigned: every price is above the reserve." in said
    assert "1 job is unassigned: nobody prices the category." in said
    assert advice._UNASSIGNED.keys() == set(get_args(UnassignedReason))
