"""Each row's id: from one column, from two, or from its place."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

from app.service.readers.cells import BrokenCell, StoredNumber, cell_at, vocabulary
from app.service.readers.cells.spelling import is_amount
from app.service.readers.cells.vocabulary import LOOSE
from app.service.readers.source import Row, Source, quoted
from app.service.readers.tables.grid import Grid

_MOST_TRIED = 12


def id_column(grid: Grid, taken: Collection[int]) -> int | None:
    """The column that names the rows, if one does. Its names may repeat."""
    subject, source = grid.subject, grid.source
    if source.number_rows:
        return None
    if source.id_column:
        return grid.chosen("id_column")
    free = _free(grid, taken)
    ranks = {
        at: rank
        for at in free
        if (rank := vocabulary.id_rank(grid.header[at], subject)) is not None
    }
    filled = {at: rank for at, rank in ranks.items() if grid.sample(at)}
    ranks = filled or {at: rank for at, rank in ranks.items() if rank < LOOSE}
    if ranks:
        found = [at for at, rank in ranks.items() if rank == min(ranks.values())]
    else:
        found = [at for at in free if grid.header[at]] or [at for at in free if grid.sample(at)]
        found = [at for at in found if not grid.is_numeric(at)] or found
    if len(found) > 1 and subject.plural == "bids":
        raise grid.error(
            f"it is unclear which of {grid.names(found)} holds the bidder; "
            f'name only one "bidder", or {source.remedy("id_column")}'
        )
    return found[0] if found else None


def ids_of(
    grid: Grid, rows: Sequence[Row], column: int | None, taken: Collection[int]
) -> tuple[list[str], list[int]]:
    """The rows' unique ids, and the columns that they come from."""
    if column is None:
        return _numbered(grid, len(rows)), []
    names = [cell_at(cells, column) for _, cells in rows]
    used = [column]
    if not all(names) and not any(grid.header[column : column + 2]) and not grid.source.id_column:
        # An outline may indent its names by moving them a column to the right.
        beside = [at for at in _free(grid, taken) if at > column and not grid.header[at]]
        names = [next(filter(None, (cell_at(c, at) for at in used + beside)), "") for _, c in rows]
        used += beside
    if not _is_key(names) and _may_repeat(grid, column, taken):
        names, used = _told_apart(grid, rows, column, taken)
    _check(names, rows, grid)
    return [str(name) for name in names], used


def with_copies_numbered(names: Sequence[str]) -> list[str]:
    """Gives a, a (2), a (3)."""
    taken, counts, unique = set(names), Counter[str](), []
    for name in names:
        counts[name] += 1
        while counts[name] > 1 and f"{name} ({counts[name]})" in taken:
            counts[name] += 1
        unique.append(name if counts[name] == 1 else f"{name} ({counts[name]})")
    return unique


def _free(grid: Grid, taken: Collection[int]) -> list[int]:
    headers = ((at, grid.header[at]) for at in grid.unused(taken))
    return [
        at
        for at, header in headers
        if not vocabulary.is_quantity(header) and not vocabulary.is_currency(header)
        if not vocabulary.is_unit(header) or len(grid.header) == 2
    ]


def _numbered(grid: Grid, count: int) -> list[str]:
    digits = len(str(count))
    return [f"{grid.subject.singular}-{place:0{digits}}" for place in range(1, count + 1)]


def _is_key(names: Sequence[object]) -> bool:
    return all(names) and len(set(names)) == len(names)


def _may_repeat(grid: Grid, column: int, taken: Collection[int]) -> bool:
    """A bidder bids once. So does a job appear once, if its column claims to identify it."""
    if grid.subject.plural == "bids" or grid.source.id_column or not any(grid.header):
        return False
    header = grid.header[column]
    rank = vocabulary.id_rank(header, grid.subject)
    if rank is None or rank >= LOOSE:
        return True
    return not vocabulary.key(header).endswith("id") and len(_free(grid, taken)) > 1


def _told_apart(
    grid: Grid, rows: Sequence[Row], column: int, taken: Collection[int]
) -> tuple[list[str], list[int]]:
    """Ids for rows whose names repeat: another column, two together, or numbers."""
    source, title = grid.source, quoted(grid.name(column))
    names = [cell_at(cells, column) for _, cells in rows]
    is_named = vocabulary.id_rank(grid.header[column], grid.subject) is not None
    if not all(names) and (is_named or len(_free(grid, taken)) == 1):
        return names, [column]
    for other in [at for at in _free(grid, taken) if at != column][:_MOST_TRIED]:
        others = [cell_at(cells, other) for _, cells in rows]
        is_text = not any(is_amount(cell) or isinstance(cell, BrokenCell) for cell in others[:50])
        is_id = vocabulary.id_rank(grid.header[other], grid.subject) is not None
        if (is_id or (is_text and not is_named)) and _is_key(others):
            return others, [other]
        pairs = zip(*((names, others) if column < other else (others, names)), strict=True)
        if is_text and all(others) and _is_key(joined := [" / ".join(pair) for pair in pairs]):
            source.note(f"{title} repeats, so ids were made of it and {quoted(grid.name(other))}")
            return joined, sorted((column, other))
    copies = len(rows) - len({tuple(cells) for _, cells in rows})
    alike = f"; {copies:,} of them repeat another in every cell" if copies else ""
    source.note(f"no column is unique, so each row is a job of its own and was numbered{alike}")
    if is_named and not isinstance(names[0], StoredNumber):
        return with_copies_numbered(names), [column]
    return _numbered(grid, len(rows)), []


def _check(names: Sequence[str], rows: Sequence[Row], grid: Grid) -> None:
    source, field = grid.source, grid.subject.id_field
    is_jobs = grid.subject.plural == "jobs"
    numbering = f", or if each row is a job, {source.remedy('number_rows', '')}" if is_jobs else ""
    several = f", or for prices by item, {source.remedy('objective', 'best_value')}"
    first_rows: dict[str, int] = {}
    for name, (row, _) in zip(names, rows, strict=True):
        if not name:
            raise source.error(
                f"has no {field}; give one, or remove the {source.row_word}{numbering}", row
            )
        require_text(name, field, row, source)
        if first_rows.setdefault(name, row) != row:
            raise source.error(
                f"the {field} {quoted(name)} is also in {source.row_word} {first_rows[name]}; "
                f"make each one unique{numbering or several}",
                row,
            )


def require_text(cell: str, field: str, row: int, source: Source) -> None:
    if isinstance(cell, BrokenCell):
        raise source.error(f"the {field} is {cell}; {cell.remedy}", row)
    if not cell.isprintable() and re.search("[\0\ud800-\udfff]", cell):
        raise source.error(f"the {field} {quoted(cell)} is not valid text; retype it", row)
