"""The routes through which the console reads files."""

import base64
import json
import subprocess

import pytest

from tests.support.processes import require_binary
from tests.support.rounds import Round
from tests.support.workbooks import workbook

RUSSIAN = "задача"


def upload(client, kind, data, name="rows.csv", **hints):
    body = {"name": name, "content": base64.b64encode(data).decode(), **hints}
    return client.post(f"/v1/tables/{kind}", json=body)


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("jobs.csv", b"id,size\n007,2.5\nrender,7\n"),
        ("jobs.csv", "ID;Size\r\n007;2,5\r\n\r\nrender;7\r\n".encode("utf-16")),
        ("pasted jobs", b'{"007": 2.5, "render": 7}'),
        ("jobs.xlsx", workbook(Sheet=[["id", "size"], ["007", 2.5], ["render", 7]])),
    ],
    ids=["csv", "utf-16", "json", "xlsx"],
)
def test_each_kind_of_file_gives_the_same_jobs(client, name, data):
    jobs = [{"id": "007", "size": 2.5}, {"id": "render", "size": 7}]
    read = upload(client, "jobs", data, name).json()
    assert (read["jobs"], read["notes"]) == (jobs, [])
    assert (read["reading"]["count"], read["reading"]["total"]) == (2, 9.5)


def test_bids_keep_their_speeds(client):
    read = upload(client, "bids", b"bidder,speed\nnorth,3\n")
    assert read.json()["bids"] == [{"bidder": "north", "speed": 3}]


def test_hints_settle_a_file_and_guesses_are_noted(client):
    russian = f"id,size\n{RUSSIAN},7\n".encode("cp1251")
    assert upload(client, "jobs", russian).status_code == 422
    assert upload(client, "jobs", russian, encoding="cp1251").json()["jobs"][0]["id"] == RUSSIAN
    [note] = upload(client, "jobs", "id,size\ncafé,7\n".encode("cp1252")).json()["notes"]
    assert "Windows-1252" in note


def test_a_bad_file_is_named_with_its_row(client):
    refused = upload(client, "jobs", b"id,size\nrender,7\nencode,soon\n", "may.csv")
    assert refused.status_code == 422
    assert refused.json()["detail"].startswith("may.csv, row 3")


@pytest.mark.parametrize("content", ["not base64", "é", "AAA"])
def test_content_must_be_base64(client, content):
    refused = client.post("/v1/tables/jobs", json={"name": "jobs.csv", "content": content})
    assert (refused.status_code, refused.json()["field"]) == (422, "content")


def test_a_file_past_the_services_limit_is_refused(client):
    rows = b"".join(b"b%d,1\n" % number for number in range(1001))
    refused = upload(client, "bids", b"bidder,cost\n" + rows)
    assert refused.status_code == 422
    assert "TRUESPAN_MAX_BIDDERS" in refused.json()["detail"]


def test_curl_sends_a_file_and_its_hints_as_a_form(server, tmp_path):
    rows = [("Job", "Hours", "Qty", "Unit"), ("007", 2.5, 2, "h"), ("b", 1, 1, "min")]
    (tmp_path / "März.xlsx").write_bytes(workbook(Sheet=rows))

    def curl(*parts):
        command = [require_binary("curl"), "-sS", "--noproxy", "*", f"{server.url}/v1/tables/jobs"]
        command += [word for part in parts for word in ("-F", part)]
        return json.loads(subprocess.check_output(command, cwd=tmp_path))

    refusal = curl("file=@März.xlsx")["detail"]
    assert refusal.startswith('März.xlsx, sheet "Sheet", row 3')
    assert refusal.endswith('add "Unit" to "ignore_columns"')
    read = curl("file=@März.xlsx", "ignore_columns=Unit", "quantity=multiply", "last_row=2")
    assert read["jobs"] == [{"id": "007", "size": 5}]
    assert [column["field"] for column in read["reading"]["columns"]] == [
        "id",
        "size",
        "quantity",
        None,
    ]
    assert "put @ before the path" in curl("file=März.xlsx")["detail"]
    assert curl("sheet=Sheet")["field"] == "file"
    assert curl("file=@März.xlsx", "skip_rows=two")["field"] == "skip_rows"
    assert "did you mean sheet" in curl("file=@März.xlsx", "shet=Sheet")["detail"]


@pytest.mark.parametrize(
    ("content_type", "status"),
    [("multipart/form-data; boundary=x", 422), ("multipart/form-data", 422), ("text/csv", 415)],
)
def test_a_body_that_is_no_whole_form_points_to_curl(client, content_type, status):
    cut = b'--x\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\na,1\nb,2'
    refused = client.post("/v1/tables/jobs", content=cut, headers={"Content-Type": content_type})
    assert refused.status_code == status
    assert "curl -F" in refused.json()["detail"]


def test_a_preview_shows_a_file_that_cannot_be_read_yet(client):
    data = workbook(April=[("Plan",), ("What", "Much"), ("a", 5)], May=[("Who", "How"), ("b", 7)])
    assert upload(client, "jobs", data).status_code == 422
    assert upload(client, "jobs/preview", data).json()["sheets"] == ["April", "May"]
    shown = upload(client, "jobs/preview", data, sheet="April").json()
    assert (shown["header"], shown["rows"]) == (["What", "Much"], [["a", "5"]])
    read = upload(client, "jobs", data, sheet="April", value_column="#2").json()
    assert read["jobs"] == [{"id": "a", "size": 5}]


def test_a_tender_is_read_jobs_first_and_then_runs(client):
    items = b"Item,Quantity,Unit,Budget,Site\npaint,100,m2,4,North\nsigns,10,ea,60,South\n"
    hints = {"objective": "best_value", "reserve_column": "Budget", "keep_columns": ["Site"]}
    jobs = upload(client, "jobs", items, **hints).json()
    assert jobs["jobs"][0] == {"id": "paint", "size": 100, "details": {"Site": "North"}}
    assert jobs["category_units"] == {"paint": "m2", "signs": "each"}
    known = {name: jobs[name] for name in ("categories", "category_units")}
    matrix = b"Supplier,Paint,Signs\nAlpha,2,50\nBeta,3,30\n"
    bids = upload(client, "bids", matrix, objective="best_value", **known).json()
    request = {name: (jobs | bids)[name] for name in ("jobs", "bids", "reserve_costs")}
    request["objective"] = {"kind": "best_value"}
    ran = client.post("/v1/auctions", json=request, headers={"Prefer": "wait=120"}).json()
    assert ran["result"]["objective_value"] == 500


def test_bids_are_converted_to_the_unit_of_the_jobs(client):
    unit = upload(client, "jobs", b"test,time (s)\na,90\n").json()["reading"]["unit"]
    read = upload(client, "bids", b"Runner,Price per minute\nn,6\n", work_unit=unit).json()
    assert read["bids"] == [{"bidder": "n", "cost": 0.1}]


def test_a_reading_larger_than_a_request_is_refused(client):
    data = b"id,size,qty\n" + b"x" * 9000 + b",1,200000\n"
    refused = upload(client, "jobs", data, quantity="split")
    assert refused.status_code == 422
    assert "more than a request may be" in refused.json()["detail"]


def test_a_bidder_uploads_its_own_sheet_with_its_token(client):
    jobs = [{"id": "a", "size": 6, "category": "German"}, {"id": "b", "size": 2}]
    terms = {"objective": {"kind": "best_value"}, "work_unit": "word", "currency": "EUR"}
    sealed, other = Round(client, jobs=jobs, **terms), Round(client)

    def send(text, to=sealed):
        return to.as_bidder("north", "POST", "/bid/sheet", files={"file": ("mine.csv", text)})

    sheet = "Category,Price per 100 words\ngerman,12\nb,\nFixed fee,5\nMinimum charge,40\n"
    bid = send(sheet).json()["bid"]
    assert bid == {"prices": {"German": 0.12}, "fixed_fee": 5, "minimum_charge": 40}
    assert sealed.state()["bid_count"] == 0
    assert sealed.bid("north", **bid).status_code == 200
    assert send("Price\n2.5\n", other).json()["bid"] == {"cost": 2.5}

    assert "matches no category" in send("Category,Price\nIrish,2\n").json()["detail"]
    assert "use one currency" in send("Category,Price\nGerman,$2\n").json()["detail"]
    assert "has 2 bidders" in send("Vendor,German\nnorth,2\nsouth,3\n").json()["detail"]
    sealed.tokens = other.tokens
    assert send(sheet).status_code == 401
