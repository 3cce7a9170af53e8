"""Runs queued auctions, and sees that each one ends, once.

An attempt holds a lease in SQL, which is renewed while the attempt's process lives. The solving
happens in a process of its own, so a cancellation or a limit can always stop it.
"""

import hashlib
import json
import logging
import math
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from typing import TypeAlias

from cachetools import TTLCache

from app import core
from app.service import errors
from app.service.intake import restore_with_plan
from app.service.ports import (
    Answer,
    AuctionQueue,
    Claim,
    Solver,
    SolverDiedError,
    Solvers,
    Submission,
    TopologyCache,
)
from app.service.schemas import PlanSummary
from app.service.settings import MEGABYTE, Settings
from app.service.stored_plan import StoredPlan
from app.service.tracing import request_id

log = logging.getLogger(__name__)

Observer: TypeAlias = Callable[[Claim, str, Answer | None], None]
"""Told how each attempt ended: `done`, `revoked`, `released`, or the name of its error."""

_HAND_OVER_SECONDS = 60
_STORE_RETRY_SECONDS = 0.5


class _RevokedError(Exception):
    """The auction was cancelled, deleted or given to another worker."""


class _DrainedError(Exception):
    """This process is shutting down."""


@dataclass(eq=False)
class _Attempt:
    claim: Claim
    solver: Solver
    started: float
    is_spare: bool = False
    revoked: bool = False

    def seconds(self) -> float:
        """How long it has run, apart from compiling."""
        return time.monotonic() - self.started - self.solver.compile_seconds()


class Runner:
    """Shared by all of a process's worker threads."""

    def __init__(
        self,
        settings: Settings,
        queue: AuctionQueue,
        solvers: Solvers,
        cache: TopologyCache,
        observer: Observer,
    ) -> None:
        self._settings = settings
        self._queue = queue
        self._solvers = solvers
        self._cache = cache
        self._observer = observer
        self._lock = threading.Lock()
        self._spare_turn = threading.Lock()
        self._attempts: set[_Attempt] = set()
        self._handed_over: TTLCache[str, Submission] = TTLCache(
            2 * settings.max_body_bytes, _HAND_OVER_SECONDS, getsizeof=lambda held: len(held.body)
        )
        self._drain_deadline = math.inf

    def hand_over(self, submission: Submission) -> None:
        """Keep a parsed request for a while, to spare its attempt a second parse."""
        with self._lock:
            if len(submission.body) <= self._handed_over.maxsize:
                self._handed_over[submission.id] = submission

    def run_next(self) -> None:
        """Run the queued auction whose turn it is, if there is one."""
        try:
            outcome = errors.CrashedError.name
            while outcome == errors.CrashedError.name:
                with self._solvers.borrow(self._refuse_while_draining) as solver:
                    self._refuse_while_draining()
                    claim = self._queue.claim()
                    if claim is None:
                        return
                    outcome = self._run(_Attempt(claim, solver, time.monotonic()))
        except (_DrainedError, errors.UnavailableError):
            return  # The auction is still in SQL, and upkeep will send another ticket.

    def run_unserved(self) -> None:
        """While every worker here is busy, give a spare solver to a buyer that has none.

        This needs no ticket, since the tickets wait for workers that are free.
        """
        with suppress(_DrainedError):
            while self._run_on_spare():
                pass

    def revoke(self, auction_id: str) -> None:
        """Stop an auction now, without waiting for its next renewal to fail."""
        with self._lock:
            self._handed_over.pop(auction_id, None)
            for attempt in self._attempts:
                attempt.revoked |= attempt.claim.id == auction_id

    def renew_leases(self) -> None:
        with self._lock:
            self._handed_over.expire()
            attempts = list(self._attempts)
        for attempt in attempts:
            if not self._queue.renew(attempt.claim, attempt.solver.progress()):
                attempt.revoked = True

    def begin_drain(self) -> None:
        """Claim nothing more, and hand back what is still running after the drain time."""
        if self._drain_deadline == math.inf:
            self._drain_deadline = time.monotonic() + self._settings.drain_seconds
            log.info("draining", extra={"running": len(self._attempts)})

    def _refuse_while_draining(self) -> None:
        if self._drain_deadline < math.inf:
            raise _DrainedError

    def _run_on_spare(self) -> bool:
        with ExitStack() as borrowed:
            with self._spare_turn:  # Or one auction would have every spare thread take a solver.
                if not (self._is_saturated() and self._queue.has_unserved()):
                    return False
                solver = borrowed.enter_context(self._solvers.borrow(self._refuse_while_draining))
                self._refuse_while_draining()
                claim = self._queue.claim_unserved()
            if claim:
                self._run(_Attempt(claim, solver, time.monotonic(), is_spare=True))
            return claim is not None

    def _is_saturated(self) -> bool:
        with self._lock:
            busy = sum(not attempt.is_spare for attempt in self._attempts)
        return busy >= self._settings.concurrency

    def _run(self, attempt: _Attempt) -> str:
        claim = attempt.claim
        traced = request_id.set(claim.request_id)
        with self._lock:
            self._attempts.add(attempt)
        try:
            outcome, answer = self._conclude(attempt)
            self._observer(claim, outcome, answer)
            log.info(
                "attempt ended",
                extra={"auction_id": claim.id, "attempt": claim.attempt, "outcome": outcome},
            )
            return outcome
        finally:
            with self._lock:
                self._attempts.remove(attempt)
            request_id.reset(traced)

    def _conclude(self, attempt: _Attempt) -> tuple[str, Answer | None]:
        """Compute the answer, and store it or the reason why there is none."""
        claim = attempt.claim
        try:
            answer = self._compute(attempt)
        except _RevokedError:
            return "revoked", None
        except (_DrainedError, errors.UnavailableError):
            self._insist(lambda: self._queue.release(claim))
            return "released", None
        except SolverDiedError:
            self._insist(lambda: self._queue.report_crash(claim))
            return errors.CrashedError.name, None
        except Exception as error:
            failure = self._explain(error, claim)
            self._insist(lambda: self._queue.fail(claim, failure.to_problem()))
            return failure.name, None
        if self._insist(lambda: self._queue.finish(claim, answer)):
            return "done", answer
        return "revoked", None

    def _compute(self, attempt: _Attempt) -> Answer:
        def check() -> None:
            self._check(attempt)

        task, stored = self._task(attempt.claim)
        request = task.plan_request if isinstance(task, core.Auction) else task
        if stored and not stored.is_current:  # The cache holds only what today's planner chose.
            topology, cached = attempt.solver.replay(request, stored.plan, check), False
        else:
            scope = hashlib.sha256(attempt.claim.buyer.encode()).hexdigest()[:16]
            topology, cached = self._cache.fetch(
                request.key, lambda: attempt.solver.plan(request, check), check, scope
            )
        if isinstance(task, core.Auction):
            threads = max(1, self._settings.cores // len(self._attempts))
            result = attempt.solver.solve(task, topology, threads, check)
        else:
            result = _summarise(topology, cached)
        plan = json.dumps(StoredPlan(topology.plan).to_dict()).encode()
        return Answer(result, plan, cached, attempt.seconds())

    def _task(self, claim: Claim) -> tuple[core.Auction | core.PlanRequest, StoredPlan | None]:
        with self._lock:
            submission = self._handed_over.pop(claim.id, None)
        if submission:
            return submission.task, submission.plan
        body = self._queue.request(claim)
        if body is None:
            raise _RevokedError
        return restore_with_plan(claim.kind, body)

    def _check(self, attempt: _Attempt) -> None:
        limit = self._settings.time_limit_seconds
        if attempt.revoked:
            raise _RevokedError
        if attempt.seconds() > limit:
            raise errors.TimeLimitError(
                f"The auction passed its time limit of {limit:g} s; lower its effort, "
                "or raise TRUESPAN_TIME_LIMIT_SECONDS."
            )
        if attempt.solver.memory_bytes() > self._settings.memory_limit_mb * MEGABYTE:
            raise MemoryError
        if time.monotonic() > self._drain_deadline:
            raise _DrainedError

    def _explain(self, error: Exception, claim: Claim) -> errors.ServiceError:
        if isinstance(error, errors.ServiceError):
            return error
        if isinstance(error, core.InputError):
            return errors.refusal(error)
        if isinstance(error, MemoryError):
            return errors.MemoryLimitError(
                f"The auction passed its memory limit of {self._settings.memory_limit_mb:g} MB; "
                "lower its effort, or raise TRUESPAN_MEMORY_LIMIT_MB."
            )
        log.error("the solver raised", exc_info=error, extra={"auction_id": claim.id})
        return errors.InternalError(
            "The solver failed; report this, with the log lines that carry the auction's id."
        )

    def _insist(self, write: Callable[[], bool | None]) -> bool | None:
        """Keep trying a write through a database outage, so that finished work is not lost."""
        while True:
            try:
                return write()
            except errors.UnavailableError:
                if time.monotonic() > self._drain_deadline:
                    raise
                time.sleep(_STORE_RETRY_SECONDS)


def _summarise(topology: core.Topology, cached: bool) -> bytes:
    summary = PlanSummary(
        engine=topology.plan.engine,
        states=topology.plan.states,
        topology_bytes=topology.nbytes,
        proven_ratio=topology.plan.proven_ratio,
        topology_cached=cached,
    )
    return summary.model_dump_json().encode()
