"""Tells buyers that an auction or a round has ended, in the Standard Webhooks form.

An event is stored in the transaction that ends its auction, and erased once the buyer's URL has
answered 2xx. So it arrives at least once, and no auction waits for it.
"""

import base64
import hmac
import logging
import secrets
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import Literal, Protocol

from app.service.buyers import name_of
from app.service.errors import UnavailableError
from app.service.json_text import to_json

log = logging.getLogger(__name__)

_SECRET_PREFIX = "whsec_"
_ANSWER_SECONDS = 10
_LEASE_SECONDS = _ANSWER_SECONDS + 5
_LONGEST_PAUSE_SECONDS = 3600
_GIVE_UP_AFTER = timedelta(days=7)


@dataclass(frozen=True)
class Event:
    subject: Literal["auction", "round"]
    auction_id: str | None
    round_id: str | None
    status: str
    at: datetime

    @property
    def id(self) -> str:
        """The same for every attempt, and after a restore."""
        return f"msg_{self.subject}_{self._data()['id']}"

    def body(self) -> bytes:
        timestamp = self.at.isoformat().replace("+00:00", "Z")
        return to_json(
            {"type": f"{self.subject}.ended", "timestamp": timestamp, "data": self._data()}
        )

    def _data(self) -> dict[str, str | None]:
        if self.subject == "auction":
            return {"id": self.auction_id, "round_id": self.round_id, "status": self.status}
        return {"id": self.round_id, "auction_id": self.auction_id, "status": self.status}


@dataclass(frozen=True)
class Delivery:
    """One attempt to hand an event over."""

    number: int
    attempt: int
    owner: str
    event: Event
    url: str = field(repr=False)
    secret: str = field(repr=False)


class Outbox(Protocol):
    """Every method may raise `UnavailableError`."""

    def owners_due(self) -> list[str]:
        """Those with a webhook and an event that is due."""

    def lease(self, owner: str, seconds: float) -> Delivery | None:
        """The owner's event that has been due longest. It is due again after these seconds."""

    def erase(self, delivery: Delivery, error: str | None = None) -> None: ...

    def postpone(self, delivery: Delivery, seconds: float, error: str) -> None: ...


class Sender(Protocol):
    def __call__(
        self, url: str, headers: dict[str, str], body: bytes, seconds: float
    ) -> str | None:
        """Post it. Gives what went wrong, or None if a 2xx came within the seconds."""


class Courier:
    """Each buyer with events gets a thread, so that one slow URL holds up no other buyer's."""

    def __init__(self, outbox: Outbox, send: Sender) -> None:
        self._outbox = outbox
        self._send = send
        self._threads: dict[str, threading.Thread] = {}
        self._is_stopped = False

    def deliver_due(self) -> None:
        self._threads = {owner: each for owner, each in self._threads.items() if each.is_alive()}
        for owner in set(self._outbox.owners_due()) - self._threads.keys():
            thread = threading.Thread(target=self._serve, args=[owner], name="courier", daemon=True)
            self._threads[owner] = thread
            thread.start()

    def stop(self) -> None:
        """Begin no more attempts. One that is cut off is repeated when its lease lapses."""
        self._is_stopped = True

    def _serve(self, owner: str) -> None:
        with suppress(UnavailableError):
            while not self._is_stopped and (delivery := self._outbox.lease(owner, _LEASE_SECONDS)):
                self._attempt(delivery)

    def _attempt(self, delivery: Delivery) -> None:
        event, body = delivery.event, delivery.event.body()
        headers = _headers(delivery.secret, event.id, body)
        error = self._send(delivery.url, headers, body, _ANSWER_SECONDS)
        line = {"buyer": name_of(delivery.owner), "event": event.id, "attempt": delivery.attempt}
        if error is None:
            self._outbox.erase(delivery)
            log.info("webhook delivered", extra=line)
        elif datetime.now(UTC) - event.at < _GIVE_UP_AFTER:
            self._outbox.postpone(delivery, pause_after(delivery.attempt), error)
            log.warning("webhook failed", extra=line | {"cause": error})
        else:
            self._outbox.erase(delivery, error)
            log.error("webhook given up", extra=line | {"cause": error})


def pause_after(attempt: int) -> int:
    """Seconds: 1, 2, 4 and so on, up to an hour."""
    return min(1 << (attempt - 1), _LONGEST_PAUSE_SECONDS)


def new_secret() -> str:
    return _SECRET_PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()


def _headers(secret: str, event_id: str, body: bytes) -> dict[str, str]:
    key, timestamp = base64.b64decode(secret.removeprefix(_SECRET_PREFIX)), int(time.time())
    signature = hmac.digest(key, f"{event_id}.{timestamp}.".encode() + body, "sha256")
    return {
        "Content-Type": "application/json",
        "webhook-id": event_id,
        "webhook-timestamp": str(timestamp),
        "webhook-signature": f"v1,{base64.b64encode(signature).decode()}",
    }
