"""What is particular to SQLite."""

import sqlite3
from pathlib import Path

import sqlalchemy as sa

from app.service.errors import StartupError

LEAST_VERSION = (3, 35)  # The first with RETURNING.


def make_engine(file: Path, busy_seconds: float, **options: object) -> sa.Engine:
    url = sa.URL.create("sqlite", database=str(file))
    engine = sa.create_engine(url, connect_args={"timeout": busy_seconds}, **options)
    sa.event.listen(engine, "connect", _configure)
    return engine


def prepare(file: Path) -> None:
    """Create the file so that other users of the machine cannot read its sealed bids."""
    if sqlite3.sqlite_version_info < LEAST_VERSION:
        raise StartupError(
            f"This Python has SQLite {sqlite3.sqlite_version}, and Truespan needs "
            f"{'.'.join(map(str, LEAST_VERSION))} or later; use another Python, or set "
            "TRUESPAN_DATABASE_URL."
        )
    try:
        file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        file.touch(mode=0o600)
    except OSError as error:
        raise StartupError(
            f"Cannot write {file} ({error.strerror}); set TRUESPAN_DATA_DIR to a writable folder."
        ) from None


def _configure(connection: sqlite3.Connection, _: object) -> None:
    connection.isolation_level = None  # `Database.write` begins transactions, not the driver.
    for pragma in ("journal_mode=WAL", "foreign_keys=ON", "secure_delete=ON"):
        connection.execute(f"PRAGMA {pragma}")
