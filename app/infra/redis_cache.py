"""Topologies in Redis, shared by all servers and workers. Any fault costs only a rebuild."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from redis import Redis, RedisError, ResponseError
from redis.exceptions import LockError
from redis.lock import Lock

from app.core import Topology
from app.infra import topology_format
from app.service.periodic import Periodic
from app.service.ports import Check

log = logging.getLogger(__name__)

_PREFIX = f"truespan:topology:{topology_format.VERSION}:"
_POLL_SECONDS = 0.02


class RedisCache:
    """Implements `TopologyCache`.

    A builder holds a short lock and keeps renewing it, so others wait for as long as it lives
    and no longer. After a timeout or a lost connection Redis is left alone for `rest_seconds`.
    """

    def __init__(
        self,
        redis: Redis,
        *,
        ttl_seconds: int,
        max_entry_bytes: int,
        lock_seconds: float = 5,
        rest_seconds: float = 2,
    ) -> None:
        self._redis = redis
        self._ttl_seconds = ttl_seconds
        self._max_entry_bytes = max_entry_bytes
        self._lock_seconds = lock_seconds
        self._rest_seconds = rest_seconds
        self._resting_until = 0.0

    def fetch(
        self, key: str, build: Callable[[], Topology], check: Check, scope: str = ""
    ) -> tuple[Topology, bool]:
        name = f"{_PREFIX}{scope}:{key}" if scope else _PREFIX + key
        lock = self._redis.lock(f"{name}:lock", self._lock_seconds, thread_local=False)
        if not self._is_resting():
            with self._tolerating_faults():
                if topology := self._get_or_lock(name, key, lock, check):
                    return topology, True
        with self._holding(lock):
            topology = build()
            self._put(name, topology)
        return topology, False

    def _get_or_lock(self, name: str, key: str, lock: Lock, check: Check) -> Topology | None:
        while not (topology := self._get(name, key)):
            if lock.acquire(blocking=False):
                # The last holder may have stored it since the look above.
                if topology := self._get(name, key):
                    lock.release()
                return topology
            if self._redis.pttl(lock.name) == -1:  # A lock that never expires is not one of ours.
                return None
            check()
            time.sleep(_POLL_SECONDS)
        return topology

    def _get(self, name: str, key: str) -> Topology | None:
        data = self._redis.get(name)
        if not isinstance(data, bytes):
            return None
        try:
            return topology_format.decode(data, key)
        except topology_format.CorruptTopologyError as error:
            log.warning("dropped a corrupt topology", extra={"cause": str(error)})
            self._redis.delete(name)
            return None

    def _put(self, name: str, topology: Topology) -> None:
        if self._is_resting() or topology.nbytes > self._max_entry_bytes:
            return
        data = topology_format.encode(topology)
        if len(data) <= self._max_entry_bytes:
            with self._tolerating_faults():
                self._redis.set(name, data, ex=self._ttl_seconds)

    @contextmanager
    def _holding(self, lock: Lock) -> Iterator[None]:
        """Renew the lock during a build and release it afterwards, if it was acquired."""
        if lock.local.token is None:
            yield
            return

        def renew_build_lock() -> None:
            with suppress(RedisError):
                lock.reacquire()

        renewal = Periodic(renew_build_lock, self._lock_seconds / 4)
        renewal.start()
        try:
            yield
        finally:
            renewal.stop()
            if not self._is_resting():
                with self._tolerating_faults():
                    lock.release()

    @contextmanager
    def _tolerating_faults(self) -> Iterator[None]:
        try:
            yield
        except RedisError as error:
            log.warning("the topology cache failed", extra={"cause": type(error).__name__})
            if not isinstance(error, ResponseError | LockError):
                self._resting_until = time.monotonic() + self._rest_seconds

    def _is_resting(self) -> bool:
        return time.monotonic() < self._resting_until
