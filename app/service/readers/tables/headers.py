"""Where a table's header is, below any title."""

from collections.abc import Sequence

from app.core.errors import InputError
from app.service.readers.cells import cell_at, vocabulary
from app.service.readers.cells.spelling import is_amount, is_blank, is_no_bid, is_number
from app.service.readers.cells.vocabulary import BIDS, JOBS, LOOSE, WEAK, Subject, value_field
from app.service.readers.source import Row, Source, listing

HEAD_ROWS = 50
"""A header is looked for in this many rows from the top, not counting empty ones."""

_WIDEST = 1000


def position_of(name: str | None) -> int | None:
    """The index of a column that is chosen by its place, as "#2" is the second."""
    digits = name[1:] if name and name.startswith("#") else ""
    is_place = digits.isascii() and digits.isdigit() and len(digits) < 6 and int(digits) > 0
    return int(digits) - 1 if is_place else None


def columns_called(cells: Sequence[str], name: str) -> list[int]:
    wanted = " ".join(name.split()).casefold()
    return [
        at for at, cell in enumerate(cells) if " ".join(cell[:2000].split()).casefold() == wanted
    ]


def find_header(head: Sequence[Row], subject: Subject, source: Source) -> int | None:
    """The index of the header among the first rows.

    It is the row above the first number that names the columns best. One that names no id gives
    way to a later one that does, since it may be part of a title.
    """
    best, best_score, columns = None, (0, 0), [0]
    names_id = is_exact = has_data = False
    for at, (_, cells) in enumerate(head):
        has_number = any(map(is_amount, cells[:_WIDEST]))
        values = _value_ranks(cells, subject, source)
        ids = _id_ranks(cells, subject, source, values) if values else []
        exact = [min(ranks, default=LOOSE) < LOOSE for ranks in (values.values(), ids)]
        if has_number and all(exact) and not has_data and not names_id:
            return at
        if values and not has_number and (all(exact) or not has_data):
            score = (1 + bool(ids) + sum(exact), sum(map(bool, cells)))
            if score >= best_score:
                best, best_score, columns = at, score, list(values)
                names_id, is_exact, has_data = bool(ids), exact[0], False
        elif best is not None and any(is_amount(cell_at(cells, column)) for column in columns):
            is_title = not is_exact and best_score[1] == 1 < sum(map(bool, cells))
            has_data |= not is_title
            if has_data and names_id:
                break
    if has_data or is_exact or names_id:
        return best
    return _matrix_header(head, source) if source.is_price_table else None


def _matrix_header(head: Sequence[Row], source: Source) -> int | None:
    """Above a matrix of prices stand the names of bidders, or categories that may be numbers."""
    for at, (_, cells) in enumerate(head[:-1]):
        is_bidders = any(vocabulary.loose_id_rank(cell, BIDS) for cell in cells[:2])
        numbers = [cell for cell in cells if is_amount(cell)]
        if numbers and is_bidders and all(cell in (source.categories or ()) for cell in numbers):
            return at
    # A first row of prices may have no number in it.
    first = next((at for at, row in enumerate(head) if at and _is_quote(row[1], source)), len(head))
    found = unknown_header([*head[:first], (0, ["0"])])
    return found if found is not None and sum(map(bool, head[found][1])) > 1 else None


def _is_quote(cells: Sequence[str], source: Source) -> bool:
    declines = any(cell and (is_blank(cell) or is_no_bid(cell)) for cell in cells[1:_WIDEST])
    return declines or cells[0] in (source.categories or ())


def sheet_fit(name: str, head: Sequence[Row], subject: Subject, source: Source) -> int:
    """How surely a sheet lists the subject. 0 without a known header, and less if it does not."""
    at = find_header(head, subject, source)
    header = [] if at is None else head[at][1]
    lists_bidders = any(map(BIDS.is_named_by, [name, *header[:2]]))
    if subject is JOBS and lists_bidders and not any(map(JOBS.is_named_by, [name, *header])):
        return -1
    is_named = subject.is_named_by(name) or (subject is BIDS and value_field(name[:-1], "bids"))
    has_ids = any(
        subject.is_named_by(cell) or vocabulary.key(cell) in subject.id_names for cell in header
    )
    rank = min(_value_ranks(header, subject, source).values(), default=WEAK)
    return bool(header) and 1 + (rank < WEAK) + (rank < LOOSE) + 3 * bool(has_ids or is_named)


def unknown_header(head: Sequence[Row]) -> int | None:
    """The row that stands where a header would: the widest one of text above the numbers."""
    best, widest = None, 0
    for at, (_, cells) in enumerate(head):
        width = sum(bool(cell.strip("-=+: ")) for cell in cells)
        if not any(map(is_amount, cells[:_WIDEST])):
            best, widest = (at, width) if width >= max(widest, 1) else (best, widest)
        elif best is not None and width <= widest + 1 and widest > 1:
            break
        elif best is not None and width > widest:
            best, widest = None, 0
        elif best is not None:
            break
    return best if best is not None and best + 1 < len(head) else None


def first_data_row(head: Sequence[Row]) -> int:
    """In a table without a header: the index of the first row below comments and a title.

    A title must stand apart, above an empty row, or it could be an entry that lacks its number.
    """
    start = next((at for at, (_, cells) in enumerate(head) if not is_comment(cells)), 0)
    if len(head) > start + 1:
        (row, cells), (next_row, _) = head[start : start + 2]
        is_words = cells[0][:1].isalpha() and not is_number(cells[0])
        if len(cells) == 1 and next_row > row + 1 and is_words:
            return start + 1
    return start


def is_bare_entry(cells: Sequence[str]) -> bool:
    """Whether a row is a number, or an id and a number."""
    return 1 <= sum(map(bool, cells)) <= 2 and is_amount(cells[-1])


def is_comment(cells: Sequence[str]) -> bool:
    return cells[0] == "#" or cells[0].startswith("# ")


def missing_header(first: Row, subject: Subject, source: Source) -> InputError:
    row, cells = first
    chosen = [name for name in (source.id_column, source.value_column) if name]
    named = [name for name in chosen if position_of(name) is None]
    if wanted := [name for name in named if not columns_called(cells, name)]:
        return source.error(
            f"has no header with {listing(wanted)}; it starts with {listing(cells)}", row
        )
    speeds = f", or for speeds, {source.remedy('speed_column')}" * (subject.plural == "bids")
    return source.error(
        f"{listing(cells)} is neither a known header nor a {subject.singular} with its "
        f"{subject.value_field}; head the columns {subject.usual_header}, or "
        f"{source.remedy('value_column')}{speeds}",
        row,
    )


def _value_ranks(cells: Sequence[str], subject: Subject, source: Source) -> dict[int, int]:
    for name in (source.value_column, source.speed_column):
        if name and position_of(name) is None:
            # In a header of two rows, "Total Words" ends in a name that repeats.
            parts = columns_called(cells, name.rpartition(" ")[2])
            return dict.fromkeys(columns_called(cells, name) or parts * (len(parts) > 1), 0)
    fields = ((at, value_field(cell, subject.plural)) for at, cell in enumerate(cells) if cell)
    ranks = {at: found[1] for at, found in fields if found and found[0] != "capacity"}
    return ranks or dict.fromkeys(columns_called(cells, source.quantity_column or "\0"), LOOSE)


def _id_ranks(
    cells: Sequence[str], subject: Subject, source: Source, values: dict[int, int]
) -> list[int]:
    if source.id_column and position_of(source.id_column) is None:
        return [0] * len(columns_called(cells, source.id_column))
    ranks = (vocabulary.id_rank(cell, subject) for at, cell in enumerate(cells) if at not in values)
    return [rank for rank in ranks if rank is not None]
