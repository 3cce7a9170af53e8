"""Rows that sum up other rows, and so are no jobs or bids.

A total needs a label, a formula or the table's outline. Its number can only confirm that, or speak
against it: that some numbers happen to add up never leaves a row out.
"""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from itertools import takewhile

from app.core.errors import InputError
from app.service.readers.cells import cell_at, labels
from app.service.readers.cells.labels import Label, label_of
from app.service.readers.cells.spelling import is_amount
from app.service.readers.source import Row, places, quoted
from app.service.readers.tables.grid import Grid
from app.service.readers.tables.outline import group_heads, summary_rows

_MOST_STATISTICS = 20
# A labelled row may be an outdated total if it is the largest, and between these parts of the sum.
_STALE = {Label.FAINT: (1, 0), Label.VAGUE: (0.9, 1.1), Label.GROUP: (0, 2), Label.WHOLE: (0, 1e9)}


def find_totals(
    grid: Grid, rows: Sequence[Row], values: Mapping[int, float], id_at: int | None
) -> set[int]:
    """The numbers of the rows to leave out."""
    source, is_jobs = grid.source, grid.subject.plural == "jobs"
    if source.totals == "keep":
        return set()
    names = {row: _name(cells, id_at) for row, cells in rows}
    if not grid.is_typed:
        # A program writes at most one total, as the first or the last entry.
        ends = (min(names), max(names)) if len(names) > 2 else ()
        named = [row for row in ends if label_of(names[row]) == Label.WHOLE]
        return {row for row in named[:1] if math.isclose(2 * values[row], sum(values.values()))}
    marks = {row: label for row, name in names.items() if (label := label_of(name))}
    marks |= dict.fromkeys(_nameless(rows, id_at), Label.FAINT)
    found, adds_up = summary_rows(grid, names, values, marks, id_at) if is_jobs else (set(), True)
    if found and not adds_up and source.totals != "drop":
        raise _doubt(grid, min(found), names, "heads a group of the rows below it")
    rest = {row: value for row, value in values.items() if row not in found}
    found |= _labelled(grid, names, rest, {row: marks[row] for row in marks.keys() - found})
    kept = [row for row in values if row not in found]
    if not is_jobs:
        yardsticks = {row for row in kept if labels.is_yardstick(names[row])}
        if yardsticks and source.totals != "drop":
            raise _doubt(grid, min(yardsticks), names, "looks like a figure for comparison")
        return found | yardsticks
    if source.totals == "drop" and not found:
        heads = group_heads(kept, values)
        return heads if 2 * len(heads) < len(kept) else found
    if len(kept) > 3 and math.isclose(2 * values[kept[-1]], sum(values[row] for row in kept)):
        if names[kept[-1]] and kept[-1] - 1 > kept[-2] == kept[0] + len(kept) - 2:
            raise _doubt(grid, kept[-1], names, "stands apart, and is the sum of the rows above")
        source.note("equals the sum of the others, and was read as a job", kept[-1:])
    return found


def _name(cells: Sequence[str], id_at: int | None) -> str:
    """A row's id, or a label such as "Subtotal" that stands in another of its first columns."""
    name = cell_at(cells, id_at)
    for at, cell in enumerate(cells[:4]):
        is_text = at != id_at and cell and not cell[0].isdigit()
        if is_text and label_of(cell) >= (Label.WHOLE if name else Label.GROUP) > label_of(name):
            return f"{cell} {name}".strip()
    return name


def _nameless(rows: Sequence[Row], id_at: int | None) -> set[int]:
    """The rows of a table with names that have only numbers, or their group's name, to show."""
    found, above = set(), list[str]()
    for row, cells in rows if id_at is not None else ():
        if not cell_at(cells, id_at) and all(
            not cell or is_amount(cell) or (at < (id_at or 0) and cell == cell_at(above, at))
            for at, cell in enumerate(cells)
        ):
            found.add(row)
        above = cells
    return found


def _labelled(
    grid: Grid, names: Mapping[int, str], values: Mapping[int, float], marks: Mapping[int, Label]
) -> set[int]:
    """The rows that are called totals or statistics, and are."""
    parts = _confirmed(names, values, marks)
    if grid.source.totals == "drop":
        return {*parts, *marks}
    for is_named in (True, False):  # A faint sign counts only if it never fails in this table.
        faint = {row for row in marks if marks[row] == Label.FAINT and bool(names[row]) == is_named}
        if not faint <= parts.keys():
            marks = {row: label for row, label in marks.items() if row not in faint}
            parts = _confirmed(names, values, marks)
    # A job may have such a name too. A real total has company, or is for the whole table.
    if len(parts) == 1 and (row := min(parts)) in marks and not labels.is_subtotal(names[row]):
        is_for_all = parts[row] == len(values) - 1
        is_title = marks[row] < Label.GROUP and labels.has_total_word(names[row])
        is_closing = marks[row] == Label.WHOLE and row < max(values)
        if parts[row] == 1 or (marks[row] == Label.FAINT and names[row] and not is_for_all):
            parts.clear()
        elif is_title or (names[row] and not is_for_all and not is_closing):
            raise _doubt(grid, row, names, "is the sum of the rows beside it")
    doubtful = {row for row in marks if row not in parts and labels.has_total_word(names[row])}
    plain = [value for row, value in values.items() if row not in parts and row not in doubtful]
    largest, everything = max(plain) if len(plain) > 1 else math.inf, sum(plain)
    for row in sorted(doubtful):
        low, high = _STALE[marks[row]]
        is_stale = values[row] > largest and low * everything <= values[row] <= high * everything
        if is_stale or labels.is_subtotal(names[row], or_final=True):
            raise _doubt(grid, row, names, "looks like a total, but is not the sum of its rows")
    small = sorted(row for row in doubtful if marks[row] == Label.WHOLE)
    grid.source.note("called a total, but no sum of other rows, and kept", small)
    return set(parts)


def _confirmed(
    names: Mapping[int, str], values: Mapping[int, float], marks: Mapping[int, Label]
) -> dict[int, int]:
    """The rows whose numbers are what their names say, each with the count of its parts."""
    sums, parts, last = _Sums(values, marks), dict[int, int](), 0
    ends = list(values)[-_MOST_STATISTICS:][::-1]
    footer = set(takewhile(lambda row: row in marks or labels.statistic_of(names[row]), ends))
    for row, value in values.items():
        if row > last + 1:
            sums.open_group()
        statistic = row in footer and labels.statistic_of(names[row], follows_total=last in parts)
        kept = sums.kept
        if statistic and len(kept) > 1 and math.isclose(value, statistic(kept), rel_tol=5e-3):
            parts[row] = len(kept)
        elif row in marks and (count := sums.parts_of(row, marks[row])):
            parts[row] = count
        if row in parts:
            sums.open_group()
        else:
            sums.keep(value)
        last = row
    return parts


class _Sums:
    """Adds up the rows that are kept, to tell which of them a labelled row is the sum of."""

    def __init__(self, values: Mapping[int, float], marks: Mapping[int, Label]) -> None:
        self.kept: list[float] = []
        self._values, self._sums, self._starts = values, [0.0], {0}
        # For each labelled row: the count and the sum of its group below, and of all below.
        self._below: dict[int, tuple[tuple[int, float], ...]] = {}
        group = rest = (0, 0.0)
        for row in reversed(list(values)) if marks else ():
            if row in marks:
                self._below[row], group = (group, rest), (0, 0.0)
            else:
                group, rest = ((count + 1, total + values[row]) for count, total in (group, rest))

    def open_group(self) -> None:
        self._starts.add(len(self.kept))

    def keep(self, value: float) -> None:
        self.kept.append(value)
        self._sums.append(self._sums[-1] + value)

    def parts_of(self, row: int, label: Label) -> int:
        """How many rows add up to this one: those since a group opened, or those below."""
        value, sums = self._values[row], self._sums
        slack = value * (2e-3 if label > Label.VAGUE and value % 1 else 1e-9) + sums[-1] * 1e-14
        start = bisect_left(sums, sums[-1] - value - slack)
        count = len(sums) - 1 - start
        is_group = start in self._starts or (label == Label.WHOLE and count > 1)
        is_sum = value > 0 and sums[-1] - sums[min(start, len(sums) - 1)] >= value - slack
        if is_sum and is_group and len(self._values) > 2:
            return count
        below = self._below[row] if value else ()
        return next((n for n, total in below if n > 1 and math.isclose(total, value)), 0)


def announce_totals(grid: Grid, entries: Sequence[Row], totals: Sequence[int]) -> None:
    """Note the totals, and refuse figures under the closing one, such as a budget or a rate."""
    if not totals:
        return
    source, last = grid.source, max(totals)
    what = "is a total of other rows and was" if len(totals) == 1 else "are totals and were"
    source.note(
        f"{places(sorted(totals), source)} {what} left out; if that is wrong, "
        + source.remedy("totals", "keep")
    )
    if source.last_row or not entries or not entries[0][0] < last < entries[-1][0]:
        return
    cells = next(cells for row, cells in grid.rows if row == last)
    if any(label_of(cell) == Label.WHOLE and not labels.is_subtotal(cell) for cell in cells[:4]):
        raise source.error(
            f"stands below the total in row {last}; if the {source.kind} end there, "
            f"{source.remedy('last_row', str(last))}, and if they go on, "
            f"{source.remedy('last_row', str(grid.rows[-1][0]))}",
            next(row for row, _ in entries if row > last),
        )


def _doubt(grid: Grid, row: int, names: Mapping[int, str], reason: str) -> InputError:
    source = grid.source
    return source.error(
        f"{quoted(names[row]) if names[row] else 'its number'} {reason}; to leave it out, "
        f"{source.remedy('totals', 'drop')}, and if it is a {grid.subject.singular}, "
        f"{source.remedy('totals', 'keep')}",
        row,
    )
