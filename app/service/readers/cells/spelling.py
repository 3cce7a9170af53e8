"""Numbers as people write them. A column has one decimal mark, currency and unit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

from app.core.errors import InputError
from app.core.numbers import positive
from app.service.readers.cells import BrokenCell, LabelledNumber, StoredNumber, units
from app.service.readers.cells.durations import counts_days, is_duration, is_short_clock, seconds_of
from app.service.readers.cells.units import CURRENCY, currency_of, unit_of, words
from app.service.readers.cells.vocabulary import is_time
from app.service.readers.source import DecimalMark, Row, Source, quoted

Cell: TypeAlias = tuple[int, str]
"""A row's number and a cell's text."""
Number: TypeAlias = int | float

IN_SECONDS = " (seconds)"
_LONGEST = 400
_BLANKS = ("", "-", "--", "\u2013", "—", "?", "n/a", "na", "none", "tbd", "tbc")
_NO_BID = re.compile(
    r"no[ -]?(?:bid|quote|offer|response)|n/?b|not? (?:quoted|offered|bid)|declined|withdrawn"
    r"|did not (?:bid|quote)|kein angebot|pas d.offre|sin oferta"
)
_MONEY_FIELDS = ("cost", "price", "fixed_fee", "minimum_charge", "reserve")
_RATE = re.compile(r"(?<=[^/ ]) ?(?:/| per ) ?((?:[0-9]+ )?[^\W\d_]+\.?)$")
_COUNTED = re.compile(
    r"(?<=[0-9]) ?((?:word|page|frame|line|character|char|image|unit|piece|byte)s?"
    r"|pcs|wörter|seiten|stk\.?|mots|palabras|kg|km|miles?|mi|lbs?|m[²³]|[kmgt]i?b)$",
    re.IGNORECASE,
)
_NO_CENTS = re.compile(r"(?<=[0-9])([.,])[-\u2013—]{1,2}$")
_PLAIN = re.compile(r"[0-9]+(?:\.[0-9]+)?")
_SPACERS = " '\xa0\u2009\u202f\u2019"
# The minus sign, and the full-width signs and digits of East Asian keyboards.
_TO_ASCII = {0x2212: ord("-")} | {code + 0xFEE0: code for code in b"+,-.0123456789"}
_TO_ASCII |= {zero + digit: ord("0") + digit for zero in (0x660, 0x6F0) for digit in range(10)}
_ONLY_M = re.compile(r"[0-9.,]+ ?[mM]")
_WORKING_TIME_WORDS = {"estimate", "estimated", "effort", "work", "spent", "logged", "aufwand"}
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


def is_amount(text: str) -> bool:
    """Whether the text is a number or a duration."""
    return is_number(text) or is_duration(text)


def is_blank(text: str) -> bool:
    """Whether a cell is empty, or only says so."""
    return len(text) < 5 and text.lower() in _BLANKS


def is_no_bid(text: str) -> bool:
    return bool(_NO_BID.fullmatch(units.fold(text[:30]).rstrip(".")))


def is_money(text: str) -> bool:
    label = text.label if isinstance(text, LabelledNumber) else text
    return bool(CURRENCY.search(label[:_LONGEST])) and is_number(text)


def scaled(number: Number, factor: Number | Fraction) -> Number:
    """The product of the numbers as they are written, rounded once."""
    if factor == 1:
        return number
    product = Fraction(str(number)) * Fraction(str(factor))
    return int(product) if product.denominator == 1 else float(product)


@dataclass(frozen=True)
class Column:
    """The cells that hold one quantity, and what their file says about decimal marks."""

    quantity: str
    cells: Sequence[Cell]
    source: Source
    delimiter: str | None
    header: str = ""
    neighbours: Sequence[Row] = ()
    """Some rows of its table, whose amounts such as $1,200.50 show the file's decimal mark."""

    @cached_property
    def has_durations(self) -> bool:
        return self.quantity in ("size", "capacity") and any(
            not _PLAIN.fullmatch(text) and is_duration(text) for _, text in self.cells
        )

    @cached_property
    def numbers(self) -> dict[int, Number]:
        """Each row's value, with durations in seconds."""
        return dict(zip((row for row, _ in self.cells), self.values(), strict=True))

    @cached_property
    def title(self) -> str:
        """The header, with the unit that the cells state."""
        return self.header + (IN_SECONDS if self.has_durations else f" {self.label}".rstrip())

    def values(self) -> list[Number]:
        """Each cell's value. Whole numbers stay exact, and the others become doubles."""
        if self.has_durations:
            return self._durations()
        if re.search(r"\b(?:h+\.mm|m+\.ss)\b", self.header.lower()):
            raise self.source.error(
                f"{quoted(self.header)} holds no decimal numbers; write 1.30 as 1:30, and put a "
                "colon in the header too"
            )
        mark, _ = self._decimal_mark(), self.label
        return [self._value(row, text, mark) for row, text in self.cells]

    def _durations(self) -> list[Number]:
        leading = self._leading_unit()
        self._check_duration_units()
        values: list[Number] = []
        for row, text in self.cells:
            seconds = 0 if text == "0" else seconds_of(text, leading)
            if seconds is None:
                fault = "has no unit, but others are durations; write all as such, as in 1:30:00"
                raise self._unreadable((row, text), f"{fault}, or all as numbers in one unit")
            values.append(int(seconds) if seconds == int(seconds) else float(seconds))
        return values

    def _check_duration_units(self) -> None:
        """An m may be no minute, and a day may be a working day."""
        if not is_time(self.header) and all(_ONLY_M.fullmatch(text) for _, text in self.cells):
            fault = 'could be minutes, metres or millions; write "min", or no unit'
            raise self._error(self.cells[0], fault)
        if days := next((cell for cell in self.cells if counts_days(cell[1])), None):
            if not _WORKING_TIME_WORDS.isdisjoint(words(self.header)):
                raise self._error(days, "could count working days or days of 24 hours; write hours")
            self.source.note("a day was counted as 24 hours")

    def _leading_unit(self) -> str:
        """Whether 1:30 starts with hours or minutes. Beside 1:02:30, programs mean minutes."""
        short = next((cell for cell in self.cells if is_short_clock(cell[1])), None)
        has_long = any(text.count(":") == 2 for _, text in self.cells)
        clock = re.search(r"\b(h+\]?|m+):(?:mm|ss)", units.fold(self.header))
        named = unit_of(clock[1][0]) if clock else units.measured_in(self.header)
        if short is None or (has_long and named != "hours"):
            return "minutes"
        if named in ("hours", "minutes") and not has_long:
            return named
        fault = "could be hours and minutes, or minutes and seconds; write all three, as in 1:30:00"
        heading = ', or head the column "Duration (h:mm)" or "Duration (m:ss)"'
        raise self._error(short, fault if has_long else fault + heading)

    def _value(self, row: int, text: str, mark: DecimalMark) -> Number:
        mark, plain = "." if isinstance(text, StoredNumber) else mark, text
        if len(text) > _LONGEST or mark != "." or not _PLAIN.fullmatch(text):
            plain = _bare(text)
            if isinstance(text, BrokenCell) or not _PATTERNS[mark].fullmatch(plain):
                fault = f"does not fit the column's decimal {_MARK_NAMES[mark]}"
                raise self._unreadable((row, text), f"{fault}; write all its numbers in one way")
            plain = plain.translate(_TO_PLAIN[mark])
        number = int(plain) if plain.isdigit() else float(plain)
        may_be_zero = self.quantity not in ("cost", "speed")
        may_be_zero |= self.quantity == "cost" and self.source.takes("prices")
        if may_be_zero and number < 0:
            raise self._error((row, text), "is negative; give 0 or more")
        if not (0 if may_be_zero else 1e-29) <= number < 1e29:
            try:
                positive(number, self.quantity)
            except InputError as error:
                raise self._error((row, text), error.message) from None
        return number

    def _error(self, cell: Cell, fault: str) -> InputError:
        return self.source.error(f"the {self.quantity} {quoted(cell[1])} {fault}", cell[0])

    def _unreadable(self, cell: Cell, if_number: str) -> InputError:
        (row, text), remove = cell, f"remove the {self.source.row_word}"
        if not text:
            return self.source.error(f"has no {self.quantity}; give one, or {remove}", row)
        if isinstance(text, BrokenCell):
            return self.source.error(f"the {self.quantity} is {text}; {text.remedy}", row)
        other = f"is not a number; give one, such as 12.5, or {remove}"
        return self._error(cell, if_number if is_number(text) else other)

    def _decimal_mark(self) -> DecimalMark:
        """The mark that the owner names, or that of the first cell with only one reading."""
        if self.source.decimal:
            return self.source.decimal
        doubtful: list[Cell] = []
        has_whole_number = False
        for row, text in self.cells:
            if isinstance(text, StoredNumber | BrokenCell):
                continue
            bare = text if text.isdigit() else _bare(text)
            if "." not in bare and "," not in bare:
                has_whole_number = True
            elif len(marks := _marks(bare)) == 1:
                return marks[0]
            elif marks:
                doubtful.append((row, text))
        # Spreadsheets separate cells by semicolons where the comma is the decimal mark, and by
        # commas where the point is. Elsewhere 1.234 beside 567 may well be 1234.
        usual: DecimalMark = "," if self.delimiter == ";" else "."
        trusted = self.delimiter in (",", ";") or not has_whole_number
        odd = next((cell for cell in doubtful if not trusted or usual not in _bare(cell[1])), None)
        return usual if odd is None else self._mark_of_neighbours(odd)

    def _mark_of_neighbours(self, doubtful: Cell) -> DecimalMark:
        cells = (cell for _, line in self.neighbours for cell in line[:100])
        sure = (cell for cell in cells if ("." in cell and "," in cell) or is_money(cell))
        shown = {marks[0] for cell in sure if len(marks := _marks(_bare(cell))) == 1}
        if len(shown) == 1 and self.delimiter is not None:
            return shown.pop()
        digits, point = _bare(doubtful[1]), self.source.remedy("decimal", "point")
        whole, comma = (
            re.sub("[.,]", "", digits),
            self.source.remedy("decimal", "comma").split()[-1],
        )
        fault = f"could be {whole} or {digits.replace(',', '.')}; write {whole} or {digits}0"
        raise self._error(doubtful, f"{fault}, or {point} or {comma}")

    @cached_property
    def label(self) -> str:
        """The unit in the cells' text or formats. Refuses units or currencies that differ."""
        stated = (self.source.currency, units.currency_in(self.header))
        currencies = list(filter(None, stated)) if self.quantity in _MONEY_FIELDS else []
        if len(currencies) > 1 and not units.is_same_currency(*currencies):
            clash = f"{quoted(self.header)} is in {currencies[1]}, and not in {currencies[0]}"
            raise self.source.error(f"{clash}; use one currency")
        first = ""
        for row, text in self.cells:
            if isinstance(text, LabelledNumber):
                label, unit = text.label, CURRENCY.sub("", text.label)
            elif _PLAIN.fullmatch(text) or not is_number(text):
                continue
            else:
                label, unit = text, _unit_after(text)
            sign = CURRENCY.search(label)
            if sign and (currency := currency_of(sign[0]) or sign[0]) not in currencies:
                for other in currencies:
                    if not units.is_same_currency(other, currency):
                        fault = f"is in {currency}, and not in {other}; use one currency"
                        raise self._error((row, text), fault)
                currencies.append(currency)
            parts = (units.any_unit(part.strip()) or "" for part in re.split(r"/|\bper\b", unit))
            if (unit := " per ".join(parts).strip()) and (first := first or unit) != unit:
                fault = f"has the unit {quoted(unit)}, but earlier ones have {quoted(first)}"
                raise self._error((row, text), f"{fault}; use one unit")
        return first


def _bare(text: str) -> str:
    """The text without a currency at either end or a "per hour", or nothing if it is too long."""
    if len(text) > _LONGEST:
        return ""
    if "/" in text or " per " in text:
        text = _RATE.sub("", text)
    if (sign := CURRENCY.search(text)) and (sign.start() == 0 or sign.end() == len(text)):
        text = text.replace(sign[0], "", 1).strip()
    if not text[-1:].isdigit():
        text = _NO_CENTS.sub(r"\g<1>00", _COUNTED.sub("", text))
    return text if text.isascii() else text.translate(_TO_ASCII)


def _unit_after(text: str) -> str:
    """Such as "words/hour" in "500 words per hour"."""
    rate = _RATE.search(text)
    counted = _COUNTED.search(text[: rate.start()] if rate else text)
    return (counted[1] if counted else "") + (f"/{rate[1]}" if rate else "")


def _marks(bare: str) -> list[DecimalMark]:
    marks: tuple[DecimalMark, ...] = (".", ",")
    return [mark for mark in marks if _PATTERNS[mark].fullmatch(bare)]
