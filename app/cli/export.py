"""truespan export."""

from pathlib import Path
from typing import Annotated

import typer

from app.cli.terminal import refusals_reported


def export(
    record: Annotated[Path, typer.Argument(metavar="RECORD", help="An auction's record.")],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Save the awards as .csv, or the whole result as .xlsx or .json.",
        ),
    ] = None,
    schedule: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Save one row per job, with its bidder: .csv or .xlsx."),
    ] = None,
) -> None:
    """Save a record's result for a spreadsheet, or print its awards as CSV. It verifies nothing."""
    with refusals_reported():
        from app.cli import disk
        from app.cli.exports import Exports, check_endings
        from app.core import InputError
        from app.service.records.check import read_record

        check_endings(output, schedule)
        disk.check_destinations(filter(None, (output, schedule)), [record])
        document = disk.read_json(record)
        try:
            exports = Exports.of_record(read_record(document))
        except InputError as error:
            raise disk.in_file(record, error) from None
        if output:
            disk.save(output, exports.result_file(output))
        if schedule:
            disk.save(schedule, exports.schedule_file(schedule))
        if not output and not schedule:
            exports.print_awards()
