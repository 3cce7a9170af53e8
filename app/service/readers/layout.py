"""Parts a table into its header and the rows below it."""

from dataclasses import replace
from itertools import islice, pairwise

from app.service.readers.body import is_row_of_units, is_rule, without_counts
from app.service.readers.columns import Grid
from app.service.readers.headers import (
    HEAD_ROWS,
    find_header,
    first_data_row,
    is_bare_entry,
    is_comment,
    missing_header,
    position_of,
    unknown_header,
)
from app.service.readers.source import Row, Source, Table, cell_at, places, within
from app.service.readers.spelling import is_amount
from app.service.readers.vocabulary import Subject, value_field


def rows_of(table: Table, most: int) -> list[Row]:
    """Up to `most` rows, without rules and without those that the owner skips."""
    source = table.source
    rows = within(table.rows, source)
    if table.header is None:
        rows = (row for row in rows if not is_rule(row[1]))
    return list(islice(rows, most))


def header_index(head: list[Row], subject: Subject, source: Source) -> int | None:
    """Where the header is. Columns that are chosen by their place need no known one."""
    found = find_header(head, subject, source)
    if found is None and _is_chosen_by_place(source):
        return unknown_header(head)
    return found


def lay_out(table: Table, subject: Subject) -> Grid:
    source = table.source
    rows = rows_of(table, source.max_rows + 1)
    if len(rows) > source.max_rows:
        raise source.too_many()
    if not rows:
        raise source.error(f"lists no {subject.plural}; give at least one")
    if table.header is not None:
        return Grid(table.header, 1, rows, subject, source)
    at = header_index(rows[:HEAD_ROWS], subject, source)
    if at is None:
        return _without_header(rows, subject, source)

    header_row, header = rows[at]
    _check_above(rows[:at], rows[at], subject, source)
    body = [row for row in rows[at + 1 :] if row[1] != header]
    _refuse_second_table(body, source)
    # Beside a header, a sheet may hold notes. In text, a stray cell is a sign of a wrong split.
    if table.delimiter is not None:
        _require_within(body, set(range(len(header))), header_row, source)
    elif all(len(cells) > len(header) for _, cells in body[:2]):
        header = [*header, ""]  # It may hold units.
    grid = Grid(header, header_row, body, subject, source)
    if body and is_row_of_units(body[0][1], header, grid):
        source.note(f"row {body[0][0]} holds units, and was read as part of the header")
        return replace(grid, rows=body[1:], units=body[0][1])
    return grid


def _is_chosen_by_place(source: Source) -> bool:
    return any(position_of(name) is not None for name in (source.value_column, source.speed_column))


def _without_header(rows: list[Row], subject: Subject, source: Source) -> Grid:
    start = first_data_row(rows[:HEAD_ROWS])
    rows = without_counts(rows[start:], source)
    first_row, first = rows[0]
    if _is_chosen_by_place(source):
        return Grid([""] * max(len(cells) for _, cells in rows), first_row, rows, subject, source)
    is_named = source.id_column and position_of(source.id_column) is None
    if not is_bare_entry(first) or source.value_column or is_named:
        at = unknown_header(rows[:HEAD_ROWS])
        raise missing_header(rows[at or 0], subject, source)
    _require_within(rows, {at for at, cell in enumerate(first) if cell}, first_row, source)
    source = replace(source, value_column=f"#{len(first)}")
    return Grid([""] * len(first), first_row, rows, subject, source)


def _refuse_second_table(rows: list[Row], source: Source) -> None:
    for (above, _), (row, cells) in pairwise(rows):
        if row == above + 1 or any(map(is_amount, cells)):
            continue
        if any(value_field(cell, kind) for cell in cells[1:] for kind in ("jobs", "bids")):
            raise source.error(
                f"starts a second table; to read the first, "
                f"{source.remedy('last_row', str(above))}, and to read the second, "
                f"{source.remedy('skip_rows', str(above))}",
                row,
            )


def _require_within(rows: list[Row], columns: set[int], model_row: int, source: Source) -> None:
    width = len(columns) if len(columns) > max(columns) else 0
    for number, cells in rows:
        if len(cells) <= width or (is_comment(cells) and not any(map(is_amount, cells))):
            continue
        if any(cell and at not in columns for at, cell in enumerate(cells)):
            raise source.error(
                f"has more cells than row {model_row}; put ids and numbers that hold the "
                "separator in double quotes, or add the missing header",
                number,
            )


def _check_above(above: list[Row], header: Row, subject: Subject, source: Source) -> None:
    """Refuse a header that sorting has moved down, so that entries stand right above it."""
    header_row, names = header
    columns = [at for at, name in enumerate(names) if value_field(name, subject.plural)]
    like_entries = [
        row
        for row, cells in above
        if not (cells[0].endswith(":") or is_comment(cells) or len(cells) > len(names))
        if any(is_amount(cell_at(cells, at)) for at in columns or [len(names) - 1])
    ]
    if like_entries and like_entries[-1] + 1 == header_row:
        raise source.error(
            "looks like an entry, but stands above the header; move it down, or if it is a "
            f"title, {source.remedy('skip_rows', str(like_entries[-1]))}",
            like_entries[-1],
        )
    if like_entries:
        source.note(f"{places(like_entries, source)}: above the header, left out")
