"""What a spreadsheet's number format makes of a stored number: a date, a duration or money."""

import re
from datetime import datetime
from functools import lru_cache

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.datetime import from_excel

from app.service.readers.cells import BrokenCell, LabelledNumber, StoredNumber
from app.service.readers.cells.units import CURRENCY

# The standard leaves 27 to 36 and 50 to 58 to East Asian locales, and 71 to 81 to Thai. Some are
# dates in one locale and times of day in another, and so are no durations in either.
BUILT_IN = {
    **dict.fromkeys([*range(27, 37), *range(50, 59), *range(71, 82)], "yyyy-mm-dd"),
    **dict.fromkeys([32, 33, 75, 76, 78, 79, 80], "h:mm:ss"),
    **BUILTIN_FORMATS,
    # These show the currency of whoever opens the workbook, and so name none.
    **dict.fromkeys([5, 6, 7, 8, 42, 44], "#,##0.00"),
}

_PADDED = re.compile(r"(0+)(?:\.(0+))?")
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|[_*].|\[(?![hms]+\])[^\]]*\]')


def shown(stored: str, number_format: str, epoch: datetime) -> str:
    """A number, spelt as the sheet shows it where that loses nothing: 7 as 007, say."""
    number = float(stored)
    kind, label = _meaning(number_format)
    if kind == "duration" and 0 <= number < 1e9:
        minutes, milliseconds = divmod(round(number * 86_400_000), 60_000)
        seconds = f"{milliseconds / 1000:06.3f}".removesuffix(".000")
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds}"
    if kind != "number":
        try:
            moment = from_excel(number, epoch)
        except (OverflowError, ValueError):
            return BrokenCell("a date out of range")
        if not isinstance(moment, datetime):
            remedy = "if it is a duration, give the cells the format [h]:mm:ss"
            return BrokenCell(f"the time of day {moment}").mended_by(remedy)
        return str(moment).removesuffix(" 00:00:00")
    text = stored if stored.isdigit() else repr(number).removesuffix(".0")
    if label:
        labelled = LabelledNumber(text)
        labelled.label = label
        return labelled
    if padded := _PADDED.fullmatch(number_format):
        spelt = f"{number:0{len(number_format)}.{len(padded[2] or '')}f}"
        if float(spelt) == number and abs(number) < 2**53:
            text = spelt
    return StoredNumber(text)


@lru_cache(maxsize=1024)
def _meaning(number_format: str) -> tuple[str, str]:
    """Whether it shows a "number", a "date" or a "duration", and any currency or unit."""
    section = number_format.partition(";")[0]
    codes = _LITERAL.sub("", section)
    if is_date_format(codes):
        is_clock = re.search(r"y|mmm|m+[/.-]d|d[/.-]m|am/pm|a/p|上午", codes.lower())
        return "duration" if re.search("[hs]|\\[m", codes.lower()) and not is_clock else "date", ""
    literals = "".join("".join(parts) for parts in _LITERAL.findall(section))
    return "number", " ".join([*CURRENCY.findall(codes), literals]).strip(" ()-")
