"""Reads an uploaded file with the command line's readers."""

import base64
import io
import json
import sys
import zipfile
from dataclasses import dataclass
from typing import Any

from app.core import InputError
from app.service import readers
from app.service.json_text import to_json
from app.service.schemas.uploads import FileHints, Upload
from app.service.settings import Settings

_QUICK_TO_LIST = 2**18


@dataclass(frozen=True)
class UploadedFile:
    data: bytes
    hints: FileHints

    @property
    def unpacked_size(self) -> int:
        """About how many bytes reading it goes through. A few may stand for many."""
        hints = self.hints
        if hints.quantity == "split" or hints.keep_columns or hints.categories:
            return sys.maxsize
        if not self.data.startswith(b"PK\x03") or len(self.data) > _QUICK_TO_LIST:
            return len(self.data)
        try:
            return sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(self.data)).filelist)
        except (zipfile.BadZipFile, ValueError, NotImplementedError):
            return len(self.data)


def decode_upload(upload: Upload) -> UploadedFile:
    try:
        return UploadedFile(base64.b64decode(upload.content, validate=True), upload)
    except ValueError:
        raise InputError("content", "is not base64; encode the file's bytes in it") from None


def read_upload(file: UploadedFile, kind: readers.Kind, settings: Settings) -> bytes:
    """The JSON of a `JobTable` or a `BidTable`. It may take seconds of CPU."""
    reading, described = _read(file, kind, _hints(file, kind, settings))
    if reading.categories:
        units = {name: unit for name, unit in reading.categories.items() if unit}
        described |= {"categories": list(reading.categories), "category_units": units}
    if reading.reserve_costs:
        described["reserve_costs"] = reading.reserve_costs
    return to_json({kind: reading.items} | described)


def read_bid_sheet(
    file: UploadedFile, bidder: str, terms: dict[str, Any], jobs: bytes, settings: Settings
) -> bytes:
    """The JSON of a `BidSheet`, for a round with these terms and this JSON of jobs."""
    hints = _hints(file, "bids", settings) | {
        "bidder": bidder,
        "objective": terms.get("objective", {}).get("kind", "makespan"),
        "categories": dict.fromkeys(job.get("category") or job["id"] for job in json.loads(jobs)),
        **{name: terms.get(name) for name in ("work_unit", "time_unit", "currency")},
    }
    reading, described = _read(file, "bids", hints)
    if len(reading.items) > 1:
        raise InputError("file", f"has {len(reading.items):,} bidders; keep only your own prices")
    bid = {field: value for field, value in reading.items[0].items() if field != "bidder"}
    return to_json({"bid": bid} | described)


def preview_upload(file: UploadedFile, kind: readers.Kind, settings: Settings) -> bytes:
    """The JSON of a `TablePreview`."""
    hints = _hints(file, kind, settings)
    return to_json(readers.preview(kind, file.data, file.hints.name, **hints).model_dump())


def _read(
    file: UploadedFile, kind: readers.Kind, hints: dict[str, Any]
) -> tuple[readers.Reading, dict[str, Any]]:
    notes: list[str] = []
    reading = readers.read(kind, file.data, file.hints.name, notify=notes.append, **hints)
    described = {
        "summary": reading.summary(),
        "count": len(reading.items),
        "total": reading.total,
        "unit": reading.unit,
        "time_unit": reading.time_unit,
        "has_durations": reading.has_durations,
        "sheet": reading.sheet,
        "columns": [column.model_dump() for column in reading.columns],
    }
    return reading, {"notes": notes, "reading": described}


def _hints(file: UploadedFile, kind: readers.Kind, settings: Settings) -> dict[str, Any]:
    hints = file.hints.model_dump(exclude={"name", "content"})
    units = hints.pop("category_units") or {}
    if hints["categories"] is not None:
        hints["categories"] = {name: units.get(name) for name in hints["categories"]}
    limit = settings.max_jobs if kind == "jobs" else settings.max_bidders
    return hints | {"limit": limit, "max_bytes": settings.max_body_bytes}
