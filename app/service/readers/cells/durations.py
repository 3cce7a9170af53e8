"""Lengths of time: 1:30:00, Slurm's 1-00:00:30, 1h 30m, PT1H30M and their like."""

import re
from fractions import Fraction

from app.service.readers.cells.units import SECONDS_IN, TIME_WORDS, fold

_LONGEST = 60
_NUMBER = r"[0-9]+(?:[.,][0-9]+)?"
_CLOCK = re.compile(
    r"(?:(?P<days>[0-9]+)(?:-|\.(?=[0-9]+:[0-9]+:)| ?d(?:ays?)?,? ))?"
    r"(?P<first>[0-9]+):(?P<second>[0-5][0-9])(?::(?P<third>[0-5][0-9]))?(?P<part>[.,][0-9]+)?"
)
_TERM = re.compile(rf"({_NUMBER}) ?([^\W\d_]+)\.?,? ?")
_ISO = re.compile(rf"p(?:({_NUMBER}d))?(?:t((?:{_NUMBER}[hms])+))?")
_HOURS_AND_MINUTES = re.compile(r"[0-9]+ ?h ?[0-5][0-9]")
_THOUSANDS_OR_FRACTION = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")


def is_duration(text: str) -> bool:
    return seconds_of(text, "minutes") is not None


def is_short_clock(text: str) -> bool:
    """Whether it is such as 1:30, which may start with hours or with minutes."""
    clock = _CLOCK.fullmatch(text)
    return clock is not None and not (clock["days"] or clock["third"] or clock["part"])


def counts_days(text: str) -> bool:
    """Whether it is such as 2d 4h, where a day could be a working day."""
    term = None if ":" in text else _TERM.match(fold(text[:_LONGEST]))
    return term is not None and TIME_WORDS.get(term[2]) in ("days", "weeks")


def seconds_of(text: str, leading: str) -> Fraction | None:
    """The seconds that the text stands for. `leading` is the unit of the 1 in 1:30."""
    if len(text) > _LONGEST or not (text[:1].isdigit() or text[:1] == "P"):
        return None
    text = fold(text)
    if clock := _CLOCK.fullmatch(text):
        value = Fraction(int(clock["first"]) * 60 + int(clock["second"]))
        if clock["third"]:
            value = value * 60 + int(clock["third"])
        elif clock["days"] or (leading == "hours" and not clock["part"]):
            value *= 60
        if clock["part"]:
            value += Fraction("0." + clock["part"][1:])
        return value + 86_400 * int(clock["days"] or 0)
    if iso := _ISO.fullmatch(text):
        text = (iso[1] or "") + (iso[2] or "")
    elif _HOURS_AND_MINUTES.fullmatch(text):
        text += "min"
    return _sum_of_terms(text)


def _sum_of_terms(text: str) -> Fraction | None:
    total, at, last = Fraction(0), 0, 2 * SECONDS_IN["weeks"]
    while term := _TERM.match(text, at):
        seconds = SECONDS_IN.get(TIME_WORDS.get(term[2], ""))
        if seconds is None or seconds >= last or _THOUSANDS_OR_FRACTION.fullmatch(term[1]):
            return None
        total += Fraction(term[1].replace(",", ".")) * seconds
        at, last = term.end(), seconds
    return total if text and at == len(text) else None
