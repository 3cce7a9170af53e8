"""A user's file, the choices that decide how it is read, and the cells that come out of it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from app.core.errors import InputError, TooLargeError
from app.service.readers.remedies import Kind, Wording, ignoring, remedy

# Reading takes time and memory in proportion to these, whatever the bytes are.
MAX_BYTES = 128 * 2**20
MAX_ROWS = 2**20
MAX_COLUMNS = 2**14
MAX_CELLS = 5_000_000

DecimalMark: TypeAlias = Literal[".", ","]
TimeUnit: TypeAlias = Literal["seconds", "minutes", "hours"]
Totals: TypeAlias = Literal["keep", "drop"]
Quantity: TypeAlias = Literal["split", "multiply", "ignore"]
Row: TypeAlias = tuple[int, list[str]]
"""A row's number, from 1, and its cells, trimmed, without empty ones at the end."""


class StoredNumber(str):
    """A cell that the file itself marks as a number, so that its point is a decimal point."""

    __slots__ = ()


class LabelledNumber(StoredNumber):
    """A stored number that its format shows with a currency or a unit."""

    label: str


class ColumnSum(str):
    """A spreadsheet's formula that adds up other cells of its own column."""

    __slots__ = ()


class StyledText(str):
    """Text that is bold or indented, as headings and the rows under them are."""

    is_bold = False
    indent = 0


class BrokenCell(str):
    """A cell without a value, such as a spreadsheet's error. Its text says what it holds."""

    __slots__ = ()
    remedy = "type its value"


@dataclass(frozen=True)
class Source:
    """A file's name, and what its owner says about it. None means: find out from the file."""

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
    ignore_columns: Sequence[str] | None = None
    number_rows: bool = False
    totals: Totals | None = None
    quantity: Quantity | None = None
    duration_unit: TimeUnit | None = None
    objective: str | None = None
    limit: int = MAX_ROWS
    wording: Wording = "command"
    notify: Callable[[str], None] | None = None
    row_word: str = "row"

    @property
    def max_rows(self) -> int:
        """Reading stops here: at the limit on entries, with room for titles and totals."""
        return min(MAX_ROWS, self.limit + self.limit // 10 + 1000)

    def error(self, message: str, row: int | None = None) -> InputError:
        place = "" if row is None else f", {self.row_word} {row}"
        return InputError(self.label + place, message)

    def too_many(self) -> InputError:
        if self.limit >= MAX_ROWS:
            return self.error(f"has over {MAX_ROWS:,} rows; give fewer")
        setting = "TRUESPAN_MAX_BIDDERS" if self.kind == "bids" else "TRUESPAN_MAX_JOBS"
        if self.wording == "console":
            advice = "ask the service's operator to raise its limit"
        else:
            advice = f"raise {setting}"
        return TooLargeError(
            self.kind or self.label,
            f"{self.label} has over {self.limit:,} {self.kind}; give fewer, or {advice}",
        )

    def remedy(self, hint: str, value: str | None = None) -> str:
        """How to give a hint, in the words of the place where the message will show."""
        return remedy(self.wording, self.kind, hint, value)

    def ignoring(self, column: str) -> str:
        """How to have a column ignored, in the same words."""
        return ignoring(self.wording, self.kind, printable(" ".join(column.split())))

    def note(self, message: str) -> None:
        """Tell the owner of a reading that is very likely right, but not certain."""
        if self.notify:
            self.notify(f"{self.label}: {message}")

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


def cell_at(cells: Sequence[str], column: int | None) -> str:
    return cells[column] if column is not None and column < len(cells) else ""


def styled(text: str, *, is_bold: bool = False, indent: int = 0) -> str:
    if type(text) not in (str, StyledText) or not text or not (is_bold or indent):
        return text
    cell = StyledText(text)
    cell.is_bold, cell.indent = is_bold, indent + indent_of(text)
    return cell


def is_bold(cell: str) -> bool:
    return type(cell) is StyledText and cell.is_bold


def indent_of(cell: str) -> int:
    return cell.indent if type(cell) is StyledText else 0


def printable(text: str) -> str:
    """The text, with escapes for the characters that would steer a terminal or not show."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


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


def trim(cell: str) -> str:
    """Drop the padding, and the byte-order marks and zero-width spaces that pasting leaves."""
    return cell.strip() if cell.isascii() else cell.strip().strip("\ufeff\u200b").strip()
