"""Auctions in SQL, as workers see them.

    queued -> running -> done, failed
       ^---------'       (released or crashed)

Each step is one conditional UPDATE. Those of an attempt name its number, so a worker that was
given up for dead cannot touch the auction again. None of them needs to survive a power cut: the
auction would run once more, to the same result.
"""

from typing import Any

import sqlalchemy as sa

from app.core import MECHANISM_VERSION
from app.infra.sql.database import Database
from app.infra.sql.headlines import totals_in
from app.infra.sql.outbox import note_ended_auctions
from app.infra.sql.schema import Now, auctions, is_probe, is_unfinished, requests, results
from app.infra.sql.shares import Lane, Shares
from app.service.errors import CrashedError
from app.service.ports import Answer, Claim
from app.service.schemas import Problem

_IS_RUNNING = auctions.c.status == "running"
_UPDATE_CLAIMED = auctions.update().where(
    _IS_RUNNING,
    auctions.c.id == sa.bindparam("claimed_id"),
    auctions.c.attempts == sa.bindparam("claimed_attempt"),
)
_FIRST_IN_LANE = (
    sa.select(auctions.c.number)
    .where(
        auctions.c.status == "queued",
        auctions.c.buyer == sa.bindparam("lane_buyer"),
        is_probe == sa.bindparam("lane_is_probe"),
    )
    .order_by(auctions.c.number)
    .limit(1)
    .with_for_update(skip_locked=True)
    .scalar_subquery()
)
_LOCK_SPARES = sa.select(sa.func.pg_advisory_xact_lock(int.from_bytes(b"ts-spare")))
_FINISH = _UPDATE_CLAIMED.values(status="done", progress=1, ended_at=Now())
_INSERT_RESULT = results.insert().values(mechanism_version=MECHANISM_VERSION, is_signed=True)
_DEPTH = (
    sa.select(auctions.c.status, sa.func.count()).where(is_unfinished).group_by(auctions.c.status)
)


class SqlQueue:
    """Implements `AuctionQueue`."""

    def __init__(self, database: Database, lease_seconds: float, max_attempts: int) -> None:
        self._database = database
        self._claim = (
            auctions.update()
            .where(auctions.c.number == _FIRST_IN_LANE)
            .values(
                status="running",
                attempts=auctions.c.attempts + 1,
                leased_until=Now() + lease_seconds,
            )
            .returning(
                auctions.c.id,
                auctions.c.attempts,
                auctions.c.kind,
                auctions.c.request_id,
                auctions.c.buyer,
            )
        )
        self._renew = _UPDATE_CLAIMED.values(leased_until=Now() + lease_seconds)
        self._after_crash = _after_crash(max_attempts)

    def claim(self) -> Claim | None:
        with self._database.write(durable=False) as connection:
            return self._claim_first(connection, Shares(connection).in_turn())

    def has_unserved(self) -> bool:
        with self._database.read() as connection:
            return bool(Shares(connection).unserved())

    def claim_unserved(self) -> Claim | None:
        with self._database.write(durable=False) as connection:
            if connection.dialect.name == "postgresql":  # Or one buyer could get several spares.
                connection.execute(_LOCK_SPARES)
            return self._claim_first(connection, Shares(connection).unserved())

    def request(self, claim: Claim) -> bytes | None:
        query = sa.select(requests.c.request).where(requests.c.auction_id == claim.id)
        with self._database.read() as connection:
            body: bytes | None = connection.scalar(query)
        return body

    def renew(self, claim: Claim, progress: float) -> bool:
        return self._update(self._renew, claim, progress=progress)

    def finish(self, claim: Claim, answer: Answer) -> bool:
        stats = {"topology_cached": answer.topology_cached, "seconds": answer.seconds}
        columns = stats | totals_in(answer.result)
        with self._database.write(durable=False) as connection:
            if not connection.execute(_FINISH, _naming(claim) | columns).rowcount:
                return False
            texts = {"auction_id": claim.id, "plan": answer.plan, "result": answer.result}
            connection.execute(_INSERT_RESULT, texts)
            note_ended_auctions(connection, [claim.id])
        return True

    def fail(self, claim: Claim, problem: Problem) -> bool:
        update = _UPDATE_CLAIMED.values(status="failed", ended_at=Now())
        return self._end(update, claim, error=problem.model_dump_json())

    def release(self, claim: Claim) -> None:
        self._update(_UPDATE_CLAIMED.values(status="queued", progress=0), claim)

    def report_crash(self, claim: Claim) -> None:
        self._end(_UPDATE_CLAIMED.values(self._after_crash), claim)

    def recover(self) -> int:
        is_expired = sa.and_(_IS_RUNNING, auctions.c.leased_until < Now())
        with self._database.read() as connection:
            if not connection.scalar(sa.select(sa.exists().where(is_expired))):
                return 0
        with self._database.write(durable=False) as connection:
            update = auctions.update().where(is_expired).values(self._after_crash)
            crashed = connection.scalars(update.returning(auctions.c.id)).all()
            note_ended_auctions(connection, crashed)
        return len(crashed)

    def depth(self) -> dict[str, int]:
        with self._database.read() as connection:
            return {"queued": 0, "running": 0} | {
                row[0]: row[1] for row in connection.execute(_DEPTH)
            }

    def _claim_first(self, connection: sa.Connection, lanes: list[Lane]) -> Claim | None:
        for lane in lanes:
            naming = {"lane_buyer": lane.buyer, "lane_is_probe": lane.is_probe}
            if row := connection.execute(self._claim, naming).first():
                return Claim(*row)
        return None

    def _end(self, update: sa.Update, claim: Claim, **values: object) -> bool:
        """An update that may end the auction."""
        with self._database.write(durable=False) as connection:
            if not connection.execute(update, _naming(claim) | values).rowcount:
                return False
            note_ended_auctions(connection, [claim.id])
        return True

    def _update(self, update: sa.Update, claim: Claim, **values: object) -> bool:
        with self._database.write(durable=False) as connection:
            return connection.execute(update, _naming(claim) | values).rowcount > 0


def _naming(claim: Claim) -> dict[str, object]:
    return {"claimed_id": claim.id, "claimed_attempt": claim.attempt}


def _after_crash(max_attempts: int) -> dict[str, Any]:
    """The columns of a crashed auction: queued again, or failed if that was its last attempt."""
    was_last = auctions.c.crashes + 1 >= max_attempts
    error = CrashedError(
        f"The process that ran the auction died on each of {max_attempts} attempts; check the "
        "workers' logs and memory, then post it again."
    )
    return {
        "crashes": auctions.c.crashes + 1,
        "progress": 0,
        "status": sa.case((was_last, "failed"), else_="queued"),
        "error": sa.case((was_last, error.to_problem().model_dump_json())),
        "ended_at": sa.case((was_last, Now())),
    }
