"""The Celery worker.

Its pool is of threads, each of which watches over a solver process just as a local worker does.
So limits, cancellation and crashes are handled by one piece of code, and never by Celery's
`revoke` or redelivery, which can hit the wrong task or repeat a crash for ever.
"""

import logging
import os
import signal
import socket
import threading
from typing import Any, cast

from celery import bootsteps
from celery.worker import state
from pydantic import SecretStr

from app.infra.broker import Broker
from app.infra.celery_app import TASK, make_celery
from app.infra.runtime import Runtime
from app.infra.worker_health import WorkerHealth
from app.infra.worker_monitoring import serve_monitoring
from app.service.errors import StartupError
from app.service.settings import Settings

log = logging.getLogger(__name__)

_SOCKET_TIMEOUT_SECONDS = 10


def work(settings: Settings, metrics_host: str, metrics_port: int | None) -> None:
    """Run auctions until SIGTERM or SIGINT, and then drain."""
    if settings.broker_url is None:
        raise StartupError(
            "A worker needs TRUESPAN_BROKER_URL; set it here and on the servers. "
            "Without it, `truespan serve` runs auctions itself."
        )
    runtime = Runtime(settings, is_worker=True)
    health = WorkerHealth(cast(Broker, runtime.dispatcher).presence, runtime.solvers)
    if metrics_port is not None:
        serve_monitoring(runtime, health, metrics_host, metrics_port)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        runtime.start()
        runtime.solvers.started.wait()
        _consume(runtime, health, settings.broker_url)
    except KeyboardInterrupt:
        log.info("stopped before it was ready")
    finally:
        runtime.stop()


def _consume(runtime: Runtime, health: WorkerHealth, broker_url: SecretStr) -> None:
    celery = make_celery(broker_url, _SOCKET_TIMEOUT_SECONDS)

    class Consuming(bootsteps.StartStopStep):  # type: ignore[misc]
        """Celery starts this step when it has connected, and stops it when it loses the broker."""

        requires = ("celery.worker.consumer.tasks:Tasks",)

        def start(self, _: Any) -> None:
            health.is_consuming = True

        def stop(self, _: Any) -> None:
            health.is_consuming = False

    def run_next() -> None:
        health.hold_ticket()
        runtime.runner.run_next()

    def begin_drain() -> None:
        runtime.runner.begin_drain()
        health.stop()

    def on_signal(*_: object) -> None:
        state.should_stop = os.EX_OK  # Celery's warm shutdown, which waits for running tasks.
        threading.Thread(target=begin_drain).start()  # A signal handler must not log or wait.

    celery.task(run_next, name=TASK, shared=False)
    celery.steps["consumer"].add(Consuming)
    celery.set_default()  # The pool's threads look the task up in the default application.
    # `Worker` would add banners, its own logging, and signals that end auctions without a drain.
    controller = celery.WorkController(
        hostname=f"truespan-{os.getpid()}@{socket.gethostname()}",
        pool_cls="threads",
        concurrency=runtime.settings.concurrency,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, on_signal)
    health.start()
    controller.start()
    if controller.exitcode:
        raise SystemExit(controller.exitcode)
