"""Rows that sum up other rows, and so are no jobs or bids.

A row is left out when both its label and its number say so. Where only one does, it is refused if
it is likely a total, and otherwise kept.
"""

import math
import re
from bisect import bisect_left
from collections.abc import Callable, Sequence
from enum import IntEnum
from itertools import accumulate
from statistics import fmean, median

from app.core.errors import InputError
from app.service.readers.columns import Grid
from app.service.readers.source import BoldText, Row, cell_at, places, quoted
from app.service.readers.units import TIME_WORDS, fold, names
from app.service.readers.vocabulary import words

_PARTIAL = names(
    "subtotal subtotals subtotaal subtotale grandtotal zwischensumme teilsumme teilergebnis "
    "gesamtsumme gesamtergebnis endsumme eindtotaal delsumma mezisoučet подытог 小計 小计 소계"
)
_WORDS = _PARTIAL + names(
    "total totals totale totali totaal totaux totales totalt sum summe gesamt insgesamt ergebnis "
    "somme suma soma somma summa razem ogółem celkem összesen yhteensä toplam σύνολο итого итог "
    "всего сумма разом 合計 合计 総計 总计 總計 集計 汇总 합계 총계 Σ"
)
_ANY_WORD = re.compile("|".join(sorted(_WORDS, key=len)))
_QUALIFIERS = set(names("sub sous grand général general gran geral overall ara genel общий"))
_FILLERS = _QUALIFIERS.union(
    TIME_WORDS,
    names("of for all the jobs tasks tests time size work duration words frames de des du für"),
)
_STATISTICS: dict[str, Callable[[Sequence[float]], float]] = {
    **dict.fromkeys(names("average avg mean mittelwert durchschnitt moyenne promedio"), fmean),
    **dict.fromkeys(names("minimum lowest min"), min),
    **dict.fromkeys(names("maximum highest max"), max),
    "median": median,
    "count": len,
}
_EXACT, _ROUNDED = 1e-9, 2e-3
_MOST_COMPARISONS = 500_000


class Label(IntEnum):
    """How much a row's text says that it is a total."""

    NONE = 0
    BLANK = 1
    """It has no name."""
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


def find_totals(
    grid: Grid,
    rows: Sequence[Row],
    values: Sequence[float],
    id_at: int | None,
    value_at: int,
    *,
    is_typed: bool,
) -> set[int]:
    """The indexes of the rows to leave out. `is_typed` says that a person may have made them."""
    if grid.source.totals == "keep":
        return set()
    if not is_typed:
        # A program writes at most one total, as the first or the last entry.
        half = math.fsum(values) / 2
        ends = (0, len(rows) - 1) if len(rows) > 2 else ()
        named = [at for at in ends if label_of(cell_at(rows[at][1], id_at)) == Label.WHOLE]
        return {at for at in named[:1] if math.isclose(values[at], half)}
    search = _Search(grid, rows, values, id_at, value_at)
    found = search.labelled()
    if grid.subject.plural == "jobs":
        found |= search.unlabelled([at for at in range(len(rows)) if at not in found])
    return found


def note_totals(grid: Grid, rows: Sequence[int]) -> None:
    source = grid.source
    if rows:
        what = "is a total" if len(rows) == 1 else "are totals"
        source.note(
            f"{places(sorted(rows), source)} {what} of other rows and "
            f"{'was' if len(rows) == 1 else 'were'} left out; if that is wrong, "
            f"{source.remedy('totals', 'keep')}"
        )


class _Search:
    def __init__(
        self,
        grid: Grid,
        rows: Sequence[Row],
        values: Sequence[float],
        id_at: int | None,
        value_at: int,
    ) -> None:
        self._source, self._rows, self._values = grid.source, rows, values
        self._singular, self._id_at = grid.subject.singular, id_at
        self._drops_all = grid.source.totals == "drop"
        self._comparisons_left = _MOST_COMPARISONS
        # A label stands in the column of ids, or before the number in a row that lacks other text.
        self._text_columns = [at for at in range(min(value_at, 4)) if at != id_at]
        self._labels = [self._label(cells) for _, cells in rows]
        plain = (
            0 if label else value for (label, _), value in zip(self._labels, values, strict=True)
        )
        self._plain_sums = [0.0, *accumulate(plain)]

    def _label(self, cells: list[str]) -> tuple[Label, str]:
        name = cell_at(cells, self._id_at)
        if name and (label := label_of(name)):
            return label, name
        for at in self._text_columns:
            label = label_of(text := cell_at(cells, at))
            if label == Label.WHOLE or (label and not name):
                return (Label.PREFIX if name else label), text
        return (Label.BLANK if self._id_at is not None and not name else Label.NONE), name

    def labelled(self) -> set[int]:
        found: set[int] = set()
        doubtful: list[int] = []
        sums, starts, opened, largest = [0.0], {0.0}, 0.0, 0.0
        kept: list[float] = []
        for at, ((label, text), value) in enumerate(zip(self._labels, self._values, strict=True)):
            if at and self._rows[at][0] > self._rows[at - 1][0] + 1:
                starts.add(sums[-1])
            is_total = self._is_statistic(text, value, kept, at - 1 in found)
            if label and not is_total:
                count = self._rows_above(label, value, sums, starts) or self._rows_below(at)
                is_total = self._drops_all or (count > 0 and label >= Label.SUFFIX)
                is_total |= count > 1 and label == Label.BLANK
                related = [] if is_total else self._related(at)
                is_total |= len(related) > 1 and math.isclose(value, math.fsum(related))
                is_total |= count > 0 and bool(related)
                if not is_total and count > (label == Label.PREFIX and not found):
                    is_total = True
                    doubtful.append(at)
                if not is_total:
                    self._check_mismatch(at, sums[-1] - opened, sums[-1], largest, related)
            if is_total:
                found.add(at)
                starts.add(sums[-1])
                opened, largest = sums[-1], 0.0
            else:
                kept.append(value)
                sums.append(sums[-1] + value)
                largest = max(largest, value)
        # One such row may be chance. Several are a pattern.
        if len(found) == 1 and doubtful and self._labels[doubtful[0]][0] == Label.BLANK:
            return set()
        if len(found) == 1 and doubtful:
            raise self._doubt(doubtful[0], "is the sum of the rows beside it")
        return found

    def _rows_above(self, label: Label, value: float, sums: list[float], starts: set[float]) -> int:
        """How many of the rows right above add up to the value, if any do."""
        slack = value * (_ROUNDED if label >= Label.SUFFIX and value % 1 else _EXACT)
        start = bisect_left(sums, sums[-1] - value - slack - sums[-1] * 1e-14)
        if start >= len(sums) - 1 or sums[-1] - sums[start] < value - slack - sums[-1] * 1e-14:
            return 0
        count = len(sums) - 1 - start
        is_group = sums[start] in starts or (label == Label.WHOLE and count > 1)
        is_lone_twin = count == 1 and len(self._rows) == 2
        return count if is_group and value > 0 and not is_lone_twin else 0

    def _rows_below(self, at: int) -> int:
        """The same for a total that heads its group, or the whole table."""
        stop = at + 1
        while stop < len(self._rows) and not self._labels[stop][0]:
            stop += 1
        for end in (stop, len(self._rows)):
            below = self._plain_sums[end] - self._plain_sums[at + 1]
            if end - at > 2 and below > 0 and math.isclose(below, self._values[at]):
                return end - at - 1
        return 0

    def _related(self, at: int) -> list[float]:
        """The values of the rows that carry the rest of a label, as "Berlin" of "Berlin total"."""
        parts = re.findall(r"[^\W_]+", fold(self._labels[at][1]))
        group = "".join(part for part in parts if part not in _WORDS and part not in ("for", "of"))
        self._comparisons_left -= len(self._rows)
        if not group or self._comparisons_left < 0:
            return []
        return [
            value
            for (_, cells), (label, name), value in zip(
                self._rows, self._labels, self._values, strict=True
            )
            if not label
            if _letters(name).startswith(group)
            or any(_letters(cell_at(cells, column)) == group for column in self._text_columns)
        ]

    def _is_statistic(self, text: str, value: float, kept: list[float], follows: bool) -> bool:
        name = fold(text).rstrip(": ") if len(text) < 16 else ""
        if name not in _STATISTICS or len(kept) < 2:
            return False
        if name in ("min", "max", "count") and not follows:  # Also names of people and of tests.
            return False
        self._comparisons_left -= len(kept)
        return self._comparisons_left > -_MOST_COMPARISONS and math.isclose(
            value, _STATISTICS[name](kept), rel_tol=5e-3
        )

    def _check_mismatch(
        self, at: int, group: float, everything: float, largest: float, related: list[float]
    ) -> None:
        """Refuse a row that is most likely a total that has gone out of date."""
        (label, text), value = self._labels[at], self._values[at]
        if label == Label.BLANK:
            return
        if at == 0:
            largest = max(self._values[1:], default=value)
            group = everything = self._plain_sums[-1]
        spread = {Label.PREFIX: 1.05, Label.SUFFIX: 2, Label.WHOLE: math.inf}[label]
        is_near = any(0 < near / spread <= value <= near * spread for near in (group, everything))
        is_likely = value > largest and (label == Label.WHOLE or (is_near and group > largest))
        is_likely |= (
            label == Label.SUFFIX and len(related) > 1 and value > max(related) and " " in text
        )
        is_certain = label >= Label.SUFFIX and "".join(words(text)[:2]).startswith(_PARTIAL)
        if (is_likely and len(self._rows) > 2) or (is_certain and "_" not in text):
            raise self._doubt(at, "looks like a total, but is not the sum of the rows beside it")
        if label == Label.WHOLE or (label == Label.SUFFIX and value > largest):
            self._source.note(
                f"{quoted(text)} in {self._source.row_word} {self._rows[at][0]} is not the sum of "
                f"other rows, and was read as a {self._singular}"
            )

    def unlabelled(self, kept: list[int]) -> set[int]:
        """Totals under ordinary names, such as a pivot table's groups or an outline's parents."""
        if parents := self._outline_parents(kept):
            return parents
        for order in (kept, kept[::-1]):
            heads = self._group_heads(order)
            if len(heads) == 1 and len(kept) > 3 and not self._stands_out(heads[0]):
                self._source.note(
                    f"{self._source.row_word} {self._rows[heads[0]][0]} equals the sum of all the "
                    f"others, and was read as a job; if it is their total, remove it"
                )
            elif len(heads) > 1 or (heads and self._stands_out(heads[0])):
                if self._drops_all:
                    return set(heads)
                raise self._doubt(min(heads), "is the sum of the rows beside it")
        return set()

    def _stands_out(self, at: int) -> bool:
        """Whether the first or last row is set apart from its neighbour, or alone is in bold."""
        (row, cells), (other, others) = self._rows[at], self._rows[at - 1 if at else 1]
        is_bold = [BoldText in map(type, line) for line in (cells, others)]
        is_spaced = self._rows[-1][0] - self._rows[0][0] >= 2 * (len(self._rows) - 1)
        return is_bold == [True, False] or (abs(row - other) > 1 and not is_spaced)

    def _group_heads(self, order: list[int]) -> list[int]:
        """The first rows of groups, if all rows fall into groups that add up to their first."""
        heads, start, single = [], 0, 0
        while start < len(order):
            target, total, end = self._values[order[start]], 0.0, start + 1
            while end < len(order) and total < target * (1 - _EXACT):
                total, end = total + self._values[order[end]], end + 1
            if end == start + 1 or not math.isclose(total, target):
                return []
            heads.append(order[start])
            single += end == start + 2
            start = end
        is_regular = len(heads) > 1 and len({self._values[at] for at in heads}) == 1
        is_pattern = len(heads) - single >= min(len(heads), 2) and 2 * single < len(heads)
        return heads if is_pattern and not is_regular else []

    def _outline_parents(self, kept: list[int]) -> set[int]:
        """Rows such as 2, whose value is the sum of 2.1 and 2.2."""
        children: dict[str, list[float]] = {}
        for at in kept:
            parent, _, last = self._labels[at][1].rpartition(".")
            if last.isdigit() and parent.replace(".", "").isdigit():
                children.setdefault(parent, []).append(self._values[at])
        parents = {at for at in kept if self._labels[at][1] in children} if children else set()
        parts = [(self._values[at], children[self._labels[at][1]]) for at in parents]
        adds_up = all(math.isclose(value, math.fsum(below)) for value, below in parts)
        return parents if adds_up and any(len(below) > 1 for _, below in parts) else set()

    def _doubt(self, at: int, reason: str) -> InputError:
        source, text = self._source, self._labels[at][1]
        return source.error(
            f"{quoted(text) if text else 'its number'} {reason}; if it is a total, "
            f"{source.remedy('totals', 'drop')}, and if it is a {self._singular}, "
            f"{source.remedy('totals', 'keep')}",
            self._rows[at][0],
        )


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", fold(text[:100]))
