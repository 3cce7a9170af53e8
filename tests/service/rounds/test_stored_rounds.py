"""Rounds that commit 3975def stored, at revision 0002, open and finish in this release.

Each file in stored/ has a dump of a database that this commit's server wrote, and the answers
that it gave. One round is done. The other is open, has one bid, and has ids past today's limit.
"""

import gzip
import json
import sqlite3
from contextlib import closing
from pathlib import Path

import psycopg
import pytest

from app.service.records.check import check_record, read_record
from tests.support.rounds import Round

LONG_ID = "x" * 10_001


@pytest.fixture
def stored(database_settings):
    url = database_settings.get("database_url")
    file = Path(__file__).parent / "stored" / f"0002-{'postgresql' if url else 'sqlite'}.json.gz"
    answers = json.loads(gzip.decompress(file.read_bytes()))
    if url:
        with psycopg.connect(url) as connection:
            connection.execute(answers["sql"])
    else:
        database_settings["data_dir"].mkdir()
        with closing(sqlite3.connect(database_settings["data_dir"] / "truespan.db")) as connection:
            connection.executescript(answers["sql"])
    return answers


def reopened(client, earlier):
    sealed = Round.existing(client, earlier["state"]["id"], earlier["tokens"])
    state = sealed.state()
    assert [each.pop("claimed") for each in state["bidders"]] == [False] * state["bidder_count"]
    assert state.items() >= earlier["state"].items()
    return sealed


def test_a_done_round_stays_and_an_open_one_finishes(stored, database_settings, start_server):
    client = start_server(**database_settings).client
    done, sealed = reopened(client, stored["done"]), reopened(client, stored["open"])
    assert done.record().items() >= stored["done"]["record"].items()

    assert sealed.claim("north").is_success
    assert sealed.issue_token(LONG_ID).is_success
    assert sealed.issue_token("east").is_success
    receipt = sealed.bid("south", speed=3).json()
    assert sealed.bid(LONG_ID, cost=11).is_success
    assert sealed.close().json()["status"] == "done"
    assert sealed.record()["request"]["title"] == "Spring tender"
    assert LONG_ID in sealed.as_bidder("south", "GET", "/award/jobs.csv").text
    assert sealed.state()["terms_digest"] == receipt["terms_digest"]
    for finished in (done, sealed):
        award = finished.award("south").json()
        assert award["payment"] == pytest.approx(557 / 19)
        assert award["terms_digest"] == finished.state()["terms_digest"]
        record = read_record(finished.record())
        assert check_record(record, receipt_digest=award["terms_digest"]).differences == []
