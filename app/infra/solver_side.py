"""What runs inside a solver process."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
from ctypes import c_double

import orjson

from app import core
from app.service.money import result_fields

_progress = c_double()


def initialise(progress: c_double) -> None:
    """Keep the shared cell for progress, and tie this process's life to its parent's."""
    global _progress
    _progress = progress
    # A service manager signals the whole process group, but it is for the parent to drain.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def plan(request: core.PlanRequest) -> core.Topology:
    return core.plan(request)


def solve(auction: core.Auction, topology: core.Topology, threads: int) -> bytes:
    result = core.solve(auction, topology=topology, progress=_report, threads=threads)
    # Not `to_json`: orjson is quicker on long curves, and a result has no integer that it refuses.
    return orjson.dumps(result_fields(auction, result))


def warm_up() -> None:
    core.warm_up()
    gc.freeze()  # Or some auction would wait while the collector walks all of numba.
    # The parent logs what is written there, and from now on an error's text might quote a bid.
    sys.stderr = open(os.devnull, "w")  # noqa: SIM115


def _report(share: float) -> None:
    _progress.value = share


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
