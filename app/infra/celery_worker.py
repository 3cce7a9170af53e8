"""The Celery worker.

Its pool is of threads, each of which watches over a solver process just as a local worker does.
So limits, cancellation and crashes are handled by one piece of code, and never by Celery's
`revoke` or redelivery, which can hit the wrong task or repeat a crash for ever.
"""

import logging
import os
import signal
import socket
from typing import cast

from celery import signals
from prometheus_client import start_http_server

from app.infra.broker import TASK, Broker, make_celery
from app.infra.runtime import Runtime
from app.service.errors import StartupError
from app.service.periodic import Periodic
from app.service.settings import Settings

log = logging.getLogger(__name__)

_ANNOUNCE_SECONDS = 1
_SOCKET_TIMEOUT_SECONDS = 10


def work(settings: Settings, metrics_host: str, metrics_port: int | None) -> None:
    """Run auctions until SIGTERM or SIGINT, and then drain."""
    if settings.broker_url is None:
        raise StartupError(
            "A worker needs TRUESPAN_BROKER_URL; set it here and on the servers. "
            "Without it, `truespan serve` runs auctions itself."
        )
    runtime = Runtime(settings, is_worker=True)
    if metrics_port is not None:
        _serve_metrics(runtime, metrics_host, metrics_port)
    celery = make_celery(settings.broker_url, settings.time_limit_seconds, _SOCKET_TIMEOUT_SECONDS)

    def run_next() -> None:
        runtime.runner.run_next()

    celery.task(run_next, name=TASK, shared=False)
    announcer = Periodic(cast(Broker, runtime.dispatcher).announce_worker, _ANNOUNCE_SECONDS)

    def begin_drain(**_: object) -> None:
        runtime.runner.begin_drain()
        announcer.stop()

    signals.setup_logging.connect(lambda **_: None, weak=False)  # Celery then leaves ours alone.
    signals.worker_ready.connect(lambda **_: announcer.start(), weak=False)
    signals.worker_shutting_down.connect(begin_drain, weak=False)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # Until Celery sets its own.
    try:
        runtime.start()
        runtime.solvers.ready.wait()
        celery.Worker(
            hostname=f"truespan-{os.getpid()}@{socket.gethostname()}",
            pool="threads",
            concurrency=settings.concurrency,
            quiet=True,
            redirect_stdouts=False,
            without_gossip=True,
            without_mingle=True,
            without_heartbeat=True,
        ).start()
    except KeyboardInterrupt:
        log.info("stopped before it was ready")
    finally:
        runtime.stop()


def _serve_metrics(runtime: Runtime, host: str, port: int) -> None:
    try:
        start_http_server(port, host, runtime.metrics.registry)
    except OSError as error:
        raise StartupError(
            f"Cannot listen on {host} port {port} ({error.strerror}); "
            "choose another --metrics-host or --metrics-port."
        ) from None
