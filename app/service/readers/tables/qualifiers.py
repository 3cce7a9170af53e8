"""Columns that change what a row's number means: a unit, a currency, a status or a fee."""

import re
from collections.abc import Collection, Sequence

from app.service.readers.cells import cell_at, units, vocabulary
from app.service.readers.cells.spelling import is_number
from app.service.readers.cells.units import KNOWN, currency_of, fold, unit_of, words
from app.service.readers.source import Row, quoted
from app.service.readers.tables.grid import Grid
from app.service.readers.tenders.terms import note_unapplied

_MENTION = re.compile(rf"[$€£¥₹]|(?<![^\W\d])(?:{units.CODES})(?![^\W\d])")


def check_units(grid: Grid, rows: Sequence[Row], used: Collection[int | None]) -> dict[str, int]:
    """Refuse a unit or a currency that differs between rows. Returns the columns checked."""
    source, checked = grid.source, {}
    for at in grid.unused(used):
        kind, name = _qualifies_as(grid, at), grid.name(at)
        # Any other column of a bid may mention a currency, as a remark does.
        if not kind and grid.subject.plural == "jobs":
            continue
        seen = {}
        if kind == "currency" and source.currency:
            seen[source.currency] = f"the auction is in {source.currency}"
        cells = [(row, cell_at(line, at)) for row, line in rows]
        for row, cell in cells:
            if not (cell := cell if kind else next(iter(_MENTION.findall(cell[:200])), "")):
                continue
            unit, is_money = unit_of(cell), currency_of(cell)
            for other, where in seen.items():
                if unit != other and not (is_money and units.is_same_currency(unit, other)):
                    raise source.error(
                        f"the {kind or 'currency'} in {quoted(name)} is {quoted(cell)}, but "
                        f"{where}; convert all, or if it does not apply, {source.ignoring(name)}",
                        row,
                    )
            seen.setdefault(unit, f"{quoted(cell)} in {source.row_word} {row}")
        blanks = [row for row, cell in cells if not cell]
        # An empty unit mostly means "as above", but an empty currency often means one's own.
        if blanks and kind == "currency":
            raise source.error(
                f"has no currency in {quoted(name)}, but other rows do; fill it in, or if all are "
                f"in one currency, {source.ignoring(name)}",
                blanks[0],
            )
        if kind:
            checked[kind] = at
            source.note(f"no unit in {quoted(name)}, so the others' was taken", blanks)
    return checked


def unit_column(grid: Grid, used: Collection[int | None]) -> int | None:
    return next((at for at in grid.unused(used) if _qualifies_as(grid, at) == "unit"), None)


def note_remarks(grid: Grid, rows: Sequence[Row], used: Collection[int]) -> None:
    """Announce what an ignored column says against a row or its cost."""
    source = grid.source
    for at in grid.unused(used):
        header, title = grid.header[at], quoted(grid.name(at))
        marked = rows if KNOWN["statuses"].intersection(words(header)) else ()
        void = [row for row, cells in marked if fold(cell_at(cells, at)[:20]) in KNOWN["void"]]
        source.note(f"marked as void in {title}, but read like the others", void)
        if grid.subject.plural == "jobs" or not grid.sample(at):
            continue
        note_unapplied(header, source)
        if KNOWN["adjustments"].intersection(words(header)) and len(set(grid.sample(at))) > 1:
            source.note(f"{title} differs between bids, and was not applied to the costs")


def _qualifies_as(grid: Grid, column: int) -> str | None:
    """A column is known by its header or, whatever that is, by all its cells."""
    header, sample = grid.header[column], grid.sample(column)
    is_bids = grid.subject.plural == "bids"
    if not sample:
        return None
    if is_bids and (vocabulary.is_currency(header) or all(map(currency_of, sample))):
        return "currency"
    if vocabulary.is_unit(header):
        return None if vocabulary.is_quantity(header) and is_number(sample[0]) else "unit"
    cells = filter(None, (cell_at(cells, column) for _, cells in grid.rows))
    if is_bids and all(fold(cell[:4]) in ("per ", "pro ", "par ", "por ") for cell in sample):
        return "unit"
    # Single letters are more often grades, such as S, M and H, and pairs of capitals are codes.
    is_worded = any(len(cell) > 2 or (len(cell) == 2 and not cell.isupper()) for cell in sample)
    folded = (fold(cell[:40]).rstrip(".") for cell in cells)
    is_measure = is_worded and all(w in units.UNIT_WORDS or vocabulary.is_count(w) for w in folded)
    return "unit" if is_measure else None
