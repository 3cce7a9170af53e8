"""What a hit in the Redis topology cache saves, for each engine.

    python -m benchmarks.cache [--repeats 5] [--quick]

It starts its own Redis and server, and times whole HTTP requests with the cache empty and with it
warm. It prints a Markdown table of medians.
"""

import argparse
import random
import statistics
import tempfile
import time
from contextlib import ExitStack, closing
from typing import Any

import httpx

from tests.support.auctions import auction, run
from tests.support.servers import RedisServer
from tests.support.service import Server

# (engine, jobs, bidders), with the smallest of each engine first.
CASES = [
    ("exact", 8, 3),
    ("lattice", 40, 5),
    ("ptas", 6, 3),
    ("exact", 16, 5),
    ("lattice", 200, 20),
    ("lattice", 10_000, 100),
    ("ptas", 9, 4),
]
QUICK_CASES = 3


def timed(client: httpx.Client, body: dict[str, Any], *, cached: bool) -> float:
    started = time.perf_counter()
    state = run(client, body)
    seconds = time.perf_counter() - started
    if state["stats"]["topology_cached"] is not cached:
        raise SystemExit(f"Expected topology_cached to be {cached}: {state['error']}")
    return seconds


def measure(
    client: httpx.Client, redis: RedisServer, body: dict[str, Any], repeats: int
) -> tuple[float, float, int]:
    """The median seconds on a miss and on a hit, and the entry's bytes."""
    misses, hits = [], []
    for _ in range(repeats):
        redis.client.flushall()
        misses.append(timed(client, body, cached=False))
        hits.append(timed(client, body, cached=True))
    size = sum(redis.client.strlen(name) for name in redis.client.scan_iter())
    return statistics.median(misses), statistics.median(hits), size


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--quick", action="store_true", help="only each engine's smallest case")
    args = parser.parse_args()
    rng = random.Random(0)
    with ExitStack() as stack:
        redis = RedisServer().start()
        stack.callback(redis.stop)
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        server = stack.enter_context(closing(Server(data_dir=folder, redis_url=redis.url)))
        server.wait_ready()
        print("| Engine | Jobs x bidders | Entry, kB | Miss, ms | Hit, ms | Saved |")
        print("|---|---|---|---|---|---|")
        for engine, jobs, bidders in sorted(CASES[:QUICK_CASES] if args.quick else CASES):
            sizes = [rng.randint(1000, 100_000) for _ in range(jobs)]
            body = auction(sizes, [rng.randint(100, 400) for _ in range(bidders)], engine=engine)
            miss, hit, size = measure(server.client, redis, body, args.repeats)
            print(
                f"| `{engine}` | {jobs:,} x {bidders} | {size / 1000:,.1f} | {1000 * miss:,.1f} "
                f"| {1000 * hit:,.1f} | {1 - hit / miss:.0%} |"
            )


if __name__ == "__main__":
    main()
