"""Numbers as people write them. One column has one decimal mark and one currency."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from app.service.readers.source import BrokenCell, DecimalMark, Source, StoredNumber, quoted

Cell: TypeAlias = tuple[int, str]
"""A row's number and a cell's text."""

_LONGEST = 400
_CURRENCY = re.compile(r"[$€£¥₹]|USD|EUR|GBP|CHF")
_PLAIN = re.compile(r"[0-9]+(?:\.[0-9]+)?")
_SPACERS = " '\xa0\u2009\u202f\u2019"
# The minus sign, and the full-width signs and digits of East Asian keyboards.
_TO_ASCII = {0x2212: ord("-")} | {code + 0xFEE0: code for code in b"+,-.0123456789"}
_MARK_NAMES = {".": "point", ",": "comma"}


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    thousands = rf"[1-9][0-9]{{0,2}}(?P<gap>[{other}{_SPACERS}])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*"
    lakhs = rf"[1-9][0-9]?(?:[{other}][0-9]{{2}})+[{other}][0-9]{{3}}"
    fraction = rf"[{mark}][0-9]+"
    digits = rf"(?:[0-9]+|{thousands}|{lakhs})(?:{fraction})?|{fraction}"
    return re.compile(rf"[-+]?(?:{digits})(?:[eE][-+]?[0-9]+)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PLAIN = {
    ".": str.maketrans("", "", "," + _SPACERS),
    ",": str.maketrans(",", ".", "." + _SPACERS),
}


def is_number(text: str) -> bool:
    """Whether the text is a number under either decimal mark."""
    return bool(_marks(_bare(text)))


@dataclass(frozen=True)
class Column:
    """The cells that hold one quantity, and what their file says about decimal marks."""

    quantity: str
    cells: Sequence[Cell]
    source: Source
    delimiter: str | None

    def numbers(self) -> list[int | float]:
        """Each cell's value. Whole numbers stay exact, and the others become doubles."""
        mark = self._decimal_mark()
        return [self._value(row, text, mark) for row, text in self.cells]

    def _value(self, row: int, text: str, mark: DecimalMark) -> int | float:
        if isinstance(text, StoredNumber):
            mark = "."
        plain = text
        if len(text) > _LONGEST or mark != "." or not _PLAIN.fullmatch(text):
            plain = _bare(text)
            if isinstance(text, BrokenCell) or not _PATTERNS[mark].fullmatch(plain):
                raise self.source.error(self._fault(text, mark), row)
            plain = plain.translate(_TO_PLAIN[mark])
        return int(plain) if plain.isdigit() else float(plain)

    def _fault(self, text: str, mark: DecimalMark) -> str:
        if not text:
            return f"has no {self.quantity}; give one, or remove the {self.source.row_word}"
        if isinstance(text, BrokenCell):
            return f"the {self.quantity} is {text}; give a number"
        if is_number(text):
            return (
                f"the {self.quantity} {quoted(text)} does not fit the column's decimal "
                f"{_MARK_NAMES[mark]}; write all its numbers in one way"
            )
        return f"the {self.quantity} {quoted(text)} is not a number; give one, without a unit"

    def _decimal_mark(self) -> DecimalMark:
        """The mark that the owner names, or that of the first cell with only one reading."""
        written = [
            (row, text) for row, text in self.cells if type(text) is str and len(text) <= _LONGEST
        ]
        self._require_one_currency(written)
        if self.source.decimal:
            return self.source.decimal
        doubtful: list[Cell] = []
        has_whole_number = False
        for row, text in written:
            if "." not in text and "," not in text:
                has_whole_number = True
            elif len(marks := _marks(_bare(text))) == 1:
                return marks[0]
            elif marks:
                doubtful.append((row, text))
        return self._decide_mark(doubtful, has_whole_number)

    def _decide_mark(self, doubtful: list[Cell], has_whole_number: bool) -> DecimalMark:
        """Read cells such as 1.234, whose mark could also set off thousands, or refuse them.

        Spreadsheets separate cells by semicolons where the comma is the decimal mark, and by
        commas where the point is. Elsewhere 1.234 beside 567 may well be 1234.
        """
        usual: DecimalMark = "," if self.delimiter == ";" else "."
        trusted = self.delimiter in (",", ";") or not has_whole_number
        for row, text in doubtful:
            if usual not in text or not trusted:
                digits = _bare(text)
                whole, fraction = re.sub("[.,]", "", digits), digits.replace(",", ".")
                raise self.source.error(
                    f"the {self.quantity} {quoted(text)} could be {whole} or {fraction}; write "
                    f"{whole} or {digits}0, or set --decimal to point or comma",
                    row,
                )
        return usual

    def _require_one_currency(self, written: list[Cell]) -> None:
        first = None
        for row, text in written:
            if (sign := _CURRENCY.search(text)) and is_number(text):
                first = first or sign[0]
                if sign[0] != first:
                    raise self.source.error(
                        f"the {self.quantity} {quoted(text)} is not in {first}, as earlier ones "
                        "are; use one currency",
                        row,
                    )


def _bare(text: str) -> str:
    """The text without a currency sign at either end, or nothing if it is too long for a number."""
    if len(text) > _LONGEST:
        return ""
    if (sign := _CURRENCY.search(text)) and (sign.start() == 0 or sign.end() == len(text)):
        text = text.replace(sign[0], "", 1).strip()
    return text if text.isascii() else text.translate(_TO_ASCII)


def _marks(bare: str) -> list[DecimalMark]:
    marks: tuple[DecimalMark, ...] = (".", ",")
    return [mark for mark in marks if _PATTERNS[mark].fullmatch(bare)]
