"""Sealed rounds in SQL.

A bid and a close both lock the round's row, and a bid checks under that lock that the round is
open. So each bid commits before the close, which then sees it, or is refused. Whatever else
needs an open round does the same. A bid and a claim also name their token in their update, so one
that was on its way when the token changed has no effect.
"""

import json
import re
from collections.abc import Collection
from dataclasses import asdict
from datetime import datetime
from typing import Any, TypeAlias

import sqlalchemy as sa

from app.infra.sql.auction_store import SqlStore
from app.infra.sql.database import Database
from app.infra.sql.outbox import note_failed_round
from app.infra.sql.paging import read_page
from app.infra.sql.round_history import read_origin
from app.infra.sql.round_schema import replaced_tokens, round_jobs, rounds, seats
from app.infra.sql.schema import Now, auctions, moment
from app.service.ports import Origin, Submission
from app.service.rounds.ports import Draft, Placement, Retry, Seat, StoredRound
from app.service.rounds.tokens import new_salt
from app.service.schemas import Problem
from app.service.schemas.rounds import RoundStatus

_Row: TypeAlias = sa.Row[*tuple[Any, ...]]

_ID = re.compile(r"[0-9a-f]{32}")
_HAS_NO_AUCTION = rounds.c.auction_id.is_(None)
_IS_UNSETTLED = sa.and_(_HAS_NO_AUCTION, rounds.c.error.is_(None))
_FROZEN_OR_NOW = sa.func.coalesce(rounds.c.frozen_at, Now())
_CLOSED_AT = sa.case(
    (rounds.c.closes_at <= _FROZEN_OR_NOW, rounds.c.closes_at), else_=rounds.c.frozen_at
)
_IS_OPEN = _CLOSED_AT.is_(None)
_IS_FROZEN = rounds.c.frozen_at.is_not(None)
_IS_DUE = rounds.c.closes_at <= Now()
# What views.status_of gives, in SQL.
_STATUS = sa.case(
    (_IS_OPEN, "open"),
    (rounds.c.error.is_not(None), "failed"),
    (auctions.c.status.in_(("done", "failed", "cancelled")), auctions.c.status),
    else_="running",
)
_BID_COUNT = sa.select(sa.func.count(seats.c.bid)).where(seats.c.round_id == rounds.c.id)
_ROUNDS = sa.select(
    rounds,
    _CLOSED_AT.label("closed_at"),
    _BID_COUNT.scalar_subquery().label("bid_count"),
    auctions.c.status.label("auction_status"),
    sa.func.coalesce(rounds.c.error, auctions.c.error).label("problem"),
).outerjoin_from(rounds, auctions)


class SqlRoundStore:
    """Implements `RoundStore`."""

    def __init__(self, database: Database, auction_store: SqlStore) -> None:
        self._database = database
        self._auction_store = auction_store

    def add(self, owner: str, draft: Draft) -> bool:
        insert = rounds.insert().values(
            id=draft.id,
            owner=owner,
            title=draft.title,
            options=json.dumps(draft.options),
            terms_digest=draft.terms_digest,
            record_salt=new_salt(),
            job_count=draft.job_count,
            total_size=draft.total_size,
            bidder_count=len(draft.token_hashes),
            created_at=Now(),
            closes_at=draft.closes_at.timestamp() if draft.closes_at else None,
            **(asdict(draft.retry) if draft.retry else {}),
        )
        invited = [
            {"round_id": draft.id, "position": position, "bidder": bidder, "token_hash": token_hash}
            for position, (bidder, token_hash) in enumerate(draft.token_hashes.items())
        ]
        try:
            with self._database.write() as connection:
                connection.execute(insert)
                connection.execute(round_jobs.insert(), {"round_id": draft.id, "jobs": draft.jobs})
                connection.execute(seats.insert(), invited)
        except sa.exc.IntegrityError:
            if draft.retry is None or self.find(owner, draft.retry.idempotency_key) is None:
                raise
            return False
        return True

    def get(self, round_id: str) -> StoredRound | None:
        # An id from a URL may hold characters, such as NUL, that PostgreSQL refuses to compare.
        rows = self._read(_ROUNDS.where(rounds.c.id == round_id)) if _ID.fullmatch(round_id) else []
        return _round(rows[0]) if rows else None

    def find(self, owner: str, idempotency_key: str) -> StoredRound | None:
        rows = self._read(
            _ROUNDS.where(rounds.c.owner == owner, rounds.c.idempotency_key == idempotency_key)
        )
        return _round(rows[0]) if rows else None

    def origin(self, auction_id: str) -> Origin | None:
        with self._database.read() as connection:
            return read_origin(connection, auction_id)

    def page(
        self, owner: str, limit: int, cursor: str | None, statuses: Collection[RoundStatus] = ()
    ) -> tuple[list[StoredRound], str | None]:
        wanted = _ROUNDS.where(_STATUS.in_(statuses)) if statuses else _ROUNDS
        with self._database.read() as connection:
            rows, next_cursor = read_page(connection, wanted, rounds, owner, limit, cursor)
        return [_round(row) for row in rows], next_cursor

    def jobs(self, round_id: str) -> bytes | None:
        rows = self._read(sa.select(round_jobs).where(round_jobs.c.round_id == round_id))
        return rows[0].jobs if rows else None

    def seats(self, round_id: str) -> list[Seat]:
        query = sa.select(seats).where(seats.c.round_id == round_id).order_by(seats.c.position)
        return [_seat(row) for row in self._read(query)]

    def seat(self, token_hash: str) -> Seat | None:
        rows = self._read(sa.select(seats).where(seats.c.token_hash == token_hash))
        return _seat(rows[0]) if rows else None

    def replaced_at(self, round_id: str, token_hash: str) -> datetime | None:
        query = sa.select(sa.func.max(replaced_tokens.c.replaced_at)).where(
            replaced_tokens.c.round_id == round_id, replaced_tokens.c.token_hash == token_hash
        )
        return moment(self._read(query)[0][0]) if _ID.fullmatch(round_id) else None

    def place_bid(self, seat: Seat, bid: dict[str, Any]) -> Placement | None:
        update = (
            seats.update()
            .where(seats.c.token_hash == seat.token_hash)
            .values(bid=json.dumps(bid), sequence=seats.c.sequence + 1, placed_at=Now())
            .returning(seats.c.sequence, seats.c.placed_at)
        )
        with self._database.write() as connection:
            if _lock(connection, seat.round_id, _IS_OPEN) is None:
                return None
            row = connection.execute(update).first()
        return None if row is None else Placement(row.sequence, moment(row.placed_at))

    def withdraw_bid(self, seat: Seat) -> bool:
        update = seats.update().where(seats.c.token_hash == seat.token_hash)
        return self._change_while_open(seat.round_id, update.values(bid=None))

    def claim(self, seat: Seat, token_hash: str) -> bool:
        update = seats.update().where(seats.c.token_hash == seat.token_hash)
        try:
            return self._change(update.values(token_hash=token_hash, claimed=True)) > 0
        except sa.exc.IntegrityError:
            return False

    def replace_token(self, round_id: str, bidder: str, token_hash: str) -> bool:
        is_named = (seats.c.round_id == round_id) & (seats.c.bidder == bidder)
        with self._database.write() as connection:
            was_open = _lock(connection, round_id, _IS_OPEN) is not None
            # A round that is only past its time could yet be extended by a request on its way.
            if not was_open and _lock(connection, round_id, _IS_FROZEN) is None:
                return False
            old = connection.execute(sa.select(seats).where(is_named).with_for_update()).first()
            if old is None:
                return False
            update = seats.update().where(is_named).values(token_hash=token_hash, claimed=False)
            connection.execute(update.values({"bid": None} if was_open else {"reissued": True}))
            connection.execute(
                replaced_tokens.insert().values(
                    round_id=round_id,
                    position=old.position,
                    token_hash=old.token_hash,
                    replaced_at=Now(),
                    was_claimed=old.claimed,
                    had_bid=old.bid is not None,
                    was_open=was_open,
                )
            )
        return True

    def invite(self, round_id: str, position: int, bidder: str, token_hash: str) -> bool:
        count = rounds.update().where(rounds.c.id == round_id).values(bidder_count=position + 1)
        insert = seats.insert().values(
            round_id=round_id,
            position=position,
            bidder=bidder,
            token_hash=token_hash,
            invited_at=Now(),
        )
        with self._database.write() as connection:
            if _lock(connection, round_id, _IS_OPEN & (rounds.c.bidder_count == position)) is None:
                return False
            connection.execute(count)
            connection.execute(insert)
        return True

    def extend(self, round_id: str, closes_at: datetime) -> bool:
        seconds = closes_at.timestamp()
        is_later = rounds.c.closes_at.is_(None) | (rounds.c.closes_at <= seconds)
        update = rounds.update().where(rounds.c.id == round_id, is_later)
        return self._change_while_open(round_id, update.values(closes_at=seconds))

    def freeze(self, round_id: str, *, if_due: bool = False) -> bool:
        update = rounds.update().where(rounds.c.id == round_id, rounds.c.frozen_at.is_(None))
        if if_due:
            update = update.where(_IS_DUE)
        return self._change(update.values(frozen_at=Now())) > 0

    def settle(self, round_id: str, outcome: Submission | Problem) -> bool:
        update = rounds.update().where(rounds.c.id == round_id)
        with self._database.write() as connection:
            owner = _lock(connection, round_id, _IS_UNSETTLED & _IS_FROZEN)
            if owner is None:
                return False
            if isinstance(outcome, Problem):
                connection.execute(update.values(error=outcome.model_dump_json()))
                note_failed_round(connection, owner, round_id)
            else:
                self._auction_store.insert(connection, owner, outcome)
                connection.execute(update.values(auction_id=outcome.id))
        return True

    def due(self) -> list[str]:
        return self._unsettled(rounds.c.frozen_at.is_(None) & _IS_DUE)

    def stranded(self, seconds: float) -> list[str]:
        return self._unsettled(rounds.c.frozen_at <= Now() - seconds)

    def delete_without_auction(self, round_id: str) -> bool:
        return self._change(rounds.delete().where(rounds.c.id == round_id, _HAS_NO_AUCTION)) > 0

    def delete_failed(self, older_than_seconds: float) -> int:
        is_old = rounds.c.frozen_at < Now() - older_than_seconds
        query = sa.select(rounds.c.id).where(_HAS_NO_AUCTION, rounds.c.error.is_not(None), is_old)
        return sum(self.delete_without_auction(row.id) for row in self._read(query))

    def _change_while_open(self, round_id: str, statement: sa.Update) -> bool:
        with self._database.write() as connection:
            is_open = _lock(connection, round_id, _IS_OPEN) is not None
            return is_open and connection.execute(statement).rowcount > 0

    def _unsettled(self, condition: sa.ColumnElement[bool]) -> list[str]:
        query = sa.select(rounds.c.id).where(_IS_UNSETTLED, condition)
        return [row.id for row in self._read(query)]

    def _read(self, query: sa.Executable) -> list[_Row]:
        with self._database.read() as connection:
            return list(connection.execute(query))

    def _change(self, statement: sa.Update | sa.Delete) -> int:
        with self._database.write() as connection:
            return connection.execute(statement).rowcount


def _lock(
    connection: sa.Connection, round_id: str, condition: sa.ColumnElement[bool]
) -> str | None:
    """Hold the round until the commit and give its owner, if the condition holds once locked."""
    query = sa.select(rounds.c.owner).where(rounds.c.id == round_id, condition).with_for_update()
    owner: str | None = connection.scalar(query)
    return owner


def _round(row: _Row) -> StoredRound:
    return StoredRound(
        id=row.id,
        owner=row.owner,
        title=row.title,
        options=json.loads(row.options),
        terms_digest=row.terms_digest,
        job_count=row.job_count,
        total_size=row.total_size,
        bidder_count=row.bidder_count,
        bid_count=row.bid_count,
        created_at=moment(row.created_at),
        closes_at=moment(row.closes_at),
        closed_at=moment(row.closed_at),
        auction_id=row.auction_id,
        auction_status=row.auction_status,
        problem=None if row.problem is None else Problem.model_validate_json(row.problem),
        retry=row.idempotency_key and Retry(row.idempotency_key, row.fingerprint, row.token_salt),
    )


def _seat(row: _Row) -> Seat:
    bid = row.bid and json.loads(row.bid)
    return Seat(
        row.round_id, row.position, row.bidder, bid, row.token_hash, row.claimed, row.reissued
    )
