"""Buyers' API keys in SQL, as digests."""

from typing import Any, NamedTuple

import sqlalchemy as sa

from app.infra.sql.account_schema import api_keys
from app.infra.sql.database import Database
from app.infra.sql.round_schema import rounds
from app.infra.sql.schema import Now, auctions, moment
from app.service.buyers import StoredKey

# These two are on the path of every request.
_FIND = sa.select(api_keys).where(api_keys.c.digest == sa.bindparam("digest"))
_HAS_ANY = sa.select(api_keys.c.digest).limit(1)


class Holdings(NamedTuple):
    """How many of each an owner has."""

    auctions: int
    rounds: int


class SqlKeyStore:
    """Implements `KeyStore`, and what the operator does with keys."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def find(self, digest: str) -> StoredKey | None:
        with self._database.read() as connection:
            row = connection.execute(_FIND, {"digest": digest}).first()
        return None if row is None else _key(row)

    def has_any(self) -> bool:
        with self._database.read() as connection:
            return connection.scalar(_HAS_ANY) is not None

    def keys_of(self, owner: str | None) -> list[StoredKey]:
        """With None, those of all owners."""
        query = sa.select(api_keys).order_by(api_keys.c.owner, api_keys.c.created_at)
        with self._database.read() as connection:
            rows = connection.execute(query.where(api_keys.c.owner == owner) if owner else query)
            return [_key(row) for row in rows]

    def add(self, owner: str, digest: str) -> StoredKey:
        """Store a key, and give the owner all that was made with it.

        A key that is stored already stays as it is, and may have another owner.
        """
        insert = api_keys.insert().values(digest=digest, owner=owner, created_at=Now())
        try:
            with self._database.write() as connection:
                key = _key(connection.execute(insert.returning(api_keys)).one())
                _transfer(connection, digest, owner)
        except sa.exc.IntegrityError:
            if earlier := self.find(digest):
                return earlier
            raise
        return key

    def revoke(self, digest: str) -> None:
        update = api_keys.update().where(
            api_keys.c.digest == digest, api_keys.c.revoked_at.is_(None)
        )
        with self._database.write() as connection:
            connection.execute(update.values(revoked_at=Now()))

    def holdings(self, owner: str) -> Holdings:
        with self._database.read() as connection:
            auction_count, round_count = connection.execute(
                sa.select(
                    _count(auctions.c.owner == owner, auctions.c.kind == "auction"),
                    _count(rounds.c.owner == owner),
                )
            ).one()
        return Holdings(auction_count, round_count)

    def transfer(self, earlier_owner: str, owner: str) -> None:
        with self._database.write() as connection:
            _transfer(connection, earlier_owner, owner)

    def transfer_stragglers(self) -> None:
        """A request that was let in just before its key's adoption stores under the old owner."""
        has_rows = (sa.exists().where(t.c.owner == api_keys.c.digest) for t in (auctions, rounds))
        with self._database.read() as connection:
            adopted = connection.execute(sa.select(api_keys).where(sa.or_(*has_rows))).all()
        for key in adopted:
            self.transfer(key.digest, key.owner)


def _transfer(connection: sa.Connection, earlier: str, owner: str) -> None:
    # Rounds go first: one that is being settled then has its auction by the time that those move.
    for table in (rounds, auctions):
        own = table.alias()
        taken = sa.select(own.c.idempotency_key).where(own.c.owner == owner)
        # Where both used one idempotency key, it goes on naming what the buyer had.
        key = sa.case((table.c.idempotency_key.in_(taken), None), else_=table.c.idempotency_key)
        moved = {"owner": owner, "idempotency_key": key} | (
            {"buyer": owner} if table is auctions else {}
        )
        connection.execute(table.update().where(table.c.owner == earlier).values(moved))
    connection.execute(auctions.update().where(auctions.c.buyer == earlier).values(buyer=owner))


def _count(*conditions: sa.ColumnElement[bool]) -> sa.ScalarSelect[int]:
    return sa.select(sa.func.count()).where(*conditions).scalar_subquery()


def _key(row: sa.Row[*tuple[Any, ...]]) -> StoredKey:
    return StoredKey(row.digest, row.owner, moment(row.created_at), moment(row.revoked_at))
