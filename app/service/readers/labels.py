"""What a row's name says about it: that it is a total, a statistic or a figure for comparison."""

import re
from collections.abc import Callable, Sequence
from enum import IntEnum
from statistics import fmean, median

from app.service.readers.units import TIME_WORDS, fold, names
from app.service.readers.vocabulary import words

_PARTIAL = names(
    "subtotal subtotals subtotaal subtotale zwischensumme teilsumme teilergebnis delsumma "
    "mezisoučet подытог 小計 小计 소계"
)
_FINAL = names("grandtotal gesamtsumme gesamtergebnis endsumme eindtotaal")
_WORDS = (
    *_PARTIAL,
    *_FINAL,
    *names(
        "total totals totale totali totaal totaux totales totalt sum summe gesamt insgesamt "
        "ergebnis somme suma soma somma summa razem ogółem celkem összesen yhteensä toplam σύνολο "
        "итого итог всего сумма разом 合計 合计 総計 总计 總計 集計 汇总 합계 총계 المجموع Σ"
    ),
)
_ANY_WORD = re.compile("|".join(sorted(_WORDS, key=len)))
_QUALIFIERS = set(names("sub sous grand général general gran geral overall ara genel общий"))
_FILLERS = _QUALIFIERS.union(
    TIME_WORDS,
    names(
        "of for all the jobs tasks tests items rows records files time size work duration words "
        "pages frames bid bids bidders price rate cost de des du für ht ttc net netto brutto"
    ),
)
_NAMES_NOTHING = re.compile(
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
_ALSO_NAMES = names("min max count number low high best")
_YARDSTICKS = names(
    "estimate estimated budget reserve target benchmark ceiling baseline average median lowest "
    "highest schätzung kostenschätzung zielpreis estimation presupuesto"
)
_OWNERS = names("engineer engineers owner owners s our own internal unit")


class Label(IntEnum):
    """How much a row's text says that it is a total."""

    NONE = 0
    BLANK = 1
    """It has no name, or one such as "All" or "Carried forward"."""
    PREFIX = 2
    """Such as "Total Berlin", but also "Total Recall"."""
    SUFFIX = 3
    """Such as "Berlin total"."""
    WHOLE = 4
    """Such as "Subtotal" or "Total hours"."""


def label_of(text: str) -> Label:
    if len(text) > 100 or not _ANY_WORD.search(fold(text)) or "::" in text:
        return Label.NONE
    found = words(text)
    rest = [word for word in found if word not in _WORDS]
    if len(rest) == len(found):
        joined = not text.isascii() and fold(text).endswith(_WORDS) and not text[-1].isascii()
        return Label.SUFFIX if joined else Label.NONE
    if _FILLERS.issuperset(rest):
        return Label.WHOLE
    is_partial = found[0] in _PARTIAL or found[0] in _QUALIFIERS or found[1] in ("for", "of")
    if found[-1] in _WORDS or (is_partial and not set(found[:2]).isdisjoint(_WORDS)):
        return Label.SUFFIX
    return Label.PREFIX if found[0] in _WORDS else Label.NONE


def names_nothing(text: str) -> bool:
    return not text or (len(text) < 30 and bool(_NAMES_NOTHING.fullmatch(fold(text).rstrip(": "))))


def is_subtotal(text: str) -> bool:
    return "".join(words(text)[:2]).startswith((*_PARTIAL, "soustotal"))


def is_grand_total(text: str) -> bool:
    return "".join(words(text)[:2]).startswith(_FINAL)


def group_of(text: str) -> str:
    """The letters of "Berlin" in "Total for Berlin"."""
    parts = re.findall(r"[^\W_]+", fold(text))
    return "".join(part for part in parts if part not in _WORDS and part not in ("for", "of"))


def statistic_of(text: str, *, follows_total: bool) -> Callable[[Sequence[float]], float] | None:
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
    rest = set(words(text)).difference(_FILLERS, _OWNERS)
    return bool(rest) and rest.issubset(_YARDSTICKS)


_BEGINNINGS = tuple({name[:3] for name in _STATISTICS})
