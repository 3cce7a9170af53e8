"""Chores that any number of servers and workers may do at the same time."""

import logging

from app.service.ports import AuctionQueue, AuctionStore, Dispatcher

log = logging.getLogger(__name__)

_ABANDONED_PLAN_SECONDS = 60


def recover(queue: AuctionQueue, dispatcher: Dispatcher) -> None:
    """Take back the auctions of dead workers, and replace lost tickets."""
    if lost := queue.recover():
        log.warning("took back auctions whose worker fell silent", extra={"count": lost})
    dispatcher.top_up(queue.depth()["queued"])


def apply_retention(store: AuctionStore, retention_seconds: float | None) -> None:
    """Erase auctions that ended long enough ago, and plans that no request waited for."""
    store.delete_ended("plan", _ABANDONED_PLAN_SECONDS)
    if retention_seconds and (erased := store.delete_ended("auction", retention_seconds)):
        log.info("erased auctions past their retention", extra={"count": erased})
