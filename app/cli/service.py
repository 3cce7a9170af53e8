"""truespan serve, worker and compile. Each imports what it needs only when it runs."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from app.service.settings import Settings


def serve(
    host: Annotated[
        str, typer.Option(help="Any address but loopback needs API keys.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes a free one.")] = 8000,
) -> None:
    """Serve the API and the web console. TRUESPAN_* variables hold the settings."""
    _collect_seldom()
    from app.api import server

    with _configured() as settings:
        server.serve(settings, host, port)


def worker(
    metrics_port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="Serve Prometheus metrics on this port.")
    ] = None,
    metrics_host: Annotated[str, typer.Option(help="The address for metrics.")] = "127.0.0.1",
) -> None:
    """Run auctions for the servers that share TRUESPAN_BROKER_URL and the database."""
    _collect_seldom()
    from app.infra import celery_worker

    with _configured() as settings:
        celery_worker.work(settings, metrics_host, metrics_port)


def compile_kernels() -> None:
    """Compile the kernels into their disk cache, so that later starts are quick."""
    from app import core
    from app.infra.compile_lock import compile_lock

    with compile_lock():
        core.warm_up()
    typer.echo("The kernels are compiled.")


def _collect_seldom() -> None:
    """By default, the garbage collector takes about a sixth of the time of the imports, and a large
    request body sets off a dozen full collections, each of which stops all threads.
    """
    gc.set_threshold(20_000, 10, 10)


@contextmanager
def _configured() -> Iterator["Settings"]:
    """Give the settings with logging set up, and report a refusal to start in one line."""
    from app.infra.logs import configure_logging
    from app.service.errors import StartupError
    from app.service.settings import load_settings

    try:
        settings = load_settings()
        configure_logging(settings.log_level)
        yield settings
    except StartupError as error:
        typer.echo(f"truespan: {error}", err=True)
        raise typer.Exit(1) from None
