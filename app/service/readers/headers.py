"""What jobs and bids are called in users' files, and where a table's columns are."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from app.service.readers.source import Row, Source, quoted
from app.service.readers.spelling import is_number

HEAD_ROWS = 50
"""A header is looked for in this many rows from the top, not counting empty ones."""

_LONGEST_NAME = 100
_UNIT = re.compile(
    r"\([^()]*\)|\[[^\[\]]*\]|\bper\b.*|(?<=\w)/.*"
    r"|(?<=\w) (?:in )?(?:[mun]?s|secs?|seconds|mins?|minutes|h|hours|usd|eur|gbp|chf)$"
)


@dataclass(frozen=True)
class Subject:
    """What a file lists: jobs or bids."""

    plural: str
    singular: str
    id_field: str
    id_names: tuple[str, ...]
    """Headers of the id column, the preferred one first."""
    quantities: dict[str, tuple[str, ...]]
    """The contract's fields and their headers. A number without a header is the first."""

    @property
    def default_quantity(self) -> str:
        return next(iter(self.quantities))

    @property
    def usual_header(self) -> str:
        return f'"{self.id_field}" and "{self.default_quantity}"'


def _names(listed: str) -> tuple[str, ...]:
    return tuple(listed.split())


JOBS = Subject(
    plural="jobs",
    singular="job",
    id_field="id",
    id_names=_names(
        "id jobid taskid testid nodeid job task test name jobname taskname testname "
        "file filename path"
    ),
    quantities={
        "size": _names(
            "size sizes jobsize tasksize duration durations time times runtime processingtime "
            "elapsed seconds secs minutes hours work workload weight length"
        )
    },
)
BIDS = Subject(
    plural="bids",
    singular="bidder",
    id_field="bidder",
    id_names=_names(
        "bidder bidderid biddername id machine machineid supplier vendor worker runner name"
    ),
    quantities={"cost": _names("cost costs unitcost price unitprice bid"), "speed": ("speed",)},
)


@dataclass(frozen=True)
class Columns:
    """Where a table keeps what."""

    id: int | None
    """None if the rows have no ids."""
    quantities: dict[str, int]


def find_header(head: Sequence[Row], subject: Subject, source: Source) -> int | None:
    """The index of the header among the first rows, below any title.

    It is the first row that names an id and a quantity, or else the last that names a quantity
    above the first number.
    """
    fallback = None
    seen_number = False
    for at, (_, cells) in enumerate(head):
        has_number = any(map(is_number, cells))
        seen_number |= has_number and fallback is not None
        if quantities := _quantity_columns(cells, subject, source):
            if _id_columns(cells, subject, source, quantities) and not (has_number and seen_number):
                return at
            if not has_number and not seen_number:
                fallback = at
    return fallback


def locate(header: Row, subject: Subject, source: Source) -> Columns:
    """The columns that a header names, if it leaves no choice."""
    row, cells = header
    named = _quantity_columns(cells, subject, source)
    if not named:
        raise missing_header(header, subject, source)
    quantities = {}
    for quantity, columns in named.items():
        literal = [at for at in columns if _key(cells[at]) == quantity]
        if len(columns := literal or columns) > 1:
            option = f", or choose with --{quantity}-column"
            raise source.error(
                f"{listing([cells[at] for at in columns])} could each be the {quantity}; name "
                f'only one "{quantity}"{option if quantity == subject.default_quantity else ""}',
                row,
            )
        quantities[quantity] = columns[0]

    ids = _id_columns(cells, subject, source, named)
    if not ids and not source.id_column:
        taken = {at for columns in named.values() for at in columns}
        others = [at for at in range(len(cells)) if at not in taken]
        ids = [at for at in others if cells[at]] or others[-1:]
    if len(ids) > 1 or (source.id_column and not ids):
        raise source.error(
            f"it is unclear which of {listing(cells)} holds the {subject.id_field}; name only one "
            f'"{subject.id_field}", or choose with --{subject.id_field}-column',
            row,
        )
    return Columns(ids[0] if ids else None, quantities)


def missing_header(first: Row, subject: Subject, source: Source) -> Exception:
    row, cells = first
    if source.value_column or source.id_column:
        wanted = listing([name for name in (source.id_column, source.value_column) if name])
        return source.error(f"has no header with {wanted}; it starts with {listing(cells)}", row)
    quantity = subject.default_quantity
    return source.error(
        f"{listing(cells)} is neither a known header nor a {subject.singular} with its "
        f"{quantity}; head the columns {subject.usual_header}, or choose with --{quantity}-column",
        row,
    )


def listing(names: Sequence[str]) -> str:
    return ", ".join(map(quoted, names[:8])) + (", ..." if len(names) > 8 else "")


def _quantity_columns(cells: list[str], subject: Subject, source: Source) -> dict[str, list[int]]:
    if source.value_column:
        columns = _columns_called(cells, source.value_column)
        return {subject.default_quantity: columns} if columns else {}
    keys = [_key(cell) for cell in cells]
    found = {
        quantity: [at for at, key in enumerate(keys) if key in names]
        for quantity, names in subject.quantities.items()
    }
    return {quantity: columns for quantity, columns in found.items() if columns}


def _id_columns(
    cells: list[str], subject: Subject, source: Source, quantities: dict[str, list[int]]
) -> list[int]:
    if source.id_column:
        return _columns_called(cells, source.id_column)
    taken = {at for columns in quantities.values() for at in columns}
    keys = [None if at in taken else _key(cell) for at, cell in enumerate(cells)]
    best = next((name for name in subject.id_names if name in keys), "")
    return [at for at, key in enumerate(keys) if best and key == best]


def _columns_called(cells: list[str], name: str) -> list[int]:
    wanted = name.strip().casefold()
    return [at for at, cell in enumerate(cells) if cell[: len(wanted) + 1].casefold() == wanted]


def _key(header: str) -> str:
    """A header without its case, unit and punctuation: "Run time (s)" gives "runtime"."""
    if len(header) > _LONGEST_NAME:
        return ""
    words = " ".join(header.casefold().replace("_", " ").split())
    return re.sub(r"[\s\-.:*#$€£'\"]", "", _UNIT.sub("", words))
