"""The URLs, encodings, poolers and versions that Truespan accepts."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, nullcontext
from urllib.parse import quote

import psycopg
import pytest
import sqlalchemy as sa

from app.infra.sql.auction_store import SqlStore
from app.infra.sql.database import Database
from app.infra.sql.queue import SqlQueue
from app.infra.sql.round_store import SqlRoundStore
from app.service.errors import StartupError
from app.service.rounds.terms import draft_round
from app.service.schemas import validate
from app.service.schemas.rounds import RoundRequest
from app.service.settings import Settings
from tests.support.rounds import TERMS
from tests.support.stores import OWNER, answer, submission

TIMEOUTS = ("statement_timeout", "idle_in_transaction_session_timeout")


def opened(url):
    return closing(Database(Settings(database_url=url)))


def shown(database, *names):
    with database.read() as connection:
        return [connection.scalar(sa.text(f"SHOW {name}")) for name in names]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("", ["30s", "30s", "4MB"]),
        ("-c work_mem=7MB", ["30s", "30s", "7MB"]),
        ("-c statement_timeout=9s", ["9s", "30s", "4MB"]),
    ],
)
def test_options_in_the_url_replace_only_the_timeouts_they_name(postgres_url, options, expected):
    with opened(f"{postgres_url}?options={quote(options)}") as database:
        assert shown(database, *TIMEOUTS, "work_mem") == expected


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://truespan@{encoded}:1,127.0.0.1:{port}/postgres",
        "postgresql://truespan@127.0.0.1:{port},127.0.0.1:{port}/postgres",
        "postgresql://truespan@/postgres?host={folder},127.0.0.1&port=1,{port}",
        "postgresql://truespan@{encoded}:{port}/postgres",
        "postgres://truespan@/postgres?host={folder}&port={port}",
        "postgresql+psycopg2://truespan:p%40ss@127.0.0.1:{port}/postgres",
    ],
)
def test_lists_of_hosts_and_socket_folders_connect(postgres_server, url):
    """Port 1 stands for a host that is down: the server's folder has no socket of that number."""
    folder, port = postgres_server.folder, postgres_server.port

    with opened(url.format(folder=folder, encoded=quote(folder, safe=""), port=port)) as database:
        assert shown(database, "port") == [str(port)]


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1"])
def test_another_encoding_is_refused_by_name(postgres_server, encoding):
    with opened(postgres_server.create_database(encoding)) as database:
        with pytest.raises(StartupError, match=f"encoding is {encoding}.*UTF8"):
            database.migrate()

        assert sa.inspect(database.engine).get_table_names() == []


def test_pgbouncer_may_pool_transactions(postgres_server, postgres_url):
    with postgres_server.pooled(postgres_url) as url, opened(url) as database:
        database.migrate()
        store, queue = SqlStore(database, 10), SqlQueue(database, 10, 3)
        for _ in range(7):  # By default, psycopg prepares a statement on its sixth use.
            added = store.add(OWNER, submission(title="入札")).summary
            assert queue.finish(queue.claim(), answer())

        assert store.get(OWNER, added.id).summary.title == "入札"
        assert shown(database, *TIMEOUTS) == ["30s", "30s"]


def test_an_old_sqlite_is_refused_by_version(monkeypatch, tmp_path):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))

    with pytest.raises(StartupError, match=r"needs 3\.35 or later"):
        Database(Settings(data_dir=tmp_path, database_url=None)).migrate()


@pytest.mark.parametrize("pooled", [False, True])
def test_a_stricter_default_isolation_refuses_no_concurrent_write(
    postgres_server, postgres_url, pooled
):
    with psycopg.connect(postgres_url, autocommit=True) as connection:
        name = connection.info.dbname
        connection.execute(f"ALTER DATABASE {name} SET default_transaction_isolation=serializable")
    reached = postgres_server.pooled(postgres_url) if pooled else nullcontext(postgres_url)
    with reached as url, opened(url) as database, ThreadPoolExecutor(8) as pool:
        database.migrate()
        store = SqlRoundStore(database, SqlStore(database, 10))
        draft = draft_round(validate(RoundRequest, TERMS), {"north": "a", "south": "b"}, None)
        store.add(OWNER, draft)
        seat = store.seats(draft.id)[0]
        placed = pool.map(lambda cost: store.place_bid(seat, {"cost": cost}), range(40))

        assert sorted(placement.sequence for placement in placed) == list(range(1, 41))
        assert shown(database, "default_transaction_isolation") == ["serializable"]
