"""The probes that explain awards, among the auctions in SQL.

A trigger from migration 0002 erases them in the transaction that erases their auction.
"""

import sqlalchemy as sa

from app.infra.sql.auction_store import SqlStore
from app.infra.sql.database import Database
from app.infra.sql.schema import auctions
from app.infra.sql.shares import Lane
from app.service.errors import NotFoundError
from app.service.explanations import probe_owner
from app.service.ports import Submission


class SqlProbeStore:
    """Implements `ProbeStore`."""

    def __init__(self, database: Database, auction_store: SqlStore) -> None:
        self._database = database
        self._auction_store = auction_store

    def find(self, auction_id: str, key: str) -> str | None:
        with self._database.read() as connection:
            return _find(connection, auction_id, key)

    def add(self, auction_id: str, probe: Submission) -> str:
        # The lock keeps out both a second probe and a delete that would miss this one.
        lock = sa.select(auctions.c.owner).where(auctions.c.id == auction_id).with_for_update()
        with self._database.write() as connection:
            if (buyer := connection.scalar(lock)) is None:
                raise NotFoundError("The auction has just been erased.")
            if earlier := _find(connection, auction_id, probe.idempotency_key):
                return earlier
            self._auction_store.require_room(connection, Lane(buyer, is_probe=True))
            self._auction_store.insert(connection, probe_owner(auction_id), probe, buyer)
        return probe.id


def _find(connection: sa.Connection, auction_id: str, key: str | None) -> str | None:
    query = sa.select(auctions.c.id).where(
        auctions.c.owner == probe_owner(auction_id), auctions.c.idempotency_key == key
    )
    probe_id: str | None = connection.scalar(query)
    return probe_id
