"""Rows that sum up a group under an ordinary name, as in a pivot table or a project plan.

The table must show its groups: by numbering, levels, indentation, bold type or a grand total.
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias

from app.service.readers.cells import cell_at, indent_of, is_bold, vocabulary
from app.service.readers.cells.labels import Label
from app.service.readers.tables.grid import Grid

_NUMBER = re.compile(r"([0-9]+(?:\.[0-9]+)*+)\.?(?: |$)")
_LEVELS = ("outlinelevel", "level", "depth", "gliederungsebene", "ebene", "niveau")
_NUMBERINGS = ("wbs", "outlinenumber", "pos", "position", "item", "no", "nr", "")

Groups: TypeAlias = dict[int, list[int]]
"""For each row that heads a group, the rows directly within it."""


def summary_rows(
    grid: Grid,
    names: Mapping[int, str],
    values: Mapping[int, float],
    marks: Mapping[int, Label],
    id_at: int | None,
) -> tuple[set[int], bool]:
    """The groups' own rows, and whether they add up."""
    totals = {row for row, label in marks.items() if label == Label.WHOLE}
    order = [row for row in values if row not in totals]
    likely: set[int] = set()
    for found, is_plain in _outlines(grid, names, totals, id_at):
        groups = {row: parts for row, parts in found.items() if row in values}
        sums = [(values[row], [values.get(at, 0) for at in groups[row]]) for row in groups]
        right = [len(parts) for own, parts in sums if math.isclose(own, math.fsum(parts))]
        if len(right) == len(sums) and sum(right) > 1:
            return set(groups), True
        is_stale = is_plain and order[0] in groups and all(own >= max(parts) for own, parts in sums)
        if len(right) < len(sums) and (is_stale or 2 * sum(n > 1 for n in right) >= len(sums)):
            likely = likely or set(groups)
    # A last total that is half the sum of the other rows says that they count all work twice.
    last = max(values)
    is_twice = totals == {last} and math.isclose(3 * values[last], math.fsum(values.values()))
    if is_twice and len(marks) == 1:
        return group_heads(order, values), True
    return likely, False


def group_heads(order: Sequence[int], values: Mapping[int, float]) -> set[int]:
    """The heads, if all rows fall into groups that add up to their first, or all to their last."""
    for rows in (order, order[::-1]):
        heads, left = set[int](), 0.0
        for row in rows:
            if not heads or math.isclose(left, 0, abs_tol=values[row] * 1e-9):
                heads.add(row)
                left = values[row]
            else:
                left -= values[row]
        if rows and math.isclose(left, 0, abs_tol=values[rows[-1]] * 1e-9):
            return heads
    return set()


def _outlines(
    grid: Grid, names: Mapping[int, str], totals: set[int], id_at: int | None
) -> Iterator[tuple[Groups, bool]]:
    """Each way in which the table shows groups, and whether it can mean nothing else."""
    rows = [row for row in grid.rows if row[0] not in totals]
    for at, key in enumerate(map(vocabulary.key, grid.header[:100])):
        cells = ((row, cell_at(cells, at)) for row, cells in rows)
        if at == id_at or (key in _NUMBERINGS and at < 3):
            yield _by_number({row: _NUMBER.match(cell) for row, cell in cells}), False
        elif key in _LEVELS:
            levels = [(row, int(cell[:2]) if cell.isdecimal() else 0) for row, cell in cells]
            yield _by_depth(levels), key == "outlinelevel"
    texts = [(row, names.get(row) or next(filter(None, cells), "")) for row, cells in rows]
    if any(type(text) is not str for _, text in texts):
        indents = [(row, indent_of(text)) for row, text in texts]
        plain = [(row, int(not is_bold(text))) for row, text in texts]
        yield _by_depth(indents), True
        yield from ((_by_depth(depths), False) for depths in (plain, indents[::-1], plain[::-1]))
    if all(not (cells[0] and cell_at(cells, 1)) for _, cells in rows):  # Names in two columns.
        yield _by_depth([(row, int(not cells[0])) for row, cells in rows]), False


def _by_depth(depths: Sequence[tuple[int, int]]) -> Groups:
    groups: Groups = {}
    path: list[tuple[int, int]] = []
    for row, depth in depths:
        while path and path[-1][1] >= depth:
            path.pop()
        if path:
            groups.setdefault(path[-1][0], []).append(row)
        path.append((row, depth))
    return groups


def _by_number(found: Mapping[int, re.Match[str] | None]) -> Groups:
    """A row such as 2 or 2.0 heads 2.1 and 2.2."""
    numbers = {row: match[1].removesuffix(".0") for row, match in found.items() if match}
    parts: dict[str, list[int]] = {}
    for row, number in numbers.items():
        parts.setdefault(number.rpartition(".")[0], []).append(row)
    return {row: parts[number] for row, number in numbers.items() if number in parts}
