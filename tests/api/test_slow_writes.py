"""The answer to a write that the database holds up matches what becomes of it."""

import asyncio
import threading

import psycopg
import pytest
import sqlalchemy as sa

from app.api import context
from app.infra.sql.auction_store import SqlStore
from app.infra.sql.database import Database
from app.service.errors import OutcomeUnknownError, UnavailableError
from app.service.settings import Settings
from tests.support.stores import OWNER, add


@pytest.fixture
def database(postgres_url):
    opened = Database(Settings(database_url=postgres_url))
    opened.migrate()
    yield opened
    opened.close()


@pytest.fixture
def time_is_up(monkeypatch):
    """The caller's patience ends when this is set, and not by the clock."""
    event = threading.Event()
    monkeypatch.setattr(asyncio, "wait", lambda *_, timeout: asyncio.to_thread(event.wait, 60))
    return event


def count_after_giving_up(database, release):
    """Post while something holds the write. Gives the error, and the rows once it has gone on."""
    store, ended = SqlStore(database, 10), threading.Event()

    def write():
        try:
            add(store)
        finally:
            ended.set()

    with pytest.raises(UnavailableError) as caught:
        asyncio.run(context.query(write))
    release()
    assert ended.wait(60)
    return caught.value, len(store.page(OWNER, 10, None).items)


def test_a_write_that_was_answered_503_never_commits(database, postgres_url, time_is_up):
    sa.event.listen(database.engine, "begin", lambda _: time_is_up.set())
    with psycopg.connect(postgres_url) as blocker:
        blocker.execute("LOCK TABLE auction_requests")

        error, count = count_after_giving_up(database, blocker.commit)

    assert (error.status, count) == (503, 0)


def test_a_commit_that_is_not_confirmed_is_answered_504(database, time_is_up):
    thawed = threading.Event()
    sa.event.listen(database.engine, "commit", lambda _: time_is_up.set())
    sa.event.listen(database.engine, "commit", lambda _: thawed.wait(60))

    error, count = count_after_giving_up(database, thawed.set)

    assert (type(error), error.status, count) == (OutcomeUnknownError, 504, 1)
