"""Mixed auctions from many clients on loopback, while workers are killed. None may be lost.

    python -m benchmarks.load [--auctions 2000] [--clients 32] [--workers 2] [--kills 4]
    python -m benchmarks.load --fairness [--samples 20] [--workers 2]

It starts its own PostgreSQL, Redis, server and Celery workers. With `--workers 0` it measures
the server alone, on SQLite, and kills its solvers instead. Every result is compared with the
library's. It prints a Markdown table, and exits 1 if an auction was lost, doubled or wrong.

With `--fairness` it instead times tiny auctions while one key saturates the service, and exits 1
if any takes more than 5 s. With `--clean-install` the server and the workers run from the wheel,
installed alone in an empty environment.
"""

import argparse
import itertools
import random
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from typing import Any

import httpx
import numpy as np
import psutil

from app import core
from app.service.schemas import AuctionRequest
from benchmarks import fairness
from benchmarks.deployment import Deployment
from tests.support.auctions import auction

Json = dict[str, Any]

# (jobs, bidders, share of the auctions)
SHAPES = [(6, 3, 0.6), (40, 5, 0.3), (200, 10, 0.09), (2000, 20, 0.01)]
OBJECTIVES = [{"kind": "makespan"}, {"kind": "cover"}, {"kind": "lp_norm", "p": 2}]
JOB_LISTS_PER_SHAPE = 20
TIMEOUT_SECONDS = 300
HEALTH_INTERVAL_SECONDS = 0.05


def mixed_auctions(count: int, rng: random.Random) -> Iterator[Json]:
    """Job lists repeat and bids do not, so the cache sees both hits and misses."""
    for jobs, bidders, _ in rng.choices(SHAPES, [shape[2] for shape in SHAPES], k=count):
        job_list = random.Random(rng.randrange(JOB_LISTS_PER_SHAPE))
        yield auction(
            [job_list.randint(1000, 100_000) for _ in range(jobs)],
            [rng.randint(100, 400) for _ in range(bidders)],
            objective=rng.choice(OBJECTIVES),
            reserve_cost=800,
            effort="fast",
        )


@dataclass
class Reply:
    seconds: float
    state: Json


def post(client: httpx.Client, body: Json) -> Reply:
    started = time.perf_counter()
    headers = {"Prefer": f"wait={TIMEOUT_SECONDS}"}
    response = client.post("/v1/auctions", json=body, headers=headers, timeout=None)
    return Reply(time.perf_counter() - started, response.json())


def probe_health(client: httpx.Client, stop: threading.Event) -> list[float]:
    latencies: list[float] = []
    while not (latencies and stop.wait(HEALTH_INTERVAL_SECONDS)):
        started = time.perf_counter()
        client.get("/healthz").raise_for_status()
        latencies.append(time.perf_counter() - started)
    return latencies


def apply_load(
    deployment: Deployment, bodies: list[Json], clients: int, kills: int
) -> tuple[list[Reply], list[float]]:
    """The replies, in the order of the bodies, and the latencies of /healthz meanwhile."""
    kill_after = {len(bodies) * turn // (kills + 1) for turn in range(1, kills + 1)}
    answered, stop, own = itertools.count(1), threading.Event(), threading.local()
    killing = threading.Lock()

    def connect() -> None:
        own.client = deployment.server.client_with(None)

    def send(body: Json) -> Reply:
        reply = post(own.client, body)
        if next(answered) in kill_after:
            with killing, suppress(psutil.NoSuchProcess):
                deployment.kill_a_worker()
        return reply

    with ThreadPoolExecutor(clients, initializer=connect) as pool, ThreadPoolExecutor(1) as prober:
        health = prober.submit(probe_health, deployment.server.client, stop)
        try:
            replies = list(pool.map(send, bodies))
        finally:
            stop.set()
    return replies, health.result()


def stored_count(client: httpx.Client) -> int:
    count, params = 0, {"limit": 500}
    while True:
        page = client.get("/v1/auctions", params=params).json()
        count += len(page["items"])
        if page["next_cursor"] is None:
            return count
        params["cursor"] = page["next_cursor"]


def expected_result(body: Json) -> Json:
    return core.solve(AuctionRequest.model_validate(body).to_auction()).to_dict()


def spread(seconds: list[float]) -> str:
    return " / ".join(f"{1000 * value:,.0f}" for value in np.percentile(seconds, [50, 99, 100]))


def measure_load(args: argparse.Namespace) -> bool:
    bodies = list(mixed_auctions(args.auctions, random.Random(args.seed)))

    with ExitStack() as stack:
        deployment = Deployment(stack, args.workers, clean_install=args.clean_install)
        before, started = deployment.megabytes(), time.perf_counter()
        replies, health = apply_load(deployment, bodies, args.clients, args.kills)
        seconds, after = time.perf_counter() - started, deployment.megabytes()
        stored = stored_count(deployment.server.client)

    done = [
        (body, reply.state)
        for body, reply in zip(bodies, replies, strict=True)
        if reply.state["status"] == "done"
    ]
    core.warm_up()
    started = time.perf_counter()
    wrong = sum(state["result"] != expected_result(body) for body, state in done)
    library_seconds = time.perf_counter() - started
    rows = {
        "Auctions posted / stored / done": f"{len(bodies):,} / {stored:,} / {len(done):,}",
        "Results that differ from the library's": wrong,
        "Workers killed": args.kills,
        "Auctions that ran again": sum(state["stats"]["attempts"] > 1 for _, state in done),
        "Auctions a second": f"{len(done) / seconds:.1f}",
        "The same, by the library in one process": f"{len(done) / library_seconds:.1f}",
        "Request p50 / p99 / worst, ms": spread([reply.seconds for reply in replies]),
        "`/healthz` p50 / p99 / worst, ms": spread(health),
        "Server memory before / after, MB": f"{before[0]:.0f} / {after[0]:.0f}",
        "Workers' and solvers' memory before / after, MB": f"{before[1]:.0f} / {after[1]:.0f}",
    }
    print(f"| {args.clients} clients | {deployment.name} |\n|---|---|")
    for name, value in rows.items():
        print(f"| {name} | {value} |")
    return len(bodies) == stored == len(done) and not wrong


def measure_fairness(args: argparse.Namespace) -> bool:
    with ExitStack() as stack:
        deployment = Deployment(
            stack, args.workers, clean_install=args.clean_install, **fairness.SETTINGS
        )
        waits = fairness.time_tiny_auctions(deployment.server, args.samples, args.seed)
    print(f"| {deployment.name} | Samples | Median / worst, s |\n|---|---|---|")
    for case, seconds in waits.items():
        figures = f"{np.median(seconds):.2f} / {max(seconds):.2f}" if seconds else "never saturated"
        print(f"| {case} | {len(seconds)} | {figures} |")
    return all(seconds and max(seconds) <= fairness.TARGET_SECONDS for seconds in waits.values())


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    defaults = {"auctions": 2000, "clients": 32, "workers": 2, "kills": 4, "samples": 20, "seed": 0}
    for name, default in defaults.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    for name in ("fairness", "clean-install"):
        parser.add_argument(f"--{name}", action="store_true")
    args = parser.parse_args()
    measure = measure_fairness if args.fairness else measure_load
    return 0 if measure(args) else 1


if __name__ == "__main__":
    sys.exit(main())
