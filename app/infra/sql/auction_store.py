"""Auctions in SQL, as their owners see them."""

import re
from collections.abc import Collection
from typing import Any

import sqlalchemy as sa

from app.infra.sql.database import Database
from app.infra.sql.headlines import terms_in
from app.infra.sql.outbox import note_ended_auctions
from app.infra.sql.paging import read_page
from app.infra.sql.round_schema import rounds
from app.infra.sql.schema import Now, auctions, is_unfinished, moment, requests, results
from app.infra.sql.shares import Lane, Shares
from app.service.errors import KeyReusedError, QueueFullError
from app.service.ports import Evidence, Kind, StoredAuction, Submission
from app.service.schemas import AuctionPage, AuctionSummary, Problem, Stats, Status
from app.service.tracing import request_id

_ID = re.compile(r"[0-9a-f]{32}")
_DELETE_BATCH = 100

# Statements on every auction's path are built once: building one costs more than running it.
_IS_NAMED = sa.and_(
    auctions.c.id == sa.bindparam("named_id"),
    auctions.c.owner == sa.bindparam("named_owner"),
    auctions.c.kind == sa.bindparam("named_kind"),
)
_SUMMARIES = sa.select(
    auctions, rounds.c.id.label("round_id"), rounds.c.title.label("round_title")
).outerjoin_from(auctions, rounds)
_WITH_RESULT = _SUMMARIES.add_columns(results.c.result).outerjoin_from(auctions, results)
_GET = _WITH_RESULT.where(_IS_NAMED)
_INSERT = (
    auctions.insert()
    .values(status="queued", progress=0, attempts=0, crashes=0, created_at=Now())
    .returning(auctions, sa.null().label("round_id"), sa.null().label("round_title"))
)
_INSERT_REQUEST = requests.insert()
_UNFINISHED = sa.select(auctions.c.id).where(
    is_unfinished, auctions.c.id.in_(sa.bindparam("ids", expanding=True))
)


class SqlStore:
    """Implements `AuctionStore`."""

    def __init__(self, database: Database, max_queued: int) -> None:
        self._database = database
        self._max_queued = max_queued

    def add(self, owner: str, submission: Submission) -> StoredAuction:
        retry = submission.idempotency_key, submission.fingerprint
        try:
            with self._database.write() as connection:
                if earlier := self._earlier(connection, owner, *retry):
                    return earlier
                self.require_room(connection, Lane(owner, is_probe=False))
                return self.insert(connection, owner, submission)
        except sa.exc.IntegrityError:  # A concurrent retry took the key first.
            with self._database.read() as connection:
                if earlier := self._earlier(connection, owner, *retry):
                    return earlier
            raise

    def find(self, owner: str, idempotency_key: str, fingerprint: str) -> StoredAuction | None:
        with self._database.read() as connection:
            return self._earlier(connection, owner, idempotency_key, fingerprint)

    def require_room(self, connection: sa.Connection, lane: Lane) -> None:
        if not Shares(connection).has_room(lane, self._max_queued):
            raise QueueFullError(
                f"The queue is full, at {self._max_queued:,} auctions; try again shortly."
            )

    def insert(
        self,
        connection: sa.Connection,
        owner: str,
        submission: Submission,
        buyer: str | None = None,
    ) -> StoredAuction:
        """Queue an auction in the caller's transaction, even if the queue is full.

        A probe also names the `buyer` whose share it uses. After the commit, pass the submission
        to `Auctions.dispatch`.
        """
        values = {
            "id": submission.id,
            "kind": submission.kind,
            "owner": owner,
            "buyer": buyer or owner,
            "idempotency_key": submission.idempotency_key,
            "fingerprint": submission.fingerprint,
            "request_id": request_id.get(),
            "job_count": submission.job_count,
            "bidder_count": submission.bidder_count,
            **terms_in(submission.body),
        }
        row = connection.execute(_INSERT, values).one()
        connection.execute(
            _INSERT_REQUEST, {"auction_id": submission.id, "request": submission.body}
        )
        return StoredAuction(_summary(row))

    def get(self, owner: str, auction_id: str, kind: Kind = "auction") -> StoredAuction | None:
        with self._database.read() as connection:
            row = connection.execute(_GET, _naming(owner, auction_id, kind)).first()
        return None if row is None else StoredAuction(_summary(row), row.result)

    def evidence(self, owner: str, auction_id: str) -> Evidence | None:
        query = (
            sa.select(
                requests.c.request,
                results.c.plan,
                results.c.result,
                results.c.mechanism_version,
                results.c.is_signed,
            )
            .select_from(auctions.join(requests).join(results))
            .where(_IS_NAMED)
        )
        with self._database.read() as connection:
            row = connection.execute(query, _naming(owner, auction_id)).first()
        return None if row is None else Evidence(*row)

    def page(
        self, owner: str, limit: int, cursor: str | None, statuses: Collection[Status] = ()
    ) -> AuctionPage:
        query = _SUMMARIES.where(auctions.c.kind != "plan")
        if statuses:
            query = query.where(auctions.c.status.in_(set(statuses)))
        with self._database.read() as connection:
            rows, next_cursor = read_page(connection, query, auctions, owner, limit, cursor)
        return AuctionPage(items=[_summary(row) for row in rows], next_cursor=next_cursor)

    def cancel(self, owner: str, auction_id: str) -> None:
        update = auctions.update().where(_IS_NAMED, is_unfinished)
        update = update.values(status="cancelled", ended_at=Now())
        with self._database.write() as connection:
            if connection.execute(update, _naming(owner, auction_id)).rowcount:
                note_ended_auctions(connection, [auction_id])

    def delete(self, owner: str, auction_id: str, kind: Kind = "auction") -> bool:
        with self._database.write() as connection:
            deleted = connection.execute(
                auctions.delete().where(_IS_NAMED), _naming(owner, auction_id, kind)
            )
            return deleted.rowcount > 0

    def unfinished(self, auction_ids: Collection[str]) -> set[str]:
        ids = [auction_id for auction_id in auction_ids if _ID.fullmatch(auction_id)]
        with self._database.read() as connection:
            return set(connection.scalars(_UNFINISHED, {"ids": ids}))

    def delete_ended(self, kind: Kind, older_than_seconds: float) -> int:
        """Erase in small transactions, so that other writers get their turn."""
        expired = (
            sa.select(auctions.c.number)
            .where(auctions.c.kind == kind, auctions.c.ended_at < Now() - older_than_seconds)
            .limit(_DELETE_BATCH)
        )
        count = 0
        while True:
            with self._database.read() as connection:
                numbers = connection.scalars(expired).all()
            if not numbers:
                return count
            with self._database.write() as connection:
                delete = auctions.delete().where(auctions.c.number.in_(numbers))
                count += connection.execute(delete).rowcount

    def _earlier(
        self, connection: sa.Connection, owner: str, key: str | None, fingerprint: str | None
    ) -> StoredAuction | None:
        if key is None:
            return None
        query = _WITH_RESULT.where(auctions.c.owner == owner, auctions.c.idempotency_key == key)
        row = connection.execute(query).first()
        if row is None:
            return None
        if row.fingerprint != fingerprint:
            raise KeyReusedError(
                "was used before with another body; use a new key for a new auction",
                "Idempotency-Key",
            )
        return StoredAuction(_summary(row), row.result)


def _naming(owner: str, auction_id: str, kind: Kind = "auction") -> dict[str, str]:
    # An id from a URL may hold characters, such as NUL, that PostgreSQL refuses to compare.
    safe_id = auction_id if _ID.fullmatch(auction_id) else ""
    return {"named_id": safe_id, "named_owner": owner, "named_kind": kind}


def _summary(row: sa.Row[*tuple[Any, ...]]) -> AuctionSummary:
    return AuctionSummary(
        id=row.id,
        status=row.status,
        progress=row.progress,
        error=None if row.error is None else Problem.model_validate_json(row.error),
        title=row.title or row.round_title,
        objective=row.objective,
        currency=row.currency,
        total_payment=row.total_payment,
        total_payable=row.total_payable,
        round_id=row.round_id,
        job_count=row.job_count,
        bidder_count=row.bidder_count,
        created_at=moment(row.created_at),
        ended_at=moment(row.ended_at),
        stats=Stats(
            topology_cached=row.topology_cached, seconds=row.seconds, attempts=row.attempts
        ),
    )
