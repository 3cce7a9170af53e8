"""Jobs and bids from files as people save them: CSV, TSV, xlsx, JSON and plain lists.

The bytes may come from anyone. A file that could mean two things is refused, with an `InputError`
that names the file, the row, the cause and the remedy.
"""

from collections.abc import Callable
from typing import Any, TypedDict, Unpack

from app.service.readers.decoding import decode
from app.service.readers.delimited import split_text
from app.service.readers.documents import is_json, read_json
from app.service.readers.entries import read_table
from app.service.readers.headers import BIDS, JOBS, Subject
from app.service.readers.source import MAX_BYTES, DecimalMark, Source, printable

__all__ = ["MAX_BYTES", "DecimalMark", "Hints", "printable", "read_bids", "read_jobs", "read_text"]

_ZIP = b"PK\x03\x04"
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an xls workbook, or one with a password",
    b"\x1f\x8b": "compressed",
    b"%PDF-": "a PDF",
    b"{\\rtf": "rich text",
}


class Hints(TypedDict, total=False):
    """What the owner says about a file. Each is needed only where the file leaves it open."""

    encoding: str | None
    """Such as cp1251. A byte-order mark overrides it."""
    decimal: DecimalMark | None
    delimiter: str | None
    sheet: str | None
    id_column: str | None
    """The header of the column of job ids or bidders."""
    value_column: str | None
    """The header of the column of sizes or costs."""
    notify: Callable[[str], None] | None
    """Is told of each reading that is likely but not certain, for the owner to see."""


def read_jobs(data: bytes, name: str, **hints: Unpack[Hints]) -> list[dict[str, Any]]:
    """The jobs in the file called `name`, each as {"id": ..., "size": ...}."""
    return _read(data, JOBS, Source(name, **hints))


def read_bids(data: bytes, name: str, **hints: Unpack[Hints]) -> list[dict[str, Any]]:
    """The bids in the file called `name`, each with "bidder" and one of "cost" and "speed"."""
    return _read(data, BIDS, Source(name, **hints))


def read_text(data: bytes, name: str, encoding: str | None = None) -> str:
    """A text file's content, in whichever encoding an editor or a shell has saved it."""
    return decode(data, Source(name, encoding))


def _read(data: bytes, subject: Subject, source: Source) -> list[dict[str, Any]]:
    if len(data) > MAX_BYTES:
        raise source.error(f"is larger than {MAX_BYTES // 2**20} MB; keep only the needed columns")
    if data.startswith(_ZIP):
        # Importing openpyxl takes longer than reading most files.
        from app.service.readers.workbook import read_workbook

        return read_workbook(data, subject, source)
    if source.sheet is not None:
        raise source.error("only an xlsx workbook has sheets; name none for this file")
    for signature, kind in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise source.error(f"is {kind}; save it as plain xlsx or CSV")
    text = decode(data, source)
    if is_json(text, source.name):
        return read_json(text, subject, source)
    return read_table(split_text(text, subject, source), subject)
