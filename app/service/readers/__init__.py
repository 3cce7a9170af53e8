"""Jobs and bids from files as people save them: CSV, TSV, xlsx, JSON, JUnit XML, logs and lists.

`formats` turns bytes into rows, `cells` says what one cell means, and `tables` finds the jobs or
the bids in the rows. `tenders` adds categories and tables of prices.

Money is paid on what is read, so a reader acts only on what a file states: a label, a formula, a
header or a unit. A file that could mean two things is refused, with an `InputError` that names the
file, the row, the cause and the remedy. The bytes may come from anyone.

Every function takes the fields of `Source` as hints, and the auction's kind of `objective`.
"""

from contextlib import suppress
from typing import Any

from app.core.errors import InputError
from app.core.families import family_of
from app.service.readers.cells.vocabulary import BIDS, JOBS
from app.service.readers.formats import opened
from app.service.readers.formats.decoding import decode
from app.service.readers.reading import Reading
from app.service.readers.remedies import Kind, printable
from app.service.readers.source import MAX_BYTES, Source
from app.service.readers.tables import bids, jobs, layout
from app.service.readers.tables.headers import HEAD_ROWS
from app.service.readers.tenders import prices, reserves
from app.service.schemas.uploads import TablePreview

__all__ = ["MAX_BYTES", "Kind", "Reading", "printable"]

_SUBJECTS = {"jobs": JOBS, "bids": BIDS}


def read(kind: Kind, data: bytes, name: str, **hints: Any) -> Reading:
    """The jobs or bids in the file called `name`, and how they were read."""
    subject, source = _SUBJECTS[kind], _source(name, kind, **hints)
    with opened(data, subject, source, []) as table:
        grid = layout.lay_out(table, subject)
        if kind == "jobs":
            return jobs.read_jobs(grid)
        return prices.read_prices(grid) if source.is_price_table else bids.read_bids(grid)


def read_jobs(data: bytes, name: str, **hints: Any) -> list[dict[str, Any]]:
    return read("jobs", data, name, **hints).items


def read_bids(data: bytes, name: str, **hints: Any) -> list[dict[str, Any]]:
    return read("bids", data, name, **hints).items


def read_reserves(data: bytes, name: str, **hints: Any) -> dict[str, float]:
    with opened(data, BIDS, _source(name, None, **hints), []) as table:
        return reserves.read_reserves(layout.lay_out(table, BIDS))


def priced_per(data: bytes, name: str, **hints: Any) -> str | None:
    """The unit that a file of bids quotes its prices for, if its first rows say so."""
    source = _source(name, "bids", **hints)
    with suppress(InputError), opened(data, BIDS, source, []) as table:
        return bids.quoted_unit(layout.lay_out(table, BIDS, HEAD_ROWS))
    return None


def preview(kind: Kind, data: bytes, name: str, **hints: Any) -> TablePreview:
    """The file's sheets and first rows, as far as it opens, whether or not it can be read."""
    subject, sheets = _SUBJECTS[kind], list[str]()
    try:
        with opened(data, subject, _source(name, kind, **hints), sheets) as table:
            return layout.preview(table, subject, sheets)
    except InputError:
        if not sheets:
            raise
        return TablePreview(sheets=sheets, sheet=None, header=[], rows=[])


def read_text(data: bytes, name: str, encoding: str | None = None) -> str:
    """A text file's content, in whichever encoding an editor or a shell has saved it."""
    return decode(data, Source(name, encoding=encoding))


def _source(name: str, kind: Kind | None, objective: str | None = None, **hints: Any) -> Source:
    fields = None if objective is None else frozenset[str]()
    with suppress(KeyError):  # A kind that is not known takes no more than a cost or a speed.
        fields = family_of(objective).bid_fields if objective else None
    return Source(name, kind, bid_fields=fields, **hints)
