"""Connections to SQLite or PostgreSQL, with the same guarantees from both."""

import logging
import math
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

import sqlalchemy as sa

from app.infra.sql import migrations, sqlite
from app.service.commits import CommitPermit, commit_permit
from app.service.errors import StartupError, UnavailableError
from app.service.settings import Settings

log = logging.getLogger(__name__)

_BUSY_SECONDS = 10
_POOL = {"pool_size": 8, "max_overflow": 8, "pool_timeout": _BUSY_SECONDS, "pool_use_lifo": True}
_OUTAGES = (sa.exc.OperationalError, sa.exc.InterfaceError, sa.exc.TimeoutError)
_UNREACHABLE = "is out of reach"
_READ_ONLY = "is read-only"
_FULL = "cannot write, and its disk may be full"
# By PostgreSQL's SQLSTATE, or by SQLite's name for the error.
_REFUSALS = {
    "25006": _READ_ONLY,
    "42501": "denies Truespan's user a privilege",
    "53100": _FULL,
    "SQLITE_READONLY": _READ_ONLY,
    "SQLITE_READONLY_DBMOVED": _READ_ONLY,
    "SQLITE_FULL": _FULL,
    "SQLITE_IOERR_WRITE": _FULL,
}


class Database:
    """Use `read` and `write`, which turn an outage into `UnavailableError`.

    A database that is read-only or full counts as an outage too. So does one that another release
    has migrated since this process did, for a write: its rows may have a meaning unknown here.
    """

    def __init__(self, settings: Settings) -> None:
        self._sqlite_writer = threading.Lock()
        self._cause: str | None = None
        self._fault: str | None = None
        self._revision: str | None = None
        self._is_outdated = False
        self.failed_at = -math.inf
        """When it last failed, by `time.monotonic`."""
        if settings.database_url is None:
            file = settings.data_dir.expanduser() / "truespan.db"
            self.engine = sqlite.make_engine(file, _BUSY_SECONDS, hide_parameters=True, **_POOL)
        else:
            from app.infra.sql import postgresql  # psycopg is slow to import.

            file, url = None, settings.database_url.get_secret_value()
            self.engine = postgresql.make_engine(url, hide_parameters=True, **_POOL)
        self._sqlite_file = file

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        """A connection on which each query sees all that was committed before it."""
        try:
            with self.engine.connect() as connection:
                yield connection
        except sa.exc.SQLAlchemyError as error:
            if fault := _fault_behind(error):
                raise self._note(fault, error) from None
            raise
        if self._fault == _UNREACHABLE:
            self._note_recovery()

    @contextmanager
    def write(self, *, durable: bool = True) -> Iterator[sa.Connection]:
        """A transaction. On SQLite it excludes all other writers from its start.

        Without `durable`, a power cut may undo the commit: for what can be worked out again.
        A durable one is rolled back if the caller's `commit_permit` has been withdrawn.
        """
        with self._transaction(durable) as connection:
            self._require_revision(connection)
            yield connection

    def ping(self) -> None:
        """After `migrate`: raise `UnavailableError` unless it answers, with the same schema."""
        with self.read() as connection:
            self._require_revision(connection)

    def migrate(self, timeout_seconds: float = 30) -> None:
        """Create or upgrade the schema, waiting a while for a database that is still starting."""
        if self._sqlite_file:
            sqlite.prepare(self._sqlite_file)
        deadline = time.monotonic() + timeout_seconds
        while True:
            try:
                return self._migrate()
            except UnavailableError:
                if time.monotonic() > deadline or self._fault in _REFUSALS.values():
                    raise self._cannot_open(self._cause) from None
                time.sleep(0.25)
            except sa.exc.DatabaseError as error:
                raise self._cannot_open(_first_line(error)) from None

    def close(self) -> None:
        self.engine.dispose()

    def _migrate(self) -> None:
        with self._transaction(durable=True) as connection:
            if not self._sqlite_file:
                from app.infra.sql import postgresql

                postgresql.require_utf8(connection)
            migrations.upgrade(connection)
            revision = migrations.stored_revision(connection)
        self._revision = revision

    def _require_revision(self, connection: sa.Connection) -> None:
        if self._revision is None:
            return
        found = migrations.stored_revision(connection)
        was_outdated, self._is_outdated = self._is_outdated, found != self._revision
        if self._is_outdated:
            cause = (
                f"The database has schema revision {found}, but this process has "
                f"{self._revision}; restart it on the release that migrated the database."
            )
            if not was_outdated:
                log.error("the database's schema has changed", extra={"cause": cause})
            raise UnavailableError(cause)

    def _transaction(self, durable: bool) -> AbstractContextManager[sa.Connection]:
        return self._write_sqlite(durable) if self._sqlite_file else self._write(durable)

    def _cannot_open(self, cause: str | None) -> StartupError:
        place = self._sqlite_file or "TRUESPAN_DATABASE_URL"
        return StartupError(f"Cannot open the database ({cause}); check {place}.")

    def _note(self, fault: str, error: sa.exc.SQLAlchemyError) -> UnavailableError:
        self._cause, self.failed_at = _first_line(error), time.monotonic()
        if fault != self._fault:
            self._fault = fault
            log.warning("the database %s", fault, extra={"cause": self._cause})
        if fault == _READ_ONLY and not self._sqlite_file:
            self.engine.dispose()  # After a failover, only new connections find the new primary.
        return UnavailableError(f"The database {fault}; try again shortly.")

    def _note_recovery(self) -> None:
        self._fault = None
        log.info("the database is back")

    @contextmanager
    def _write(self, durable: bool) -> Iterator[sa.Connection]:
        permit = (commit_permit.get() if durable else None) or CommitPermit()
        with self.read() as connection, connection.begin() as transaction:
            yield connection
            permit.begin_commit()
            try:
                transaction.commit()
            except sa.exc.DBAPIError as error:
                if not error.connection_invalidated:
                    permit.note_refusal()
                raise
        # A nearly full disk takes some writes and refuses others, which is still one outage.
        if self._fault and time.monotonic() > self.failed_at + _BUSY_SECONDS:
            self._note_recovery()

    @contextmanager
    def _write_sqlite(self, durable: bool) -> Iterator[sa.Connection]:
        # SQLite's own lock is waited for by sleeping. This one wakes the next thread at once.
        if not self._sqlite_writer.acquire(timeout=_BUSY_SECONDS):
            raise UnavailableError(f"The database {_UNREACHABLE}; try again shortly.")
        try:
            with self._write(durable) as connection:
                connection.exec_driver_sql(f"PRAGMA synchronous={'FULL' if durable else 'NORMAL'}")
                connection.exec_driver_sql("BEGIN IMMEDIATE")
                yield connection
        finally:
            self._sqlite_writer.release()


def _fault_behind(error: sa.exc.SQLAlchemyError) -> str | None:
    """What is wrong with the database, or None if the statement was at fault."""
    original = getattr(error, "orig", None)
    code = getattr(original, "sqlstate", None) or getattr(original, "sqlite_errorname", "")
    is_lost = isinstance(error, _OUTAGES) or getattr(error, "connection_invalidated", False)
    return _REFUSALS.get(str(code), _UNREACHABLE if is_lost else None)


def _first_line(error: sa.exc.SQLAlchemyError) -> str:
    return str(getattr(error, "orig", error)).partition("\n")[0]
