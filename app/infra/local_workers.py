"""Workers inside the server's own process, for when there is no broker."""

import logging
import queue
import threading
import time

from app.infra.solvers import SolverPool
from app.service.errors import UnavailableError
from app.service.runner import Runner

log = logging.getLogger(__name__)


class LocalWorkers:
    """Implements `Dispatcher` with threads, each of which watches over one solver at a time."""

    def __init__(self, runner: Runner, count: int, solvers: SolverPool) -> None:
        self._runner = runner
        self._solvers = solvers
        self._tickets: queue.SimpleQueue[None] = queue.SimpleQueue()
        self._stopping = False
        self._threads = [
            threading.Thread(target=self._work, name="worker", daemon=True) for _ in range(count)
        ]

    def start(self) -> None:
        for thread in self._threads:
            thread.start()

    def stop(self, timeout: float) -> None:
        """Wait for the running auctions, once the runner has begun to drain."""
        self._stopping = True
        for _ in self._threads:
            self.send()
        deadline = time.monotonic() + timeout
        for thread in self._threads:
            thread.join(max(0, deadline - time.monotonic()))

    def send(self) -> None:
        self._tickets.put(None)

    def top_up(self, queued: int) -> None:
        for _ in range(queued - self._tickets.qsize()):
            self.send()

    def require_ready(self) -> None:
        if self._stopping:
            raise UnavailableError("This server is stopping; use another.")
        self._solvers.require_ready()

    def _work(self) -> None:
        while not self._stopping:
            self._tickets.get()
            try:
                self._runner.run_next()
            except Exception:
                log.exception("a worker failed; its auction will be taken back")
