"""Rows that sum up other rows, and so are no jobs or bids.

A row is left out when both its label and its number say so. Where only one does, it is refused if
it is likely a total, and otherwise kept.
"""

import math
import re
from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate

from app.core.errors import InputError
from app.service.readers import labels
from app.service.readers.columns import Grid
from app.service.readers.labels import Label, label_of
from app.service.readers.outline import group_heads, summary_rows
from app.service.readers.source import Row, cell_at, is_bold, places, quoted
from app.service.readers.units import fold

_EXACT, _ROUNDED = 1e-9, 2e-3
_MOST_COMPARISONS = 500_000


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
    is_jobs = grid.subject.plural == "jobs"
    groups, likely = summary_rows(grid, rows, values, id_at) if is_jobs else (set(), set())
    if likely and not groups:
        if grid.source.totals != "drop":
            row, cells = rows[min(likely)]
            raise _doubt(grid, row, cell_at(cells, id_at), "heads a group of the rows below it")
        groups = likely
    rest = [at for at in range(len(rows)) if at not in groups]
    search = _Search(grid, [rows[at] for at in rest], [values[at] for at in rest], id_at, value_at)
    found = search.labelled()
    kept = [at for at in range(len(rest)) if at not in found]
    found |= search.unlabelled(kept) if is_jobs else search.yardsticks(kept)
    return groups | {rest[at] for at in found}


def require_none_below(grid: Grid, entries: Sequence[Row], totals: Sequence[int]) -> None:
    """Refuse figures under a table's closing total, such as a budget or an hourly rate."""
    source = grid.source
    if source.last_row or not totals or not entries[0][0] < max(totals) < entries[-1][0]:
        return
    last = max(totals)
    cells = next(cells for row, cells in grid.rows if row == last)
    if any(label_of(cell) == Label.WHOLE and not labels.is_subtotal(cell) for cell in cells[:4]):
        raise source.error(
            f"stands below the total in row {last}; if the {source.kind} end there, "
            f"{source.remedy('last_row', str(last))}, and if they go on, "
            f"{source.remedy('last_row', str(grid.rows[-1][0]))}",
            next(row for row, _ in entries if row > last),
        )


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
        self._grid, self._source, self._rows, self._values = grid, grid.source, rows, values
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
        is_blank = self._id_at is not None and labels.names_nothing(name)
        return (Label.BLANK if is_blank else Label.NONE), name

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
        group = labels.group_of(self._labels[at][1])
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
        statistic = labels.statistic_of(text, follows_total=follows)
        if statistic is None or len(kept) < 2:
            return False
        self._comparisons_left -= len(kept)
        return self._comparisons_left > -_MOST_COMPARISONS and math.isclose(
            value, statistic(kept), rel_tol=5e-3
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
        is_certain = label >= Label.SUFFIX and (
            labels.is_subtotal(text) or labels.is_grand_total(text)
        )
        if (is_likely and len(self._rows) > 2) or (is_certain and "_" not in text):
            raise self._doubt(at, "looks like a total, but is not the sum of the rows beside it")
        if label == Label.WHOLE or (label == Label.SUFFIX and value > largest):
            self._source.note(
                f"{quoted(text)} in {self._source.row_word} {self._rows[at][0]} is not the sum of "
                f"other rows, and was read as a {self._singular}"
            )

    def yardsticks(self, kept: list[int]) -> set[int]:
        """Rows among the bids such as "Budget", which could otherwise win."""
        found = {at for at in kept if labels.is_yardstick(self._labels[at][1])}
        if found and not self._drops_all:
            raise self._doubt(min(found), "looks like a figure for comparison")
        return found

    def unlabelled(self, kept: list[int]) -> set[int]:
        """Totals that only their numbers give away."""
        for order in (kept, kept[::-1]):
            heads = group_heads(order, self._values)
            single = sum(count == 1 for count in heads.values())
            is_regular = len(heads) > 1 and len({self._values[at] for at in heads}) == 1
            if is_regular or len(heads) - single < min(len(heads), 2) or 2 * single >= len(heads):
                continue
            if len(heads) > 1 or self._stands_out(min(heads)):
                if self._drops_all:
                    return set(heads)
                raise self._doubt(min(heads), "is the sum of the rows beside it")
            if len(kept) > 3:
                self._source.note(
                    f"{self._source.row_word} {self._rows[min(heads)][0]} equals the sum of all "
                    "the others, and was read as a job; if it is their total, remove it"
                )
        return set()

    def _stands_out(self, at: int) -> bool:
        """Whether the first or last row is set apart, alone is bold, or hardly a sum by chance."""
        (row, cells), (other, others) = self._rows[at], self._rows[at - 1 if at else 1]
        in_bold = [any(map(is_bold, line)) for line in (cells, others)]
        is_spaced = self._rows[-1][0] - self._rows[0][0] >= 2 * (len(self._rows) - 1)
        if in_bold == [True, False] or (abs(row - other) > 1 and not is_spaced):
            return True
        # Small or round numbers, and those that repeat, often add up by chance.
        name, value = self._labels[at][1], self._values[at]
        is_word = at > 3 and name.rstrip(":.").isalpha() and (len(name) > 1 or not name.isascii())
        is_unlikely = at > 2 and value > 100 and value % 10 > 0
        return (is_word or is_unlikely) and len(set(self._values)) == len(self._values)

    def _doubt(self, at: int, reason: str) -> InputError:
        return _doubt(self._grid, self._rows[at][0], self._labels[at][1], reason)


def _doubt(grid: Grid, row: int, name: str, reason: str) -> InputError:
    source = grid.source
    return source.error(
        f"{quoted(name) if name else 'its number'} {reason}; to leave it out, "
        f"{source.remedy('totals', 'drop')}, and if it is a {grid.subject.singular}, "
        f"{source.remedy('totals', 'keep')}",
        row,
    )


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", fold(text[:100]))
