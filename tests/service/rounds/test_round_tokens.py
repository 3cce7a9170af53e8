"""Claims, new tokens, later deadlines and retries: one at a time, and racing on two servers."""

import secrets
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from uuid import uuid4

import pytest
import sqlalchemy as sa

from app.infra.sql.auction_store import SqlStore
from app.infra.sql.round_schema import rounds
from app.infra.sql.round_store import SqlRoundStore
from app.service.rounds.tokens import hash_token
from tests.support.auctions import problem
from tests.support.processes import wait_until
from tests.support.rounds import TERMS, Round, bearer, in_seconds
from tests.support.service import KEYS


def at_once(*calls):
    with ThreadPoolExecutor(len(calls)) as pool:
        return [future.result() for future in [pool.submit(call) for call in calls]]


def seen_with(sealed, token):
    return sealed.client.get(sealed.path, headers=bearer(token))


def invitee(sealed, bidder):
    return next(each for each in sealed.state()["bidders"] if each["bidder"] == bidder)


@pytest.fixture
def store(database):
    return SqlRoundStore(database, SqlStore(database, 10))


def test_a_claim_shuts_the_buyers_copy_out_and_keeps_the_bid(clients):
    sealed = Round(clients[0]).with_bids()
    buyers_copy = sealed.tokens["north"]
    assert seen_with(sealed, buyers_copy).json()["claimed"] is False
    assert sealed.claim("north", clients[1]).json() == {"token": sealed.tokens["north"]}

    for method, route in (("GET", ""), ("DELETE", "/bid"), ("POST", "/claim")):
        answer = sealed.client.request(method, sealed.path + route, headers=bearer(buyers_copy))
        assert answer.status_code == 401
    own = sealed.as_bidder("north", "GET").json()
    assert (own["claimed"], own["bid"]["cost"]) == (True, 2)
    assert [each["claimed"] for each in sealed.state()["bidders"]] == [True, False]
    sealed.close()
    assert sealed.claim("south").status_code == 200
    assert sealed.award("south").json()["work"] == 9.5


def test_a_bidder_that_makes_its_own_token_survives_a_lost_answer(clients):
    sealed, own = Round(clients[0]), "truespan_bid_" + secrets.token_urlsafe(32)
    for taken in ("short", own + "\n", sealed.tokens["north"], sealed.tokens["south"]):
        assert problem(sealed.claim("north", json={"token": taken}), 422)["field"] == "token"
    assert not invitee(sealed, "north")["claimed"]

    sealed.as_bidder("north", "POST", "/claim", json={"token": own})
    assert seen_with(sealed, own).json()["bidder"] == "north"


def test_a_replaced_token_takes_its_bid_and_its_claim_with_it(clients):
    sealed = Round(clients[0]).with_bids()
    claimed = sealed.claim("north").json()["token"]
    assert sealed.issue_token("north", clients[1]).status_code == 200

    assert seen_with(sealed, claimed).status_code == 401
    assert sealed.as_bidder("north", "GET").json()["bid"] is None
    assert invitee(sealed, "north") == {"bidder": "north", "has_bid": False, "claimed": False}
    assert (sealed.state()["bidder_count"], sealed.state()["bid_count"]) == (2, 1)


def test_a_replaced_token_is_told_that_it_was_and_when(clients):
    sealed, foreign = Round(clients[0]), Round(clients[0])
    claimed = sealed.claim("north").json()["token"]
    began = datetime.fromisoformat(in_seconds(-1))
    second = sealed.issue_token("north").json()["token"]
    sealed.issue_token("north", clients[1])

    for token in (claimed, second):
        for method, route in (("GET", ""), ("DELETE", "/bid"), ("GET", "/award")):
            answer = sealed.client.request(method, sealed.path + route, headers=bearer(token))
            refusal = problem(answer, 401)
            assert f"the buyer replaced at {refusal['replaced_at'][:19]}Z" in refusal["detail"]
            assert 0 < (datetime.fromisoformat(refusal["replaced_at"]) - began).total_seconds() < 60
    assert "replaced" not in seen_with(foreign, claimed).text


def test_a_lost_token_is_reissued_after_the_close_for_reading_only(clients):
    sealed = Round(clients[0]).with_bids()
    sealed.close()
    lost, award, record = sealed.tokens["south"], sealed.award("south").json(), sealed.record()
    assert sealed.issue_token("south", clients[1]).status_code == 200

    assert problem(seen_with(sealed, lost), 401)["replaced_at"]
    assert (sealed.award("south").json(), sealed.record()) == (award, record)
    assert sealed.as_bidder("south", "GET").json()["bid"]["speed"] == 3
    assert sealed.bid("south", cost=1).status_code == 409
    assert sealed.as_bidder("south", "DELETE", "/bid").status_code == 409
    assert "nobody new" in problem(sealed.issue_token("east"), 409)["detail"]


def test_a_reissued_token_does_not_unseal_the_bid_of_a_failed_round(clients):
    sealed = Round(clients[0]).with_bids({"north": 11, "south": 12})
    assert sealed.close().status_code == 422
    sealed.issue_token("north")

    seen = sealed.as_bidder("north", "GET").json()
    assert (seen["status"], seen["bid"]) == ("failed", None)
    assert sealed.as_bidder("south", "GET").json()["bid"]["cost"] == 12


def test_a_request_that_was_on_its_way_when_its_token_changed_has_no_effect(clients, store):
    sealed = Round(clients[0])
    let_in = [store.seat(hash_token(token)) for token in sealed.tokens.values()]
    sealed.issue_token("north")
    sealed.claim("south")
    for seat in let_in:
        assert not store.place_bid(seat, {"cost": 1})
        assert not store.withdraw_bid(seat)
        assert not store.claim(seat, hash_token("another"))
    assert sealed.state()["bid_count"] == 0


def test_whatever_races_a_replacement_the_buyers_new_token_never_shows_a_sealed_bid(clients):
    def race():
        sealed = Round(clients[0]).with_bids()
        old = bearer(sealed.tokens["north"])
        *claims, _, replaced, closed = at_once(
            lambda: clients[0].post(f"{sealed.path}/claim", headers=old),
            lambda: clients[1].post(f"{sealed.path}/claim", headers=old),
            lambda: clients[0].put(f"{sealed.path}/bid", headers=old, json={"cost": 1}),
            lambda: sealed.issue_token("north", clients[1]),
            sealed.close,
        )
        claimed = [claim.json()["token"] for claim in claims if claim.is_success]
        bidders = [share["bidder"] for share in closed.json()["result"]["allocations"]]
        assert replaced.is_success
        assert len(claimed) <= 1
        assert all(seen_with(sealed, token).status_code == 401 for token in claimed)
        shown = sealed.as_bidder("north", "GET").json()["bid"]
        if sealed.record()["round"]["replaced_tokens"]:
            assert (shown, bidders) == (None, ["south"])
        else:  # It came after the close, when the buyer sees every bid that ran.
            assert bidders == ["north", "south"]
            assert shown["cost"] == sealed.record()["request"]["bids"][0]["cost"]

    for _ in range(8):
        race()


def test_racing_invitations_stop_where_the_terms_could_no_longer_run(clients):
    jobs = [{"id": f"j{size}", "size": size} for size in (1, 2, 3, 4)]
    sealed = Round(clients[0], jobs=jobs, objective={"kind": "cover"})
    digest = sealed.state()["terms_digest"]
    answers = at_once(
        *(lambda at=at: sealed.issue_token(f"new{at}", clients[at % 2]) for at in range(5))
    )
    assert sorted(answer.status_code for answer in answers) == [200, 200, 422, 422, 422]
    assert "one too many" in sealed.issue_token("another").json()["detail"]
    assert (sealed.state()["bidder_count"], sealed.state()["terms_digest"]) == (4, digest)

    closed = sealed.with_bids(dict.fromkeys(sealed.tokens, 1)).close()
    assert sorted(share["work"] for share in closed.json()["result"]["allocations"]) == [1, 2, 3, 4]


def test_one_name_invited_twice_at_once_gets_one_seat(clients):
    sealed = Round(clients[0])
    answers = at_once(*(lambda at=at: sealed.issue_token("east", clients[at]) for at in (0, 1)))
    statuses = [seen_with(sealed, answer.json()["token"]).status_code for answer in answers]
    assert (sorted(statuses), sealed.state()["bidder_count"]) == ([200, 401], 3)


def test_an_invitation_keeps_to_the_services_limits(client):
    assert problem(Round(client).issue_token("x" * 10_001), 422)["field"] == "bidder"
    full = Round(client, bidders=[f"b{number}" for number in range(1000)])
    assert "limit of 1,000" in problem(full.issue_token("east"), 422)["detail"]
    assert full.issue_token("b7").status_code == 200


def test_a_deadline_moves_later_only_and_changes_no_bid_or_digest(clients, store):
    sealed = Round(clients[0], closes_at=in_seconds(6000)).with_bids()
    before, later = sealed.state(), in_seconds(9000)
    for refused in (in_seconds(3000), in_seconds(-1), in_seconds(4e8), None, "tomorrow"):
        assert problem(sealed.extend(refused), 422)["field"] == "closes_at"
    for _ in range(2):
        shown = sealed.extend(later, clients[1]).json()["closes_at"]
        assert datetime.fromisoformat(shown) == datetime.fromisoformat(later)
    assert sealed.state() == before | {"closes_at": shown}
    # As a server would that had found the round due just before it was extended.
    assert not store.freeze(sealed.id, if_due=True)
    assert Round(clients[0]).extend(later).json()["closes_at"] == shown


def test_a_deadline_that_has_passed_cannot_be_moved(clients, database):
    sealed = Round(clients[0], closes_at=in_seconds(6000)).with_bids()
    with database.write() as connection:
        connection.execute(rounds.update().where(rounds.c.id == sealed.id).values(closes_at=1e9))
    assert sealed.extend(in_seconds(9000)).status_code == 409
    assert sealed.issue_token("east").status_code == 409
    assert sealed.issue_token("north").status_code == 200
    assert sealed.wait_for("done").state()["bid_count"] == 2


def test_retries_of_one_request_open_one_round_with_one_set_of_tokens(clients, database):
    key, body = {"Idempotency-Key": str(uuid4())}, TERMS | {"title": str(uuid4())}
    answers = at_once(
        *(
            lambda at=at: clients[at % 2].post("/v1/rounds", json=body, headers=key)
            for at in range(6)
        )
    )
    [(status, path, _)] = {(a.status_code, a.headers["Location"], a.text) for a in answers}
    with database.read() as connection:
        opened = connection.scalars(sa.select(rounds.c.id).where(rounds.c.title == body["title"]))
        assert (status, [f"/v1/rounds/{each}" for each in opened]) == (201, [path])

    tokens = answers[0].json()["tokens"]
    assert clients[0].post(f"{path}/claim", headers=bearer(tokens.pop("north"))).is_success
    assert clients[1].post("/v1/rounds", json=body, headers=key).json()["tokens"] == tokens
    reused = clients[0].post("/v1/rounds", json=body | {"reserve_cost": 9}, headers=key)
    assert problem(reused, 422)["type"].endswith("idempotency-key-reused")


def test_a_retry_after_its_own_closing_time_still_finds_its_round(client):
    key, body = {"Idempotency-Key": str(uuid4())}, TERMS | {"closes_at": in_seconds(2)}
    first = client.post("/v1/rounds", json=body, headers=key)
    wait_until(lambda: client.get(first.headers["Location"]).json()["closed_at"], "the close")
    assert client.post("/v1/rounds", json=body, headers=key).json()["id"] == first.json()["id"]


def test_a_key_is_one_buyers_and_its_tokens_are_not_stored(keyed_server):
    key = {"Idempotency-Key": "tender-1"}
    first, other = (
        keyed_server.client_with(api_key).post("/v1/rounds", json=TERMS, headers=key).json()
        for api_key in KEYS
    )
    tokens = {*first["tokens"].values(), *other["tokens"].values()}
    files = keyed_server.settings["data_dir"].glob("*.db*")
    stored = b"".join(file.read_bytes() for file in files) + keyed_server.log().encode()
    assert (first["id"] != other["id"], len(tokens)) == (True, 4)
    assert not any(token.encode() in stored for token in tokens)
