"""Divides independent per-bidder tasks among threads. Kernels release the GIL."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from threading import Event
from typing import TypeAlias, TypeVar

Progress: TypeAlias = Callable[[float], None]
"""Told the finished fraction, 0 to 1, between kernel calls. It may raise to stop the auction."""
Pause: TypeAlias = Callable[[], None]
Memory = TypeVar("Memory")
Answer = TypeVar("Answer")


class _AbandonedError(Exception):
    """Another thread failed, or the auction was cancelled."""


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def for_each(
    weights: Sequence[int],
    new_memory: Callable[[], Memory],
    task: Callable[[Memory, int, Pause], Answer],
    progress: Progress,
    threads: int,
) -> list[Answer]:
    """Run `task(memory, bidder, pause)` for each bidder, the heaviest first.

    A task calls `pause` between kernel calls. In the calling thread that reports progress, and in
    any thread it raises once the auction is abandoned.
    """
    waiting = iter(sorted(range(len(weights)), key=lambda bidder: -weights[bidder]))
    answers: dict[int, Answer] = {}
    finished: list[int] = []
    total, abandoned = sum(weights), Event()

    def check() -> None:
        if abandoned.is_set():
            raise _AbandonedError

    def report() -> None:
        progress(sum(finished) / total)

    def serve(pause: Pause) -> None:
        memory = new_memory()
        for bidder in waiting:
            answers[bidder] = task(memory, bidder, pause)
            finished.append(weights[bidder])

    helper_count = min(threads, len(weights)) - 1
    with ThreadPoolExecutor(max(1, helper_count)) as pool:
        try:
            helpers = [pool.submit(serve, check) for _ in range(helper_count)]
            serve(report)
            while wait(helpers, timeout=0.1).not_done:
                report()
            for helper in helpers:
                helper.result()
        finally:
            abandoned.set()
    return [answers[bidder] for bidder in range(len(weights))]
