"""Times 2 x 2 auctions while one key keeps every worker busy. `benchmarks.load` runs it."""

import itertools
import random
import time
from collections.abc import Callable
from typing import Any

import httpx
from prometheus_client.parser import text_string_to_metric_families

from benchmarks.instances import uniform
from tests.support.auctions import ASYNC, auction, ended, start
from tests.support.service import KEYS, Server

TARGET_SECONDS = 5
SETTINGS = {"api_keys": ",".join(KEYS), "max_queued": 50}

_JOBS, _BIDDERS = 150, 30
_PAUSE_SECONDS = 0.5
_LONG_WAIT = {"Prefer": "wait=600"}


def time_tiny_auctions(server: Server, samples: int, seed: int) -> dict[str, list[float]]:
    """The seconds that each took from its post to its result, by what it had to get past."""
    busy, other = (server.client_with(key) for key in KEYS)
    seeds = itertools.count(seed)

    def fill_the_queue() -> None:
        while True:
            reply = busy.post("/v1/auctions", json=_slow_auction(next(seeds)), headers=ASYNC)
            if reply.status_code == httpx.codes.TOO_MANY_REQUESTS:
                return
            reply.raise_for_status()

    def ask_for_explanations() -> None:
        if not _queued(busy):
            body = _slow_auction(next(seeds))
            done = busy.post("/v1/auctions", json=body, headers=_LONG_WAIT, timeout=None)
            for bid in body["bids"]:
                path, asked = f"{done.headers['Location']}/explanation", {"bidder": bid["bidder"]}
                busy.post(path, json=asked, headers=ASYNC).raise_for_status()

    waits = {"Another key's, behind a full queue": _sample(other, fill_the_queue, samples)}
    for item in busy.get("/v1/auctions", params={"limit": 500}).json()["items"]:
        busy.delete(f"/v1/auctions/{item['id']}").raise_for_status()
    for whose, client in (("Another key's", other), ("The same key's", busy)):
        case = f"{whose}, behind {_BIDDERS} explanations"
        waits[case] = _sample(client, ask_for_explanations, samples)
    return waits


def _slow_auction(seed: int) -> dict[str, Any]:
    instance = uniform(_JOBS, _BIDDERS, seed)
    return instance.body(effort="best", **instance.objective("convex"))


def _sample(client: httpx.Client, saturate: Callable[[], None], samples: int) -> list[float]:
    """A sample within the target counts only if other work was still queued at its end."""
    waits = []
    for _ in range(samples):
        saturate()
        time.sleep(random.uniform(0, _PAUSE_SECONDS))  # Or it would keep step with the polling.
        started = time.perf_counter()
        state = ended(client, start(client, auction()))
        seconds = time.perf_counter() - started
        if state["status"] != "done":
            raise SystemExit(f"A tiny auction failed: {state['error']}")
        if _queued(client) or seconds > TARGET_SECONDS:
            waits.append(seconds)
    return waits


def _queued(client: httpx.Client) -> float:
    families = text_string_to_metric_families(client.get("/metrics").text)
    [auctions] = [family for family in families if family.name == "truespan_auctions"]
    return sum(sample.value for sample in auctions.samples if sample.labels["status"] == "queued")
