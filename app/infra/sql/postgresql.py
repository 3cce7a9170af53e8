"""What is particular to PostgreSQL: its URLs, its timeouts and its encodings."""

import os
import re
from typing import Any

import psycopg
import sqlalchemy as sa
from psycopg.conninfo import conninfo_to_dict

from app.service.errors import StartupError

_DRIVER = "postgresql+psycopg"
_URL = re.compile(r"postgres(?:ql)?(?:\+\w+)?://(.*)", re.DOTALL)
_DEFAULTS = {
    "connect_timeout": "3",
    "tcp_user_timeout": "10000",
    "keepalives_idle": "5",
    "keepalives_interval": "2",
}
# The second frees the locks of a machine that vanished in the middle of a transaction.
_TIMEOUTS = ("statement_timeout", "idle_in_transaction_session_timeout")


def make_engine(url: str, **options: object) -> sa.Engine:
    """An engine that keeps no state in a session, so that PgBouncer may pool its transactions."""
    parameters = _DEFAULTS | _read_url(url)
    if "," in parameters.get("host", ""):
        parameters.setdefault("target_session_attrs", "read-write")
    parameters |= {"client_encoding": "utf8", "prepare_threshold": None}
    engine = sa.create_engine(
        f"{_DRIVER}://",
        connect_args=parameters,
        pool_pre_ping=True,
        # The stores lock a row, and then rely on seeing what its last holder committed.
        isolation_level="READ COMMITTED",
        **options,
    )
    chosen = parameters.get("options", os.environ.get("PGOPTIONS", "")).replace("-", "_")
    timeouts = [f"set_config('{name}', '30s', true)" for name in _TIMEOUTS if name not in chosen]

    def set_timeouts(connection: sa.Connection) -> None:
        connection.exec_driver_sql(f"SELECT {', '.join(timeouts)}")

    if timeouts:
        sa.event.listen(engine, "begin", set_timeouts)
    return engine


def require_utf8(connection: sa.Connection) -> None:
    encoding = connection.scalar(sa.text("SHOW server_encoding"))
    if encoding != "UTF8":
        raise StartupError(
            f"The database's encoding is {encoding}, and Truespan needs UTF8 to store any id; make "
            "one with `createdb --encoding=UTF8 --template=template0`, restore a dump of this one "
            "into it, and name it in TRUESPAN_DATABASE_URL."
        )


def _read_url(text: str) -> dict[str, Any]:
    """libpq's parameters for a URL in its own dialect or in SQLAlchemy's.

    Only libpq reads lists of hosts and encoded socket folders. Only SQLAlchemy reads a driver's
    name, a repeated `host`, and a password with a bare `/` or `%`.
    """
    if parts := _URL.fullmatch(text):
        try:
            return _read_as_sqlalchemy(text) or conninfo_to_dict(f"postgresql://{parts[1]}")
        except psycopg.ProgrammingError:
            pass  # Its message may quote the password.
    raise StartupError(
        "TRUESPAN_DATABASE_URL: give a URL such as postgresql://user:password@host/truespan, "
        "or unset it to use SQLite in TRUESPAN_DATA_DIR"
    )


def _read_as_sqlalchemy(text: str) -> dict[str, Any] | None:
    try:
        url = sa.make_url(text).set(drivername=_DRIVER)
        if re.search("[%,]", url.host or ""):
            return None
        _, parameters = url.get_dialect()().create_connect_args(url)
    except (sa.exc.ArgumentError, ValueError):
        return None
    return dict(parameters)
