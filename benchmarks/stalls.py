"""How long one key's large requests and downloads make another key, and its bidders, wait.

    python -m benchmarks.stalls [--jobs 200000] [--seconds 10]

It prints a Markdown table, and exits 1 if any of the other key's requests takes more than 2 s.
"""

import argparse
import json
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import httpx

from tests.support.auctions import auction
from tests.support.rounds import Round
from tests.support.service import KEYS, Server
from tests.support.workbooks import workbook

TARGET_SECONDS = 2
_STRANGERS_JOBS = 10_000
"""Enough for its award to count as large work too."""
_PATIENCE_SECONDS = 0.2

Request = Callable[[], httpx.Response]


def closed_round(client: httpx.Client, job_count: int) -> tuple[Round, str]:
    """The round, and its auction's address."""
    sealed = Round(client, jobs=auction(range(1, job_count + 1))["jobs"], effort="fast").with_bids()
    return sealed, sealed.close().headers["Location"]


def disturbances(busy: httpx.Client, job_count: int) -> dict[str, tuple[int, Request]]:
    """Each with the number of clients that repeat it."""
    sealed, location = closed_round(busy, job_count)
    plan = json.dumps({"jobs": auction([1] * job_count)["jobs"], "bidder_count": 2})
    return {
        "Nothing": (0, lambda: busy.get("/healthz")),
        "4 downloads of the workbook": (4, lambda: busy.get(f"{location}/result.xlsx")),
        "4 downloads of the record": (4, lambda: busy.get(f"{location}/record")),
        "4 posts of all the jobs": (4, lambda: busy.post("/v1/plans", content=plan)),
        "12 bidders' downloads, abandoned": (
            12,
            lambda: sealed.as_bidder("south", "GET", "/award/jobs.xlsx", timeout=_PATIENCE_SECONDS),
        ),
    }


def probes(other: httpx.Client) -> dict[str, Request]:
    stranger, _ = closed_round(other, _STRANGERS_JOBS)
    sheet = workbook(Jobs=[("id", "size"), ("render", 7), ("encode", 2.5), ("upload", 1)])
    return {
        "A 3-row upload": lambda: other.post("/v1/tables/jobs", files={"file": ("a.xlsx", sheet)}),
        "A 2 x 2 auction": lambda: other.post("/v1/auctions", json=auction()),
        "A bidder's award": lambda: stranger.award("north"),
    }


def worst_waits(
    timed: dict[str, Request], clients: int, disturb: Request, seconds: float
) -> list[float]:
    worst, is_over = dict.fromkeys(timed, 0.0), threading.Event()

    def keep_disturbing() -> None:
        while not is_over.is_set():
            with suppress(httpx.TimeoutException):
                disturb().raise_for_status()

    with ThreadPoolExecutor(max(clients, 1)) as threads:
        disturbers = [threads.submit(keep_disturbing) for _ in range(clients)]
        deadline = time.perf_counter() + seconds
        try:
            while time.perf_counter() < deadline:
                for name, request in timed.items():
                    started = time.perf_counter()
                    request().raise_for_status()
                    worst[name] = max(worst[name], time.perf_counter() - started)
        finally:
            is_over.set()
        for disturber in disturbers:
            disturber.result()
    return list(worst.values())


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--jobs", type=int, default=200_000)
    parser.add_argument("--seconds", type=float, default=10)
    args = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Server(data_dir=folder, api_keys=",".join(KEYS))) as server,
    ):
        busy, other = map(server.wait_ready().wait_compiled().client_with, KEYS)
        timed, longest = probes(other), 0.0
        print(f"| The worst wait beside one key's {args.jobs:,} jobs | {' | '.join(timed)} |")
        print("|---" * (len(timed) + 1) + "|")
        for name, (clients, disturb) in disturbances(busy, args.jobs).items():
            waits = worst_waits(timed, clients, disturb, args.seconds)
            print(f"| {name} | {' | '.join(f'{wait:.2f} s' for wait in waits)} |", flush=True)
            longest = max(longest, *waits)
    return 0 if longest <= TARGET_SECONDS else 1


if __name__ == "__main__":
    sys.exit(main())
