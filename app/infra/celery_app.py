"""Celery, held to TRUESPAN_BROKER_URL as redis-py reads it.

Left alone, Celery prefers its own CELERY_* variables, and its transport, kombu, reads a URL in
another way: it does not verify a rediss:// certificate, and it fails on redis-py's options.
"""

from typing import Any
from uuid import uuid4

from celery import Celery
from kombu.transport import redis as redis_transport
from pydantic import SecretStr
from redis.connection import parse_url

TASK = "truespan.run_next"
QUEUE = "truespan"
_TCP_ONLY = ("host", "port", "socket_keepalive", "socket_keepalive_options")


class _Channel(redis_transport.Channel):  # type: ignore[misc]
    connection_class: type

    def _connparams(self, asynchronous: bool = False) -> dict[str, Any]:
        given = parse_url(self.connection.client.transport_options["url"].get_secret_value())  # type: ignore[no-untyped-call]
        # kombu derives the class that it uses from this one.
        self.connection_class = given.pop("connection_class", self.connection_class)
        parameters: dict[str, Any] = super()._connparams(asynchronous) | given
        if "path" in given:  # A unix:// URL.
            return {name: parameters[name] for name in parameters if name not in _TCP_ONLY}
        return parameters


class Transport(redis_transport.Transport):  # type: ignore[misc]
    Channel = _Channel


class _Celery(Celery):  # type: ignore[misc]
    def _connection(self, url: str | None, **options: Any) -> Any:
        """kombu gets no secret to parse or to log: only the address, for its messages."""
        given = parse_url(self.conf.broker_transport_options["url"].get_secret_value())  # type: ignore[no-untyped-call]
        address = {"port": given.get("port"), "transport": Transport}
        return super()._connection(given.get("host", "localhost"), **options | address)

    def _get_default_loader(self) -> str:
        return "celery.loaders.app:AppLoader"


def make_celery(url: SecretStr, socket_timeout: float) -> Celery:
    celery = _Celery("truespan", backend="disabled", fixups=[], set_as_current=False)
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
            "url": url,
            # kombu shares a pool among connections whose options print alike, as secrets do.
            "pool": uuid4().hex,
            # Lost tickets are sent again from SQL. And if an acknowledgement went to Redis and
            # failed, the ticket would keep its place in the worker, which would take no more.
            "ack_emulation": False,
            "socket_timeout": socket_timeout,
            "socket_connect_timeout": socket_timeout,
            "socket_keepalive": True,
        },
    )
    return celery
