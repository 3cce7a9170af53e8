"""Tells a table's entries from its other rows: rules, units, headings, remarks and job steps."""

import re
from collections.abc import Collection, Sequence

from app.service.readers.cells import BrokenCell, ColumnSum, cell_at, is_bold, vocabulary
from app.service.readers.cells.labels import Label, label_of
from app.service.readers.cells.spelling import is_amount, is_money, is_no_bid
from app.service.readers.cells.units import currency_of, fold
from app.service.readers.source import Row, Source, quoted
from app.service.readers.tables.grid import Grid
from app.service.readers.tables.headers import is_comment

_RULE_MARKS = "-=_+:|~ ─━═┼├┤┌┐└┘┬┴—\u2013"
_ROW_COUNT = re.compile(r"\(?[0-9]+ rows?(?: affected| selected\.?| in set.*)?\)?")
_PAGE = re.compile(r"(?:page|seite|pagina) [0-9]+ ?(?:of|von|sur|de|/) ?[0-9]+")
_STEP = re.compile(r"([0-9]+(?:[_+][0-9]+)?)\.(batch|extern|interactive|[0-9]+|[a-z0-9]*\+)")
_SLURM_FIELDS = {"elapsed", "elapsedraw", "cputime", "cputimeraw", "partition", "alloccpus"}


def is_rule(cells: Sequence[str]) -> bool:
    """Whether a row is only a line, drawn with dashes or the like."""
    first = cells[0] or cells[-1]
    return first[0] in _RULE_MARKS and not "".join(cells).strip(_RULE_MARKS)


def is_row_of_units(cells: Sequence[str], header: Sequence[str], grid: Grid) -> bool:
    """Whether the row under the header has a unit where a number belongs, and no number."""
    if any(is_amount(cell) or isinstance(cell, BrokenCell) for cell in cells):
        return False
    chosen = fold(grid.source.value_column or "")
    has_name = bool(cells[0].strip("-")) and cells[0][0] not in "(["
    return any(
        vocabulary.is_unit_name(cell)
        or currency_of(cell.strip("()[]"))
        or (cell[0] in "([" and not has_name)
        for at, (name, cell) in enumerate(zip(header, cells, strict=False))
        if vocabulary.value_field(name, grid.subject.plural) or chosen in (fold(name), f"#{at + 1}")
        if cell and len(cell) < 40 and not cell[0].isdigit()
    )


def without_counts(rows: list[Row], source: Source) -> list[Row]:
    """In a list without a header: the rows below lines that count the jobs and the machines."""
    if source.skip_rows is not None or len(rows) < 3:
        return rows
    shape = len(rows[-1][1])
    _refuse_year_as_header(rows[0], source)
    for lines in (1, 2):
        numbers = [part for _, cells in rows[:lines] for cell in cells for part in cell.split()]
        if len(numbers) > 2 or not all(re.fullmatch("[0-9]{1,9}", part) for part in numbers):
            break
        rest = len(rows) - lines
        counts = {rest, rest - 1} if rows[-1][1] == ["0"] else {rest}
        if counts.isdisjoint(map(int, numbers)) or (lines == 2 and rest < 3):
            continue
        if len(numbers) != lines * shape:
            source.note("a count, left out", [row for row, _ in rows[:lines]])
            return rows[lines:]
        others = [
            int(cells[0]) for _, cells in rows[lines:10] if re.fullmatch(r"\d{1,9}", cells[0])
        ]
        # In a short list of such small numbers, the first is often their count by chance.
        is_alike = len(others) == rest and all(
            min(others) <= int(n) <= max(others) for n in numbers
        )
        if shape == 1 and rest > 2 and not is_alike:
            raise source.error(
                f"{quoted(str(max(counts.intersection(map(int, numbers)))))} could be a count of "
                f"the {source.kind} below, or one of them; if the file starts with counts, "
                f"{source.remedy('skip_rows', str(rows[lines - 1][0]))}, and if not, "
                f"{source.remedy('skip_rows', '0')}",
                rows[0][0],
            )
        if int(numbers[0]) == rest > 2:
            source.note(f"row {rows[0][0]} was read as an entry; if it holds counts, remove it")
    return rows


def _refuse_year_as_header(first: Row, source: Source) -> None:
    row, (name, *rest) = first
    subject = vocabulary.BIDS if source.kind == "bids" else vocabulary.JOBS
    is_year = len(rest) == 1 and re.fullmatch("20[0-9][0-9]", rest[0])
    if is_year and vocabulary.key(name) in (*subject.id_names, *subject.id_words):
        raise source.error(
            f"could be a header or a {subject.singular}; if it is a header, "
            f"{source.remedy('skip_rows', str(row))}, and if not, "
            f"{source.remedy('skip_rows', '0')}",
            row,
        )


def entry_rows(
    grid: Grid, id_at: int | None, values: Collection[int]
) -> tuple[list[Row], list[int]]:
    """The rows that may be entries, and the numbers of those that are plainly totals."""
    entries: list[Row] = []
    totals, remarks, declined = list[int](), list[int](), list[int]()
    source, first_value = grid.source, min(values)
    filled = (row for row, cells in reversed(grid.rows) if any(cell_at(cells, at) for at in values))
    last = next(filled, 0)
    labelled = None
    for index, row in enumerate(grid.rows):
        number, cells = row
        value = cell_at(cells, first_value)
        if value[:1].isdigit() and type(value) is not ColumnSum:
            entries.append(row)
            continue
        is_called_total = (
            label_of(cell_at(cells, id_at) or next(filter(None, cells))) == Label.WHOLE
        )
        is_formula = any(type(cell_at(cells, at)) is ColumnSum for at in values)
        if is_comment(cells) and not any(map(is_amount, cells)):
            continue
        if source.totals != "keep" and (is_formula or (is_called_total and not is_amount(value))):
            totals.append(number)
        elif grid.subject.plural == "bids" and is_no_bid(value):
            declined.append(number)
        elif any(cell_at(cells, at) for at in values):
            entries.append(row)
        elif grid.delimiter is not None or not any(grid.header) or cell_at(cells, id_at):
            if labelled is None:
                labelled = " ".join(c for _, line in grid.rows for c in line[:4] if label_of(c))
            if _is_remark(grid.rows, index, id_at, last, fold(labelled[:10_000])):
                remarks.append(number)
            else:
                entries.append(row)
    source.note(f"a heading or a remark without a {grid.subject.value_field}, left out", remarks)
    source.note("marked as no bid, left out", declined)
    return _without_steps(entries, grid), totals


def _is_remark(rows: Sequence[Row], index: int, id_at: int | None, last: int, totals: str) -> bool:
    """Whether a row without a number shows that it is no entry that merely lacks one.

    `last` is the last row that has a number, and `totals` has the labels of the table's totals.
    """
    number, cells = rows[index]
    text, *more = filter(None, cells)
    if not more and _PAGE.fullmatch(fold(text[:30])):
        return True
    if number > last:
        above = rows[max(0, index - 10) : index]
        follows_total = any(label_of(cell) == Label.WHOLE for _, line in above for cell in line[:4])
        has_gap = bool(above) and number - above[0][0] > len(above)
        near = rows[max(0, index - 10) : index + 10]
        footer = (next(filter(None, line)) for row, line in near if row > last)
        is_prose = any(":" in line or line[0] == "*" or len(line.split()) > 2 for line in footer)
        return follows_total or (has_gap and is_prose) or bool(_ROW_COUNT.fullmatch(text))
    below = rows[index + 1][1]
    if cells[0][:1].isdigit() and below[0].startswith(cells[0].rstrip(".") + "."):
        return True  # 2 heads 2.1.
    is_marked = text.endswith(":") or (is_bold(text) and not any(map(is_bold, below)))
    is_outside = id_at is not None and not cell_at(cells, id_at)
    row_above, above_cells = rows[index - 1]
    opens = index == 0 or number > row_above + 1 or any(map(label_of, above_cells[:4]))
    is_capitals = text.isalpha() and text.isupper() and len(text) > 3
    is_heading = is_capitals and any(map(str.islower, below[0]))
    is_heading |= "sub" in totals or (len(text) > 1 and fold(text[:100]) in totals)
    if more:  # A section's row may show its prices.
        return is_outside and all(map(is_money, more))
    return is_marked or is_outside or (opens and is_heading)


def _without_steps(rows: list[Row], grid: Grid) -> list[Row]:
    """Slurm's sacct lists each job, and then its steps, whose time the job's includes."""
    keys = [vocabulary.key(header) for header in grid.header]
    at = next((keys.index(name) for name in ("jobid", "jobidraw") if name in keys), None)
    is_slurm = not _SLURM_FIELDS.isdisjoint(keys)
    if at is None and is_slurm and "jobname" in keys:
        at = keys.index("jobname")
        steps = {row for row, cells in rows if cell_at(cells, at) in ("batch", "extern")}
    else:
        ids = {row: cell_at(cells, at or 0) for row, cells in rows}
        found = {row: step for row, name in ids.items() if (step := _STEP.fullmatch(name))}
        if not (is_slurm and at is not None) and all(step[2].isdigit() for step in found.values()):
            return rows
        jobs = set(ids.values())
        steps = {row for row, step in found.items() if step[1] in jobs}
        if lone := [row for row in found if row not in steps and not found[row][2].isdigit()]:
            raise grid.source.error(
                f"{quoted(ids[lone[0]])} is a step of a Slurm job that is not listed; list the "
                "jobs themselves, as sacct -X does",
                lone[0],
            )
    if steps:
        grid.source.note(
            f"{len(steps):,} rows of Slurm steps are part of their jobs, and were left out"
        )
    return [row for row in rows if row[0] not in steps]
