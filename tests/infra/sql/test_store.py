"""The store and the queue, on both databases."""

from concurrent.futures import ThreadPoolExecutor

import pytest
import sqlalchemy as sa

from app.infra.sql import schema
from app.infra.sql.queue import SqlQueue
from app.service.errors import KeyReusedError, TimeLimitError
from tests.support.stores import OWNER, add, answer, submission

EXPIRED = -1


def status(store, auction_id):
    return store.get(OWNER, auction_id).summary.status


def test_auctions_are_claimed_oldest_first(store, queue):
    ids = [add(store) for _ in range(3)]

    assert queue.depth() == {"queued": 3, "running": 0}
    assert [queue.claim().id for _ in ids] == ids
    assert queue.claim() is None
    assert queue.depth() == {"queued": 0, "running": 3}


def test_racing_workers_claim_each_auction_once(store, queue):
    ids = [add(store) for _ in range(40)]

    with ThreadPoolExecutor(8) as threads:
        batches = list(threads.map(lambda _: list(iter(queue.claim, None)), range(8)))

    assert sorted(claim.id for batch in batches for claim in batch) == sorted(ids)


def test_racing_retries_make_one_auction(store):
    with ThreadPoolExecutor(8) as threads:
        stored = list(threads.map(store.add, [OWNER] * 8, [submission("key") for _ in range(8)]))

    assert len({each.summary.id for each in stored}) == 1
    with pytest.raises(KeyReusedError):
        store.add(OWNER, submission("key", curves=True))


def test_a_worker_given_up_for_dead_cannot_store_a_result(database, store, queue):
    auction_id = add(store)
    stale = SqlQueue(database, EXPIRED, max_attempts=2).claim()
    assert queue.recover() == 1
    current = queue.claim()

    assert not queue.renew(stale, 0.5)
    assert not queue.finish(stale, answer(b'{"stale": 1}'))
    assert queue.finish(current, answer(b'{"current": 1}'))
    assert not queue.finish(current, answer(b'{"again": 1}'))
    assert not queue.fail(current, TimeLimitError("late").to_problem())
    assert store.get(OWNER, auction_id).result == b'{"current": 1}'


def test_a_renewed_lease_is_not_taken_back(database, store, queue):
    auction_id = add(store)
    claim = SqlQueue(database, EXPIRED, max_attempts=2).claim()

    assert queue.renew(claim, 0.25)

    assert queue.recover() == 0
    assert store.get(OWNER, auction_id).summary.progress == 0.25


def test_crashes_use_up_attempts_and_releases_do_not(database, store, queue):
    auction_id = add(store)
    for _ in range(3):
        queue.release(queue.claim())
    queue.report_crash(queue.claim())
    assert store.get(OWNER, auction_id).summary.error is None

    SqlQueue(database, EXPIRED, max_attempts=2).claim()
    queue.recover()

    summary = store.get(OWNER, auction_id).summary
    assert (summary.status, summary.error.title, summary.stats.attempts) == ("failed", "Crashed", 5)
    assert summary.ended_at >= summary.created_at


def test_a_cancelled_auction_stays_cancelled(store, queue):
    auction_id = add(store)
    claim = queue.claim()

    store.cancel(OWNER, auction_id)
    queue.release(claim)
    queue.report_crash(claim)

    assert not queue.finish(claim, answer())
    assert status(store, auction_id) == "cancelled"
    assert store.unfinished([auction_id]) == set()


def test_an_insert_shares_its_caller_s_transaction(database, store, queue):
    def insert_and_fail():
        with database.write() as connection:
            store.insert(connection, OWNER, submission())
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        insert_and_fail()

    assert queue.claim() is None


def test_retention_erases_only_what_ended_long_enough_ago(database, store, queue):
    done, running, queued = add(store), add(store), add(store)
    queue.finish(queue.claim(), answer())
    queue.claim()

    assert store.delete_ended("auction", older_than_seconds=600) == 0
    assert store.delete_ended("auction", older_than_seconds=EXPIRED) == 1

    assert store.get(OWNER, done) is None
    with database.read() as connection:
        assert set(connection.scalars(sa.select(schema.requests.c.auction_id))) == {running, queued}
        assert connection.execute(sa.select(schema.results)).all() == []


@pytest.mark.parametrize("odd_id", ["\0", "\ud800", "' OR 1=1 --", "x" * 5000])
def test_an_odd_id_names_nothing(store, odd_id):
    add(store)

    assert store.get(OWNER, odd_id) is None
    assert store.evidence(OWNER, odd_id) is None
    assert not store.delete(OWNER, odd_id)
