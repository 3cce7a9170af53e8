"""Runs a request, here or on a service, and hands its result to the user."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import typer

from app import core
from app.cli import disk
from app.cli.exports import Exports, as_json, check_endings
from app.cli.report import report
from app.cli.terminal import FAILED, CommandError, Progress, say, show
from app.service.money import result_fields
from app.service.records.format import make_record
from app.service.schemas import AuctionRequest
from app.service.stored_plan import StoredPlan


@dataclass(frozen=True)
class Outputs:
    """What the user wants printed and saved."""

    print_json: bool
    print_csv: bool
    result: Path | None
    schedule: Path | None
    record: Path | None

    def check(self, inputs: list[Path]) -> None:
        if self.print_json and self.print_csv:
            raise CommandError("--json and --csv both print; keep one, and use --output too")
        check_endings(self.result, self.schedule)
        if self.record == disk.STANDARD_INPUT:
            raise CommandError("--record: give a file's name")
        disk.check_destinations(filter(None, (self.result, self.schedule, self.record)), inputs)


def run_here(request: AuctionRequest, outputs: Outputs, quiet: bool) -> None:
    with Progress("Planning", quiet=quiet) as progress:
        auction = request.to_auction()
        topology = core.plan(auction.plan_request)
        progress.stage("Solving (a first run also compiles the kernels)")
        solved = core.solve(auction, topology=topology, progress=progress.solving)
        result = result_fields(auction, solved)

    def record() -> bytes:
        plan = StoredPlan(topology.plan).to_dict()
        document = make_record(_fields(request), plan, result, core.MECHANISM_VERSION)
        return as_json(document).encode()

    _deliver(request, result, record, outputs)


def run_on(url: str, request: AuctionRequest, outputs: Outputs, quiet: bool) -> None:
    from app.cli.remote import RemoteAuction

    progress = Progress("Sending", quiet=quiet)
    with closing(RemoteAuction(url, progress)) as auction:
        with progress:
            result = auction.run(_fields(request))
        _deliver(request, result, auction.record, outputs)


def _fields(request: AuctionRequest) -> dict[str, Any]:
    """Only what the user gave, so that an older service meets no field that it does not know."""
    return request.model_dump(exclude_unset=True)


def _deliver(
    request: AuctionRequest, result: dict[str, Any], record: Callable[[], bytes], outputs: Outputs
) -> None:
    """Save, then print. Neither a full disk nor a closed pipe costs the other outputs."""
    # Programs rely on the six columns of an auction without a currency.
    exports = Exports(request, result, reasons=request.currency is not None)
    all_saved = True
    for path, content, private in (
        (outputs.record, lambda _: record(), True),
        (outputs.result, exports.result_file, False),
        (outputs.schedule, exports.schedule_file, False),
    ):
        try:
            if path:
                disk.save(path, content(path), private=private)
        except (CommandError, core.TooLargeError) as error:
            say(str(error))
            all_saved = False

    if outputs.print_json:
        typer.echo(as_json(result), nl=False)
    elif outputs.print_csv:
        exports.print_awards()
    else:
        show(report(request, result))
    if not all_saved:
        raise typer.Exit(FAILED)
