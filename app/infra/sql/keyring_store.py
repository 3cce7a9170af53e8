"""The signing keys. They are in SQL, so that all servers sign alike and a backup has them."""

import sqlalchemy as sa

from app.infra.sql.account_schema import signing_keys
from app.infra.sql.database import Database
from app.infra.sql.schema import Now
from app.service.signatures import Keyring, SigningKey, public_key

_NEWEST_FIRST = sa.select(signing_keys).order_by(signing_keys.c.number.desc())


class SqlKeyringStore:
    """Implements `KeyringStore`."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def keyring(self) -> Keyring:
        with self._database.read() as connection:
            rows = connection.execute(_NEWEST_FIRST).all()
        public = [public_key(row.public_key, row.endorsement) for row in rows]
        return Keyring(SigningKey(rows[0].private_key), public)

    def rotate(self) -> SigningKey:
        """Make a new key, have the present one endorse it, and erase that one's private half."""
        successor = SigningKey()
        first = sa.select(signing_keys.c.number).where(signing_keys.c.number == 1)
        with self._database.write() as connection:
            connection.execute(first.with_for_update())  # Rotations take turns.
            present = connection.execute(_NEWEST_FIRST.limit(1)).one()
            connection.execute(signing_keys.update().values(private_key=None))
            connection.execute(
                signing_keys.insert().values(
                    number=present.number + 1,
                    public_key=successor.x,
                    private_key=successor.seed,
                    endorsement=SigningKey(present.private_key).endorse(successor),
                    created_at=Now(),
                )
            )
        return successor
