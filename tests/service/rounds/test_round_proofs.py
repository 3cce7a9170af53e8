"""Signed receipts, awards and records, from two servers that share a database."""

import json
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import pytest
import sqlalchemy as sa

from app.infra.sql.account_schema import signing_keys
from app.infra.sql.round_schema import seats
from app.service.records.check import read_record
from app.service.records.provenance import check_provenance
from tests.support.proofs import claims_in, truespan
from tests.support.rounds import Round

JWKS = "/.well-known/jwks.json"


@pytest.fixture
def saved(tmp_path):
    def save(name, content):
        (tmp_path / name).write_text(json.dumps(content))
        return tmp_path / name

    return save


def test_a_receipt_names_its_round_bidder_bid_number_time_and_terms(clients):
    sealed = Round(clients[0])
    sealed.bid("south", cost=5)
    answers = [sealed.bid("north", client, cost=2**53 + 1).json() for client in clients]
    sealed.as_bidder("north", "DELETE", "/bid")
    answers.append(sealed.bid("north", cost=2**53 + 1).json())

    jwks = clients[1].get(JWKS).json()
    assert jwks == clients[0].get(JWKS).json()
    assert not any("d" in key for key in jwks["keys"])
    for sequence, answer in enumerate(answers, 1):
        claims = claims_in(answer["receipt"], jwks)
        age = datetime.now(UTC) - datetime.fromisoformat(claims.pop("placed_at"))
        assert -1 < age.total_seconds() < 60
        assert claims == {
            "round_id": sealed.id,
            "bidder": "north",
            "bid": {"cost": 2**53 + 1},
            "sequence": sequence,
            "terms_digest": sealed.state()["terms_digest"],
        }


def test_of_racing_bids_the_one_with_the_highest_number_runs(clients):
    sealed, jwks = Round(clients[0]), clients[0].get(JWKS).json()
    with ThreadPoolExecutor(8) as pool:
        answers = pool.map(lambda at: sealed.bid("north", clients[at % 2], cost=at), range(1, 9))
        receipts = [claims_in(answer.json()["receipt"], jwks) for answer in answers]
    sealed.close()

    bids = {receipt["sequence"]: receipt["bid"] for receipt in receipts}
    ran = claims_in(sealed.award("north").json()["signature"], jwks)
    assert sorted(bids) == list(range(1, 9))
    assert (ran["sequence"], ran["bid"]) == (8, bids[8])


def test_awards_name_their_own_bid_and_one_salted_record(clients):
    sealed, twin = (Round(clients[0], currency="EUR").with_bids() for _ in range(2))
    for each in (sealed, twin):
        each.close()
    jwks, record = clients[0].get(JWKS).json(), sealed.record()
    award = sealed.as_bidder("south", "GET", "/award", client=clients[1])
    digest = claims_in(record["signature"], jwks)["record_digest"]

    assert claims_in(award.json()["signature"], jwks) == {
        "round_id": sealed.id,
        "bidder": "south",
        "bid": {"speed": 3},
        "sequence": 1,
        "terms_digest": record["terms_digest"],
        "record_digest": digest,
        "jobs": ["encode", "render"],
        "work": 9.5,
        "payment": pytest.approx(557 / 19),
        "payable": 29.32,
    }
    assert claims_in(sealed.award("north").json()["signature"], jwks)["record_digest"] == digest
    salt = record["round"]["salt"]
    assert len(bytes.fromhex(salt)) == 32
    assert salt != twin.record()["round"]["salt"]
    assert salt not in award.text + sealed.as_bidder("south", "GET").text


@pytest.mark.parametrize(
    ("bid", "named"), [('{"cost": 9}', "is not the one in the receipt"), (None, "no bid of")]
)
def test_a_bid_that_was_altered_or_dropped_in_the_database_is_exposed(
    clients, database, saved, bid, named
):
    sealed = Round(clients[0]).with_bids()
    receipt = saved("receipt", sealed.bid("north", cost=2).json())
    with database.write() as connection:
        own = seats.update().where(seats.c.round_id == sealed.id, seats.c.bidder == "north")
        connection.execute(own.values(bid=bid))
    sealed.close()

    record = saved("record", sealed.record())
    truespan("verify", record, "--strict")
    assert named in truespan("verify", record, "--receipt", receipt, exit_code=1).stdout
    if bid:
        award, jwks = sealed.award("north").json(), clients[0].get(JWKS).json()
        files = saved("award", award), "--receipt", receipt, "--jwks", saved("jwks", jwks)
        assert named in truespan("verify-award", *files, exit_code=1).stdout


def test_a_buyer_that_bids_in_a_bidders_name_is_on_record(clients, saved):
    sealed = Round(clients[0]).with_bids()
    sealed.claim("north")
    receipt = saved("receipt", sealed.bid("north", cost=2).json())
    sealed.issue_token("north")
    sealed.issue_token("east")
    sealed.with_bids({"north": 2}).close()

    record = saved("record", sealed.record())
    replaced, invited = json.loads(truespan("verify", record, "--strict", "--json").stdout)["notes"]
    assert 'replaced the claimed token of "north" at 20' in replaced
    assert replaced.endswith("which withdrew its bid")
    assert '"east" was invited at 20' in invited
    refused = truespan("verify", record, "--receipt", receipt, exit_code=1).stdout
    assert 'bid number 3 of "north" ran, and the receipt is for number 2' in refused


def test_proofs_hold_across_rotations_which_need_no_restart(
    clients, shared_settings, database, saved
):
    def rotate():
        return truespan("signing-keys", "rotate", **shared_settings).stdout.strip()

    sealed = Round(clients[0])
    receipt = saved("receipt", sealed.bid("north", cost=2).json())
    rotate()
    signer = rotate()
    sealed.close()
    record = saved("record", sealed.record())
    newest = rotate()
    award = saved("award", sealed.award("north").json())
    published = clients[1].get(JWKS).json()
    jwks = saved("jwks", published)

    assert [key["kid"] for key in published["keys"]][:2] == [newest, signer]
    assert f"{newest}  signing" in truespan("signing-keys", "list", **shared_settings).stdout
    assert signer in truespan("verify", record, "--strict", "--receipt", receipt).stdout
    assert "give --jwks too" in truespan("verify", record, "--award", award, exit_code=1).stdout
    truespan("verify", record, "--award", award, "--receipt", receipt, "--jwks", jwks)
    truespan("verify-award", award, "--receipt", receipt, "--jwks", jwks)
    with database.read() as connection:
        assert connection.scalar(sa.select(sa.func.count(signing_keys.c.private_key))) == 1


def test_a_speed_in_place_of_a_price_in_money_counts_with_a_warning(client):
    priced = Round(client, currency="EUR")

    assert "0.000333 EUR" in priced.bid("north", speed=3000).json()["warning"]
    assert "warning" not in priced.bid("south", cost=2).json()
    assert "warning" not in Round(client).bid("north", speed=3000).json()
    assert priced.state()["bid_count"] == 2


def test_a_table_of_prices_is_signed_whole_and_nothing_of_a_rival_is(client, saved):
    terms = {"north": {"handicap": 1.0625}, "rival co": {"handicap": 1.1875}}
    sealed = Round(client, objective={"kind": "best_value"}, bidders=[*terms], bidder_terms=terms)
    bid = {"prices": {"render": 2, "encode": 0.0}, "fixed_fee": 4, "minimum_charge": 1e-7}
    receipt = sealed.with_bids({"rival co": 3}).bid("north", **bid).json()
    sealed.close()
    award, jwks = sealed.award("north").json(), client.get(JWKS).json()

    signed = [claims_in(receipt["receipt"], jwks), claims_in(award["signature"], jwks)]
    assert [claims["bid"] for claims in signed] == [bid, bid]
    for secret in ("value_without", "rival co", "handicap"):
        assert secret not in json.dumps([*signed, award])
    files = "--receipt", saved("receipt", receipt), "--jwks", saved("jwks", jwks)
    truespan("verify-award", saved("award", award), *files)
    record = sealed.record()
    found = check_provenance(record, read_record(record), receipt=receipt["receipt"])
    assert (found.signer, found.differences) == (jwks["keys"][0]["kid"], [])
