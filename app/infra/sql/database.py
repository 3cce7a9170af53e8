"""Connections to SQLite or PostgreSQL, with the same guarantees from both."""

import logging
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

import sqlalchemy as sa

from app.infra.sql import migrations
from app.service.errors import StartupError, UnavailableError
from app.service.settings import Settings

log = logging.getLogger(__name__)

_BUSY_SECONDS = 10
_OUTAGES = (sa.exc.OperationalError, sa.exc.InterfaceError, sa.exc.TimeoutError)
_UNAVAILABLE = "The database is out of reach; try again shortly."
_POSTGRESQL_TIMEOUTS = {
    "connect_timeout": "3",
    "tcp_user_timeout": "10000",
    "keepalives_idle": "5",
    "keepalives_interval": "2",
    # The second frees the locks of a machine that vanished in the middle of a transaction.
    "options": "-c statement_timeout=30s -c idle_in_transaction_session_timeout=30s",
}


class Database:
    """Use `read` and `write`, which turn an outage into `UnavailableError`."""

    def __init__(self, settings: Settings) -> None:
        url = _url(settings)
        self._sqlite_file = Path(url.database or "") if url.drivername == "sqlite" else None
        self._sqlite_writer = threading.Lock()
        self._outage: str | None = None
        self.engine = sa.create_engine(
            url,
            hide_parameters=True,
            pool_size=8,
            max_overflow=8,
            pool_timeout=_BUSY_SECONDS,
            pool_use_lifo=True,
            pool_pre_ping=not self._sqlite_file,
            connect_args={"timeout": _BUSY_SECONDS} if self._sqlite_file else {},
        )
        if self._sqlite_file:
            sa.event.listen(self.engine, "connect", _configure_sqlite)

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        """A connection on which each query sees all that was committed before it."""
        try:
            with self.engine.connect() as connection:
                yield connection
        except sa.exc.SQLAlchemyError as error:
            if not (isinstance(error, _OUTAGES) or getattr(error, "connection_invalidated", False)):
                raise
            cause = str(getattr(error, "orig", error)).partition("\n")[0]
            if self._outage is None:
                log.warning("the database is out of reach", extra={"cause": cause})
            self._outage = cause
            raise UnavailableError(_UNAVAILABLE) from None
        if self._outage is not None:
            self._outage = None
            log.info("the database is back")

    def write(self, *, durable: bool = True) -> AbstractContextManager[sa.Connection]:
        """A transaction. On SQLite it excludes all other writers from its start.

        Without `durable`, a power cut may undo the commit: for what can be worked out again.
        """
        return self._write_sqlite(durable) if self._sqlite_file else self._write()

    def ping(self) -> None:
        with self.read() as connection:
            connection.execute(sa.select(1))

    def migrate(self, patience_seconds: float = 30) -> None:
        """Create or upgrade the schema, waiting a while for a database that is still starting."""
        if self._sqlite_file:
            _create_privately(self._sqlite_file)
        deadline = time.monotonic() + patience_seconds
        while True:
            try:
                with self.write() as connection:
                    return migrations.upgrade(connection)
            except UnavailableError:
                if time.monotonic() > deadline:
                    raise self._cannot_open(self._outage) from None
                time.sleep(0.25)
            except sa.exc.DatabaseError as error:
                raise self._cannot_open(str(error.orig).partition("\n")[0]) from None

    def close(self) -> None:
        self.engine.dispose()

    def _cannot_open(self, cause: str | None) -> StartupError:
        place = self._sqlite_file or "TRUESPAN_DATABASE_URL"
        return StartupError(f"Cannot open the database ({cause}); check {place}.")

    @contextmanager
    def _write(self) -> Iterator[sa.Connection]:
        with self.read() as connection, connection.begin():
            yield connection

    @contextmanager
    def _write_sqlite(self, durable: bool) -> Iterator[sa.Connection]:
        # SQLite's own lock is waited for by sleeping. This one wakes the next thread at once.
        if not self._sqlite_writer.acquire(timeout=_BUSY_SECONDS):
            raise UnavailableError(_UNAVAILABLE)
        try:
            with self._write() as connection:
                connection.exec_driver_sql(f"PRAGMA synchronous={'FULL' if durable else 'NORMAL'}")
                connection.exec_driver_sql("BEGIN IMMEDIATE")
                yield connection
        finally:
            self._sqlite_writer.release()


def _url(settings: Settings) -> sa.URL:
    if settings.database_url is None:
        return sa.URL.create("sqlite", database=str(settings.data_dir.expanduser() / "truespan.db"))
    try:
        url = sa.make_url(settings.database_url.get_secret_value())
    except (sa.exc.ArgumentError, ValueError):
        url = None
    if url is None or url.get_backend_name() not in ("postgres", "postgresql"):
        raise StartupError(
            "TRUESPAN_DATABASE_URL: give a URL such as postgresql://user:password@host/truespan, "
            "or unset it to use SQLite in TRUESPAN_DATA_DIR"
        )
    return url.set(drivername="postgresql+psycopg", query={**_POSTGRESQL_TIMEOUTS, **url.query})


def _create_privately(file: Path) -> None:
    """The file will hold sealed bids, so other users of the machine may not read it."""
    try:
        file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        file.touch(mode=0o600)
    except OSError as error:
        raise StartupError(
            f"Cannot write {file} ({error.strerror}); set TRUESPAN_DATA_DIR to a writable folder."
        ) from None


def _configure_sqlite(connection: sqlite3.Connection, _: object) -> None:
    connection.isolation_level = None  # `write` begins transactions, and the driver does not.
    for pragma in ("journal_mode=WAL", "foreign_keys=ON", "secure_delete=ON"):
        connection.execute(f"PRAGMA {pragma}")
