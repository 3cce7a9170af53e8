"""The servers and workers that have lately written to this database."""

from collections.abc import Collection

import sqlalchemy as sa

from app.infra.sql.database import Database
from app.infra.sql.schema import Now, processes


class SqlRoster:
    def __init__(self, database: Database) -> None:
        self._database = database

    def renew(self, name: str, seconds: float) -> None:
        until = Now() + seconds
        update = processes.update().where(processes.c.name == name).values(alive_until=until)
        with self._database.write(durable=False) as connection:
            if not connection.execute(update).rowcount:
                connection.execute(processes.delete().where(processes.c.alive_until < Now()))
                connection.execute(processes.insert().values(name=name, alive_until=until))

    def alive(self, names: Collection[str]) -> set[str]:
        """Those of the names that are on the roster."""
        query = sa.select(processes.c.name).where(processes.c.alive_until > Now())
        with self._database.read() as connection:
            return set(connection.scalars(query)).intersection(names)
