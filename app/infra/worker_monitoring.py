"""A worker's own port: /readyz, and its metrics at any other path."""

import socket
import threading
from collections.abc import Iterable
from http import HTTPStatus
from typing import Any
from wsgiref.simple_server import WSGIRequestHandler, make_server
from wsgiref.types import StartResponse, WSGIEnvironment

from prometheus_client import make_wsgi_app
from prometheus_client.exposition import ThreadingWSGIServer

from app.infra.metrics import require_metrics_key
from app.infra.runtime import Runtime
from app.infra.worker_health import WorkerHealth
from app.service.errors import ServiceError, StartupError, UnavailableError


class _QuietHandler(WSGIRequestHandler):
    def log_message(self, *_: Any) -> None:
        """Its lines would not be JSON."""


def serve_monitoring(runtime: Runtime, health: WorkerHealth, host: str, port: int) -> None:
    metrics = make_wsgi_app(runtime.metrics.registry)

    def answer(request: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        try:
            if request["PATH_INFO"] != "/readyz":
                require_metrics_key(runtime.settings, request.get("HTTP_AUTHORIZATION", ""))
                return list(metrics(request, start))
            if fault := health.fault:
                raise UnavailableError(fault)
        except ServiceError as error:
            headers = [("Content-Type", "application/problem+json"), *error.headers.items()]
            start(f"{error.status} {HTTPStatus(error.status).phrase}", headers)
            return [error.to_problem().model_dump_json().encode()]
        start("200 OK", [("Content-Type", "application/json")])
        return [b'{"status":"ok"}']

    class Server(ThreadingWSGIServer):
        address_family = socket.AF_INET6 if ":" in host else socket.AF_INET

        def handle_error(self, *_: Any) -> None:
            """A scraper that hangs up is no reason for a traceback."""

    try:
        server = make_server(host, port, answer, Server, _QuietHandler)
    except OSError as error:
        raise StartupError(
            f"Cannot listen on {host} port {port} ({error.strerror}); "
            "choose another --metrics-host or --metrics-port."
        ) from None
    threading.Thread(target=server.serve_forever, name="monitoring", daemon=True).start()
