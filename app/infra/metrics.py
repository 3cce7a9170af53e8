"""Prometheus metrics. Every label comes from a fixed set, and none from a user."""

import hmac
from collections.abc import Iterator

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from app.service.errors import UnauthorizedError, UnavailableError
from app.service.ports import Answer, AuctionQueue
from app.service.settings import Settings

_SECONDS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 180, 600)


def require_metrics_key(settings: Settings, authorization: str) -> None:
    """Counts of requests show how many bids come in, so an operator may close the metrics."""
    if settings.metrics_key is None:
        return
    scheme, _, offered = authorization.partition(" ")
    key = settings.metrics_key.get_secret_value().encode()
    if scheme.lower() != "bearer" or not hmac.compare_digest(offered.strip().encode(), key):
        raise UnauthorizedError(
            "has no valid key; send `Bearer` and TRUESPAN_METRICS_KEY", "Authorization"
        )


class Metrics:
    def __init__(self, queue: AuctionQueue) -> None:
        self.registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        registry.register(_QueueCollector(queue))
        self._requests = Counter(
            "truespan_http_requests",
            "HTTP requests answered",
            ["method", "route", "status"],
            registry=registry,
        )
        self._request_seconds = Histogram(
            "truespan_http_request_seconds",
            "Time to answer, with any wait for a result",
            ["method", "route"],
            buckets=_SECONDS,
            registry=registry,
        )
        self._attempts = Counter(
            "truespan_attempts",
            "Attempts at auctions and plans in this process, by how they ended",
            ["outcome"],
            registry=registry,
        )
        self._solve_seconds = Histogram(
            "truespan_solve_seconds",
            "Time to plan and solve, by whether the topology was cached",
            ["topology"],
            buckets=_SECONDS,
            registry=registry,
        )

    def count_request(self, method: str, route: str, status: int, seconds: float) -> None:
        self._requests.labels(method, route, status).inc()
        self._request_seconds.labels(method, route).observe(seconds)

    def count_attempt(self, outcome: str, answer: Answer | None) -> None:
        self._attempts.labels(outcome).inc()
        if answer:
            topology = "cached" if answer.topology_cached else "built"
            self._solve_seconds.labels(topology).observe(answer.seconds)


class _QueueCollector(Collector):
    def __init__(self, queue: AuctionQueue) -> None:
        self._queue = queue

    def collect(self) -> Iterator[GaugeMetricFamily]:
        try:
            depth = self._queue.depth()
        except UnavailableError:
            depth = {}
        yield GaugeMetricFamily(
            "truespan_database_up", "Whether the database answered", value=int(bool(depth))
        )
        auctions = GaugeMetricFamily(
            "truespan_auctions", "Unfinished auctions in the whole service", labels=["status"]
        )
        for status, count in depth.items():
            auctions.add_metric([status], count)
        yield auctions
