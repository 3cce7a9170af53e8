"""What programs print: columns aligned over a line of dashes, and logs of `name:seconds`."""

import re
from collections.abc import Iterator
from itertools import islice

from app.service.readers.headers import HEAD_ROWS, is_comment
from app.service.readers.source import MAX_CELLS, Row, Source, Table, places, trim
from app.service.readers.spelling import is_amount, is_number
from app.service.readers.vocabulary import Subject, value_field

_LINE = re.compile(r"([^\r\n]*+)(?:\r\n?|\n|\Z)")
_DASHES = re.compile(r" *+[-=]{2,}+(?: ++[-=]{2,}+)++ *+")
_ENDS_IN_A_CLOCK = re.compile(r"(?:^|[,;\t |\"])(?:[0-9]+[-.])?[0-9]+(?::[0-9]+)?$")
_LONGEST_LINE = 10_000


def aligned_table(text: str, source: Source) -> Table | None:
    """The table whose columns the dashes under its header mark, as sacct and SQL shells print it.

    Its cells may be empty or hold spaces, so it cannot be split at spaces.
    """
    head = [line for _, line in islice(_lines(text), HEAD_ROWS)]
    rule = next((line for line in head[1:] if _DASHES.fullmatch(line)), None)
    if rule is None or any(mark in head[head.index(rule, 1) - 1] for mark in "\t|"):
        return None
    starts = [0, *(dashes.start() for dashes in re.finditer(r"(?<=[-=] ) *[-=]", rule))]
    below = head[head.index(rule, 1) - 1 :]
    if any(line[start - 1 : start].strip() for line in below[:3] for start in starts[1:]):
        return None
    if len(starts) * text.count("\n") > MAX_CELLS:
        raise source.error(f"has over {MAX_CELLS:,} cells; keep only the needed columns")

    def rows() -> Iterator[Row]:
        for number, line in _lines(text):
            is_cut = any(
                line[at - 1 : at].strip() and line[at : at + 1].strip() for at in starts[1:]
            )
            if is_cut and any(map(is_amount, line.split()[1:])) and line[0] != "(":
                raise source.error("does not line up with the dashes; align its columns", number)
            ends = [*starts[1:], len(line)]
            cells = [trim(line[start:end]) for start, end in zip(starts, ends, strict=True)]
            cells = [trim(line)] if is_cut else cells
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield number, cells

    return Table(rows(), source, " ")


def timing_log(text: str, subject: Subject, source: Source) -> Table | None:
    """The table of a file whose lines are mostly `name:number`, as parallel_tests writes them."""
    head = [line for _, line in islice(_lines(text), HEAD_ROWS)]
    pairs = [pair for line in head if (pair := _pair(line))]
    others = [line for line in head if not _pair(line)]
    if not pairs or any(_is_tabular(line) for line in others):
        return None
    if len(pairs) < len(others) and not all("/" in name for name, _ in pairs):
        return None

    def rows() -> Iterator[Row]:
        skipped: list[int] = []
        for number, line in _lines(text):
            name, _, value = map(trim, line.rpartition(":"))
            if pair := _pair(line):
                yield number, pair
            elif is_comment([line]) or line.strip() == "---":
                continue
            elif line == head[0] and name and value_field(value, subject.plural):
                yield number, [name, value]
            elif " " in (name or value) and "/" not in name:
                skipped.append(number)
            else:
                yield number, [name or value, value] if name and value else [name or value]
            if len(skipped) > source.max_rows:
                raise source.too_many()
        if skipped:
            source.note(f"{places(skipped, source)}: not of the form name:number, left out")

    return Table(rows(), source, ":")


def _lines(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(_LINE.finditer(text), start=1):
        if trim(line[1]):
            yield number, line[1]


def _pair(line: str) -> list[str] | None:
    if len(line) > _LONGEST_LINE:
        return None
    name, _, value = map(trim, line.rpartition(": "))
    if not name or not is_amount(value):
        name, _, value = map(trim, line.rpartition(":"))
        if not name or not is_amount(value) or _ENDS_IN_A_CLOCK.search(name):
            return None
    # In "db:1,5" the comma may as well part an id from its size.
    if re.fullmatch(r"[0-9]+[, ][0-9.,]+", value) and "/" not in name and ": " not in line:
        return None
    return [name[1:-1] if name[0] + name[-1] in ('""', "''") else name, value]


def _is_tabular(line: str) -> bool:
    """Whether a line is a row of a table with another delimiter."""
    cells = re.split(r"[,;\t|]", line[:_LONGEST_LINE])
    return any(is_number(trim(cell)) for cell in cells)
