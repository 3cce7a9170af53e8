"""Runs the application under uvicorn until a signal, and then drains it."""

import asyncio
import gc
import logging
import os
import signal
import socket
import sys

import uvicorn

from app.api.access import ADD_KEYS
from app.api.application import create_app
from app.api.context import runtime_of
from app.infra.runtime import GRACE_SECONDS, Runtime
from app.service.errors import StartupError
from app.service.loopback import is_loopback
from app.service.settings import Settings

log = logging.getLogger(__name__)

_BACKLOG = 2048
# Longer than clients and load balancers keep idle connections, so that they close first.
_KEEP_ALIVE_SECONDS = 75


class _DrainingServer(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, runtime: Runtime) -> None:
        super().__init__(config)
        self._runtime = runtime

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """uvicorn waits for open requests, and they wait for auctions, so drain those meanwhile."""
        await asyncio.gather(asyncio.to_thread(self._runtime.drain), super().shutdown(sockets))


def serve(settings: Settings, host: str, port: int) -> None:
    app = create_app(settings)
    runtime = runtime_of(app)
    if not is_loopback(host) and not runtime.has_keys():
        raise StartupError(
            f"Anyone who reaches {host or 'this machine'} could read the bids; {ADD_KEYS}, "
            "or serve on loopback (127.0.0.1)."
        )
    config = uvicorn.Config(
        app,
        log_config=None,
        access_log=False,
        server_header=False,
        lifespan="on",
        ws="none",
        backlog=_BACKLOG,
        timeout_keep_alive=_KEEP_ALIVE_SECONDS,
        timeout_graceful_shutdown=int(settings.drain_seconds) + GRACE_SECONDS + 1,
    )
    server = _DrainingServer(config, runtime)
    with _listen(host, port) as listener:
        runtime.start()
        _favour_the_event_loop()
        # uvicorn passes a signal on to the earlier handler when it is done. A drain exits with 0.
        for stop in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop, lambda *_: setattr(server, "should_exit", True))
        address = f"[{host}]" if ":" in host else host
        log.info("serving on http://%s:%d", address, listener.getsockname()[1])
        try:
            server.run([listener])
        finally:
            runtime.stop()


def _favour_the_event_loop() -> None:
    """Keep requests moving while another thread parses 200,000 jobs."""
    sys.setswitchinterval(0.001)
    gc.freeze()  # A full collection stops all threads, so spare it what the start has made.


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=_BACKLOG)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "unknown host"
        raise StartupError(
            f"Cannot listen on {host} port {port} ({cause}); choose another --host or --port."
        ) from None
    # Connections inherit this. Without it, a reply's body waits for its headers to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
