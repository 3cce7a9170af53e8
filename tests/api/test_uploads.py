"""The routes through which the console reads files."""

import base64
import json
import subprocess

import pytest

from tests.support.processes import require_binary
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
