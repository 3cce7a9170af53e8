"""The solver processes of one server or worker.

**How many.** One waits at rest, since each holds numba and the kernels in its own memory. Another
starts when an auction waits for one, or when all have been busy for a while, and ends when it has
long been idle. They are spawned: a fork server would be one more such process at rest.

**A first start.** If numba's cache lacks a kernel, solvers open all the same, and are *cold*: each
auction compiles just the kernels that it calls. Behind them one more process fills the cache, by
`core.warm_up`. The cold solvers are then replaced, since compiling doubles a process's memory.
"""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Literal

from app import core
from app.infra import solver_side
from app.infra.compile_lock import compile_lock
from app.infra.solver_process import CHECK_SECONDS, SolverProcess
from app.service.errors import UnavailableError
from app.service.periodic import Periodic
from app.service.ports import Check, SolverDiedError
from app.service.settings import MEGABYTE, Settings

log = logging.getLogger(__name__)

IDLE_SECONDS = 15.0
_RESIZE_SECONDS = 0.25
_FIRST_PAUSE_SECONDS = 2
_LONGEST_PAUSE_SECONDS = 16
# How long a pool without a solver still counts as ready, unless a start fails first.
_REPLACEMENT_SECONDS = 15


class _ClosedError(Exception):
    """The pool was closed while a solver was starting."""


@dataclass(eq=False)
class _Member:
    solver: SolverProcess
    is_cold: bool
    idle_since: float = 0


class SolverPool:
    """Implements `Solvers`. It lends only solvers that work, and replaces the others."""

    def __init__(self, settings: Settings) -> None:
        self._max_size = settings.concurrency + settings.spare_solvers
        self._memory_limit = settings.memory_limit_mb * MEGABYTE
        self._changed = threading.Condition()
        self._idle: list[_Member] = []
        """The last is lent first, so that the first grows old."""
        self._lent = self._starting = self._waiting = 0
        self._was_busy = False
        self._cache: Literal["unknown", "filling", "broken", "filled"] = "unknown"
        self._replacements_due = 0.0
        self._failing = False
        self._resizer = Periodic(self._resize, _RESIZE_SECONDS)
        self._closed = threading.Event()
        self.started = threading.Event()
        """Set once the first solver takes auctions."""

    def start(self) -> None:
        with self._changed:
            self._grow_to(1)
        self._resizer.start()

    def require_ready(self) -> None:
        """Raise `UnavailableError` unless there is a solver, or one can be expected in a moment."""
        self.replace_dead()
        if self._cache == "broken":
            raise UnavailableError("The kernels cannot be compiled; `truespan compile` shows why.")
        with self._changed:
            is_expected = not self._failing and time.monotonic() < self._replacements_due
            if self.started.is_set() and (self._idle or self._lent or is_expected):
                return
        if self._failing or self.started.is_set():
            raise UnavailableError("No solver process will start; the log says why.")
        raise UnavailableError("The first solver is starting; auctions posted now will wait.")

    def replace_dead(self) -> None:
        with self._changed:
            self._discard([member for member in self._idle if not member.solver.is_usable()])
            if self.started.is_set():
                self._grow_to(1)

    @contextmanager
    def borrow(self, check: Check) -> Iterator[SolverProcess]:
        member = self._take(check)
        solver = member.solver
        try:
            yield solver
        finally:
            # One that kept much of an auction's memory would charge it to the next auction.
            allowance = max(solver.idle_bytes, (solver.idle_bytes + self._memory_limit) / 2)
            if solver.memory_bytes() > allowance:
                solver.kill()
            with self._changed:
                self._lent -= 1
                self._shelve(member)
                self.replace_dead()

    def close(self) -> None:
        self._resizer.stop()
        with self._changed:
            self._closed.set()
            idle, self._idle = self._idle, []
        for member in idle:
            member.solver.close()

    def _take(self, check: Check) -> _Member:
        with self._changed:
            self._waiting += 1
            try:
                while True:
                    check()
                    self.replace_dead()
                    if self._idle:
                        self._lent += 1
                        return self._idle.pop()
                    if not self._changed.wait(CHECK_SECONDS) and self.started.is_set():
                        self._grow_to(self._lent + self._waiting)
            finally:
                self._waiting -= 1

    def _shelve(self, member: _Member) -> None:
        member.solver.reset_gauges()
        member.idle_since = time.monotonic()
        self._idle.append(member)
        self._changed.notify()
        if self._closed.is_set():
            self._discard(list(self._idle))

    def _discard(self, members: list[_Member]) -> None:
        for member in members:
            self._idle.remove(member)
            member.solver.kill()
            _in_background(member.solver.close)

    def _resize(self) -> None:
        with self._changed:
            is_busy = self._lent > 0 and not self._idle
            if is_busy and self._was_busy:
                self._grow_to(self._lent + 1)
            self._was_busy = is_busy
            if not all(member.is_cold for member in self._idle):
                self._discard([member for member in self._idle if member.is_cold])
            long_ago = time.monotonic() - IDLE_SECONDS
            self._discard([member for member in self._idle[:-1] if member.idle_since < long_ago])

    def _grow_to(self, size: int) -> None:
        for _ in range(min(size, self._max_size) - len(self._idle) - self._lent - self._starting):
            self._add()

    def _add(self) -> None:
        self._starting += 1
        self._replacements_due = time.monotonic() + _REPLACEMENT_SECONDS
        failure = "a solver failed to start; `truespan compile` shows why"
        _in_background(self._insist, self._start_solver, failure)

    def _start_solver(self) -> None:
        solver = SolverProcess()
        try:
            solver.start(self._refuse_once_closed)
            is_cold = self._load_kernels(solver)
            solver.open(self._refuse_once_closed)
        except BaseException:
            self._failing = True
            solver.close()
            raise
        with self._changed:
            self._starting -= 1
            self._failing = False
            self._shelve(_Member(solver, is_cold))
            if self._cache == "unknown":
                self._cache = "filling" if is_cold else "filled"
                self.started.set()
                log.info("ready to run auctions", extra={"compiled": not is_cold})
                if is_cold:
                    _in_background(self._insist, self._fill_cache, "the kernels failed to compile")

    def _load_kernels(self, solver: SolverProcess) -> bool:
        """Load all that the cache holds, unless an auction waits. Says whether it is cold."""
        if self._cache == "unknown":
            return not solver.call(self._refuse_once_closed, solver_side.load_cached_kernels)
        if self._cache != "filled":
            return True
        if not self._waiting:
            solver.call(self._refuse_once_closed, core.warm_up)
        return False

    def _fill_cache(self) -> None:
        log.info("compiling the kernels; for a minute or two, a new kind of auction takes longer")
        with compile_lock(), closing(SolverProcess()) as compiler:
            compiler.start(self._refuse_once_closed)
            try:
                compiler.call(self._refuse_once_closed, solver_side.compile_in_background)
            except (SolverDiedError, _ClosedError):
                raise
            except Exception:
                self._cache = "broken"
                raise
        with self._changed:
            self._cache = "filled"
            self._add()
        log.info("the kernels are compiled")

    def _insist(self, step: Callable[[], None], failure: str) -> None:
        pause = _FIRST_PAUSE_SECONDS
        while not self._closed.is_set():
            try:
                step()
                return
            except Exception:
                # A signal to the whole group kills a starting solver, just before the pool closes.
                if not self._closed.wait(pause):
                    log.exception(failure)
                pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)

    def _refuse_once_closed(self) -> None:
        if self._closed.is_set():
            raise _ClosedError


def _in_background(function: Callable[..., None], *args: object) -> None:
    threading.Thread(target=function, args=args, name="solver-pool", daemon=True).start()
