"""Chores that any number of servers and workers may do at the same time."""

import logging
import time

from app.service.errors import UnavailableError
from app.service.ports import AuctionQueue, AuctionStore, Dispatcher

log = logging.getLogger(__name__)

_ABANDONED_PLAN_SECONDS = 60


class Recovery:
    """Takes back the auctions of dead workers, and replaces lost tickets."""

    def __init__(self, queue: AuctionQueue, dispatcher: Dispatcher, lease_seconds: float) -> None:
        self._queue = queue
        self._dispatcher = dispatcher
        self._lease_seconds = lease_seconds
        self._lenient_until = 0.0

    def sweep(self) -> None:
        try:
            if time.monotonic() >= self._lenient_until and (lost := self._queue.recover()):
                log.warning("took back auctions whose worker fell silent", extra={"count": lost})
            self._dispatcher.top_up(self._queue.depth()["queued"])
        except UnavailableError:
            # No worker can renew during an outage, so each gets a lease's time after it.
            self._lenient_until = time.monotonic() + self._lease_seconds


def apply_retention(store: AuctionStore, retention_seconds: float | None) -> None:
    """Erase auctions that ended long enough ago, and plans that no request waited for."""
    store.delete_ended("plan", _ABANDONED_PLAN_SECONDS)
    if retention_seconds and (erased := store.delete_ended("auction", retention_seconds)):
        log.info("erased auctions past their retention", extra={"count": erased})
