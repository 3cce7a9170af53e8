"""What the operator's commands share: they work on the database that TRUESPAN_* names."""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.terminal import FAILED, CommandError, refusals_reported, show

if TYPE_CHECKING:
    from app.infra.sql.database import Database
    from app.service.settings import Settings

Buyer = Annotated[str, typer.Argument(metavar="BUYER", help="The buyer's name.")]


def command_group(description: str) -> typer.Typer:
    return typer.Typer(help=description, no_args_is_help=True, pretty_exceptions_enable=False)


@contextmanager
def opened_database() -> Iterator[tuple["Database", "Settings"]]:
    """Migrates it as a server would, and reports any refusal in one line."""
    with refusals_reported():
        from app.infra.sql.database import Database
        from app.service.errors import StartupError, UnavailableError
        from app.service.settings import load_settings

        try:
            settings = load_settings()
            with closing(Database(settings)) as database:
                database.migrate(timeout_seconds=3)
                yield database, settings
        except (StartupError, UnavailableError) as error:
            raise CommandError(str(error), FAILED) from None


def show_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Plain columns that are never cut to a terminal's width, since ids are copied from them."""
    from app.service.readers import printable

    lines = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        show("  ".join(map(str.ljust, line, widths)).rstrip())
