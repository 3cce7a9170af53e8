"""One solver process, as its parent sees it.

It is a pebble pool of one process. A shared pool would not do: its processes share one locked
pipe, so killing one at the wrong moment stalls the rest, and an idle one's death breaks the pool.
"""

import multiprocessing
import os
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from typing import Any, TypeVar

import psutil
from pebble import CONSTS, ProcessExpired, ProcessPool

from app import core
from app.infra import solver_side
from app.service.ports import Check, SolverDiedError

Value = TypeVar("Value")

CONSTS.term_timeout = 0.05
CHECK_SECONDS = 0.05
_IMPORT_SECONDS = 120
# Not one check, since a shell stops and continues a parent and its children one after another.
_CHECKS_WHILE_STOPPED = 20


class SolverProcess:
    """Implements `Solver`. Call `start` first, and `open` before any auction."""

    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._gauges = context.RawValue(solver_side.Gauges)
        self._pool = ProcessPool(
            1, initializer=solver_side.initialise, initargs=[self._gauges], context=context
        )
        self._process: psutil.Process | None = None
        self._spoiled = False
        self._compile_seconds = 0.0
        self.idle_bytes = 0

    def start(self, check: Check) -> None:
        deadline = time.monotonic() + _IMPORT_SECONDS

        def check_in_time() -> None:
            check()
            if time.monotonic() > deadline:
                raise SolverDiedError

        self._process = psutil.Process(self.call(check_in_time, os.getpid))

    def open(self, check: Check) -> None:
        self.call(check, solver_side.open_for_auctions)
        self.idle_bytes = self.memory_bytes()

    def plan(self, request: core.PlanRequest, check: Check) -> core.Topology:
        return self.call(check, solver_side.plan, request)

    def replay(self, request: core.PlanRequest, stored: core.Plan, check: Check) -> core.Topology:
        return self.call(check, core.replay, request, stored)

    def solve(
        self, auction: core.Auction, topology: core.Topology, threads: int, check: Check
    ) -> bytes:
        return self.call(check, solver_side.solve, auction, topology, threads)

    def progress(self) -> float:
        return min(max(self._gauges.progress, 0.0), 1.0)

    def compile_seconds(self) -> float:
        return self._compile_seconds

    def reset_gauges(self) -> None:
        self._gauges.progress = self._compile_seconds = 0.0

    def memory_bytes(self) -> int:
        """Its resident memory, or 0 once it is dead."""
        try:
            return self._process.memory_info().rss if self._process else 0
        except psutil.Error:
            return 0

    def is_usable(self) -> bool:
        is_alive = not self._spoiled and self._pool.active and self.memory_bytes() > 0
        return is_alive and not self._is_stopped()

    def kill(self) -> None:
        self._spoiled = True
        self._pool.stop()  # type: ignore[no-untyped-call]
        with suppress(psutil.Error):
            if self._process:
                self._process.kill()

    def close(self) -> None:
        self.kill()
        self._pool.join()

    def call(self, check: Check, function: Callable[..., Value], *args: Any) -> Value:
        """Call it in the process, which is killed if `check` raises or it stays stopped."""
        try:
            if not self._pool.active:
                raise SolverDiedError
            future = self._pool.schedule(function, args)
            self._watch(future, check)
        except BaseException:
            self.kill()
            raise
        try:
            return future.result()
        except (ProcessExpired, BrokenProcessPool):
            self.kill()
            raise SolverDiedError from None

    def _watch(self, future: Future[Any], check: Check) -> None:
        checked_at, stopped_checks = time.monotonic(), 0
        while not wait([future], CHECK_SECONDS).done:
            before, checked_at = checked_at, time.monotonic()
            if self._gauges.compiling:
                self._compile_seconds += checked_at - before
            check()
            stopped_checks = stopped_checks + 1 if self._is_stopped() else 0
            if not self._pool.active or stopped_checks >= _CHECKS_WHILE_STOPPED:
                raise SolverDiedError

    def _is_stopped(self) -> bool:
        """Whether a signal such as SIGSTOP holds it."""
        try:
            return self._process is not None and self._process.status() == psutil.STATUS_STOPPED
        except psutil.Error:
            return False
