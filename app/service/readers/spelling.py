"""Numbers as people write them. A column has one decimal mark, currency and unit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from app.service.readers.durations import counts_days, is_duration, is_short_clock, seconds_of
from app.service.readers.source import (
    BrokenCell,
    DecimalMark,
    LabelledNumber,
    Source,
    StoredNumber,
    quoted,
)
from app.service.readers.units import CURRENCY, SECONDS_IN, currency_of, is_same_currency, unit_of
from app.service.readers.vocabulary import is_time, time_unit, words

Cell: TypeAlias = tuple[int, str]
"""A row's number and a cell's text."""

_LONGEST = 400
_RATE = re.compile(r"(?<=[^/ ]) ?(?:/| per ) ?((?:[0-9]+ )?[^\W\d_]+\.?)$")
_COUNTED = re.compile(
    r"(?<=[0-9]) ?((?:word|page|frame|line|character|char|image|unit|piece|byte)s?"
    r"|pcs|wörter|seiten|stk\.?|mots|palabras|kg|km|m[²³]|[kmgt]i?b)$",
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


@dataclass(frozen=True)
class Column:
    """The cells that hold one quantity, and what their file says about decimal marks."""

    quantity: str
    cells: Sequence[Cell]
    source: Source
    delimiter: str | None
    header: str = ""

    @cached_property
    def has_durations(self) -> bool:
        return self.quantity in ("size", "capacity") and any(
            not _PLAIN.fullmatch(text) and is_duration(text) for _, text in self.cells
        )

    def numbers(self) -> list[int | float]:
        """Each cell's value. Whole numbers stay exact, and the others become doubles."""
        if self.has_durations:
            return self._durations()
        if re.search(r"\b(?:h+\.mm|m+\.ss)\b", self.header.lower()):
            raise self.source.error(
                f"{quoted(self.header)} holds no decimal numbers; write 1.30 as 1:30, and put a "
                "colon in the header too"
            )
        self._require_one_label()
        mark = self._decimal_mark()
        return [self._value(row, text, mark) for row, text in self.cells]

    def _durations(self) -> list[int | float]:
        unit, leading = self.source.duration_unit or "seconds", self._leading_unit()
        self._check_duration_units()
        values: list[int | float] = []
        for row, text in self.cells:
            seconds = 0 if text == "0" else seconds_of(text, leading)
            if seconds is None and is_number(text):
                raise self.source.error(
                    f"the {self.quantity} {quoted(text)} has no unit, but others are durations; "
                    "write all as durations, such as 1:30:00, or all as numbers in one unit",
                    row,
                )
            if seconds is None:
                raise self.source.error(self._fault(text, "."), row)
            value = seconds / int(SECONDS_IN[unit])
            values.append(int(value) if value == int(value) else float(value))
        if not self.source.duration_unit:
            self.source.note(
                "durations were counted in seconds, so costs must be per second; if they are per "
                f"hour, {self.source.remedy('duration_unit', 'hours')}"
            )
        return values

    def _check_duration_units(self) -> None:
        """An m may be no minute, a day may be a working day, and a capacity may be in any unit."""
        source, (row, first) = self.source, self.cells[0]
        if self.quantity == "capacity" and not source.duration_unit:
            raise source.error(
                f"the capacity {quoted(first)} is a duration, and must be counted as the sizes "
                f"are; {source.remedy('duration_unit', 'hours')}, for example",
                row,
            )
        if not is_time(self.header) and all(_ONLY_M.fullmatch(text) for _, text in self.cells):
            raise source.error(
                f"the {self.quantity} {quoted(first)} could be minutes, metres or millions; write "
                '"min", or give numbers without a unit',
                row,
            )
        if days := next((cell for cell in self.cells if counts_days(cell[1])), None):
            if not _WORKING_TIME_WORDS.isdisjoint(words(self.header)):
                raise source.error(
                    f"the {self.quantity} {quoted(days[1])} could count working days or days of 24 "
                    "hours; write it in hours",
                    days[0],
                )
            source.note("a day was counted as 24 hours")

    def _leading_unit(self) -> str:
        """Whether 1:30 starts with hours or minutes. Beside 1:02:30, programs mean minutes."""
        short = next((cell for cell in self.cells if is_short_clock(cell[1])), None)
        has_long = any(text.count(":") == 2 for _, text in self.cells)
        named = time_unit(self.header)
        if short is None or (has_long and named != "hours"):
            return "minutes"
        if named in ("hours", "minutes") and not has_long:
            return named
        row, text = short
        heading = ', or head the column "Duration (h:mm)" or "Duration (m:ss)"'
        raise self.source.error(
            f"the {self.quantity} {quoted(text)} could be hours and minutes, or minutes and "
            f"seconds; write all three parts, as in 1:30:00{'' if has_long else heading}",
            row,
        )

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
            return f"the {self.quantity} is {text}; {text.remedy}"
        if is_number(text):
            return (
                f"the {self.quantity} {quoted(text)} does not fit the column's decimal "
                f"{_MARK_NAMES[mark]}; write all its numbers in one way"
            )
        return (
            f"the {self.quantity} {quoted(text)} is not a number; give one, such as 12.5, or "
            f"remove the {self.source.row_word}"
        )

    def _decimal_mark(self) -> DecimalMark:
        """The mark that the owner names, or that of the first cell with only one reading."""
        written = [
            (row, text)
            for row, text in self.cells
            if not isinstance(text, StoredNumber | BrokenCell) and len(text) <= _LONGEST
        ]
        if self.source.decimal:
            return self.source.decimal
        doubtful: list[Cell] = []
        has_whole_number = False
        for row, text in written:
            bare = text if text.isdigit() else _bare(text)
            if "." not in bare and "," not in bare:
                has_whole_number = True
            elif len(marks := _marks(bare)) == 1:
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
            if usual not in (digits := _bare(text)) or not trusted:
                whole, fraction = re.sub("[.,]", "", digits), digits.replace(",", ".")
                raise self.source.error(
                    f"the {self.quantity} {quoted(text)} could be {whole} or {fraction}; write "
                    f"{whole} or {digits}0, or {self.source.remedy('decimal', 'point')} or "
                    f"{self.source.remedy('decimal', 'comma').rpartition(' ')[2]}",
                    row,
                )
        return usual

    def _require_one_label(self) -> None:
        """Refuse currencies or units that differ, in the cells' text or in their formats."""
        signs = (currency_of(word) for word in re.split(r"[\s_()\[\]/]+", self.header[:_LONGEST]))
        currencies = [sign for sign in signs if sign and self.quantity == "cost"][:1]
        units: list[str] = []
        for row, text in self.cells:
            if isinstance(text, LabelledNumber):
                label = text.label
            elif _PLAIN.fullmatch(text) or not is_number(text):
                continue
            else:
                label = text
            if sign := CURRENCY.search(label):
                currency = currency_of(sign[0]) or sign[0]
                if clash := [seen for seen in currencies if not is_same_currency(seen, currency)]:
                    raise self.source.error(
                        f"the {self.quantity} {quoted(text)} is in {currency}, but the column is "
                        f"in {clash[0]}; use one currency",
                        row,
                    )
                currencies += [] if currency in currencies else [currency]
            if isinstance(text, LabelledNumber):
                unit = unit_of(CURRENCY.sub("", label))
            else:
                unit = " per ".join(map(unit_of, _units_in(text)))
            if unit and (units := units or [unit]) != [unit]:
                raise self.source.error(
                    f"the {self.quantity} {quoted(text)} has the unit {quoted(unit)}, but earlier "
                    f"ones have {quoted(units[0])}; use one unit",
                    row,
                )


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


def _units_in(text: str) -> list[str]:
    """Such as "words" and "hour" in "500 words/hour"."""
    rate = _RATE.search(text)
    counted = _COUNTED.search(text[: rate.start()] if rate else text)
    return [found[1] for found in (counted, rate) if found]


def _marks(bare: str) -> list[DecimalMark]:
    marks: tuple[DecimalMark, ...] = (".", ",")
    return [mark for mark in marks if _PATTERNS[mark].fullmatch(bare)]
