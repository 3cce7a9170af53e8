"""What runs inside a solver process."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
from ctypes import Structure, c_double, c_int

import orjson
from numba.core import event

from app import core
from app.service.money import CurrencyAuction, result_fields
from app.service.scaled_bids import answer_probe

_BACKGROUND_NICENESS = 10


class Gauges(Structure):
    """Memory that a solver writes and its parent reads."""

    _fields_ = (("progress", c_double), ("compiling", c_int))
    progress: float
    compiling: int
    """Above 0 while numba compiles or loads a kernel."""


class _NotCachedError(BaseException):
    """No `Exception`, which numba would take for a fault in the kernel."""


class _RefuseToCompile(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        raise _NotCachedError

    def on_end(self, _: object) -> None:
        pass


class _ShowCompiling(event.Listener):  # type: ignore[misc]
    _lock = threading.Lock()

    def on_start(self, _: object) -> None:
        with self._lock:
            _gauges.compiling += 1

    def on_end(self, _: object) -> None:
        with self._lock:
            _gauges.compiling -= 1


_gauges = Gauges()


def initialise(gauges: Gauges) -> None:
    """Keep the shared gauges, and tie this process's life to its parent's."""
    global _gauges
    _gauges = gauges
    # A service manager signals the whole process group, but it is for the parent to drain.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def load_cached_kernels() -> bool:
    """Load kernels from numba's cache until one is missing, and say whether all were there."""
    try:
        with event.install_listener("numba:compile", _RefuseToCompile()):
            core.warm_up()
    except _NotCachedError:
        return False
    return True


def compile_in_background() -> None:
    """Fill numba's cache, on cores that no auction wants."""
    if hasattr(os, "nice"):
        os.nice(_BACKGROUND_NICENESS)
    core.warm_up()


def open_for_auctions() -> None:
    event.register("numba:compiler_lock", _ShowCompiling())
    gc.freeze()  # Or some auction would wait while the collector walks all of numba.
    # The parent logs what is written there, and from now on an error's text might quote a bid.
    sys.stderr = open(os.devnull, "w")  # noqa: SIM115


def plan(request: core.PlanRequest) -> core.Topology:
    return core.plan(request)


def solve(auction: core.Auction, topology: core.Topology, threads: int) -> bytes:
    if isinstance(auction, CurrencyAuction) and auction.scale:
        return answer_probe(auction, auction.scale, _report, threads)
    result = core.solve(auction, topology=topology, progress=_report, threads=threads)
    # Not `to_json`: orjson is quicker on long curves, and a result has no integer that it refuses.
    return orjson.dumps(result_fields(auction, result))


def _report(fraction: float) -> None:
    _gauges.progress = fraction


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
