"""Reads an uploaded file with the command line's readers."""

import base64
from typing import Literal

from app.core import InputError, TooLargeError
from app.service.json_text import to_json
from app.service.readers import read_bids, read_jobs
from app.service.schemas.uploads import Upload
from app.service.settings import Settings


def read_upload(upload: Upload, kind: Literal["jobs", "bids"], settings: Settings) -> bytes:
    """The JSON of a `JobTable` or a `BidTable`. It may take seconds of CPU."""
    try:
        data = base64.b64decode(upload.content, validate=True)
    except ValueError:
        raise InputError("content", "is not base64; encode the file's bytes in it") from None
    read, limit, setting = (
        (read_jobs, settings.max_jobs, "TRUESPAN_MAX_JOBS")
        if kind == "jobs"
        else (read_bids, settings.max_bidders, "TRUESPAN_MAX_BIDDERS")
    )
    notes: list[str] = []
    hints = upload.model_dump(exclude={"name", "content"})
    rows = read(data, upload.name, notify=notes.append, **hints)
    if len(rows) > limit:
        raise TooLargeError(
            kind, f"the file has {len(rows):,}; give at most {limit:,}, or raise {setting}"
        )
    return to_json({kind: rows, "notes": notes})
