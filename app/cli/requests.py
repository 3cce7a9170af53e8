"""From the user's files to an auction's request."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from app.cli import disk
from app.cli.options import DecimalName
from app.cli.terminal import CommandError, say
from app.core import InputError
from app.service import readers
from app.service.schemas import AuctionRequest, MalformedJsonError, validate

_MARKS: dict[DecimalName | None, readers.DecimalMark] = {
    DecimalName.point: ".",
    DecimalName.comma: ",",
}


@dataclass(frozen=True)
class TableFile:
    """A file of jobs or of bids, and what the user says about it."""

    path: Path
    sheet: str | None
    id_column: str | None
    value_column: str | None


@dataclass(frozen=True)
class Spelling:
    """What the user says about both files."""

    encoding: str | None
    decimal: DecimalName | None
    delimiter: str | None


def from_files(
    jobs: TableFile, bids: TableFile, spelling: Spelling, options: dict[str, Any]
) -> AuctionRequest:
    # One workbook may hold both, and standard input can be read only once.
    paths = dict.fromkeys((jobs.path, bids.path))
    contents = {path: disk.read_bytes(path, readers.MAX_BYTES + 1) for path in paths}
    fields = {
        field: read(
            contents[file.path],
            disk.name_of(file.path),
            encoding=spelling.encoding,
            decimal=_MARKS.get(spelling.decimal),
            delimiter="\t" if spelling.delimiter in ("tab", "\\t") else spelling.delimiter,
            sheet=file.sheet,
            id_column=file.id_column,
            value_column=file.value_column,
            notify=say,
        )
        for field, read, file in (
            ("jobs", readers.read_jobs, jobs),
            ("bids", readers.read_bids, bids),
        )
    }
    return validate(AuctionRequest, fields | options)


def from_json(path: Path, spelling: Spelling, options: dict[str, Any]) -> AuctionRequest:
    """A whole request, as for POST /v1/auctions. The command line's options replace its own."""
    try:
        document = disk.read_json(path, spelling.encoding)
    except MalformedJsonError:
        if path.suffix.lower() == ".json" or path == disk.STANDARD_INPUT:
            raise
        document = None
    except InputError:
        if path.suffix.lower() != ".xlsx":
            raise
        document = None
    if not isinstance(document, dict) or "bids" not in document:
        raise CommandError(
            f'{disk.name_of(path)}: is not a JSON request with "jobs" and "bids"; give the bids '
            "as a second file: truespan run JOBS BIDS"
        )
    try:
        return validate(AuctionRequest, document | options)
    except InputError as error:
        raise disk.in_file(path, error) from None
