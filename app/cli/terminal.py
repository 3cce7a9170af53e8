"""How `run` and `verify` speak to their user: notes, progress and refusals, on standard error."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

import typer

FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130

_BAR_DELAY_SECONDS = 1.0
_LINE_EVERY_SECONDS = 10.0


class CommandError(Exception):
    """The command cannot go on. The message names the cause and the remedy."""

    def __init__(self, message: str, exit_code: int = BAD_INPUT) -> None:
        super().__init__(message)
        self.exit_code = exit_code


def say(message: str) -> None:
    """Print a line that may hold users' or a server's text."""
    from app.service.readers import printable

    typer.echo(f"truespan: {printable(message)}", err=True)


def show(text: str) -> None:
    """Print the command's output, with escapes for what the terminal's encoding lacks."""
    encoding = sys.stdout.encoding or "utf-8"
    typer.echo(text.encode(encoding, "backslashreplace").decode(encoding))


@contextmanager
def refusals_reported() -> Iterator[None]:
    """Turn a refusal or Ctrl-C into one line and an exit code."""
    try:
        from app.core import InputError

        try:
            yield
        except InputError as error:
            raise CommandError(str(error)) from None
    except CommandError as error:
        say(str(error))
        raise typer.Exit(error.exit_code) from None
    except KeyboardInterrupt:
        typer.echo("truespan: interrupted", err=True)
        raise typer.Exit(INTERRUPTED) from None


class Progress:
    """Shows how a long run is doing: as a bar on a terminal, and elsewhere as occasional lines.

    A thread draws it, since planning and compiling report nothing while they work.
    """

    def __init__(self, stage: str, *, quiet: bool) -> None:
        self._state: tuple[str, float | None] = (stage, None)
        self._quiet = quiet
        self._ended = threading.Event()
        self._thread = threading.Thread(target=self._draw, daemon=True)

    def __enter__(self) -> "Progress":
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self._thread.join()

    def stage(self, name: str) -> None:
        self._state = (name, None)

    def solving(self, share: float) -> None:
        if share:
            self._state = ("Solving", share)

    def _draw(self) -> None:
        if self._quiet:
            return
        if not sys.stderr.isatty():
            self._print_lines()
        elif not self._ended.wait(_BAR_DELAY_SECONDS):
            self._draw_bar()

    def _print_lines(self) -> None:
        started = time.monotonic()
        while not self._ended.wait(_LINE_EVERY_SECONDS):
            stage, share = self._state
            done = "" if share is None else f", {share:.0%}"
            say(f"{stage}{done} ({time.monotonic() - started:.0f} s)")

    def _draw_bar(self) -> None:
        from rich import console, progress

        bar = progress.Progress(
            *progress.Progress.get_default_columns()[:3],
            progress.TimeElapsedColumn(),
            console=console.Console(stderr=True),
            transient=True,
            redirect_stdout=False,
        )
        task = bar.add_task(self._state[0], total=None)
        with bar:
            while not self._ended.wait(0.1):
                stage, share = self._state
                bar.update(task, description=stage, completed=share, total=1 if share else None)
