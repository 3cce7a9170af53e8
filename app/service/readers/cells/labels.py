"""What a row's name says about it: that it is a total, a statistic or a figure for comparison."""

import re
from collections.abc import Callable, Sequence
from enum import IntEnum
from statistics import fmean, median

from app.service.readers.cells.units import KNOWN, LISTS, TIME_WORDS, fold, names, words

_WORDS = LISTS["subtotals"] + LISTS["grand_totals"] + LISTS["totals"]
_ANY_WORD = re.compile("|".join(_WORDS))
_FILLERS = KNOWN["before_totals"].union(KNOWN["beside_totals"], TIME_WORDS)
_STANDS_IN = re.compile(
    r"[*=]+|\(?(?:all|overall|everything|combined|alle|tous|todos|null|nan|計|计|계)\)?"
    r"|(?:all|[0-9]+) (?:jobs|tasks|tests|items|rows|files)"
    r"|(?:balance |page )?(?:carried|brought) (?:forward|over)|[bc]/f|ubertrag|a reporter"
)
_STATISTICS: dict[str, Callable[[Sequence[float]], float]] = {
    **dict.fromkeys(names("average avg mean mittelwert durchschnitt moyenne promedio"), fmean),
    **dict.fromkeys(names("minimum lowest low cheapest best shortest min"), min),
    **dict.fromkeys(names("maximum highest high longest max"), max),
    "median": median,
    **dict.fromkeys(names("count number anzahl"), len),
}
_BEGINNINGS = tuple({name[:3] for name in _STATISTICS})
_ALSO_NAMES = names("min max count number low high best")


class Label(IntEnum):
    """How much a row's name says that it is a total."""

    NONE = 0
    FAINT = 1
    """Such as "seqA_total", but also "test_total". So is a row without a name."""
    VAGUE = 2
    """Such as "All", "Carried forward" or "Total Berlin", but also "Total Recall"."""
    GROUP = 3
    """Such as "Berlin total", but also "Show the total"."""
    WHOLE = 4
    """Such as "Subtotal" or "Total hours"."""


def label_of(text: str) -> Label:
    if len(text) > 100 or "::" in text:
        return Label.NONE
    if _STANDS_IN.fullmatch(fold(text).rstrip(": ")):
        return Label.VAGUE
    if not _ANY_WORD.search(fold(text)):
        return Label.NONE
    found = words(text)
    rest = [word for word in found if word not in _WORDS]
    if len(rest) == len(found):
        return Label.GROUP if not text[-1].isascii() and fold(text).endswith(_WORDS) else Label.NONE
    if _FILLERS.issuperset(rest):
        return Label.WHOLE
    if not is_subtotal(text) and (" " not in text or "_" in text):
        return Label.FAINT if found[0] in _WORDS or found[-1] in _WORDS else Label.NONE
    opens = found[0] in _WORDS or (found[0] in KNOWN["before_totals"] and found[1] in _WORDS)
    if found[-1] in _WORDS or (opens and (is_subtotal(text) or _FILLERS.intersection(rest))):
        return Label.GROUP
    return Label.VAGUE if opens else Label.NONE


def has_total_word(text: str) -> bool:
    return bool(_ANY_WORD.search(fold(text[:100])))


def is_subtotal(text: str, *, or_final: bool = False) -> bool:
    return "".join(words(text)[:2]).startswith(
        LISTS["subtotals"] + LISTS["grand_totals"] * or_final
    )


def statistic_of(
    text: str, follows_total: bool = True
) -> Callable[[Sequence[float]], float] | None:
    """What a name such as "Average" or "Lowest bid" says of the rows above it."""
    if len(text) > 30 or not fold(text[:3]).startswith(_BEGINNINGS):
        return None
    first, *rest = re.split(r"[ .:]+", fold(text).rstrip(".: "))
    # Alone, these are also names of people and of tests.
    if first in _ALSO_NAMES and not rest and not follows_total:
        return None
    return _STATISTICS.get(first) if _FILLERS.issuperset(rest) else None


def is_yardstick(text: str) -> bool:
    """Whether it is such as "Budget" or "Engineer's estimate", which buyers list among bids."""
    found, known = set(words(text)), KNOWN["yardsticks"]
    return bool(found & known) and found - KNOWN["owners"] - _FILLERS <= known
