"""Jobs and bids from files as people save them: CSV, TSV, xlsx, JSON, JUnit XML, logs and lists.

The bytes may come from anyone. A file that could mean two things is refused, with an `InputError`
that names the file, the row, the cause and the remedy.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypedDict, Unpack

from app.core.errors import InputError
from app.service.readers import formats
from app.service.readers.decoding import decode
from app.service.readers.delimited import split_text
from app.service.readers.documents import is_json, json_table
from app.service.readers.entries import read_table
from app.service.readers.junit import junit_table
from app.service.readers.preview import Preview, preview_table
from app.service.readers.printouts import aligned_table, runner_output, timing_log
from app.service.readers.reading import Reading
from app.service.readers.remedies import Kind, Wording
from app.service.readers.source import (
    MAX_BYTES,
    MAX_ROWS,
    DecimalMark,
    Quantity,
    Source,
    Table,
    TimeUnit,
    Totals,
    printable,
)
from app.service.readers.vocabulary import BIDS, JOBS, Subject, time_unit

__all__ = [
    "MAX_BYTES",
    "DecimalMark",
    "Hints",
    "Kind",
    "Preview",
    "Reading",
    "preview",
    "printable",
    "read",
    "read_bids",
    "read_jobs",
    "read_text",
    "time_unit",
]

_ZIP = b"PK\x03\x04"
_SUBJECTS = {"jobs": JOBS, "bids": BIDS}


class Hints(TypedDict, total=False):
    """What the owner says about a file. Each is needed only where the file leaves it open."""

    encoding: str | None
    """Such as cp1251. A byte-order mark overrides it."""
    decimal: DecimalMark | None
    delimiter: str | None
    sheet: str | None
    """A workbook's sheet, or the key of a list in JSON."""
    skip_rows: int | None
    """How many rows at the top to pass over. 0 says that none of them is a count."""
    last_row: int | None
    """The number of the last row to read."""
    id_column: str | None
    """The column of job ids or bidders. Any column is named by its header, or as "#2"."""
    value_column: str | None
    """The column of sizes or costs."""
    capacity_column: str | None
    speed_column: str | None
    ignore_columns: Sequence[str] | None
    number_rows: bool
    """Name the rows by their place, and read no ids."""
    totals: Totals | None
    """Whether rows that look like totals are entries."""
    quantity: Quantity | None
    """Whether a quantity makes several jobs, multiplies the size or means nothing."""
    duration_unit: TimeUnit | None
    """What durations such as 1:30:00 are counted in. Seconds by default."""
    objective: str | None
    """The kind of objective. Under least_cost, any column of speeds is read beside the costs."""
    limit: int
    """The most entries to accept. Reading stops soon after it."""
    wording: Wording
    """Where the messages will show, which decides how they name these hints."""
    notify: Callable[[str], None] | None
    """Is told of each reading that is likely but not certain, for the owner to see."""


def read(kind: Kind, data: bytes, name: str, **hints: Unpack[Hints]) -> Reading:
    """The jobs or bids in the file called `name`, and how they were read."""
    subject, source = _SUBJECTS[kind], Source(name, kind, **hints)
    with _opened(data, subject, source, []) as table:
        return read_table(table, subject)


def read_jobs(data: bytes, name: str, **hints: Unpack[Hints]) -> list[dict[str, Any]]:
    """The jobs in the file called `name`, each as {"id": ..., "size": ...}."""
    return read("jobs", data, name, **hints).items


def read_bids(data: bytes, name: str, **hints: Unpack[Hints]) -> list[dict[str, Any]]:
    """The bids in the file: each has a "bidder", and its "cost", "speed" and "capacity" if any."""
    return read("bids", data, name, **hints).items


def preview(kind: Kind, data: bytes, name: str, **hints: Unpack[Hints]) -> Preview:
    """The file's sheets and first rows, as far as it opens, whether or not it can be read."""
    subject, sheets = _SUBJECTS[kind], list[str]()
    try:
        with _opened(data, subject, Source(name, kind, **hints), sheets) as table:
            return preview_table(table, subject, sheets)
    except InputError:
        if not sheets:
            raise
        return Preview(sheets, None, [], [])


def read_text(data: bytes, name: str, encoding: str | None = None) -> str:
    """A text file's content, in whichever encoding an editor or a shell has saved it."""
    return decode(data, Source(name, encoding=encoding))


@contextmanager
def _opened(data: bytes, subject: Subject, source: Source, sheets: list[str]) -> Iterator[Table]:
    """The file as a table, in whichever format it is. `sheets` is given the names of its sheets."""
    if len(data) > MAX_BYTES:
        raise source.error(f"is larger than {MAX_BYTES // 2**20} MB; keep only the needed columns")
    if data.startswith(_ZIP):
        # Importing openpyxl takes longer than reading most files.
        from app.service.readers.workbook import sheet_table

        with sheet_table(data, subject, source, sheets) as table:
            yield table
        return
    formats.refuse_binary(data, source)
    text = decode(data, source)
    if is_json(text, source.name):
        yield json_table(text, subject, source, sheets)
    elif source.sheet is not None:
        raise source.error("only an xlsx workbook has sheets; name none for this file")
    elif formats.is_markup(text):
        yield junit_table(text, source)
    else:
        try:
            yield _text_table(text, subject, source)
        except InputError:
            if kind := formats.named_by_ending(source):
                raise formats.unread(kind, source) from None
            raise


def _text_table(text: str, subject: Subject, source: Source) -> Table:
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS:
        raise source.too_many()
    printed = None
    if source.delimiter is None:
        printed = (
            runner_output(text, source)
            or aligned_table(text, source)
            or timing_log(text, subject, source)
        )
    return printed or split_text(text, subject, source)
