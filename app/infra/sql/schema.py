"""The SQL schema. Every change to it needs a migration."""

from datetime import UTC, datetime
from typing import Any, overload

import sqlalchemy as sa
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.functions import FunctionElement

metadata = sa.MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)


class Now(FunctionElement[float]):
    """Seconds since 1970 by the database's clock, the one clock that all machines share."""

    type = sa.Double()
    inherit_cache = True


@compiles(Now, "sqlite")
def _sqlite_now(*_: Any, **__: Any) -> str:
    return "((julianday('now') - 2440587.5) * 86400.0)"


@compiles(Now, "postgresql")
def _postgresql_now(*_: Any, **__: Any) -> str:
    return "CAST(EXTRACT(EPOCH FROM statement_timestamp()) AS DOUBLE PRECISION)"


@overload
def moment(seconds: float) -> datetime: ...
@overload
def moment(seconds: float | None) -> datetime | None: ...
def moment(seconds: float | None) -> datetime | None:
    """A stored time."""
    return None if seconds is None else datetime.fromtimestamp(seconds, UTC)


# Where a column's name differs from its key, migration 0005 renamed it to stop older releases.
auctions = sa.Table(
    "auctions",
    metadata,
    sa.Column("number", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
    sa.Column("id", sa.String(32), nullable=False, unique=True),
    sa.Column("kind", sa.String(16), nullable=False),
    sa.Column("owner", sa.String(64), nullable=False),
    sa.Column("idempotency_key", sa.String(255)),
    sa.Column("fingerprint", sa.String(64)),
    sa.Column("request_id", sa.String(64)),
    sa.Column("job_count", sa.Integer, nullable=False),
    sa.Column("bidder_count", sa.Integer, nullable=False),
    sa.Column("status", sa.String(16), nullable=False),
    sa.Column("progress", sa.Double, nullable=False),
    sa.Column("attempt_count", sa.Integer, key="attempts", nullable=False),
    sa.Column("crashes", sa.Integer, nullable=False),
    sa.Column("created_at", sa.Double, nullable=False),
    sa.Column("leased_until", sa.Double),
    sa.Column("ended_time", sa.Double, key="ended_at"),
    sa.Column("error", sa.Text),
    sa.Column("topology_cached", sa.Boolean),
    sa.Column("seconds", sa.Double),
    # Whose share it uses: its owner, or for a probe the owner of the auction that it explains.
    sa.Column("buyer", sa.String(64), nullable=False, server_default=""),
    # Copied from the request and the result, for lists.
    sa.Column("title", sa.Text),
    sa.Column("objective", sa.String(32)),
    sa.Column("currency", sa.String(3)),
    sa.Column("total_payment", sa.Double),
    sa.Column("total_payable", sa.Double),
    sa.UniqueConstraint("owner", "idempotency_key"),
    sa.Index(None, "status", "number"),
    sa.Index(None, "owner", "created_at"),
    sa.Index(None, "buyer", "leased_until"),
    sa.Index("ix_auctions_kind_ended_at", "kind", "ended_at"),
    sqlite_autoincrement=True,
)

# The large texts have tables of their own, so that renewing a lease does not rewrite them. They
# are bytes, since a database's JSON and text types change numbers and refuse some characters.
requests = sa.Table(
    "auction_requests",
    metadata,
    sa.Column("auction_id", sa.ForeignKey(auctions.c.id, ondelete="CASCADE"), primary_key=True),
    sa.Column("request", sa.LargeBinary, nullable=False),
)

results = sa.Table(
    "auction_results",
    metadata,
    sa.Column("auction_id", sa.ForeignKey(auctions.c.id, ondelete="CASCADE"), primary_key=True),
    sa.Column("mechanism_version", sa.Integer, nullable=False),
    sa.Column("plan", sa.LargeBinary, nullable=False),
    sa.Column("result", sa.LargeBinary, nullable=False),
    sa.Column("is_signed", sa.Boolean, nullable=False, server_default=sa.false()),
)

processes = sa.Table(
    "processes",
    metadata,
    sa.Column("name", sa.String(64), primary_key=True),
    sa.Column("alive_until", sa.Double, nullable=False),
)

is_probe = auctions.c.owner != auctions.c.buyer
is_unfinished = sa.or_(auctions.c.status == "queued", auctions.c.status == "running")
