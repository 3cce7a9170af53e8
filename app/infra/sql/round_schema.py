"""The SQL schema of sealed rounds. Every change to it needs a migration."""

import sqlalchemy as sa

from app.infra.sql.schema import auctions, metadata

rounds = sa.Table(
    "rounds",
    metadata,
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
    sa.Column("frozen_time", sa.Double, key="frozen_at"),
    # A round holds the same bids as its auction, so whatever erases that erases the round too.
    sa.Column("auction_id", sa.ForeignKey(auctions.c.id, ondelete="CASCADE"), unique=True),
    sa.Column("error", sa.Text),
    sa.Column("terms_digest", sa.String(64), nullable=False, server_default=""),
    sa.Column("idempotency_key", sa.String(255)),
    sa.Column("fingerprint", sa.String(64)),
    sa.Column("token_salt", sa.String(64)),
    sa.Column("record_salt", sa.String(64), nullable=False, server_default=""),
    # For a round from before revision 0005: since when invitations and new tokens are listed.
    sa.Column("listed_since", sa.Double),
    sa.Index(None, "owner", "number"),
    sa.Index(None, "owner", "idempotency_key", unique=True),
    sqlite_autoincrement=True,
)

round_jobs = sa.Table(
    "round_jobs",
    metadata,
    sa.Column("round_id", sa.ForeignKey(rounds.c.id, ondelete="CASCADE"), primary_key=True),
    sa.Column("jobs", sa.LargeBinary, nullable=False),
)

# Seats go by position, since a bidder's name may be too long for an index.
seats = sa.Table(
    "round_seats",
    metadata,
    sa.Column("round_id", sa.ForeignKey(rounds.c.id, ondelete="CASCADE"), primary_key=True),
    sa.Column("position", sa.Integer, primary_key=True),
    sa.Column("bidder", sa.Text, nullable=False),
    sa.Column("token_hash", sa.String(64), nullable=False, unique=True),
    sa.Column("bid", sa.Text),
    sa.Column("claimed", sa.Boolean, nullable=False, server_default=sa.false()),
    # Counted by seat, since a count by round would tell a bidder how often its rivals bid.
    sa.Column("sequence", sa.BigInteger, nullable=False, server_default="0"),
    sa.Column("placed_at", sa.Double),
    sa.Column("invited_at", sa.Double),  # Null for those who were invited at the opening.
    sa.Column("reissued", sa.Boolean, nullable=False, server_default=sa.false()),
)

replaced_tokens = sa.Table(
    "replaced_tokens",
    metadata,
    sa.Column("number", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
    sa.Column("round_id", sa.ForeignKey(rounds.c.id, ondelete="CASCADE"), nullable=False),
    sa.Column("position", sa.Integer, nullable=False),
    sa.Column("token_hash", sa.String(64), nullable=False),
    sa.Column("replaced_at", sa.Double, nullable=False),
    sa.Column("was_claimed", sa.Boolean, nullable=False),
    sa.Column("had_bid", sa.Boolean, nullable=False),
    sa.Column("was_open", sa.Boolean, nullable=False),
    sa.Index(None, "round_id", "token_hash"),
)
