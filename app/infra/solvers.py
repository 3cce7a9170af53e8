"""Warm solver processes.

Each is a pebble pool of one process. A shared pool would not do: its processes share one locked
pipe, so killing one at the wrong moment stalls the rest, and an idle one's death breaks the pool.
"""

import logging
import multiprocessing
import os
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from ctypes import c_double
from typing import Any, TypeVar

import psutil
from pebble import CONSTS, ProcessExpired, ProcessPool

from app import core
from app.infra import solver_side
from app.infra.compile_lock import compile_lock
from app.service.errors import UnavailableError
from app.service.ports import Check, SolverDiedError
from app.service.settings import MEGABYTE, Settings

log = logging.getLogger(__name__)

Value = TypeVar("Value")

CONSTS.term_timeout = 0.05
_CHECK_SECONDS = 0.05
_FIRST_PAUSE_SECONDS = 2
_LONGEST_PAUSE_SECONDS = 16
# How long a pool without a solver still counts as ready, unless a start fails first.
_REPLACEMENT_SECONDS = 15


class SolverProcess:
    """Implements `Solver`."""

    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._progress = context.RawValue(c_double)
        self._pool = ProcessPool(
            1, initializer=solver_side.initialise, initargs=[self._progress], context=context
        )
        self._process: psutil.Process | None = None
        self._spoiled = False
        self.idle_bytes = 0

    def warm_up(self, check: Check) -> None:
        self._process = psutil.Process(self._call(check, os.getpid))
        self._call(check, solver_side.warm_up)
        self.idle_bytes = self.memory_bytes()

    def plan(self, request: core.PlanRequest, check: Check) -> core.Topology:
        return self._call(check, solver_side.plan, request)

    def replay(self, request: core.PlanRequest, stored: core.Plan, check: Check) -> core.Topology:
        return self._call(check, core.replay, request, stored)

    def solve(
        self, auction: core.Auction, topology: core.Topology, threads: int, check: Check
    ) -> bytes:
        return self._call(check, solver_side.solve, auction, topology, threads)

    def progress(self) -> float:
        return min(max(self._progress.value, 0.0), 1.0)

    def reset_progress(self) -> None:
        self._progress.value = 0

    def memory_bytes(self) -> int:
        """Its resident memory, or 0 once it is dead."""
        try:
            return self._process.memory_info().rss if self._process else 0
        except psutil.Error:
            return 0

    def is_usable(self) -> bool:
        return not self._spoiled and self._pool.active and self.memory_bytes() > 0

    def kill(self) -> None:
        self._spoiled = True
        self._pool.stop()  # type: ignore[no-untyped-call]
        with suppress(psutil.Error):
            if self._process:
                self._process.kill()

    def close(self) -> None:
        self.kill()
        self._pool.join()

    def _call(self, check: Check, function: Callable[..., Value], *args: Any) -> Value:
        try:
            if not self._pool.active:
                raise SolverDiedError
            future = self._pool.schedule(function, args)
            while not wait([future], _CHECK_SECONDS).done:
                check()
                if not self._pool.active:
                    raise SolverDiedError
        except BaseException:
            self.kill()
            raise
        try:
            return future.result()
        except (ProcessExpired, BrokenProcessPool):
            self.kill()
            raise SolverDiedError from None


class _ClosedError(Exception):
    """The pool was closed while a solver was starting."""


class SolverPool:
    """Implements `Solvers`. It lends only warm solvers, and replaces the others.

    It starts with one solver for each worker and one spare. Whenever all are lent it adds one,
    up to the number of spares allowed.
    """

    def __init__(self, settings: Settings) -> None:
        self._size = settings.concurrency + min(settings.spare_solvers, 1)
        self._max_size = settings.concurrency + settings.spare_solvers
        self._memory_limit = settings.memory_limit_mb * MEGABYTE
        self._changed = threading.Condition()
        self._idle: list[SolverProcess] = []
        self._lent = 0
        self._replacements_due = 0.0
        self._failing = False
        self._closed = threading.Event()
        self.started = threading.Event()
        """Set once the first solvers are warm."""

    def start(self) -> None:
        threading.Thread(target=self._fill, name="start-solvers", daemon=True).start()

    def require_ready(self) -> None:
        """Raise `UnavailableError` unless a solver is warm, or can be expected in a moment."""
        self.replace_dead()
        with self._changed:
            is_expected = not self._failing and time.monotonic() < self._replacements_due
            if self.started.is_set() and (self._idle or self._lent or is_expected):
                return
        if self._failing or self.started.is_set():
            raise UnavailableError("No solver process will start; the log says why.")
        raise UnavailableError("The kernels are being compiled; auctions posted now will wait.")

    def replace_dead(self) -> None:
        with self._changed:
            for solver in [solver for solver in self._idle if not solver.is_usable()]:
                self._idle.remove(solver)
                self._replace(solver)

    @contextmanager
    def borrow(self, check: Check) -> Iterator[SolverProcess]:
        solver = self._take(check)
        try:
            yield solver
        finally:
            # One that kept much of an auction's memory would charge it to the next auction.
            allowance = max(solver.idle_bytes, (solver.idle_bytes + self._memory_limit) / 2)
            is_reusable = solver.is_usable() and solver.memory_bytes() <= allowance
            with self._changed:
                self._lent -= 1
                if is_reusable:
                    self._shelve(solver)
                else:
                    self._replace(solver)

    def close(self) -> None:
        with self._changed:
            self._closed.set()
            idle, self._idle = self._idle, []
        for solver in idle:
            solver.close()

    def _take(self, check: Check) -> SolverProcess:
        with self._changed:
            while True:
                check()
                self.replace_dead()
                if self._idle:
                    break
                self._changed.wait(_CHECK_SECONDS)
            self._lent += 1
            if self._lent == self._size < self._max_size:
                self._size += 1
                threading.Thread(target=self._add, name="add-solver", daemon=True).start()
            return self._idle.pop()

    def _shelve(self, solver: SolverProcess) -> None:
        solver.reset_progress()
        with self._changed:
            self._idle.append(solver)
            self._changed.notify()
        if self._closed.is_set():
            self.close()

    def _replace(self, solver: SolverProcess) -> None:
        def replace() -> None:
            solver.close()
            self._add()

        self._replacements_due = time.monotonic() + _REPLACEMENT_SECONDS
        threading.Thread(target=replace, name="replace-solver", daemon=True).start()

    def _fill(self) -> None:
        """The first solver compiles the kernels, and the others load them from its disk cache."""
        log.info("loading the kernels; the first start compiles them, which takes a minute or two")
        others = [threading.Thread(target=self._add, daemon=True) for _ in range(self._size - 1)]
        with compile_lock():
            self._add()
        for thread in others:
            thread.start()
        for thread in others:
            thread.join()
        if not self._closed.is_set():
            self.started.set()
            log.info("ready to run auctions", extra={"solvers": self._size})

    def _add(self) -> None:
        pause = _FIRST_PAUSE_SECONDS
        while not self._closed.is_set():
            try:
                self._shelve(self._start_solver())
                self._failing = False
                return
            except Exception:
                self._failing = True
                # A signal to the whole group kills a starting solver, just before the pool closes.
                if not self._closed.wait(pause):
                    log.exception("a solver failed to start; `truespan compile` shows why")
                pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)

    def _start_solver(self) -> SolverProcess:
        solver = SolverProcess()
        try:
            solver.warm_up(self._refuse_once_closed)
        except BaseException:
            solver.close()
            raise
        return solver

    def _refuse_once_closed(self) -> None:
        if self._closed.is_set():
            raise _ClosedError
