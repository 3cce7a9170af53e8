"""Times whole HTTP requests against a server of its own, and watches that server's memory."""

import json
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any

from app import core
from app.service.schemas import AuctionRequest
from tests.support.service import Server

_SAMPLE_SECONDS = 0.05


@dataclass(frozen=True)
class Measurement:
    seconds: float
    megabytes: float
    """The peak resident memory of the server and its solvers together."""
    result: dict[str, Any]

    @property
    def gap(self) -> float:
        return float(self.result["certified_ratio"] - 1)


@contextmanager
def fresh_server() -> Iterator[Server]:
    """A server with default settings, compiled kernels and an empty cache."""
    with tempfile.TemporaryDirectory() as folder, closing(Server(data_dir=folder)) as server:
        yield server.wait_ready().wait_compiled()


def measure(server: Server, body: dict[str, Any], *, cached: bool | None = False) -> Measurement:
    """Raises `core.InputError` if refused. `cached` is what the topology must be, unless None."""
    content = json.dumps(body).encode()
    headers = {"Content-Type": "application/json", "Prefer": "wait=120"}
    with _peak_memory(server) as peak:
        started = time.perf_counter()
        reply = server.client.post("/v1/auctions", content=content, headers=headers)
        while reply.is_success and reply.json()["status"] in ("queued", "running"):
            time.sleep(0.2)
            reply = server.client.get(f"/v1/auctions/{reply.json()['id']}")
        seconds = time.perf_counter() - started
    state = reply.json()
    if reply.status_code == 422:
        raise core.InputError("request", state["detail"])
    if state.get("status") != "done" or cached not in (None, state["stats"]["topology_cached"]):
        raise RuntimeError(f"The auction did not run as planned: {reply.text[:500]}")
    return Measurement(seconds, peak[0] / 2**20, state["result"])


def payment_share(body: dict[str, Any]) -> float:
    """The share of a makespan solve, topology at hand, that comes after the winner is known."""
    auction = AuctionRequest.model_validate(body).to_auction()
    topology, reports = core.plan(auction.plan_request), []
    core.solve(auction, topology=topology, progress=lambda _: reports.append(time.perf_counter()))
    # The first report opens the auction, and the second the first curve.
    return (reports[-1] - reports[1]) / (reports[-1] - reports[0])


@contextmanager
def _peak_memory(server: Server) -> Iterator[list[int]]:
    peak, is_done = [0], threading.Event()

    def watch() -> None:
        while True:
            peak[0] = max(peak[0], server.resident_bytes())
            if is_done.wait(_SAMPLE_SECONDS):
                return

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield peak
    finally:
        is_done.set()
        watcher.join()
