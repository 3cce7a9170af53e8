"""The digest of a round's terms, from the opening to the record."""

import hashlib
import json
import re

import pytest

from app.service.digests import terms_digest
from app.service.records.check import check_record, read_record
from app.service.schemas import AuctionTerms, validate
from app.service.schemas.rounds import RoundRequest
from tests.support.proofs import claims_in
from tests.support.rounds import JOBS, TERMS, Round, in_seconds
from tests.support.service import CHECKOUT

LABELLED = {"title": "Mai ☃", "description": "a\nb", "work_unit": "frame", "currency": "EUR"}


def test_the_digest_of_given_terms_never_changes():
    text = b'{"jobs":[{"id":"encode","size":"2.5"},{"id":"render","size":"7"}],"reserve_cost":"10"}'
    assert terms_digest(TERMS) == hashlib.sha256(text).hexdigest()


def test_only_the_meaning_of_the_terms_counts():
    every_default = validate(RoundRequest, TERMS).model_dump()
    respelt = {"jobs": [JOBS[1], {"size": 7.0, "id": "render"}], "reserve_cost": 1e1}
    others = {"bidders": ["east"], "closes_at": in_seconds(60), "curves": False}
    for same in (every_default, TERMS | respelt, TERMS | others):
        assert terms_digest(same) == terms_digest(TERMS)


def test_every_term_changes_it():
    changes = [{name: value} for name, value in LABELLED.items()] + [
        {},
        {"reserve_cost": 100},
        {"reserve_cost": None},
        {"reserve_cost": 2**53},
        {"reserve_cost": 2**53 + 1},
        {"jobs": JOBS[:1]},
        {"jobs": [JOBS[0], {"id": "encode", "size": 25}]},
        {"objective": {"kind": "lp_norm", "p": 2}},
        {"objective": {"kind": "lp_norm", "p": 3}},
        {"engine": "exact"},
        {"effort": "best"},
        {"epsilon": 0.1},
        {"a_later_term": 3},
    ]
    assert len({terms_digest(TERMS | change) for change in changes}) == len(changes)


def documented_program():
    [program] = re.findall(r"```python\n(.*?)```", (CHECKOUT / "docs/rounds.md").read_text(), re.S)
    documented = {}
    exec(program, documented)
    return documented


def test_the_documented_program_covers_every_term_and_the_records_digest(client):
    documented = documented_program()
    assert {*documented["TERMS"], "bidder_terms", "curves"} == set(AuctionTerms.model_fields)
    rules = {"max_share": 0.8, "reserve_costs": {"render": 9}, "time_unit": "day"}
    handicaps = {"south": {"handicap": 1.5}}
    sealed = Round(client, objective={"kind": "best_value"}, bidder_terms=handicaps, **rules)
    sealed.with_bids({"north": 2, "south": 1}).close()
    seen, record = sealed.as_bidder("north", "GET").json(), sealed.record()

    assert documented["terms_digest"](seen) == seen["terms_digest"]
    claims = claims_in(record.pop("signature"), {"keys": record.pop("signing_keys")})
    assert documented["digest"](record) == claims["record_digest"]


@pytest.mark.parametrize("terms", [{}, LABELLED | {"epsilon": 1e-07, "engine": "exact"}])
def test_round_receipt_award_and_record_agree_with_the_documented_program(client, terms):
    sealed = Round(client, **terms)
    receipt = sealed.bid("north", cost=2).json()
    sealed.issue_token("east")
    sealed.extend(in_seconds(600))
    sealed.with_bids({"east": 3}).close()
    seen, record = sealed.as_bidder("north", "GET"), sealed.record()
    documented = documented_program()

    places = (receipt, seen.json(), sealed.state(), sealed.award("north").json(), record)
    assert {place["terms_digest"] for place in places} == {
        documented["terms_digest"](json.loads(seen.text))
    }
    assert record["request"].items() >= terms.items()
    verdict = check_record(read_record(record), receipt_digest=receipt["terms_digest"])
    assert verdict.differences == []


def test_terms_that_were_changed_in_the_database_show_in_award_and_record(clients, database):
    sealed = Round(clients[0]).with_bids()
    promised = sealed.bid("south", speed=3).json()["terms_digest"]
    with database.write() as connection:
        connection.exec_driver_sql(
            f"UPDATE rounds SET options = replace(options, '10', '4') WHERE id = '{sealed.id}'"
        )
    sealed.close()
    assert sealed.award("south").json()["terms_digest"] != promised
    [difference] = check_record(read_record(sealed.record())).differences
    assert difference.startswith(f'terms_digest: recorded "{promised}"')
