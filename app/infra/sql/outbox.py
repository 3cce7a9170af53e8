"""Buyers' webhooks, and the events that wait to be delivered to them.

Whatever ends an auction or a round calls a `note_` function in the same transaction.
"""

from collections.abc import Sequence
from typing import NamedTuple

import sqlalchemy as sa

from app.infra.sql.account_schema import webhook_events as events
from app.infra.sql.account_schema import webhooks
from app.infra.sql.database import Database
from app.infra.sql.round_schema import rounds
from app.infra.sql.schema import Now, auctions, is_unfinished, moment
from app.service.webhooks import Delivery, Event

_INSERT = events.insert().values(created_at=Now(), due_at=Now())
# A probe's owner has no webhook.
_ENDED = (
    sa.select(
        auctions.c.owner,
        auctions.c.status,
        auctions.c.id.label("auction_id"),
        rounds.c.id.label("round_id"),
    )
    .join_from(auctions, webhooks, webhooks.c.owner == auctions.c.owner)
    .outerjoin(rounds, rounds.c.auction_id == auctions.c.id)
    .where(auctions.c.id.in_(sa.bindparam("ids", expanding=True)))
    .where(auctions.c.kind == "auction", ~is_unfinished)
)
_IS_DUE = events.c.due_at <= Now()
_OWNERS_DUE = sa.select(webhooks.c.owner).where(
    sa.exists().where(events.c.owner == webhooks.c.owner, _IS_DUE)
)


def note_ended_auctions(connection: sa.Connection, auction_ids: Sequence[str]) -> None:
    """Of these auctions, which this transaction has changed, announce those that have ended."""
    for row in connection.execute(_ENDED, {"ids": auction_ids}).mappings().all():
        subjects = ("auction", "round") if row["round_id"] else ("auction",)
        connection.execute(_INSERT, [dict(row, subject=subject) for subject in subjects])


def note_failed_round(connection: sa.Connection, owner: str, round_id: str) -> None:
    """Announce a round that has ended without an auction."""
    if connection.scalar(sa.select(sa.exists().where(webhooks.c.owner == owner))):
        event = {"owner": owner, "subject": "round", "round_id": round_id, "status": "failed"}
        connection.execute(_INSERT, event)


class Webhook(NamedTuple):
    owner: str
    url: str
    waiting: int
    last_error: str | None


class SqlOutbox:
    """Implements `Outbox`, and what the operator does with webhooks."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def set_webhook(self, owner: str, url: str, secret: str) -> None:
        """The events that wait go to the new URL at once."""
        with self._database.write() as connection:
            connection.execute(webhooks.delete().where(webhooks.c.owner == owner))
            connection.execute(webhooks.insert().values(owner=owner, url=url, secret=secret))
            waiting = events.update().where(events.c.owner == owner)
            connection.execute(waiting.values(due_at=events.c.created_at, attempts=0))

    def remove_webhook(self, owner: str) -> bool:
        with self._database.write() as connection:
            removed = connection.execute(webhooks.delete().where(webhooks.c.owner == owner))
            connection.execute(events.delete().where(events.c.owner == owner))
            return removed.rowcount > 0

    def webhooks(self) -> list[Webhook]:
        waiting = sa.select(sa.func.count()).where(events.c.owner == webhooks.c.owner)
        query = sa.select(
            webhooks.c.owner, webhooks.c.url, waiting.scalar_subquery(), webhooks.c.last_error
        )
        with self._database.read() as connection:
            return [Webhook(*row) for row in connection.execute(query.order_by(webhooks.c.owner))]

    def owners_due(self) -> list[str]:
        with self._database.read() as connection:
            return list(connection.scalars(_OWNERS_DUE))

    def lease(self, owner: str, seconds: float) -> Delivery | None:
        first = (
            sa.select(events.c.number)
            .where(events.c.owner == owner, _IS_DUE)
            .order_by(events.c.due_at, events.c.number)
            .limit(1)
            .with_for_update(skip_locked=True)
        )
        lease = (
            events.update()
            .where(events.c.number == first.scalar_subquery())
            .values(due_at=Now() + seconds, attempts=events.c.attempts + 1)
            .returning(events)
        )
        with self._database.write(durable=False) as connection:
            hook = connection.execute(sa.select(webhooks).where(webhooks.c.owner == owner)).first()
            if hook is None or (row := connection.execute(lease).first()) is None:
                return None
        event = Event(row.subject, row.auction_id, row.round_id, row.status, moment(row.created_at))
        return Delivery(row.number, row.attempts, owner, event, hook.url, hook.secret)

    def erase(self, delivery: Delivery, error: str | None = None) -> None:
        self._conclude(delivery, events.delete(), error)

    def postpone(self, delivery: Delivery, seconds: float, error: str) -> None:
        is_leased = events.c.attempts == delivery.attempt
        update = events.update().where(is_leased).values(due_at=Now() + seconds)
        self._conclude(delivery, update, error)

    def _conclude(
        self, delivery: Delivery, change: sa.Update | sa.Delete, error: str | None
    ) -> None:
        hook = webhooks.update().where(
            webhooks.c.owner == delivery.owner, webhooks.c.secret == delivery.secret
        )
        with self._database.write(durable=False) as connection:
            connection.execute(hook.values(last_error=error))
            connection.execute(change.where(events.c.number == delivery.number))
