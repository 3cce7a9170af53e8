"""Threads that callers get in turn, so that one caller's backlog does not hold up another."""

import contextvars
import threading
from collections import Counter, deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Value = TypeVar("Value")

caller: contextvars.ContextVar[str | None] = contextvars.ContextVar("caller", default=None)
"""Whose request this is: a buyer's, or that of a round's bidders. None until that is known."""


class FairThreads:
    """A free thread goes to the caller whose turn it is, among those below `per_caller` threads."""

    def __init__(self, count: int, name: str, per_caller: int | None = None) -> None:
        self._threads = ThreadPoolExecutor(count, name)
        self._per_caller = per_caller or count
        self._lock = threading.Lock()
        self._waiting: dict[str | None, deque[Callable[[], None]]] = {}
        self._running: Counter[str | None] = Counter()

    def submit(self, function: Callable[[], Value]) -> Future[Value]:
        """Call it in a copy of the present context, unless it is cancelled before its turn."""
        future: Future[Value] = Future()
        context = contextvars.copy_context()

        def call() -> None:
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(context.run(function))
                except BaseException as error:
                    future.set_exception(error)

        with self._lock:
            self._waiting.setdefault(caller.get(), deque()).append(call)
        self._threads.submit(self._serve)
        return future

    def _serve(self) -> None:
        """A call that must wait for its caller's others is taken up by the thread of one."""
        while turn := self._take_turn():
            name, call = turn
            call()
            with self._lock:
                self._running -= Counter([name])

    def _take_turn(self) -> tuple[str | None, Callable[[], None]] | None:
        with self._lock:
            for name, calls in self._waiting.items():
                if self._running[name] < self._per_caller:
                    self._running[name] += 1
                    del self._waiting[name]
                    if len(calls) > 1:
                        self._waiting[name] = calls  # Now last in line.
                    return name, calls.popleft()
            return None
