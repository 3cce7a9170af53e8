"""Auctions, their requests and their results."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "auctions",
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
        sa.Column("attempts", sa.Integer, nullable=False),
        sa.Column("crashes", sa.Integer, nullable=False),
        sa.Column("created_at", sa.Double, nullable=False),
        sa.Column("leased_until", sa.Double),
        sa.Column("ended_at", sa.Double),
        sa.Column("error", sa.Text),
        sa.Column("topology_cached", sa.Boolean),
        sa.Column("seconds", sa.Double),
        sa.UniqueConstraint("owner", "idempotency_key"),
        sa.Index("ix_auctions_status_number", "status", "number"),
        sa.Index("ix_auctions_owner_number", "owner", "number"),
        sa.Index("ix_auctions_kind_ended_at", "kind", "ended_at"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "auction_requests",
        _auction_id(),
        sa.Column("request", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "auction_results",
        _auction_id(),
        sa.Column("mechanism_version", sa.Integer, nullable=False),
        sa.Column("plan", sa.LargeBinary, nullable=False),
        sa.Column("result", sa.LargeBinary, nullable=False),
    )


def _auction_id() -> sa.Column[str]:
    auction = sa.ForeignKey("auctions.id", ondelete="CASCADE")
    return sa.Column("auction_id", sa.String(32), auction, primary_key=True)
