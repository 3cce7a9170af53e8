"""Lets requests sleep until their auction ends."""

import asyncio
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from cachetools import LRUCache

from app.service.ports import AuctionStore

_REMEMBERED_WAKES = 1024


class Waiters:
    """An ending in this process wakes its waiters at once. `poll` finds those elsewhere."""

    def __init__(self, store: AuctionStore) -> None:
        self._store = store
        self._lock = threading.Lock()
        self._events: dict[str, dict[asyncio.Event, asyncio.AbstractEventLoop]] = {}
        self._woken: LRUCache[str, None] = LRUCache(_REMEMBERED_WAKES)
        self.dismissed = False

    @contextmanager
    def watch(self, auction_id: str) -> Iterator[asyncio.Event]:
        """An event that is set whenever the auction may have ended."""
        event = asyncio.Event()
        with self._lock:
            self._events.setdefault(auction_id, {})[event] = asyncio.get_running_loop()
            if auction_id in self._woken:  # A tiny auction can end before its request looks.
                event.set()
        try:
            yield event
        finally:
            with self._lock:
                del self._events[auction_id][event]
                if not self._events[auction_id]:
                    del self._events[auction_id]

    def wake(self, auction_id: str) -> None:
        with self._lock:
            self._woken[auction_id] = None
            for event, loop in self._events.get(auction_id, {}).items():
                loop.call_soon_threadsafe(event.set)

    def poll(self) -> None:
        """Look for endings with one query, however many requests wait."""
        if watched := self._watched():
            for auction_id in watched - self._store.unfinished(watched):
                self.wake(auction_id)

    def dismiss(self) -> None:
        """End every wait, now and from now on, since the server is stopping."""
        self.dismissed = True
        for auction_id in self._watched():
            self.wake(auction_id)

    def _watched(self) -> set[str]:
        with self._lock:
            return set(self._events)
