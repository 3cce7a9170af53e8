"""The truespan command."""

from importlib.metadata import version
from typing import Annotated

import typer

from app.cli import keys, service, signing_keys, webhooks
from app.cli.export import export
from app.cli.proofs import verify_award
from app.cli.run import run
from app.cli.verify import verify

# typer's own tracebacks can print local variables, and so bids and keys.
cli = typer.Typer(
    name="truespan", no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
)
cli.command("run")(run)
cli.command("verify")(verify)
cli.command("verify-award")(verify_award)
cli.command("export")(export)
cli.command("serve")(service.serve)
cli.command("worker")(service.worker)
cli.command("compile")(service.compile_kernels)
cli.add_typer(keys.commands, name="keys")
cli.add_typer(webhooks.commands, name="webhooks")
cli.add_typer(signing_keys.commands, name="signing-keys")


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"truespan {version('truespan')}")
        raise typer.Exit


@cli.callback()
def _options(
    _version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Truthful scheduling auctions: schedules, and payments under which no lie pays."""


def main() -> None:
    cli()


if __name__ == "__main__":
    main()
