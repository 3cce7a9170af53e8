"""The SQL schema of keys and webhooks. Every change to it needs a migration."""

import sqlalchemy as sa

from app.infra.sql.schema import metadata

signing_keys = sa.Table(
    "signing_keys",
    metadata,
    sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("public_key", sa.String(43), nullable=False),
    sa.Column("private_key", sa.LargeBinary),  # Only the newest key keeps it.
    sa.Column("endorsement", sa.Text),
    sa.Column("created_at", sa.Double, nullable=False),
)

# A revoked key stays, so that neither TRUESPAN_API_KEYS nor an empty table lets anyone back in.
api_keys = sa.Table(
    "api_keys",
    metadata,
    sa.Column("digest", sa.String(64), primary_key=True),
    sa.Column("owner", sa.String(64), nullable=False),
    sa.Column("created_at", sa.Double, nullable=False),
    sa.Column("revoked_at", sa.Double),
)

webhooks = sa.Table(
    "webhooks",
    metadata,
    sa.Column("owner", sa.String(64), primary_key=True),
    sa.Column("url", sa.Text, nullable=False),
    sa.Column("secret", sa.String(64), nullable=False),
    sa.Column("last_error", sa.Text),
)

# No constraint can refuse an event, since that would undo the end of its auction.
webhook_events = sa.Table(
    "webhook_events",
    metadata,
    sa.Column("number", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
    sa.Column("owner", sa.String(64), nullable=False),
    sa.Column("subject", sa.String(16), nullable=False),
    sa.Column("auction_id", sa.String(32)),
    sa.Column("round_id", sa.String(32)),
    sa.Column("status", sa.String(16), nullable=False),
    sa.Column("created_at", sa.Double, nullable=False),
    sa.Column("due_at", sa.Double, nullable=False),
    sa.Column("attempts", sa.Integer, nullable=False, server_default="0"),
    sa.Index(None, "owner", "due_at"),
    sqlite_autoincrement=True,
)
