"""What programs print: aligned columns, logs of `name:seconds`, and test runners' summaries."""

import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice

from app.service.readers.cells import StoredNumber, trim
from app.service.readers.cells.spelling import is_amount, is_number
from app.service.readers.cells.vocabulary import LOOSE, Subject, value_field
from app.service.readers.source import MAX_CELLS, Row, Source, Table
from app.service.readers.tables.headers import HEAD_ROWS, is_comment

_LINE = re.compile(r"([^\r\n]*+)(?:\r\n?|\n|\Z)")
_DASHES = re.compile(r" *+[-=]{2,}+(?: ++[-=]{2,}+)++ *+")
_ENDS_IN_A_CLOCK = re.compile(r"(?:^|[,;\t |\"])(?:[0-9]+[-.])?[0-9]+(?::[0-9]+)*$")
_OTHER_PAIR = re.compile(r"([^=,;\t|]+?)(?: ?= ?| [-\u2013] )([0-9][^=]*)")
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_PYTEST = re.compile(r"([0-9]+\.[0-9]+)s (?:setup|call|teardown) +(\S.*)")
_GO_TEST = re.compile(r"(?:ok|FAIL)\s+(\S+)\s+([0-9]+\.[0-9]+s|\(cached\))(?:\s.*)?")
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
    if not pairs or any(_is_tabular(line) or _is_header(line, subject) for line in others):
        return None
    if all(_is_tabular(name) and "[" not in name for name, _ in pairs):
        return None
    if len(pairs) < len(others) and not all("/" in name for name, _ in pairs):
        return None

    if any(line[0] == "[" and line.rstrip()[-1] == "]" for line in others):
        return None  # The sections of a file of settings.
    # Beside lines such as spec/a.rb:5, one such as "seed: 1234" is about the run.
    lists_paths = any("/" in line and ": " not in line and _pair(line) for line in head)

    def rows() -> Iterator[Row]:
        skipped: list[int] = []
        for number, line in _lines(text):
            name, _, value = map(trim, line.rpartition(":"))
            if lists_paths and ": " in line and "/" not in line:
                skipped.append(number)
            elif pair := _pair(line):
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
        source.note("remarks between the timings, left out", skipped)

    return Table(rows(), source, ":")


def runner_output(text: str, source: Source) -> Table | None:
    """The durations in what `pytest --durations=0` or `go test ./...` prints."""
    if source.kind != "jobs":
        return None
    rows: list[Row] = []
    if heading := re.search(r"= slowest ([0-9]+ )?durations =", text):
        tests: dict[str, tuple[int, Decimal]] = {}
        for number, line in _lines(text):
            if phase := _PYTEST.fullmatch(_COLOUR.sub("", line).strip()):
                row, seconds = tests.get(phase[2], (number, Decimal(0)))
                tests[phase[2]] = row, seconds + Decimal(phase[1])
        rows = [(row, [name, StoredNumber(seconds)]) for name, (row, seconds) in tests.items()]
        if heading[1] or " hidden." in text:
            source.note("lists only the slowest tests; for all, run pytest --durations=0 -vv")
    elif re.search(r"^ok  \t", text, re.MULTILINE):
        found = ((number, _GO_TEST.fullmatch(line)) for number, line in _lines(text))
        rows = [(number, [line[1], line[2].removesuffix("s")]) for number, line in found if line]
        if cached := [row for row, cells in rows if cells[1] == "(cached)"]:
            raise source.error("has a cached result and no time; run go test -count=1", cached[0])
    return Table(rows, source, ",", ["test", "time (s)"]) if rows else None


def _lines(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(_LINE.finditer(text), start=1):
        if trim(line[1]):
            yield number, line[1]


def _pair(line: str) -> list[str] | None:
    if len(line) > _LONGEST_LINE:
        return None
    if ":" not in line:
        other = _OTHER_PAIR.fullmatch(trim(line))
        return [trim(other[1]), other[2]] if other and is_amount(other[2]) else None
    name, _, value = map(trim, line.rpartition(": "))
    if not name or not is_amount(value):
        name, _, value = map(trim, line.rpartition(":"))
        if not name or not is_amount(value) or _ENDS_IN_A_CLOCK.search(name):
            return None
    # In "db:1,5" the comma may as well part an id from its size.
    if re.fullmatch(r"[0-9]+[, ][0-9.,]+", value) and "/" not in name and ": " not in line:
        return None
    return [name[1:-1] if name[0] + name[-1] in ('""', "''") else name, value]


def _is_header(line: str, subject: Subject) -> bool:
    """Whether a line heads a table, whose last cells may well end in a colon and a number."""
    if ":" in line or len(line) > _LONGEST_LINE:
        return False
    cells = re.split(r"[,;\t|]", line)
    most = 2 * LOOSE if len(cells) > 1 else LOOSE
    cells = cells if len(cells) > 1 else line.split()
    fields = (value_field(trim(cell), subject.plural) for cell in cells)
    return not any(map(is_amount, cells)) and any(field and field[1] < most for field in fields)


def _is_tabular(line: str) -> bool:
    """Whether a line is a row of a table with another delimiter."""
    cells = re.split(r"[,;\t|]", line[:_LONGEST_LINE])
    return any(is_number(trim(cell)) for cell in cells)
