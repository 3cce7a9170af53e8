"""A result in the format that a file's name asks for."""

import json
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import typer

from app.cli.terminal import CommandError, show
from app.core import InputError
from app.service.exports import tables
from app.service.exports.csv_files import csv_file, csv_text
from app.service.exports.table import Table
from app.service.exports.workbooks import xlsx_file
from app.service.readers import printable
from app.service.records.format import Record
from app.service.schemas import AuctionRequest


def as_json(document: dict[str, Any]) -> str:
    """In ASCII, which survives every shell's redirection and steers no terminal."""
    return json.dumps(document, indent=2) + "\n"


def check_endings(result: Path | None, schedule: Path | None) -> None:
    for option, path, endings in (
        ("--output", result, (".json", ".csv", ".xlsx")),
        ("--schedule", schedule, (".csv", ".xlsx")),
    ):
        if path and path.suffix.lower() not in endings:
            listed = f"{', '.join(endings[:-1])} or {endings[-1]}"
            raise CommandError(f"{option}: give a name that ends in {listed}")


@dataclass(frozen=True)
class Exports:
    request: AuctionRequest
    result: dict[str, Any]
    reasons: bool = True
    """Whether the awards' CSV says why a bidder was left out."""

    @classmethod
    def of_record(cls, record: Record) -> "Exports":
        """Refuses a result that is not of the record's request, since no table could show it."""
        request, shares = record.request, record.result.allocations
        has_its_bidders = {share.bidder for share in shares} == {bid.bidder for bid in request.bids}
        won = [job for share in shares for job in share.jobs]
        if not has_its_bidders or len(won) > len(set(won) & {job.id for job in request.jobs}):
            raise InputError("result", "does not fit the request; check it with truespan verify")
        return cls(request, record.result.model_dump())

    def result_file(self, path: Path) -> Iterable[bytes]:
        if path.suffix.lower() == ".json":
            return [as_json(self.result).encode()]
        if path.suffix.lower() == ".xlsx":
            return xlsx_file(tables.whole_result(self.request, self.result))
        return csv_file(self._awards())

    def schedule_file(self, path: Path) -> Iterable[bytes]:
        table = tables.schedule(self.request, self.result)
        return xlsx_file([table]) if path.suffix.lower() == ".xlsx" else csv_file(table)

    def print_awards(self) -> None:
        for text in csv_text(self._awards()):
            if sys.stdout.isatty():
                show("\n".join(map(printable, text.removesuffix("\r\n").split("\r\n"))))
            else:
                typer.echo(text.encode(), nl=False)

    def _awards(self) -> Table:
        return tables.awards(self.request, self.result, reasons=self.reasons)
