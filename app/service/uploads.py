"""Reads an uploaded file with the command line's readers."""

import base64
from dataclasses import asdict, dataclass
from typing import Any

from app.core import InputError
from app.service import readers
from app.service.json_text import to_json
from app.service.schemas.uploads import FileHints, Upload
from app.service.settings import Settings


@dataclass(frozen=True)
class UploadedFile:
    data: bytes
    hints: FileHints


def decode_upload(upload: Upload) -> UploadedFile:
    try:
        return UploadedFile(base64.b64decode(upload.content, validate=True), upload)
    except ValueError:
        raise InputError("content", "is not base64; encode the file's bytes in it") from None


def read_upload(file: UploadedFile, kind: readers.Kind, settings: Settings) -> bytes:
    """The JSON of a `JobTable` or a `BidTable`. It may take seconds of CPU."""
    notes: list[str] = []
    hints = _hints(file, kind, settings)
    reading = readers.read(kind, file.data, file.hints.name, notify=notes.append, **hints)
    described = {
        "summary": reading.summary(),
        "count": len(reading.items),
        "total": reading.total,
        "time_unit": reading.time_unit,
        "has_durations": reading.has_durations,
        "sheet": reading.sheet,
        "columns": [asdict(column) for column in reading.columns],
    }
    return to_json({kind: reading.items, "notes": notes, "reading": described})


def preview_upload(file: UploadedFile, kind: readers.Kind, settings: Settings) -> bytes:
    """The JSON of a `TablePreview`."""
    hints = _hints(file, kind, settings)
    return to_json(asdict(readers.preview(kind, file.data, file.hints.name, **hints)))


def _hints(file: UploadedFile, kind: readers.Kind, settings: Settings) -> dict[str, Any]:
    limit = settings.max_jobs if kind == "jobs" else settings.max_bidders
    return file.hints.model_dump(exclude={"name", "content"}) | {"limit": limit}
