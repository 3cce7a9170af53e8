"""A table's first rows as they stand, for its owner to choose columns from."""

from dataclasses import dataclass

from app.service.readers.headers import HEAD_ROWS, find_header, unknown_header
from app.service.readers.layout import rows_of
from app.service.readers.source import Table, cell_at, printable
from app.service.readers.vocabulary import Subject

_ROWS = 6
_COLUMNS = 100
_CHARACTERS = 100


@dataclass(frozen=True)
class Preview:
    sheets: list[str]
    sheet: str | None
    header: list[str]
    """One for each column, empty where it has none."""
    rows: list[list[str]]


def preview_table(table: Table, subject: Subject, sheets: list[str]) -> Preview:
    head, header = rows_of(table, HEAD_ROWS), table.header
    if header is None:
        at = find_header(head, subject, table.source)
        at = unknown_header(head) if at is None else at
        header, head = ([], head) if at is None else (head[at][1], head[at + 1 :])
    lines = [header, *(cells for _, cells in head[:_ROWS])]
    width = min(max(map(len, lines)), _COLUMNS)
    shown = [
        [printable(" ".join(cell_at(cells, at)[:_CHARACTERS].split())) for at in range(width)]
        for cells in lines
    ]
    sheet = table.source.sheet and printable(table.source.sheet)
    return Preview(sheets, sheet, shown[0], shown[1:])
