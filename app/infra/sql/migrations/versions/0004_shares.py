"""Each auction's buyer, for fair shares; the fields that lists show; the roster of processes."""

import json

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

# A probe's owner is 'explains:' and the id of the auction that it explains.
_SET_BUYERS = """
UPDATE auctions SET buyer = COALESCE(
    (SELECT explained.owner FROM auctions AS explained
     WHERE auctions.owner LIKE 'explains:%' AND explained.id = SUBSTR(auctions.owner, 10)),
    owner)
"""
_LISTED = sa.text("SELECT id FROM auctions WHERE kind = 'auction' AND owner = buyer")
_TEXTS = sa.text(
    "SELECT request, result FROM auction_requests LEFT JOIN auction_results USING (auction_id) "
    "WHERE auction_id = :id"
)
_SET_HEADLINE = sa.text(
    "UPDATE auctions SET objective = :objective, total_payment = :total_payment WHERE id = :id"
)


def upgrade() -> None:
    op.add_column("auctions", sa.Column("buyer", sa.String(64), nullable=False, server_default=""))
    op.add_column("auctions", sa.Column("title", sa.Text))
    op.add_column("auctions", sa.Column("objective", sa.String(32)))
    op.add_column("auctions", sa.Column("currency", sa.String(3)))
    op.add_column("auctions", sa.Column("total_payment", sa.Double))
    op.add_column("auctions", sa.Column("total_payable", sa.Double))
    op.drop_index("ix_auctions_owner_number")
    op.create_index("ix_auctions_owner_created_at", "auctions", ["owner", "created_at"])
    op.create_index("ix_auctions_buyer_leased_until", "auctions", ["buyer", "leased_until"])
    op.create_table(
        "processes",
        sa.Column("name", sa.String(64), primary_key=True),
        sa.Column("alive_until", sa.Double, nullable=False),
    )
    op.execute(_SET_BUYERS)
    _copy_headlines(op.get_bind())


def _copy_headlines(connection: sa.Connection) -> None:
    """One auction at a time, since each may be large. None has a title or a currency yet."""
    for auction_id in connection.scalars(_LISTED).all():
        for request, result in connection.execute(_TEXTS, {"id": auction_id}).all():
            objective = json.loads(request).get("objective") or {"kind": "makespan"}
            total = json.loads(result).get("total_payment") if result else None
            values = {"id": auction_id, "objective": objective["kind"], "total_payment": total}
            connection.execute(_SET_HEADLINE, values)
