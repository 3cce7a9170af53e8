"""Markdown tables, printed a row at a time."""

from collections.abc import Iterable, Sequence

Row = Sequence[object]


def print_table(rows: Iterable[Row]) -> None:
    """The first row is the header."""
    for at, row in enumerate(rows):
        print("|", " | ".join(map(str, row)), "|", flush=True)
        if at == 0:
            print("|---" * len(row) + "|")
