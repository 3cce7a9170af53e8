"""Tickets for Celery workers, on a Redis broker.

A ticket is a task without arguments, so no bid, and nothing else worth keeping, is in the broker.
"""

import logging
import queue
import threading
from contextlib import suppress

from celery import Celery
from pydantic import SecretStr
from redis import RedisError

from app.infra.redis_client import TIMEOUT_SECONDS, connect

log = logging.getLogger(__name__)

TASK = "truespan.run_next"
QUEUE = "truespan"
_READY_KEY = "truespan:worker-ready"
_READY_SECONDS = 5


def make_celery(url: SecretStr, time_limit_seconds: float, socket_timeout: float) -> Celery:
    celery = Celery("truespan", broker=url.get_secret_value(), set_as_current=False)
    celery.conf.update(
        accept_content=["json"],
        task_default_queue=QUEUE,
        task_ignore_result=True,
        task_publish_retry=False,
        # A busy worker must leave tickets to idle ones.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        worker_enable_prefetch_count_reduction=False,
        # The lease, not the connection, says whether an attempt may go on.
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_enable_remote_control=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        broker_transport_options={
            "visibility_timeout": 2 * time_limit_seconds + 60,
            "socket_timeout": socket_timeout,
            "socket_connect_timeout": socket_timeout,
            "socket_keepalive": True,
        },
    )
    return celery


class Broker:
    """Implements `Dispatcher`. A thread sends the tickets, so a sick broker delays no request."""

    def __init__(self, url: SecretStr, time_limit_seconds: float) -> None:
        self._redis = connect(url, "TRUESPAN_BROKER_URL")
        self._celery = make_celery(url, time_limit_seconds, TIMEOUT_SECONDS)
        self._celery.conf.broker_transport_options["max_retries"] = 0
        self._unsent: queue.SimpleQueue[None] = queue.SimpleQueue()
        self._sender = threading.Thread(target=self._send_all, name="send-tickets", daemon=True)
        self._stopping = False
        self._failing = False

    def start(self) -> None:
        self._sender.start()

    def stop(self, timeout: float) -> None:
        self._stopping = True
        self.send()
        self._sender.join(min(timeout, TIMEOUT_SECONDS))

    def send(self) -> None:
        self._unsent.put(None)

    def top_up(self, queued: int) -> None:
        if queued:
            with suppress(RedisError):
                waiting = self._unsent.qsize() + self._redis.llen(QUEUE)
                for _ in range(queued - waiting):
                    self.send()

    def ready(self) -> bool:
        try:
            return bool(self._redis.exists(_READY_KEY))
        except RedisError:
            return False

    def announce_worker(self) -> None:
        """Say, for the next few seconds, that a worker is ready."""
        with suppress(RedisError):
            self._redis.set(_READY_KEY, 1, ex=_READY_SECONDS)

    def _send_all(self) -> None:
        while True:
            self._unsent.get()
            if self._stopping:
                return
            try:
                self._celery.send_task(TASK, ignore_result=True)
            except Exception as error:
                self._give_up(error)
            else:
                self._failing = False

    def _give_up(self, error: Exception) -> None:
        """Drop the unsent tickets. `top_up` makes new ones when the broker is back."""
        if not self._failing:
            log.warning("the broker is out of reach", extra={"cause": type(error).__name__})
        self._failing = True
        while not (self._unsent.empty() or self._stopping):
            self._unsent.get()
