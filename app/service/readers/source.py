"""A user's file, the choices that decide how it is read, and the cells that come out of it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias

from app.core.errors import InputError

# Reading takes time and memory in proportion to these, whatever the bytes are.
MAX_BYTES = 128 * 2**20
MAX_ROWS = 2**20
MAX_COLUMNS = 2**14
MAX_CELLS = 5_000_000

DecimalMark: TypeAlias = Literal[".", ","]
Row: TypeAlias = tuple[int, list[str]]
"""A row's number, from 1, and its cells, trimmed, without empty ones at the end."""


class StoredNumber(str):
    """A cell that the file itself marks as a number, so that its point is a decimal point."""

    __slots__ = ()


class BrokenCell(str):
    """A cell without a value, such as a spreadsheet's error. Its text says what it holds."""

    __slots__ = ()


@dataclass(frozen=True)
class Source:
    """A file's name, and what its owner says about it. None means: find out from the file."""

    name: str
    encoding: str | None = None
    decimal: DecimalMark | None = None
    delimiter: str | None = None
    sheet: str | None = None
    id_column: str | None = None
    value_column: str | None = None
    notify: Callable[[str], None] | None = None
    row_word: str = "row"

    def error(self, message: str, row: int | None = None) -> InputError:
        place = "" if row is None else f", {self.row_word} {row}"
        return InputError(self._label + place, message)

    def note(self, message: str) -> None:
        """Tell the owner of a reading that is very likely right, but not certain."""
        if self.notify:
            self.notify(f"{self._label}: {message}")

    @property
    def _label(self) -> str:
        sheet = "" if self.sheet is None else f", sheet {quoted(self.sheet)}"
        return printable(self.name[-200:]) + sheet


def printable(text: str) -> str:
    """The text, with escapes for the characters that would steer a terminal or not show."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def quoted(text: str) -> str:
    """A user's text, short and safe to put in a message."""
    return f'"{printable(text[:60])}{"..." if len(text) > 60 else ""}"'


def trim(cell: str) -> str:
    """Drop the padding, and the byte-order marks and zero-width spaces that pasting leaves."""
    return cell.strip() if cell.isascii() else cell.strip().strip("\ufeff\u200b").strip()
