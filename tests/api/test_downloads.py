"""Results as CSV and xlsx, read back as a spreadsheet would."""

import csv
import io
import unicodedata
import zipfile

import openpyxl
import psutil
import pytest

from tests.support.auctions import auction, problem, run
from tests.support.processes import wait_until
from tests.support.rounds import Round

FORMULAS = ["=1+1", "+1", "-1", "@A1", "\t=1", '=HYPERLINK("x")']
PLAIN = ["#N/A", "007", 'é, "q"', "two\nlines"]
CONTROLS = {"\x1b[2J\x07": r"\x1b[2J\x07", "a\rb\x7f\x9b": r"a\rb\x7f\x9b", "\u202eab": r"\u202eab"}


def rows_of(answer):
    assert answer.headers["Content-Type"] == "text/csv; charset=utf-8"
    assert answer.content.startswith(b"\xef\xbb\xbf")
    return list(csv.reader(io.StringIO(answer.content.decode("utf-8-sig"), newline="")))


def sheets_of(answer):
    workbook = openpyxl.load_workbook(io.BytesIO(answer.content))
    return {sheet.title: [list(row) for row in sheet.values] for sheet in workbook}


def test_the_three_files_hold_the_result(client):
    # The cheaper bid is paid the reserve for all 9.5 units: 23.7595.
    labels = {"title": "May", "currency": "EUR", "reserve_cost": 2.501}
    path = f"/v1/auctions/{run(client, auction(**labels))['id']}"
    awards, workbook = client.get(f"{path}/awards.csv"), client.get(f"{path}/result.xlsx")
    header = ["bidder", "cost", "job_count", "work", "load", "payment", "payable", "currency"]
    assert rows_of(awards) == [
        [*header, "left_out"],
        ["bidder0", "2.0", "2", "9.5", "19.0", "23.7595", "23.76", "EUR", ""],
        ["bidder1", "3.0", "0", "0.0", "0.0", "0.0", "0.00", "EUR", "bid above the reserve"],
    ]
    assert rows_of(client.get(f"{path}/schedule.csv")) == [
        ["id", "size", "bidder"],
        ["job0", "7", "bidder0"],
        ["job1", "2.5", "bidder0"],
    ]
    sheets = sheets_of(workbook)
    assert sheets["Awards"][1] == ["bidder0", 2, 2, 9.5, 19, 23.7595, 23.76, "EUR", None]
    assert sheets["Schedule"][1:] == [["job0", 7, "bidder0"], ["job1", 2.5, "bidder0"]]
    assert dict(sheets["Summary"]).items() >= (labels | {"total_payable": 23.76}).items()
    assert awards.headers["Content-Disposition"].startswith('attachment; filename="awards-')


def test_users_text_is_never_a_formula_or_a_control_character(client):
    ids = [*FORMULAS, *PLAIN, *CONTROLS]
    body = {
        "jobs": [{"id": name, "size": 1} for name in [*ids, "_x0041_"]],
        "bids": [{"bidder": "=cmd|x\x1b]0;", "cost": 1}],
    }
    path = f"/v1/auctions/{run(client, body | {'title': '=A1', 'reserve_cost': 2})['id']}"
    for name in ("awards.csv", "schedule.csv"):
        text = client.get(f"{path}/{name}").text.replace("\r\n", "")
        assert {char for char in text if unicodedata.category(char) == "Cc"} <= {"\t", "\n"}
    cells = [row[0] for row in rows_of(client.get(f"{path}/schedule.csv"))[1:]]
    assert all(cell.startswith("'") for cell in cells[: len(FORMULAS)])
    assert cells[len(FORMULAS) :] == [*PLAIN, *CONTROLS.values(), "_x0041_"]

    workbook = client.get(f"{path}/result.xlsx")
    shown = [row[0] for row in sheets_of(workbook)["Schedule"][1:-1]]
    assert shown == [CONTROLS.get(name, name) for name in ids]
    archive = zipfile.ZipFile(io.BytesIO(workbook.content))
    xml = b"".join(archive.read(name) for name in archive.namelist())
    assert b"<f>" not in xml
    assert b't="e"' not in xml
    assert b"_x005F_x0041_" in xml


def test_a_bidder_downloads_its_own_jobs_and_nothing_of_a_rivals(client):
    labels = {"title": "May", "currency": "EUR"}
    sealed = Round(client, bidders=["north", "south", "east"], **labels)
    sealed.with_bids({"north": 2, "south": 3})
    problem(sealed.as_bidder("north", "GET", "/award/jobs.csv"), 409)
    auction_id = sealed.close().json()["id"]
    own = sealed.as_bidder("south", "GET", "/award/jobs.csv")
    assert rows_of(own) == [["id", "size"], ["encode", "2.5"]]
    assert auction_id not in str(own.headers)
    workbook = sealed.as_bidder("north", "GET", "/award/jobs.xlsx")
    award, sheets = sealed.as_bidder("north", "GET", "/award").json(), sheets_of(workbook)
    assert sheets["Jobs"] == [["id", "size"], ["render", 7]]
    assert dict(sheets["Summary"][1:]) == labels | {"bidder": "north", "job_count": 1} | {
        name: award[name] for name in ("work", "load", "payment", "payable")
    }
    problem(sealed.as_bidder("east", "GET", "/award/jobs.csv"), 404)


@pytest.mark.parametrize("auction_id", ["0" * 32, "a%0d%0aX:%20y", "%22"])
def test_no_auction_means_no_file(client, auction_id):
    problem(client.get(f"/v1/auctions/{auction_id}/result.xlsx"), 404)


def test_the_summary_names_the_unassigned_jobs(client):
    body = auction([7, 2.5, 9], objective={"kind": "least_cost"}, reserve_cost=5)
    body["bids"] = [{"bidder": "small", "cost": 2, "capacity": 3}]
    workbook = client.get(f"/v1/auctions/{run(client, body)['id']}/result.xlsx")
    assert sheets_of(workbook)["Summary"][-2:] == [["unassigned", "job0"], ["unassigned", "job2"]]


def test_a_huge_file_is_streamed_and_given_up_when_its_client_leaves(server):
    body = auction([1] * 30_000, reserve_cost=2) | {"bids": [{"bidder": "n" * 10_000, "cost": 1}]}
    path = f"/v1/auctions/{run(server.client, body)['id']}/schedule.csv"
    process = psutil.Process(server.process.pid)
    before = process.memory_info().rss

    with server.client.stream("GET", path, headers={"X-Request-ID": "leaves"}) as answer:
        assert next(answer.iter_lines()) == "\ufeffid,size,bidder"
        assert process.memory_info().rss - before < 100e6  # The file has 300 MB.

    def logged():
        return [line["status"] for line in server.log_lines() if "leaves" in line.values()]

    assert wait_until(logged, "the request to end") == [499]


def test_a_tender_s_files_carry_its_categories_details_and_certificate(client):
    # North takes `manual` for 18 and south `label` for 10. Without them the value is 24 and 22,
    # and each time `poster` adds 5 at the reserve.
    jobs = [
        {"id": "manual", "size": 6, "category": "German", "details": {"=due": "May", "size": "A4"}},
        {"id": "label", "size": 2, "category": "French", "details": {"note": "+1"}},
        {"id": "poster", "size": 1},
    ]
    terms = {"objective": {"kind": "best_value"}, "reserve_cost": 5, "reserve_costs": {"French": 5}}
    terms["bidder_terms"] = {"north": {"handicap": 1, "categories": ["German"]}}
    sealed = Round(client, jobs=jobs, **terms)
    assert sealed.bid("north", prices={"German": 2}).is_success
    assert sealed.bid("south", prices={"German": 3, "French": 1}, fixed_fee=4).is_success
    path = sealed.close().headers["Location"]

    header, *awards = rows_of(client.get(f"{path}/awards.csv"))
    assert header[-2:] == ["value_without", "max_gain"]
    assert [[row[0], row[1], *map(float, (row[5], *row[-2:]))] for row in awards] == [
        ["north", "", 18, 29, 0],
        ["south", "", 10, 27, 0],
    ]
    assert rows_of(client.get(f"{path}/schedule.csv")) == [
        ["id", "size", "bidder", "unassigned_reason", "category", "'=due", "details.size", "note"],
        ["manual", "6", "north", "", "German", "May", "A4", ""],
        ["label", "2", "south", "", "French", "", "", "'+1"],
        ["poster", "1", "", "nobody prices its category", "", "", "", ""],
    ]
    summary = sheets_of(client.get(f"{path}/result.xlsx"))["Summary"]
    assert summary[-5:] == [
        ["max_gain", 0],
        ["reserve_costs[French]", 5],
        ["bidder_terms[north].handicap", 1],
        ["bidder_terms[north].categories", "German"],
        ["unassigned", "poster"],
    ]

    own = sheets_of(sealed.as_bidder("south", "GET", "/award/jobs.xlsx"))
    assert own["Jobs"] == [
        ["id", "size", "category", "=due", "details.size", "note"],
        ["label", 2, "French", None, None, "+1"],
    ]
    facts = {"bidder": "south", "job_count": 1, "work": 2, "load": 6, "payment": 10, "max_gain": 0}
    assert dict(own["Summary"][1:]) == facts
