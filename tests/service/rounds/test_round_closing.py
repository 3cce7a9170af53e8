"""A round closes exactly once, whatever races it, on each database and with two servers."""

import itertools
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
import sqlalchemy as sa

from app.infra.sql import migrations
from app.infra.sql.auction_store import SqlStore
from app.infra.sql.database import Database
from app.infra.sql.round_schema import round_jobs, rounds, seats
from app.infra.sql.round_store import SqlRoundStore
from app.infra.sql.schema import Now, auctions, requests, results
from app.service.settings import Settings
from tests.support.auctions import problem
from tests.support.processes import wait_until
from tests.support.rounds import Round, in_seconds

BIDDERS = ["a", "b", "c", "d", "e", "f"]


def row_counts(database):
    with database.read() as connection:
        return {
            table.name: connection.scalar(sa.select(sa.func.count()).select_from(table))
            for table in (rounds, round_jobs, seats, auctions, requests, results)
        }


def run_out_of_time(database, sealed):
    """Bring `closes_at` forward, so that no test depends on how long its bids take."""
    with database.write() as connection:
        connection.execute(rounds.update().where(rounds.c.id == sealed.id).values(closes_at=Now()))


def bid_until_refused(sealed, bidder, clients, has_bid):
    """Keep changing the bid, through each server in turn. Gives the last cost that was accepted."""
    accepted = None
    for turn, client in enumerate(itertools.cycle(clients)):
        cost = None if bidder == "f" and turn % 2 else 1 + turn / 1024
        if cost:
            answer = sealed.bid(bidder, client, cost=cost)
        else:
            answer = sealed.as_bidder(bidder, "DELETE", "/bid", client=client)
        if not answer.is_success:
            assert answer.status_code == 409, answer.text
            break
        accepted = cost
        has_bid.set()
    return accepted


@pytest.mark.parametrize("closer", ["buyer", "clock", "both"])
def test_a_bid_that_races_the_close_is_counted_or_refused(clients, database, closer):
    for _ in range(3):
        auctions_before = row_counts(database)["auctions"]
        sealed = Round(clients[0], bidders=BIDDERS, closes_at=in_seconds(3600))
        has_bid = {bidder: threading.Event() for bidder in BIDDERS}
        with ThreadPoolExecutor(len(BIDDERS) + 4) as pool:
            bidding = {
                bidder: pool.submit(bid_until_refused, sealed, bidder, clients, has_bid[bidder])
                for bidder in BIDDERS
            }
            all_have_bid = all(event.wait(90) for event in has_bid.values())
            closes = [pool.submit(sealed.close, at) for at in 2 * clients if closer != "clock"]
            if closer != "buyer":
                run_out_of_time(database, sealed)
        accepted = {bidder: cost for bidder in BIDDERS if (cost := bidding[bidder].result())}

        counted = sealed.wait_for("done").record()["request"]["bids"]
        assert all_have_bid
        assert {bid["bidder"]: bid["cost"] for bid in counted} == accepted
        assert {close.result().json()["id"] for close in closes} <= {sealed.state()["auction_id"]}
        assert row_counts(database)["auctions"] == auctions_before + 1


def test_a_close_waits_for_a_bid_that_is_being_stored(clients, database):
    """The narrowest race, forced: the close comes after the bid's check and before its write."""
    sealed = Round(clients[0]).with_bids()
    store = SqlRoundStore(database, SqlStore(database, max_queued=1))
    closes = []

    with ThreadPoolExecutor(1) as pool:

        @sa.event.listens_for(database.engine, "before_cursor_execute")
        def close_meanwhile(_connection, _cursor, statement, *_):
            if statement.startswith("UPDATE round_seats"):
                closes.append(pool.submit(sealed.close, clients[1]))
                with pytest.raises(TimeoutError):
                    closes[0].result(timeout=1)

        assert store.place_bid(store.seats(sealed.id)[0], {"cost": 0.125})

    assert closes[0].result().status_code == 201
    assert sealed.record()["request"]["bids"][0] == {"bidder": "north", "cost": 0.125}


def test_the_close_of_a_server_that_died_halfway_is_finished_by_another(clients, database):
    sealed = Round(clients[0]).with_bids()
    with database.write() as connection:
        freeze = rounds.update().where(rounds.c.id == sealed.id).values(frozen_at=Now() - 60)
        connection.execute(freeze)
    assert sealed.bid("north", cost=1).status_code == 409
    assert sealed.award("south").json()["work"] == 9.5


def test_concurrent_requests_for_an_explanation_share_one_solve(clients, database):
    sealed = Round(clients[0]).with_bids()
    sealed.close()
    before, listed = row_counts(database)["auctions"], clients[0].get("/v1/auctions").json()
    with ThreadPoolExecutor(6) as pool:
        answers = list(pool.map(lambda client: sealed.explanation("north", client), 3 * clients))
    assert {(answer.status_code, answer.text) for answer in answers} == {(200, answers[0].text)}
    assert row_counts(database)["auctions"] == before + 1
    assert clients[0].get("/v1/auctions").json() == listed


@pytest.mark.parametrize("erased", ["open round", "failed round", "closed round", "its auction"])
def test_erasing_leaves_no_row_behind(clients, database, erased):
    before = row_counts(database)
    sealed = Round(clients[0], reserve_cost=0.1 if erased == "failed round" else 10).with_bids()
    path = sealed.path
    if erased != "open round":
        closed = sealed.close()
        sealed.explanation("north")
        if erased == "its auction":
            path = closed.headers["Location"]

    assert clients[1].delete(path).status_code == 204
    assert row_counts(database) == before
    assert clients[0].get(sealed.path).status_code == 404
    assert sealed.bid("north", cost=1).status_code == sealed.award("north").status_code == 401


def test_odd_names_and_ids_survive_the_database(clients):
    names = ["__proto__", "名前 🚀", "x" * 10_000, "'; DROP TABLE rounds; --"]
    sealed = Round(clients[0], bidders=names).with_bids(dict.fromkeys(names, 2))
    sealed.close()
    assert [sealed.award(name).json()["bidder"] for name in names] == names
    assert sealed.explanation(names[2]).json()["status"] == "done"
    assert clients[0].get("/v1/rounds/%00").status_code == 404


def test_closing_and_retention_catch_up_after_a_restart(start_server, database_settings):
    first = start_server(ready=False, **database_settings)
    due, later = (Round(first.client, closes_at=in_seconds(3600)).with_bids() for _ in range(2))
    old_cancelled, old_failed, newly_failed = (Round(first.client) for _ in range(3))
    started = old_cancelled.with_bids().close(prefer="respond-async")
    first.client.post(f"{started.headers['Location']}/cancel")
    old_failed.close()
    newly_failed.close()
    first.kill()
    with closing(Database(Settings(**database_settings))) as database:
        run_out_of_time(database, due)
        with database.write() as connection:
            long_ago = Now() - 2 * 86_400
            connection.execute(rounds.update().values(created_at=long_ago))
            connection.execute(auctions.update().values(ended_at=long_ago))
            connection.execute(
                rounds.update().where(rounds.c.id == old_failed.id).values(frozen_at=long_ago)
            )

    client = due.client = later.client = start_server(retention_days=1, **database_settings).client
    assert due.bid("north", cost=1).status_code == 409
    assert due.award("south").json()["work"] == 9.5
    assert due.state()["closed_at"] == due.state()["closes_at"]
    for old in (old_cancelled, old_failed):
        wait_until(lambda path=old.path: client.get(path).status_code == 404, "its erasure")
    assert client.get(newly_failed.path).json()["status"] == "failed"
    assert later.bid("north", cost=1).status_code == 200


def test_a_round_closes_by_itself_at_its_time(client):
    sealed = Round(client, closes_at=in_seconds(3)).wait_for("failed")
    assert "without any bids" in sealed.state()["reason"]
    assert sealed.state()["closed_at"] == sealed.state()["closes_at"]


def test_servers_on_a_newer_schema_are_not_ready_and_close_nothing(clients, database):
    sealed = Round(clients[0]).with_bids()
    update = sa.text("UPDATE alembic_version SET version_num = :revision")
    with database.write() as connection:
        present = migrations.stored_revision(connection)
        connection.execute(update, {"revision": "9042"})
    try:
        run_out_of_time(database, sealed)
        for answer in (clients[0].get("/readyz"), clients[1].get("/readyz"), sealed.close()):
            assert "revision 9042" in problem(answer, 503)["detail"]
        assert sealed.state()["auction_id"] is None
    finally:
        with database.write() as connection:
            connection.execute(update, {"revision": present})
    assert sealed.award("south").json()["work"] == 9.5
