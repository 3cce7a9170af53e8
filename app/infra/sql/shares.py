"""How buyers share the queue and the workers.

Each buyer has two lanes, each first come, first served: one for its auctions and plans, and one for
the probes that explain its awards.
"""

from collections import Counter
from typing import NamedTuple

import sqlalchemy as sa

from app.infra.sql.schema import Now, auctions, is_probe, is_unfinished

# Time for a free worker to get its ticket, before a busy one turns to a spare solver.
_TICKET_SECONDS = 0.1

_UNFINISHED = (
    sa.select(
        auctions.c.buyer,
        is_probe,
        auctions.c.status,
        sa.func.count(),
        Now() - sa.func.min(auctions.c.created_at),
    )
    .where(is_unfinished)
    .group_by(auctions.c.buyer, is_probe, auctions.c.status)
)
_LAST_SERVED = sa.select(sa.func.max(auctions.c.leased_until)).where(
    auctions.c.buyer == sa.bindparam("served_buyer")
)


class Lane(NamedTuple):
    buyer: str
    is_probe: bool


class Shares:
    """What each lane has queued and running, as of one query."""

    def __init__(self, connection: sa.Connection) -> None:
        self._connection = connection
        self._queued: Counter[Lane] = Counter()
        self._running: Counter[Lane] = Counter()
        self._waited: dict[Lane, float] = {}
        for buyer, probes, status, count, seconds in connection.execute(_UNFINISHED):
            lane = Lane(buyer, bool(probes))
            if status == "queued":
                self._queued[lane], self._waited[lane] = count, seconds
            else:
                self._running[lane] = count

    def has_room(self, lane: Lane, max_queued: int) -> bool:
        """A full queue still takes from a buyer that holds less than an equal share of it.

        Probes never take an auction's place.
        """
        held = Counter({lane.buyer: 0})
        for other, count in self._queued.items():
            if lane.is_probe or not other.is_probe:
                held[other.buyer] += count
        return held.total() < max_queued or held[lane.buyer] < max(1, max_queued // len(held))

    def in_turn(self) -> list[Lane]:
        """The waiting lanes: auctions first, then by fewest running, then by longest unserved."""
        lanes = list(self._queued)
        return sorted(lanes, key=self._turn) if len(lanes) > 1 else lanes

    def unserved(self) -> list[Lane]:
        """The waiting lanes, in turn, whose buyer has nothing of at least their rank running."""
        lanes = [
            lane
            for lane in self._queued
            if self._waited[lane] > _TICKET_SECONDS
            and not (self._running[lane] or self._running[Lane(lane.buyer, False)])
        ]
        return sorted(lanes, key=self._turn)

    def _turn(self, lane: Lane) -> tuple[bool, int, float, float]:
        running = self._running[Lane(lane.buyer, False)] + self._running[Lane(lane.buyer, True)]
        last_served = self._connection.scalar(_LAST_SERVED, {"served_buyer": lane.buyer})
        return lane.is_probe, running, last_served or 0, -self._waited[lane]
