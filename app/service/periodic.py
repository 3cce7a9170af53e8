"""Chores that repeat in the background."""

import logging
import threading
from collections.abc import Callable

from app.service.errors import UnavailableError

log = logging.getLogger(__name__)


class Periodic:
    """Calls a chore at once and then at intervals, in a thread that outlives its errors."""

    def __init__(self, chore: Callable[[], object], seconds: float) -> None:
        self._chore = chore
        self._seconds = seconds
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._repeat, name=chore.__name__, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self, timeout: float = 2) -> None:
        """Stop, by default waiting only briefly for a chore that hangs on a frozen server."""
        self._stopped.set()
        if self._thread.is_alive():
            self._thread.join(timeout)

    def _repeat(self) -> None:
        while not self._stopped.is_set():
            try:
                self._chore()
            except UnavailableError:
                pass  # The database logs the start and the end of an outage.
            except Exception:
                log.exception("a chore failed", extra={"chore": self._thread.name})
            self._stopped.wait(self._seconds)
