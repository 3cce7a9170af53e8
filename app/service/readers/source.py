"""A user's file, the choices that decide how it is read, and how messages speak of it."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from app.core.errors import InputError, TooLargeError
from app.service.readers.remedies import Kind, Wording, ignoring, one_line, printable, remedy

# Reading takes time and memory in proportion to these, whatever the bytes are.
MAX_BYTES = 128 * 2**20
MAX_ROWS = 2**20
MAX_COLUMNS = 2**14
MAX_CELLS = 5_000_000

DecimalMark: TypeAlias = Literal[".", ","]
Row: TypeAlias = tuple[int, list[str]]
"""A row's number, from 1, and its cells, trimmed, without empty ones at the end."""


@dataclass(frozen=True)
class Source:
    """A file's name, and what its owner says about it. None means: find out from the file.

    `schemas.uploads.FileHints` explains the hints that have no word here.
    """

    name: str
    kind: Kind | None = None
    encoding: str | None = None
    decimal: DecimalMark | None = None
    delimiter: str | None = None
    sheet: str | None = None
    skip_rows: int | None = None
    last_row: int | None = None
    id_column: str | None = None
    value_column: str | None = None
    capacity_column: str | None = None
    speed_column: str | None = None
    quantity_column: str | None = None
    category_column: str | None = None
    reserve_column: str | None = None
    fee_column: str | None = None
    minimum_column: str | None = None
    keep_columns: Sequence[str] | None = None
    ignore_columns: Sequence[str] | None = None
    number_rows: bool = False
    skip_unsized: bool = False
    skip_unmatched: bool = False
    totals: Literal["keep", "drop"] | None = None
    quantity: Literal["split", "multiply", "ignore"] | None = None
    duration_unit: str | None = None
    work_unit: str | None = None
    time_unit: str | None = None
    currency: str | None = None
    categories: Mapping[str, str | None] | None = None
    bidder: str | None = None
    priced_per: str | None = None
    """The unit that the bids quote. Jobs are counted in it if they can be."""
    size_unit: str | None = None
    """The unit that the jobs were counted in. Bids are brought to it."""
    job_columns: Mapping[str, Sequence[str] | None] | None = None
    """The jobs' headers, each with some of its texts, or with None if the column was used."""
    bid_fields: frozenset[str] | None = None
    """What a bid may hold under the auction's objective."""
    limit: int = MAX_ROWS
    """The most entries to accept. Reading stops soon after it."""
    max_bytes: int = 2 * MAX_BYTES
    """The most that the entries may take as JSON."""
    wording: Wording = "command"
    notify: Callable[[str], None] | None = None
    row_word: str = "row"

    def takes(self, field: str) -> bool:
        return field in (self.bid_fields or ())

    @property
    def is_price_table(self) -> bool:
        return self.kind != "jobs" and self.takes("prices")

    @property
    def max_rows(self) -> int:
        """Reading stops here: at the limit on entries, with room for titles and totals."""
        most = self.limit + self.limit // 10 + 1000
        return MAX_ROWS if self.is_price_table else min(MAX_ROWS, most)

    def error(self, message: str, row: int | None = None) -> InputError:
        place = "" if row is None else f", {self.row_word} {row}"
        return InputError(self.label + place, message)

    def too_many(self) -> InputError:
        if self.limit >= MAX_ROWS:
            return self.error(f"has over {MAX_ROWS:,} rows; give fewer")
        setting = "TRUESPAN_MAX_BIDDERS" if self.kind == "bids" else "TRUESPAN_MAX_JOBS"
        is_console = self.wording == "console"
        advice = "ask the service's operator to raise its limit" if is_console else None
        return TooLargeError(
            self.kind or self.label,
            f"{self.label} has over {self.limit:,} {self.kind}; give fewer, or "
            + (advice or f"raise {setting}"),
        )

    def require_room(self, size: float) -> None:
        """Refuse entries that would take so many bytes, before they are made."""
        if size > self.max_bytes:
            raise self.error(
                f"would make over {self.max_bytes / 2**20:,.4g} MB of {self.kind}, which is more "
                "than a request may be; give fewer, or shorten their names and texts"
            )

    def remedy(self, hint: str, value: str | None = None) -> str:
        """How to give a hint, in the words of the place where the message will show."""
        return remedy(self.wording, self.kind, hint, value)

    def remedy_for_jobs(self, hint: str, value: str | None = None) -> str:
        """The same for a hint that goes with the other file."""
        prefix = "" if self.wording == "command" else "for the jobs, "
        return prefix + remedy(self.wording, "jobs", hint, value)

    def ignoring(self, column: str) -> str:
        """How to have a column ignored, in the same words."""
        return ignoring(self.wording, self.kind, one_line(column))

    def note(self, message: str, rows: Sequence[int] | None = None) -> None:
        """Tell the owner of a reading that is not plain. If it is about rows, there may be none."""
        if self.notify and rows != []:
            self.notify(f"{self.label}: {f'{places(rows, self)}: ' if rows else ''}{message}")

    @property
    def label(self) -> str:
        sheet = "" if self.sheet is None else f", sheet {quoted(self.sheet)}"
        return printable(self.name[-200:]) + sheet


@dataclass(frozen=True)
class Table:
    """A file's rows that are not empty. They can be gone through once."""

    rows: Iterable[Row]
    source: Source
    delimiter: str | None = None
    """What separated the cells. A sheet has none."""
    header: list[str] | None = None
    """Given by formats that name their fields, in which every row is an entry."""


def within(rows: Iterable[Row], source: Source) -> Iterator[Row]:
    """The rows between those that the owner skips and the one that it names as the last."""
    for row in rows:
        if source.last_row and row[0] > source.last_row:
            return
        if row[0] > (source.skip_rows or 0):
            yield row


def quoted(text: str) -> str:
    """A user's text, short and safe to put in a message."""
    return f'"{printable(text[:60])}{"..." if len(text) > 60 else ""}"'


def listing(names: Sequence[str]) -> str:
    return ", ".join(map(quoted, names[:8])) + (", ..." if len(names) > 8 else "")


def places(rows: Sequence[int], source: Source) -> str:
    """Such as "rows 4, 9"."""
    word = source.row_word if len(rows) == 1 else source.row_word.replace("y", "ie") + "s"
    more = f" and {len(rows) - 8:,} more" if len(rows) > 8 else ""
    return f"{word} {', '.join(map(str, rows[:8]))}{more}"
