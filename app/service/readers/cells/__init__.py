"""What one cell means. A cell is text, and these classes add what else its file says of it."""

from collections.abc import Sequence
from typing import Self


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

    remedy = "type its value"

    def mended_by(self, remedy: str) -> Self:
        self.remedy = remedy
        return self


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


def trim(cell: str) -> str:
    """Drop the padding, and the byte-order marks and zero-width spaces that pasting leaves."""
    return cell.strip() if cell.isascii() else cell.strip().strip("\ufeff\u200b").strip()
