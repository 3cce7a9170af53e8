"""Signing keys and a round's history; named buyers and webhooks; a fence against older releases."""

import secrets
import time

import sqlalchemy as sa
from alembic import op

from app.service.signatures import SigningKey

revision = "0005"
down_revision = "0004"

# Releases before this revision never look at it again once they have started. One that is left
# running would fail rounds for good, and take bids without a receipt. Each of its statements that
# queues, claims or ends an auction, or that changes a round, names one of these columns.
_FENCE = [
    ("auctions", "attempts", "attempt_count"),
    ("auctions", "ended_at", "ended_time"),
    ("rounds", "frozen_at", "frozen_time"),
]


def upgrade() -> None:
    for table, old, new in _FENCE:
        op.execute(f"ALTER TABLE {table} RENAME COLUMN {old} TO {new}")
    _add_signing_keys()
    _add_histories()
    _add_buyers()


def _add_signing_keys() -> None:
    keys = op.create_table(
        "signing_keys",
        sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("public_key", sa.String(43), nullable=False),
        sa.Column("private_key", sa.LargeBinary),
        sa.Column("endorsement", sa.Text),
        sa.Column("created_at", sa.Double, nullable=False),
    )
    key = SigningKey()
    first = {"number": 1, "public_key": key.x, "private_key": key.seed, "created_at": time.time()}
    op.bulk_insert(keys, [first])
    op.add_column(
        "auction_results",
        sa.Column("is_signed", sa.Boolean, nullable=False, server_default=sa.false()),
    )


def _add_histories() -> None:
    op.add_column(
        "rounds", sa.Column("record_salt", sa.String(64), nullable=False, server_default="")
    )
    op.add_column("rounds", sa.Column("listed_since", sa.Double))
    for column in (
        sa.Column("sequence", sa.BigInteger, nullable=False, server_default="0"),
        sa.Column("placed_at", sa.Double),
        sa.Column("invited_at", sa.Double),
        sa.Column("reissued", sa.Boolean, nullable=False, server_default=sa.false()),
    ):
        op.add_column("round_seats", column)
    parent = sa.ForeignKey("rounds.id", ondelete="CASCADE")
    op.create_table(
        "replaced_tokens",
        _number(),
        sa.Column("round_id", sa.String(32), parent, nullable=False),
        sa.Column("position", sa.Integer, nullable=False),
        sa.Column("token_hash", sa.String(64), nullable=False),
        sa.Column("replaced_at", sa.Double, nullable=False),
        sa.Column("was_claimed", sa.Boolean, nullable=False),
        sa.Column("had_bid", sa.Boolean, nullable=False),
        sa.Column("was_open", sa.Boolean, nullable=False),
        sa.Index("ix_replaced_tokens_round_id_token_hash", "round_id", "token_hash"),
    )
    connection, now = op.get_bind(), time.time()
    update = sa.text("UPDATE rounds SET record_salt = :salt, listed_since = :now WHERE id = :id")
    for round_id in connection.scalars(sa.text("SELECT id FROM rounds")).all():
        connection.execute(update, {"id": round_id, "salt": secrets.token_hex(32), "now": now})


def _add_buyers() -> None:
    op.create_table(
        "api_keys",
        sa.Column("digest", sa.String(64), primary_key=True),
        sa.Column("owner", sa.String(64), nullable=False),
        sa.Column("created_at", sa.Double, nullable=False),
        sa.Column("revoked_at", sa.Double),
    )
    op.create_table(
        "webhooks",
        sa.Column("owner", sa.String(64), primary_key=True),
        sa.Column("url", sa.Text, nullable=False),
        sa.Column("secret", sa.String(64), nullable=False),
        sa.Column("last_error", sa.Text),
    )
    op.create_table(
        "webhook_events",
        _number(),
        sa.Column("owner", sa.String(64), nullable=False),
        sa.Column("subject", sa.String(16), nullable=False),
        sa.Column("auction_id", sa.String(32)),
        sa.Column("round_id", sa.String(32)),
        sa.Column("status", sa.String(16), nullable=False),
        sa.Column("created_at", sa.Double, nullable=False),
        sa.Column("due_at", sa.Double, nullable=False),
        sa.Column("attempts", sa.Integer, nullable=False, server_default="0"),
        sa.Index("ix_webhook_events_owner_due_at", "owner", "due_at"),
        sqlite_autoincrement=True,
    )


def _number() -> sa.Column[int]:
    return sa.Column("number", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True)
