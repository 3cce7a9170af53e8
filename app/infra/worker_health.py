"""Whether a Celery worker can run auctions. It tells the servers so only while it can."""

import logging
import threading
from contextlib import suppress

from redis import RedisError

from app.infra.broker import describe_fault
from app.infra.presence import ANNOUNCE_SECONDS, Presence
from app.infra.solvers import SolverPool
from app.service.errors import UnavailableError
from app.service.periodic import Periodic

log = logging.getLogger(__name__)

_CONNECTING = "The worker is connecting to the broker."


class WorkerHealth:
    def __init__(self, presence: Presence, solvers: SolverPool) -> None:
        self._presence = presence
        self._solvers = solvers
        self._checker = Periodic(self._check, ANNOUNCE_SECONDS)
        self._may_claim = threading.Event()
        self._stopped = False
        self.is_consuming = False
        """Whether Celery is connected to the broker and takes tickets."""
        self.fault: str | None = "The worker is starting."
        """Why it could not run an auction, if it could not."""

    def start(self) -> None:
        self._checker.start()

    def stop(self) -> None:
        self._stopped = True
        self._may_claim.set()
        self._checker.stop()
        self.fault = "The worker is stopping."
        self._withdraw()

    def hold_ticket(self) -> None:
        """Wait while the ticket would be wasted, so that the next ones go to other workers."""
        while not (self._may_claim.wait(ANNOUNCE_SECONDS) or self._stopped):
            pass

    def _check(self) -> None:
        try:
            fault = self._announce()
        except UnavailableError as error:  # Its solvers or its database.
            fault = error.detail
            self._may_claim.clear()
            self._withdraw()
        except RedisError as error:
            fault = describe_fault(error)
        if fault is None and self.fault:
            log.info("taking tickets")
        elif fault not in (self.fault, _CONNECTING):  # Celery logs its own failures to connect.
            log.warning("cannot run auctions", extra={"cause": fault})
        self.fault = fault

    def _announce(self) -> str | None:
        self._solvers.require_ready()
        servers = self._presence.peers()
        if not self.is_consuming:
            self._withdraw()
            return _CONNECTING
        self._presence.announce()  # To foreign servers too, so that they can name the fault.
        if servers.foreign and not servers.ours:
            self._may_claim.clear()
            return "The servers use another database; give this worker their TRUESPAN_DATABASE_URL."
        self._may_claim.set()
        return None

    def _withdraw(self) -> None:
        with suppress(RedisError):
            self._presence.withdraw()
