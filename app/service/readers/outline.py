"""Rows that sum up a group under an ordinary name, as in a pivot table or a project plan.

Numbers alone may add up by chance. So a row is left out only if the table also shows the groups:
by numbering, a column of levels, indentation or bold type, or by a grand total.
"""

import math
from collections.abc import Sequence

from app.service.readers import vocabulary
from app.service.readers.columns import Grid
from app.service.readers.labels import Label, label_of
from app.service.readers.source import Row, cell_at, indent_of, is_bold

_LEVELS = ("outlinelevel", "level", "depth", "gliederungsebene", "ebene", "niveau")
_NUMBERINGS = ("wbs", "outlinenumber", "pos", "position", "item", "no", "nr", "")


def summary_rows(
    grid: Grid, rows: Sequence[Row], values: Sequence[float], id_at: int | None
) -> tuple[set[int], set[int]]:
    """The indexes of the groups' own rows: those that are sure, and those that are likely."""
    names = [cell_at(cells, id_at) for _, cells in rows]
    order = [at for at, name in enumerate(names) if label_of(name) != Label.WHOLE]
    keys = [vocabulary.key(header) for header in grid.header]
    # Each is a way to find groups, and whether it means groups even if they do not add up.
    readings: list[tuple[dict[int, list[int]], bool]] = []
    for column, key in enumerate(keys[:100]):
        if column == id_at or (key in _NUMBERINGS and column < 3):
            readings.append((_by_number(order, [cell_at(row[1], column) for row in rows]), False))
        elif key in _LEVELS:
            levels = [cell_at(cells, column) for _, cells in rows]
            depths = [int(level) if level.isdecimal() and len(level) < 3 else 0 for level in levels]
            readings.append((_by_depth(order, depths), key == "outlinelevel"))
    if any(type(name) is not str for name in names):
        indents = list(map(indent_of, names))
        plain = [int(not is_bold(name)) for name in names]
        readings += [(_by_depth(order, indents), True), (_by_depth(order, plain), False)]
        readings += [(_by_depth(order[::-1], depths), False) for depths in (indents, plain)]

    likely: set[int] = set()
    for groups, is_plain in readings:
        parts = [(values[at], [values[part] for part in below]) for at, below in groups.items()]
        if all(math.isclose(value, math.fsum(below)) for value, below in parts):
            if len(parts) > 1 or any(len(below) > 1 for _, below in parts):
                return set(groups), set()
        elif is_plain and order[0] in groups and all(own >= max(below) for own, below in parts):
            likely = likely or set(groups)
    return _under_grand_total(names, values, order), likely


def group_heads(order: Sequence[int], values: Sequence[float]) -> dict[int, int]:
    """If all rows fall into groups that add up to their first: each first row's count of parts."""
    heads, start = {}, 0
    while start < len(order):
        target, total, end = values[order[start]], 0.0, start + 1
        while end < len(order) and total < target * (1 - 1e-9):
            total, end = total + values[order[end]], end + 1
        if end == start + 1 or not math.isclose(total, target):
            return {}
        heads[order[start]] = end - start - 1
        start = end
    return heads


def _under_grand_total(names: list[str], values: Sequence[float], order: list[int]) -> set[int]:
    """A last total that is half the sum of the rows shows that they count all work twice."""
    is_last = len(order) == len(names) - 1 > 1 and order[-1] == len(names) - 2
    if not is_last or not math.isclose(3 * values[-1], math.fsum(values)):
        return set()
    if any(label_of(names[at]) or not names[at] for at in order):
        return set()
    return set(group_heads(order, values) or group_heads(order[::-1], values))


def _by_depth(order: Sequence[int], depths: Sequence[int]) -> dict[int, list[int]]:
    """For each row that deeper ones follow, those directly within it."""
    groups: dict[int, list[int]] = {}
    path: list[int] = []
    for at in order:
        while path and depths[path[-1]] >= depths[at]:
            path.pop()
        if path:
            groups.setdefault(path[-1], []).append(at)
        path.append(at)
    return groups


def _by_number(order: Sequence[int], numbers: Sequence[str]) -> dict[int, list[int]]:
    """For each row such as 2, the rows 2.1 and 2.2."""
    parts: dict[str, list[int]] = {}
    for at in order:
        parent, _, last = numbers[at].rstrip(".").rpartition(".")
        if last.isdigit() and parent.replace(".", "").isdigit():
            parts.setdefault(parent, []).append(at)
    rows = ((at, numbers[at].rstrip(".")) for at in order) if parts else ()
    return {at: parts[number] for at, number in rows if number in parts}
