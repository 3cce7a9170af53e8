"""The routes through which the console reads files."""

import base64
import io

import openpyxl
import pytest

RUSSIAN = "задача"


def upload(client, kind, data, name="rows.csv", **hints):
    body = {"name": name, "content": base64.b64encode(data).decode(), **hints}
    return client.post(f"/v1/tables/{kind}", json=body)


def workbook(*rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("jobs.csv", b"id,size\n007,2.5\nrender,7\n"),
        ("jobs.csv", "ID;Size\r\n007;2,5\r\n\r\nrender;7\r\n".encode("utf-16")),
        ("pasted jobs", b'{"007": 2.5, "render": 7}'),
        ("jobs.xlsx", workbook(["id", "size"], ["007", 2.5], ["render", 7])),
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
