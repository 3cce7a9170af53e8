"""Threads that callers get in turn, so that one caller's backlog does not hold up another."""

import contextvars
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Value = TypeVar("Value")

caller: contextvars.ContextVar[str | None] = contextvars.ContextVar("caller", default=None)
"""The buyer whose request this is. Bidders and probes together count as one more caller."""


class FairThreads:
    def __init__(self, count: int, name: str) -> None:
        self._threads = ThreadPoolExecutor(count, name)
        self._lock = threading.Lock()
        self._waiting: dict[str | None, deque[Callable[[], None]]] = {}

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
        self._threads.submit(self._call_next)
        return future

    def _call_next(self) -> None:
        with self._lock:
            first = next(iter(self._waiting))
            calls = self._waiting.pop(first)
            call = calls.popleft()
            if calls:
                self._waiting[first] = calls  # Now last in line.
        call()
