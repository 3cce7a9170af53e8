"""Tickets for Celery workers, on a Redis broker.

A ticket is a task without arguments, so no bid, and nothing else worth keeping, is in the broker.
"""

import logging
import queue
import threading
from contextlib import suppress

from pydantic import SecretStr
from redis import RedisError
from redis.exceptions import OutOfMemoryError, ReadOnlyError

from app.infra.celery_app import QUEUE, TASK, make_celery
from app.infra.presence import ANNOUNCE_SECONDS, Presence, Role
from app.infra.redis_client import TIMEOUT_SECONDS, connect
from app.infra.sql.roster import SqlRoster
from app.service.errors import UnavailableError
from app.service.periodic import Periodic

log = logging.getLogger(__name__)

_WRITE_CHECK_KEY = "truespan:write-check"


class Broker:
    """Implements `Dispatcher`. A thread sends the tickets, so a sick broker delays no request."""

    def __init__(self, url: SecretStr, roster: SqlRoster, role: Role) -> None:
        self._redis = connect(url, "TRUESPAN_BROKER_URL")
        self._celery = make_celery(url, TIMEOUT_SECONDS)
        self._celery.conf.broker_transport_options["max_retries"] = 0
        self.presence = Presence(self._redis, roster, role)
        # A worker announces itself, since only it knows when it is fit for work.
        self._announcer = Periodic(self._announce, ANNOUNCE_SECONDS) if role == "server" else None
        self._unsent: queue.SimpleQueue[None] = queue.SimpleQueue()
        self._sender = threading.Thread(target=self._send_all, name="send-tickets", daemon=True)
        self._stopping = False
        self._failing = False

    def start(self) -> None:
        self._sender.start()
        if self._announcer:
            self._announcer.start()

    def stop(self, timeout: float) -> None:
        self._stopping = True
        self.send()
        self._sender.join(min(timeout, TIMEOUT_SECONDS))
        if self._announcer:
            self._announcer.stop()

    def send(self) -> None:
        self._unsent.put(None)

    def top_up(self, queued: int) -> None:
        if self._failing:
            self.send()  # Only a ticket shows whether tickets get through again.
        elif queued:
            with suppress(RedisError):
                waiting = self._unsent.qsize() + self._redis.llen(QUEUE)
                for _ in range(queued - waiting):
                    self.send()

    def require_ready(self) -> None:
        try:
            self._redis.set(_WRITE_CHECK_KEY, 1, ex=1)
            self._redis.llen(QUEUE)
            workers = self.presence.peers()
        except RedisError as error:
            raise UnavailableError(describe_fault(error)) from None
        if self._failing:
            raise UnavailableError("The broker takes no tickets; the log says why.")
        if workers.foreign and not workers.ours:
            raise UnavailableError(
                "The workers use another database; give them this server's TRUESPAN_DATABASE_URL."
            )
        if not workers.ours:
            raise UnavailableError(
                "No worker is ready; run `truespan worker` on the same broker, or read its log."
            )

    def _announce(self) -> None:
        with suppress(RedisError):
            self.presence.announce()
            self.presence.peers()

    def _send_all(self) -> None:
        while True:
            self._unsent.get()
            if self._stopping:
                return
            try:
                self._celery.send_task(TASK, ignore_result=True)
            except Exception as error:
                self._give_up(error)
            else:
                self._failing = False

    def _give_up(self, error: Exception) -> None:
        """Drop the unsent tickets. `top_up` makes new ones when the broker is back."""
        if not self._failing:
            cause = type(error.__cause__ or error).__name__
            log.warning("the broker takes no tickets", extra={"cause": cause})
        self._failing = True
        while not (self._unsent.empty() or self._stopping):
            self._unsent.get()


def describe_fault(error: RedisError) -> str:
    """The cause and the remedy. Anyone may read them, so they name no address."""
    if isinstance(error, OutOfMemoryError):
        return "The broker is full; raise its maxmemory, or set maxmemory-policy volatile-lru."
    if isinstance(error, ReadOnlyError):
        return "The broker is a read-only replica; name its primary in TRUESPAN_BROKER_URL."
    if "CERTIFICATE_VERIFY_FAILED" in str(error):
        return (
            "The broker's certificate is not trusted; check its host name, or add "
            "?ssl_ca_certs=FILE to TRUESPAN_BROKER_URL."
        )
    return f"The broker fails with {type(error).__name__}; check it and TRUESPAN_BROKER_URL."
