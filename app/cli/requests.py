"""From the user's files to an auction's request."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Any

from app.cli import disk
from app.cli.options import DurationUnit
from app.cli.terminal import CommandError, say
from app.core import InputError
from app.service import readers
from app.service.schemas import AuctionRequest, MalformedJsonError, validate


@dataclass(frozen=True)
class TableFile:
    """A file of jobs or of bids, and what the user says about it."""

    path: Path
    hints: dict[str, Any]
    """The readers' hints, as they were typed."""


def from_files(jobs: TableFile, bids: TableFile, options: dict[str, Any]) -> AuctionRequest:
    """The request, once the user has been told what was read from each file."""
    # One workbook may hold both, and standard input can be read only once.
    paths = dict.fromkeys((jobs.path, bids.path))
    contents = {path: disk.read_bytes(path, readers.MAX_BYTES + 1) for path in paths}
    objective = options.get("objective", {}).get("kind", "makespan")

    def read(kind: readers.Kind, file: TableFile) -> readers.Reading:
        name, hints = disk.name_of(file.path), _spelt_for_readers(file.hints)
        reading = readers.read(
            kind, contents[file.path], name, notify=say, objective=objective, **hints
        )
        say(f"{name}: {reading.summary()}")
        return reading

    sizes, costs = read("jobs", jobs), read("bids", bids)
    priced_per = costs.time_unit or readers.time_unit(options.get("work_unit", ""))
    _compare_units(sizes, priced_per, is_chosen=jobs.hints["duration_unit"] is not None)
    return validate(AuctionRequest, {"jobs": sizes.items, "bids": costs.items} | options)


def _spelt_for_readers(typed: dict[str, Any]) -> dict[str, Any]:
    hints = {name: str(hint) if isinstance(hint, StrEnum) else hint for name, hint in typed.items()}
    hints["decimal"] = {"point": ".", "comma": ","}.get(hints["decimal"])
    hints["delimiter"] = {"tab": "\t", "\\t": "\t"}.get(hints["delimiter"], hints["delimiter"])
    return hints


def _compare_units(jobs: readers.Reading, priced_per: str | None, *, is_chosen: bool) -> None:
    if not jobs.time_unit or not priced_per or priced_per == jobs.time_unit:
        return
    clash = f"the sizes are in {jobs.time_unit}, but the costs are per {priced_per[:-1]}"
    if jobs.has_durations and not is_chosen and priced_per in list(DurationUnit):
        raise CommandError(f"{clash}; give --duration-unit {priced_per}")
    say(f"{clash}, and nothing was converted; payments are right only if both use one unit")


def from_json(path: Path, encoding: str | None, options: dict[str, Any]) -> AuctionRequest:
    """A whole request, as for POST /v1/auctions. The command line's options replace its own."""
    try:
        document = disk.read_json(path, encoding)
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
