"""Claimed tokens, the digest of a round's terms, and retries of the request that opens one."""

import json

import sqlalchemy as sa
from alembic import op

from app.service.digests import terms_digest

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column(
        "round_seats", sa.Column("claimed", sa.Boolean, nullable=False, server_default=sa.false())
    )
    op.add_column(
        "rounds", sa.Column("terms_digest", sa.String(64), nullable=False, server_default="")
    )
    op.add_column("rounds", sa.Column("idempotency_key", sa.String(255)))
    op.add_column("rounds", sa.Column("fingerprint", sa.String(64)))
    op.add_column("rounds", sa.Column("token_salt", sa.String(64)))
    op.create_index(
        "ix_rounds_owner_idempotency_key", "rounds", ["owner", "idempotency_key"], unique=True
    )
    _add_digests(op.get_bind())


def _add_digests(connection: sa.Connection) -> None:
    jobs_of = sa.text("SELECT jobs FROM round_jobs WHERE round_id = :id")
    update = sa.text("UPDATE rounds SET terms_digest = :digest WHERE id = :id")
    for row in connection.execute(sa.text("SELECT * FROM rounds")).all():
        jobs = json.loads(connection.scalar(jobs_of, {"id": row.id}))
        # An auction that was started before this revision lacks its round's title.
        title = None if row.auction_id else row.title
        digest = terms_digest(json.loads(row.options) | {"jobs": jobs, "title": title})
        connection.execute(update, {"id": row.id, "digest": digest})
