"""Puts the service together from its settings, and starts and stops its parts."""

import time
from typing import TYPE_CHECKING

from app.infra.local_workers import LocalWorkers
from app.infra.memory_cache import MemoryCache
from app.infra.metrics import Metrics
from app.infra.solvers import SolverPool
from app.infra.sql.auction_store import SqlStore
from app.infra.sql.database import Database
from app.infra.sql.key_store import SqlKeyStore
from app.infra.sql.keyring_store import SqlKeyringStore
from app.infra.sql.outbox import SqlOutbox
from app.infra.sql.probe_store import SqlProbeStore
from app.infra.sql.queue import SqlQueue
from app.infra.sql.roster import SqlRoster
from app.infra.sql.round_store import SqlRoundStore
from app.infra.sql.write_check import WriteCheck
from app.service import upkeep
from app.service.auctions import Auctions
from app.service.buyers import Gate
from app.service.errors import StartupError, UnavailableError
from app.service.explanations import Probes
from app.service.intake import Intake
from app.service.periodic import Periodic
from app.service.ports import Answer, Claim, TopologyCache
from app.service.rounds.lifecycle import Rounds
from app.service.runner import Runner
from app.service.settings import MEGABYTE, Settings
from app.service.waiting import Waiters
from app.service.webhooks import Courier

if TYPE_CHECKING:
    from app.infra.broker import Broker

_RENEW_SECONDS = 0.5
_RECOVER_SECONDS = 1
_CLOSING_SECONDS = 0.25
_WEBHOOK_SECONDS = 0.25
_ADOPTION_SECONDS = 5
_SPARE_POLL_SECONDS = 0.25
_RETENTION_SECONDS = 30
_LOCAL_POLL_SECONDS = 0.1
_BROKER_POLL_SECONDS = 0.02
# Beyond the drain time, for handing auctions back and answering their requests.
GRACE_SECONDS = 3


class Runtime:
    """The parts of one server or worker. Making one opens and starts nothing.

    It runs auctions itself if it is a worker, or a server without a broker.
    """

    def __init__(self, settings: Settings, *, is_worker: bool = False) -> None:
        self.settings = settings
        self.intake = Intake(settings)
        self.database = Database(settings)
        self.store = SqlStore(self.database, settings.max_queued)
        self.queue = SqlQueue(self.database, settings.lease_seconds, settings.max_attempts)
        self._write_check = WriteCheck(self.database)
        self.metrics = Metrics(self.queue)
        self.waiters = Waiters(self.store)
        self.solvers = SolverPool(settings)
        self.runner = Runner(settings, self.queue, self.solvers, _cache(settings), self._observe)
        self.dispatcher = self._make_dispatcher(is_worker)
        is_local = settings.broker_url is None
        self.auctions = Auctions(
            self.store, self.dispatcher, self.runner if is_local else None, self.waiters.wake
        )
        self._api_keys = SqlKeyStore(self.database)
        self.gate = Gate(settings, self._api_keys)
        self._courier = Courier(SqlOutbox(self.database), _send_webhook)
        self.signing_keys = SqlKeyringStore(self.database)
        self.rounds = Rounds(
            SqlRoundStore(self.database, self.store), self.auctions, self.signing_keys
        )
        self.probes = Probes(SqlProbeStore(self.database, self.store), self.auctions)
        self._solves = is_local or is_worker
        recovery = upkeep.Recovery(self.queue, self.dispatcher, settings.lease_seconds)
        self._chores = [Periodic(recovery.sweep, _RECOVER_SECONDS)]
        self._spares: list[Periodic] = []
        if self._solves:
            self._chores += [
                Periodic(self.runner.renew_leases, _RENEW_SECONDS),
                Periodic(self.solvers.replace_dead, _RECOVER_SECONDS),
            ]
            self._spares = [
                Periodic(self.runner.run_unserved, _SPARE_POLL_SECONDS)
                for _ in range(settings.spare_solvers)
            ]
        if not is_worker:
            retention = settings.retention_seconds or _RETENTION_SECONDS
            self._chores += [
                Periodic(self.rounds.close_due, _CLOSING_SECONDS),
                Periodic(self._courier.deliver_due, _WEBHOOK_SECONDS),
                Periodic(self._api_keys.transfer_stragglers, _ADOPTION_SECONDS),
                Periodic(self._apply_retention, min(max(retention, 1), _RETENTION_SECONDS)),
                Periodic(
                    self.waiters.poll, _LOCAL_POLL_SECONDS if is_local else _BROKER_POLL_SECONDS
                ),
            ]
        self._started = self._drained = False

    def start(self) -> None:
        """Migrate the database and begin work, or raise `StartupError`. Once is enough."""
        if self._started:
            return
        self.database.migrate()
        self._started = True
        if self._solves:
            self.solvers.start()
        self.dispatcher.start()
        for chore in self._chores + self._spares:
            chore.start()

    def has_keys(self) -> bool:
        """Whether buyers need a key. It may be asked before `start`, and raises as that does."""
        if not self.gate.is_known_closed:
            self.database.migrate()
        try:
            return self.gate.is_closed()
        except UnavailableError as error:
            raise StartupError(str(error)) from None

    def require_ready(self) -> None:
        """Raise `UnavailableError`, naming the cause, unless an auction posted now would run."""
        self._write_check.require_writable()
        self.dispatcher.require_ready()

    def drain(self) -> None:
        """Finish or hand back the running auctions, then answer the requests that still wait."""
        if self._started and not self._drained:
            self._drained = True
            self.runner.begin_drain()
            deadline = time.monotonic() + self.settings.drain_seconds + GRACE_SECONDS
            for workers in (self.dispatcher, *self._spares):
                workers.stop(max(0, deadline - time.monotonic()))
            self.waiters.dismiss()

    def stop(self) -> None:
        self.drain()
        for chore in self._chores:
            chore.stop()
        self._courier.stop()
        self.solvers.close()
        self.database.close()

    def _make_dispatcher(self, is_worker: bool) -> "LocalWorkers | Broker":
        if self.settings.broker_url is None:
            return LocalWorkers(self.runner, self.settings.concurrency, self.solvers)
        from app.infra.broker import Broker  # Celery is slow to import.

        return Broker(
            self.settings.broker_url,
            SqlRoster(self.database),
            "worker" if is_worker else "server",
        )

    def _observe(self, claim: Claim, outcome: str, answer: Answer | None) -> None:
        self.metrics.count_attempt(outcome, answer)
        self.waiters.wake(claim.id)

    def _apply_retention(self) -> None:
        retention = self.settings.retention_seconds
        upkeep.apply_retention(self.store, retention)
        if retention:  # Every other closed round is erased with its auction.
            self.rounds.store.delete_failed(retention)


def _send_webhook(url: str, headers: dict[str, str], body: bytes, seconds: float) -> str | None:
    from app.infra.webhook_sender import send  # Most servers never need httpx in memory.

    return send(url, headers, body, seconds)


def _cache(settings: Settings) -> TopologyCache:
    if settings.redis_url is None:
        return MemoryCache(int(settings.cache_mb * MEGABYTE))
    from app.infra.redis_cache import RedisCache
    from app.infra.redis_client import connect

    return RedisCache(
        connect(settings.redis_url, "TRUESPAN_REDIS_URL"),
        ttl_seconds=settings.cache_ttl_seconds,
        max_entry_bytes=int(settings.cache_entry_mb * MEGABYTE),
    )
