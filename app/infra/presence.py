"""Which servers and workers share both a broker and a database.

Once a second, each writes its random name to its database and then to its broker. A name that is
on the broker but not in the database therefore belongs to a process with another database. This
holds for a copy of the database too, which a stored identifier would not tell apart.
"""

import logging
from dataclasses import dataclass
from typing import Literal, TypeAlias, cast
from uuid import uuid4

from redis import Redis

from app.infra.sql.roster import SqlRoster

log = logging.getLogger(__name__)

Role: TypeAlias = Literal["server", "worker"]

ANNOUNCE_SECONDS = 1
_BROKER_SECONDS = 5
_DATABASE_SECONDS = 2 * _BROKER_SECONDS


@dataclass(frozen=True)
class Peers:
    """How many processes of one role are on the broker, by the database that they use."""

    ours: int
    foreign: int


class Presence:
    """Every method may raise `RedisError` or `UnavailableError`."""

    def __init__(self, redis: Redis, roster: SqlRoster, role: Role) -> None:
        self._redis = redis
        self._roster = roster
        self._role = role
        self._name = uuid4().hex
        self._has_warned = False

    def announce(self) -> None:
        self._roster.renew(self._name, _DATABASE_SECONDS)
        now, key = self._now(), _key(self._role)
        self._redis.zremrangebyscore(key, "-inf", now)
        self._redis.zadd(key, {self._name: now + _BROKER_SECONDS})

    def withdraw(self) -> None:
        self._redis.zrem(_key(self._role), self._name)

    def peers(self) -> Peers:
        """A server's workers, or a worker's servers. It logs when a foreign one appears."""
        role: Role = "worker" if self._role == "server" else "server"
        listed = self._redis.zrangebyscore(_key(role), self._now(), "+inf")
        names = [name.decode(errors="replace") for name in cast(list[bytes], listed)]
        ours = len(self._roster.alive(names))
        peers = Peers(ours, len(names) - ours)
        if peers.foreign and not self._has_warned:
            log.error(
                "a %s on this broker uses another database; give all servers and workers the same "
                "TRUESPAN_DATABASE_URL, and each deployment its own TRUESPAN_BROKER_URL",
                role,
            )
        self._has_warned = peers.foreign > 0
        return peers

    def _now(self) -> float:
        """By the broker's clock, which all machines share."""
        seconds, microseconds = self._redis.time()
        return seconds + microseconds / 1e6


def _key(role: Role) -> str:
    return f"truespan:{role}s"
