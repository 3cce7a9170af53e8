"""Text tables: CSV, TSV, columns set off by spaces, and one number per line."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from app.core.errors import InputError
from app.service.readers.cells import cell_at, styled, trim
from app.service.readers.cells.spelling import is_amount, is_number
from app.service.readers.cells.vocabulary import Subject
from app.service.readers.source import MAX_CELLS, MAX_COLUMNS, Row, Source, Table, quoted, within
from app.service.readers.tables import headers
from app.service.readers.tables.body import is_rule
from app.service.readers.tables.headers import first_data_row

# In order of preference. The tab also stands for a single column, which it leaves whole.
DELIMITERS = ("\t", ";", ",", "|", " ")

_HEAD_CHARACTERS = 2**18
_DECLARATION = re.compile(r'"?sep=([^\r\n])"?(?=[\r\n])', re.IGNORECASE)
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')
_BENCHMARK_INSTANCE = re.compile(r"^p[ \t]+p_cmax\b", re.MULTILINE)


def split_text(text: str, subject: Subject, source: Source) -> Table:
    """The text as a table, split at the delimiter that gives jobs or bids."""
    if _BENCHMARK_INSTANCE.search(text, 0, _HEAD_CHARACTERS):
        raise source.error("is a p_cmax benchmark instance; list its sizes one per line instead")
    delimiter = source.delimiter
    if declared := _DECLARATION.match(text):
        delimiter, text = delimiter or declared[1], text[declared.end() :]
    if delimiter is None:
        delimiter = _detect(text[:_HEAD_CHARACTERS], subject, source)
    elif len(delimiter) != 1 or delimiter in '"\r\n':
        raise source.error(f"cannot be split at {quoted(delimiter)}; give one character, such as ;")
    if text.count(delimiter) > MAX_CELLS:
        raise source.error(f"has over {MAX_CELLS:,} cells; keep only the needed columns")
    return Table(_rows(text, delimiter, source), source, delimiter)


def _detect(text: str, subject: Subject, source: Source) -> str:
    heads = {mark: head for mark in DELIMITERS if (head := _head(text, mark, source))}
    if not heads:
        return ","

    if chosen := _with_numbers_at(headers.position_of(source.value_column), heads):
        return chosen

    # A wrong delimiter can leave a known word in the header, but seldom numbers below it too.
    scores = {}
    for delimiter, head in heads.items():
        if (at := headers.find_header(head, subject, source)) is not None:
            width = len(head[at][1])
            below = [cells for _, cells in head[at + 1 :]]
            has_numbers = any(len(cells) <= width and any(map(is_amount, cells)) for cells in below)
            is_cut_wrongly = any(re.search(r"\w[,;|]\w", cell) for cell in head[at][1])
            if re.search(r"[,;|\t][0-9.]+$", head[at][1][-1]) and width == 1:
                continue  # It is an entry that another delimiter would split.
            if delimiter != " " or (has_numbers and not is_cut_wrongly):
                scores[delimiter] = (has_numbers, delimiter != " ", width)
    if scores:
        return max(scores, key=scores.__getitem__)

    firsts = {delimiter: head[first_data_row(head)] for delimiter, head in heads.items()}
    # The top of a list may be a count, or a title over a header that is not known.
    for delimiter, head in heads.items():
        if firsts[delimiter][1][0].isdigit() and len(firsts[delimiter][1]) == 1 < len(head):
            lasts = [cells for _, cells in head[2:]]
            if lasts and all(len(cells) == 2 and not is_number(cells[0]) for cells in lasts):
                return delimiter
        at = headers.unknown_header(head)
        if at is not None and len(head[at][1]) > 1 and delimiter != " ":
            firsts[delimiter] = head[at]
    fitting = [mark for mark, (_, cells) in firsts.items() if headers.is_bare_entry(cells)]
    if fitting[:1] == ["\t"] and len(firsts["\t"][1]) == 1:
        for rival in {",", " "}.intersection(fitting):
            if len(firsts[rival][1]) == 2:
                return _one_column_or_two(heads["\t"], rival, subject, source)
    return fitting[0] if fitting else max(firsts, key=lambda mark: _width(mark, firsts[mark]))


def _with_numbers_at(place: int | None, heads: dict[str, list[Row]]) -> str | None:
    """The delimiter that puts numbers in the column that the owner has chosen by its place."""
    lines = (cells for _, cells in heads.get("\t", [])[1:])
    if place is None or any(len(cells) == 1 and is_number(cells[0]) for cells in lines):
        return None
    for delimiter, head in heads.items():
        numbers = sum(len(cells) > 1 and is_amount(cell_at(cells, place)) for _, cells in head)
        if 2 * numbers >= len(head):
            return delimiter
    return None


def _one_column_or_two(lines: list[Row], rival: str, subject: Subject, source: Source) -> str:
    """Decide a first line such as 1,5: one number, or an id and a number."""
    lines = lines[first_data_row(lines) :]
    row, (text, *_) = lines[0]
    if source.decimal == "," and rival == ",":
        return "\t"
    if not all(is_number(cells[0]) for _, cells in lines):
        return rival
    if not re.fullmatch(r"[0-9]+[, ][0-9.,]+", text):
        return "\t"
    raise source.error(
        f"{quoted(text)} could be one number, or a {subject.singular} and its "
        f'{subject.value_field}; add a header: "{subject.value_field}" alone, or '
        f"{subject.usual_header}",
        row,
    )


def _width(delimiter: str, row: Row) -> int:
    return 0 if delimiter == " " else len(row[1])


def _head(text: str, delimiter: str, source: Source) -> list[Row]:
    """The first rows, as far as this delimiter can read them."""
    head: list[Row] = []
    with suppress(InputError):
        rows = within(_rows(text, delimiter, source), source)
        head.extend(islice((row for row in rows if not is_rule(row[1])), headers.HEAD_ROWS))
    return head


def _rows(text: str, delimiter: str, source: Source) -> Iterator[Row]:
    if delimiter == " ":
        text = text.replace("\t", " ")
    elif '" ' in text:
        # The strict reader, which is needed to notice an unclosed quote, refuses padding after one.
        mark = re.escape(delimiter)
        field = rf'(?<![^{mark}\r\n])( *+"(?:[^"\r\n]++|"")*+") *+(?![^{mark}\r\n])'
        text = re.sub(field, r"\1", text)
    line = ""

    def lines() -> Iterator[str]:
        nonlocal line
        for line in io.StringIO(text, newline=""):  # noqa: UP028
            yield line

    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True, strict=True)
    has_formulas = '="' in text
    row = 1
    try:
        for untrimmed in reader:
            if len(untrimmed) > MAX_COLUMNS:
                raise source.error(f"has over {MAX_COLUMNS:,} cells; give one entry per row", row)
            cells = [trim(cell) for cell in untrimmed]
            while cells and not cells[-1]:
                cells.pop()
            if has_formulas:
                cells = [_unwrapped(cell) for cell in cells]
            if cells and delimiter in ",;\t" and line.startswith(("  ", '"  ')):
                cells[0] = styled(cells[0], indent=len(line) - len(line.lstrip('" ')))
            if cells:
                yield row, cells
            row = reader.line_num + 1
    except csv.Error:
        raise source.error(
            "has a quote that does not close at the end of its cell, or a cell of over "
            f'{csv.field_size_limit():,} characters; close the quote, and write "" for one inside',
            row,
        ) from None


def _unwrapped(cell: str) -> str:
    """Exports write ="007" to keep a spreadsheet from making it 7."""
    wrapped = _KEPT_AS_TEXT.fullmatch(cell)
    return wrapped[1] if wrapped else cell
