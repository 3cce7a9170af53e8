import json
import shutil
import stat
import subprocess
import sys
from codecs import BOM_UTF8
from contextlib import ExitStack, closing

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

import app.api.application  # noqa: F401  (It imports every module that declares a table.)
from app.infra.sql import migrations, schema
from app.infra.sql.auction_store import SqlStore
from app.infra.sql.database import Database
from app.infra.sql.keyring_store import SqlKeyringStore
from app.infra.sql.queue import SqlQueue
from app.service.errors import StartupError
from app.service.intake import restore
from app.service.settings import Settings
from tests.support.auctions import auction
from tests.support.processes import free_port
from tests.support.service import environment


def store_as_released(connection, auction_id, owner, status, request, result=None):
    """Write an auction with the columns of revisions 0001 and 0002."""
    values = {"id": auction_id, "owner": owner, "status": status, "request": request}
    for statement in (
        "INSERT INTO auctions (id, kind, owner, job_count, bidder_count, status, progress, "
        "attempts, crashes, created_at) "
        "VALUES (:id, 'auction', :owner, 2, 2, :status, 0, 0, 0, 1700000000)",
        "INSERT INTO auction_requests VALUES (:id, :request)",
    ):
        connection.execute(sa.text(statement), values)
    if result:
        connection.execute(
            sa.text("INSERT INTO auction_results VALUES (:id, 1, :plan, :result)"),
            {"id": auction_id, "plan": b'{"engine": "exact"}', "result": result},
        )


def test_the_migrations_build_the_declared_schema(database):
    with database.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection), schema.metadata) == []


def test_auctions_stored_at_the_first_revision_open_at_the_latest(empty_database):
    done, queued, request = "d" * 32, "a" * 32, json.dumps(auction()).encode()
    with empty_database.write() as connection:
        migrations.upgrade(connection, "0001")
        store_as_released(connection, done, "local", "done", request, b'{"bound": 14}')
        store_as_released(connection, queued, "local", "queued", request)

    empty_database.migrate()

    store, queue = SqlStore(empty_database, 10), SqlQueue(empty_database, 10, 3)
    assert store.get("local", done).result == b'{"bound": 14}'
    assert store.get("local", done).summary.created_at.year == 2023
    assert store.evidence("local", done).request == request
    claim = queue.claim()
    assert claim.id == queued
    assert restore(claim.kind, queue.request(claim)).plan_request.bidder_count == 2


def test_auctions_and_probes_of_the_second_revision_get_headlines_and_a_buyer(empty_database):
    done, probe = "d" * 32, "a" * 32
    request = BOM_UTF8 + json.dumps(auction(objective={"kind": "lp_norm", "p": 2})).encode()
    with empty_database.write() as connection:
        migrations.upgrade(connection, "0002")
        store_as_released(connection, done, "buyer", "done", request, b'{"total_payment": 2.5}')
        store_as_released(connection, probe, f"explains:{done}", "queued", request)

    empty_database.migrate()

    [listed] = SqlStore(empty_database, 10).page("buyer", 10, None).items
    assert (listed.objective, listed.total_payment, listed.title) == ("lp_norm", 2.5, None)
    claim = SqlQueue(empty_database, 10, 3).claim()
    assert (claim.id, claim.buyer) == (probe, "buyer")


def test_a_newer_schema_is_refused_by_name(database):
    with database.write() as connection:
        connection.execute(sa.text("UPDATE alembic_version SET version_num = '9042'"))

    with pytest.raises(StartupError, match=r"revision 9042.*upgrade Truespan"):
        database.migrate()


@pytest.mark.slow
def test_processes_that_start_together_all_migrate(database_settings):
    script = (
        "from app.infra.sql.database import Database; from app.service.settings import Settings\n"
        "database = Database(Settings()); print(flush=True); input(); database.migrate()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    variables = environment(**database_settings)
    with ExitStack() as stack:
        processes = [
            stack.enter_context(
                subprocess.Popen([sys.executable, "-c", script], env=variables, bufsize=0, **pipes)
            )
            for _ in range(3)
        ]
        for process in processes:
            process.stdout.readline()
        for process in processes:
            process.stdin.write(b"\n")

        assert [process.wait() for process in processes] == [0, 0, 0]


def test_only_its_user_can_read_the_sqlite_file(tmp_path):
    Database(Settings(data_dir=tmp_path / "odd ?%# name", database_url=None)).migrate()

    assert stat.S_IMODE((tmp_path / "odd ?%# name" / "truespan.db").stat().st_mode) == 0o600


def test_a_file_that_is_no_database_is_named_and_left_alone(tmp_path):
    file = tmp_path / "truespan.db"
    file.write_text("someone's notes " * 100)

    with pytest.raises(StartupError, match=r"truespan\.db"):
        Database(Settings(data_dir=tmp_path, database_url=None)).migrate()

    assert file.read_text() == "someone's notes " * 100


def test_an_absent_server_is_reported_without_the_password():
    settings = Settings(database_url=f"postgres://user:hunter2@127.0.0.1:{free_port()}/db")

    with pytest.raises(StartupError, match="TRUESPAN_DATABASE_URL") as caught:
        Database(settings).migrate(timeout_seconds=0)

    assert "hunter2" not in str(caught.value)


def test_a_backup_holds_the_signing_key_and_each_deployment_has_its_own(tmp_path):
    def keyring_in(name):
        with closing(Database(Settings(data_dir=tmp_path / name, database_url=None))) as database:
            database.migrate()
            return SqlKeyringStore(database).keyring()

    original = keyring_in("original")
    shutil.copytree(tmp_path / "original", tmp_path / "restored")

    assert keyring_in("restored") == original != keyring_in("another")
