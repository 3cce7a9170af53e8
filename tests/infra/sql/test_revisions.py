"""A process that is left running when another release migrates the database does no harm."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
import sqlalchemy as sa

from app.infra.sql import migrations
from app.infra.sql.database import Database
from app.service.errors import UnavailableError
from app.service.settings import Settings
from tests.support.stores import OWNER, add

# What releases 0002 and 0004 send to claim, cancel and freeze, and to check that a round is open.
RELEASED = [
    "UPDATE auctions SET status = 'running', attempts = attempts + 1 WHERE status = 'queued'",
    "UPDATE auctions SET status = 'cancelled', ended_at = 0 WHERE status = 'queued'",
    "UPDATE rounds SET frozen_at = 0 WHERE frozen_at IS NULL",
    "SELECT owner FROM rounds WHERE frozen_at IS NULL",
]


def set_revision(database, revision):
    with database.engine.begin() as connection:
        connection.execute(sa.text(f"UPDATE alembic_version SET version_num = '{revision}'"))


def test_the_statements_of_older_releases_fail_after_the_migration(empty_database):
    with empty_database.write() as connection:
        migrations.upgrade(connection, "0004")
        for statement in RELEASED:
            connection.exec_driver_sql(statement)
    empty_database.migrate()

    for statement in RELEASED:
        refused = pytest.raises(sa.exc.DBAPIError, match="column")
        with refused, empty_database.engine.connect() as connection:
            connection.exec_driver_sql(statement)


def test_nothing_is_claimed_or_stored_under_a_newer_schema(database, store, queue):
    queued = add(store)
    set_revision(database, "9042")

    for refused in (database.ping, queue.claim, lambda: add(store)):
        with pytest.raises(UnavailableError, match="revision 9042"):
            refused()
    assert store.get(OWNER, queued).summary.status == "queued"


def test_a_migration_waits_for_a_write_that_has_checked_the_revision(postgres_url):
    with closing(Database(Settings(database_url=postgres_url))) as database:
        with database.write() as connection:
            migrations.upgrade(connection, "0004")
        with ThreadPoolExecutor(1) as pool, database.read() as connection:
            assert migrations.stored_revision(connection) == "0004"
            migration = pool.submit(database.migrate)
            with pytest.raises(TimeoutError):
                migration.result(timeout=1)
        migration.result()
