"""Tells a table's entries from its other rows: rules, units, headings, remarks and job steps."""

import re
from collections.abc import Collection, Sequence

from app.service.readers import vocabulary
from app.service.readers.columns import Grid
from app.service.readers.headers import is_comment
from app.service.readers.labels import Label, label_of
from app.service.readers.source import ColumnSum, Row, Source, cell_at, is_bold, places, quoted
from app.service.readers.spelling import is_amount
from app.service.readers.units import currency_of, fold

_RULE_MARKS = "-=_+:|~ ─━═┼├┤┌┐└┘┬┴—\u2013"
_ROW_COUNT = re.compile(r"\(?[0-9]+ rows?(?: affected| selected\.?| in set.*)?\)?")
_PAGE = re.compile(r"(?:page|seite|pagina) [0-9]+ ?(?:of|von|sur|de|/) ?[0-9]+")
_NO_BID = re.compile(
    r"no (?:bid|quote|offer|response)|not? quoted|declined|withdrawn|did not (?:bid|quote)"
    r"|kein angebot|pas d.offre|sin oferta"
)
_STEP = re.compile(r"([0-9]+(?:[_+][0-9]+)?)\.(batch|extern|interactive|[0-9]+|[a-z0-9]*\+)")
_DEEPEST_HEADINGS = 5
_SLURM_FIELDS = {"elapsed", "elapsedraw", "cputime", "cputimeraw", "partition", "alloccpus"}


def is_rule(cells: Sequence[str]) -> bool:
    """Whether a row is only a line, drawn with dashes or the like."""
    first = cells[0] or cells[-1]
    return first[0] in _RULE_MARKS and not "".join(cells).strip(_RULE_MARKS)


def is_row_of_units(cells: Sequence[str], header: Sequence[str], grid: Grid) -> bool:
    """Whether the row under the header has a unit where a number belongs, and no number."""
    if any(map(is_amount, cells)):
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
            source.note(f"{places([row for row, _ in rows[:lines]], source)}: a count, left out")
            return rows[lines:]
        if shape == 1 and rest > 2:
            raise source.error(
                f"{quoted(str(max(counts.intersection(map(int, numbers)))))} could be a count of "
                f"the {source.kind} below, or one of them; if the file starts with counts, "
                f"{source.remedy('skip_rows', str(rows[lines - 1][0]))}, and if not, "
                f"{source.remedy('skip_rows', '0')}",
                rows[0][0],
            )
        if shape == 2 and int(numbers[0]) == rest > 2:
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
    grid: Grid, id_at: int | None, values: Collection[int], is_sheet: bool
) -> tuple[list[Row], list[int]]:
    """The rows that may be entries, and the numbers of those that are plainly totals."""
    entries: list[Row] = []
    totals: list[int] = []
    remarks: list[int] = []
    declined: list[int] = []
    drops_totals = grid.source.totals != "keep"
    last = next(
        (row for row, cells in reversed(grid.rows) if any(cell_at(cells, at) for at in values)), 0
    )
    first_value = min(values)
    for index, row in enumerate(grid.rows):
        number, cells = row
        value = cell_at(cells, first_value)
        if value[:1].isdigit() and type(value) is not ColumnSum:
            entries.append(row)
        elif is_comment(cells) and not any(map(is_amount, cells)):
            continue
        elif (drops_totals and any(type(cell_at(cells, at)) is ColumnSum for at in values)) or (
            drops_totals and not is_amount(value) and _is_called_total(cells, id_at)
        ):
            totals.append(number)
        elif grid.subject.plural == "bids" and _NO_BID.fullmatch(fold(value[:30])):
            declined.append(number)
        elif any(cell_at(cells, at) for at in values):
            entries.append(row)
        elif is_sheet and not cell_at(cells, id_at):
            continue  # A note beside the table.
        elif _is_remark(grid.rows, index, id_at, last):
            remarks.append(number)
        else:
            entries.append(row)
    if remarks:
        grid.source.note(
            f"{places(remarks, grid.source)}: a heading or a remark without a "
            f"{grid.subject.value_field}, left out"
        )
    if declined:
        grid.source.note(f"{places(declined, grid.source)}: marked as no bid, left out")
    return _without_steps(entries, grid), totals


def _is_called_total(cells: list[str], id_at: int | None) -> bool:
    name = cell_at(cells, id_at) or next(filter(None, cells))
    return label_of(name) == Label.WHOLE


def _is_remark(rows: Sequence[Row], index: int, id_at: int | None, last: int) -> bool:
    """Whether a row without a number shows that it is no entry that merely lacks one.

    `last` is the last row that has a number.
    """
    number, cells = rows[index]
    texts = [cell for cell in cells if cell]
    text, is_apart = texts[0], index > 0 and number > rows[index - 1][0] + 1
    if len(texts) == 1 and _PAGE.fullmatch(fold(text[:30])):
        return True
    if number > last:
        above = rows[max(0, index - 10) : index]
        follows_total = any(label_of(cell) == Label.WHOLE for _, line in above for cell in line[:4])
        has_gap = bool(above) and number - above[0][0] > len(above)
        near = rows[max(0, index - 10) : index + 10]
        footer = (next(filter(None, line)) for row, line in near if row > last)
        is_prose = any(":" in line or line[0] == "*" or len(line.split()) > 2 for line in footer)
        return follows_total or (has_gap and is_prose) or bool(_ROW_COUNT.fullmatch(text))
    next_cells = rows[index + 1][1]
    if cells[0][:1].isdigit() and next_cells[0].startswith(cells[0].rstrip(".") + "."):
        return True  # 2 heads 2.1.
    if len(texts) > 1:
        return False
    if text.endswith(":") or (id_at is not None and not cell_at(cells, id_at)):
        return True
    if is_bold(text) and not any(map(is_bold, next_cells)):
        return True
    # A heading opens a group that a total closes.
    opens = index == 0 or is_apart or any(map(label_of, rows[index - 1][1][:4]))
    if (
        opens
        and text.isalpha()
        and text.isupper()
        and len(text) > 3
        and any(map(str.islower, next_cells[0]))
    ):
        return True
    return bool(opens) and _is_closed_by_total(rows, index, text)


def _is_closed_by_total(rows: Sequence[Row], index: int, heading: str) -> bool:
    headings = 0
    for at in range(index + 1, len(rows)):
        cells = rows[at][1]
        for cell in cells[:4]:
            if label_of(cell) and (fold(heading) in fold(cell) or "sub" in fold(cell)):
                return True
        headings += sum(map(bool, cells)) == 1
        if headings > _DEEPEST_HEADINGS:
            break
    return False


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
