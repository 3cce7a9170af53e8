"""Sealed rounds, and the erasing of an auction's probes with it."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

# A probe is a copy of an auction, bids and all, that explains one bidder's award.
_ERASE_PROBES = "DELETE FROM auctions WHERE owner = 'explains:' || OLD.id;"


def upgrade() -> None:
    auction = sa.ForeignKey("auctions.id", ondelete="CASCADE")
    op.create_table(
        "rounds",
        sa.Column("number", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
        sa.Column("id", sa.String(32), nullable=False, unique=True),
        sa.Column("owner", sa.String(64), nullable=False),
        sa.Column("title", sa.Text),
        sa.Column("options", sa.Text, nullable=False),
        sa.Column("job_count", sa.Integer, nullable=False),
        sa.Column("total_size", sa.Double, nullable=False),
        sa.Column("bidder_count", sa.Integer, nullable=False),
        sa.Column("created_at", sa.Double, nullable=False),
        sa.Column("closes_at", sa.Double),
        sa.Column("frozen_at", sa.Double),
        sa.Column("auction_id", sa.String(32), auction, unique=True),
        sa.Column("error", sa.Text),
        sa.Index("ix_rounds_owner_number", "owner", "number"),
        sqlite_autoincrement=True,
    )
    op.create_table("round_jobs", _round_id(), sa.Column("jobs", sa.LargeBinary, nullable=False))
    op.create_table(
        "round_seats",
        _round_id(),
        sa.Column("position", sa.Integer, primary_key=True),
        sa.Column("bidder", sa.Text, nullable=False),
        sa.Column("token_hash", sa.String(64), nullable=False, unique=True),
        sa.Column("bid", sa.Text),
    )
    trigger = "CREATE TRIGGER erase_probes AFTER DELETE ON auctions FOR EACH ROW"
    if op.get_bind().dialect.name == "sqlite":
        op.execute(f"{trigger} BEGIN {_ERASE_PROBES} END")
    else:
        op.execute(
            "CREATE FUNCTION erase_probes() RETURNS trigger LANGUAGE plpgsql "
            f"AS $$ BEGIN {_ERASE_PROBES} RETURN NULL; END $$"
        )
        op.execute(f"{trigger} EXECUTE FUNCTION erase_probes()")


def _round_id() -> sa.Column[str]:
    parent = sa.ForeignKey("rounds.id", ondelete="CASCADE")
    return sa.Column("round_id", sa.String(32), parent, primary_key=True)
