"""What 3975def stored at revision 0002, and f05c249 at 0004, opens and finishes in this release.

Each file in stored/ has a dump of a database that the release's server wrote, and the answers that
it gave. At 0002, one round is done, and the other is open, has one bid, and has ids past today's
limit. At 0004, the first of `KEYS` has a plain auction and three rounds: done, open and failed.
"""

import gzip
import json
import sqlite3
from contextlib import closing
from pathlib import Path

import psycopg
import pytest

from app.service.records.check import check_record, read_record
from tests.support.proofs import claims_in, truespan
from tests.support.rounds import Round
from tests.support.service import KEYS

LONG_ID = "x" * 10_001


def restored(revision, database_settings):
    url = database_settings.get("database_url")
    kind = "postgresql" if url else "sqlite"
    file = Path(__file__).parent / "stored" / f"{revision}-{kind}.json.gz"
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


def test_a_done_round_stays_and_an_open_one_finishes(database_settings, start_server):
    stored = restored("0002", database_settings)
    key = truespan("keys", "add", "acme", **database_settings).stdout.strip()
    truespan("keys", "adopt", "acme", "--local", **database_settings)
    client = start_server(**database_settings).client_with(key)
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
    assert "signature" not in done.record()
    assert "signature" in sealed.record()


def test_unsigned_proofs_stay_valid_and_an_open_round_ends_signed(
    database_settings, start_server, tmp_path
):
    def verify(record, *options):
        (tmp_path / "record").write_text(json.dumps(record))
        return truespan("verify", tmp_path / "record", "--strict", *options).stdout

    stored = restored("0004", database_settings)
    client = start_server(api_keys=KEYS[0], **database_settings).client
    done, sealed, failed = (
        Round.existing(client, stored[name]["state"]["id"], stored[name]["tokens"])
        for name in ("done", "open", "failed")
    )
    for is_adopted in (False, True):
        if is_adopted:
            truespan("keys", "adopt", "acme", KEYS[0], **database_settings)
        for each, name in ((done, "done"), (sealed, "open"), (failed, "failed")):
            assert each.state().items() >= stored[name]["state"].items()
        path = f"/v1/auctions/{stored['auction']['state']['id']}"
        assert client.get(path).json() == stored["auction"]["state"]
        assert client.get(f"{path}/record").json() == stored["auction"]["record"]
        assert done.record() == stored["done"]["record"]
        assert done.award("south").json() == stored["done"]["award"]
        assert done.explanation("north").json().items() >= stored["done"]["explanation"].items()
        retry = {"json": stored["open"]["request"], "headers": {"Idempotency-Key": "autumn"}}
        tokens = client.post("/v1/rounds", **retry).json()["tokens"]
        assert tokens == {"south": sealed.tokens["south"]}
    verify(done.record(), "--terms-digest", stored["done"]["receipt"]["terms_digest"])

    (tmp_path / "receipt").write_text(sealed.bid("south", speed=3).text)
    sealed.close()
    old_digest = stored["open"]["receipt"]["terms_digest"]
    said = verify(sealed.record(), "--terms-digest", old_digest, "--receipt", tmp_path / "receipt")
    assert "opened under an older release" in said
    jwks = client.get("/.well-known/jwks.json").json()
    ran = claims_in(sealed.award("north").json()["signature"], jwks)
    assert (ran["bid"], ran["sequence"]) == ({"cost": 2}, 0)
    assert len(sealed.record()["round"]["salt"]) == 64
