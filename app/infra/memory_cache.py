"""Topologies in this process's memory, shared by all of its solvers."""

import threading
from collections.abc import Callable

from cachetools import LRUCache

from app.core import Topology
from app.service.ports import Check

_CHECK_SECONDS = 0.05
# The plan and the array headers, so that topologies with tiny arrays are bounded too.
_ENTRY_BYTES = 16_384


class MemoryCache:
    """Implements `TopologyCache`, dropping the least recently used."""

    def __init__(self, max_bytes: int) -> None:
        self._topologies: LRUCache[str, Topology] = LRUCache(max_bytes, getsizeof=_size)
        self._building: set[str] = set()
        self._changed = threading.Condition()

    def fetch(
        self, key: str, build: Callable[[], Topology], check: Check, scope: str = ""
    ) -> tuple[Topology, bool]:
        key = f"{scope}:{key}"
        with self._changed:
            while key in self._building:
                self._changed.wait(_CHECK_SECONDS)
                check()
            if key in self._topologies:
                return self._topologies[key], True
            self._building.add(key)
        try:
            topology = build()
            with self._changed:
                if _size(topology) <= self._topologies.maxsize:
                    self._topologies[key] = topology
            return topology, False
        finally:
            with self._changed:
                self._building.remove(key)
                self._changed.notify_all()


def _size(topology: Topology) -> int:
    return topology.nbytes + _ENTRY_BYTES
