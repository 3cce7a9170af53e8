"""Finds out whether the database would store an auction, by storing one."""

import math
import os
import threading
import time
from uuid import uuid4

from app.infra.sql.database import Database
from app.infra.sql.schema import Now, auctions, requests, results

# Random bytes do not compress, and this many need a page of their own, as a real request may.
_REQUEST_BYTES = 8192
_VALID_SECONDS = 1


class WriteCheck:
    """Anyone may ask whether the service is ready, so a success stands for a second."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._lock = threading.Lock()
        self._passed_at = -math.inf

    def require_writable(self) -> None:
        """Raises `UnavailableError`, which names the cause."""
        self._database.ping()
        with self._lock:
            now = time.monotonic()
            if self._passed_at <= max(now - _VALID_SECONDS, self._database.failed_at):
                self._store_and_erase()
                self._passed_at = now

    def _store_and_erase(self) -> None:
        """One transaction, so nobody sees the auction. It commits, or SQLite would not write."""
        trial_id = uuid4().hex
        counts = ("job_count", "bidder_count", "progress", "attempts", "crashes")
        insert = auctions.insert().values(
            id=trial_id, kind="plan", owner="", buyer="", status="done", created_at=Now()
        )
        request = {"auction_id": trial_id, "request": os.urandom(_REQUEST_BYTES)}
        result = {"auction_id": trial_id, "mechanism_version": 0, "plan": b"", "result": b""}
        with self._database.write(durable=False) as connection:
            connection.execute(insert, dict.fromkeys(counts, 0))
            connection.execute(requests.insert(), request)
            connection.execute(results.insert(), result)
            connection.execute(auctions.delete().where(auctions.c.id == trial_id))
