"""Columns that change what a row's number means: a quantity, a unit or a currency."""

import re
from collections.abc import Collection, Sequence

from app.service.readers import vocabulary
from app.service.readers.columns import Grid
from app.service.readers.source import Row, cell_at, places, quoted
from app.service.readers.spelling import is_number
from app.service.readers.units import (
    CODES,
    TIME_WORDS,
    currency_of,
    fold,
    is_same_currency,
    names,
    unit_of,
)

_ONE = ("", "1", "1.0", "1,0", "1.00", "1,00")
_MENTION = re.compile(rf"[$€£¥₹]|(?<![^\W\d])(?:{CODES})(?![^\W\d])")
_STATUSES = set(names("status state statut estado stato"))
_VOID = names("cancelled canceled withdrawn rejected disqualified deleted void storniert annulé")
_ADJUSTMENTS = set(
    names("discount rebate surcharge fee shipping vat tax rabatt skonto mwst remise tva iva")
)


def check_units(grid: Grid, rows: Sequence[Row], used: Collection[int]) -> dict[str, int]:
    """Refuse a unit or a currency that differs between rows. Returns the columns checked."""
    source, checked = grid.source, {}
    for at in _unused(grid, used):
        if kind := _qualifies_as(grid, at):
            checked[kind] = at
        elif grid.subject.plural != "bids":
            continue
        first_rows: dict[str, int] = {}
        for row, cells in rows:
            # Any other column of a bid may mention a currency, as a remark does.
            if cell := cell_at(cells, at) if kind else _mentioned_currency(cell_at(cells, at)):
                first_rows.setdefault(cell, row)
        kind = kind or "currency"
        seen: dict[str, str] = {}
        for cell, row in first_rows.items():
            unit = unit_of(cell)
            for other, spelt in seen.items():
                if unit != other and not (currency_of(cell) and is_same_currency(unit, other)):
                    raise source.error(
                        f"the {kind} in {quoted(grid.name(at))} is {quoted(cell)}, but "
                        f"{quoted(spelt)} in {source.row_word} {first_rows[spelt]}; convert every "
                        f"{grid.subject.value_field} to one {kind}, or if the column does not "
                        f"apply to it, {source.ignoring(grid.name(at))}",
                        row,
                    )
            seen.setdefault(unit, cell)
        if checked.get(kind) == at:
            _check_blanks(grid, [row for row, cells in rows if not cell_at(cells, at)], kind, at)
    return checked


def _check_blanks(grid: Grid, rows: Sequence[int], kind: str, column: int) -> None:
    """An empty unit mostly means "as above", but an empty currency often means one's own."""
    source, name = grid.source, grid.name(column)
    if rows and kind == "currency":
        raise source.error(
            f"has no currency in {quoted(name)}, but other rows do; fill it in, or if all are in "
            f"one currency, {source.ignoring(name)}",
            rows[0],
        )
    if rows:
        source.note(f"{places(rows, source)}: no unit in {quoted(name)}, so the others' was taken")


def note_remarks(grid: Grid, rows: Sequence[Row], used: Collection[int]) -> None:
    """Announce what an ignored column says against a row or its cost."""
    source = grid.source
    for at in _unused(grid, used):
        named, title = set(vocabulary.words(grid.header[at])), quoted(grid.name(at))
        marked = rows if named & _STATUSES else ()
        if void := [row for row, cells in marked if fold(cell_at(cells, at)[:20]) in _VOID]:
            source.note(
                f"{places(void, source)}: marked as void in {title}, but read like the others; "
                "remove any that should not count"
            )
        is_adjustment = named & _ADJUSTMENTS and grid.subject.plural == "bids"
        if is_adjustment and len({cell_at(cells, at) for _, cells in rows}) > 1:
            source.note(f"{title} differs between bids, and was not applied to the costs")


def _mentioned_currency(cell: str) -> str:
    found = _MENTION.search(cell[:200])
    return found[0] if found else ""


def quantity_column(
    grid: Grid, rows: Sequence[Row], value: int, used: Collection[int]
) -> int | None:
    """The column of quantities to apply to the sizes. The owner must have said how."""
    source, header = grid.source, grid.header[value]
    if source.quantity == "ignore":
        return None
    pieces = vocabulary.pieces(header)
    for at in _unused(grid, used):
        counts_rate = not pieces.isdisjoint(map(unit_of, vocabulary.words(grid.header[at])))
        counts_rate = counts_rate and not vocabulary.per(grid.header[at])
        if not (vocabulary.is_quantity(grid.header[at]) or counts_rate):
            continue
        if not any(cell[0].isdigit() for cell in grid.sample(at)):
            continue
        if grid.subject.plural == "bids":
            _check_lots(grid, rows, value, at)
            continue
        if source.quantity:
            return at
        several = next((row for row in rows if cell_at(row[1], at) not in _ONE), None)
        if several is None:
            continue
        if vocabulary.is_whole(header):
            source.note(f"{quoted(header)} was taken to include {quoted(grid.name(at))} already")
            continue
        raise source.error(
            f"has a quantity of {quoted(cell_at(several[1], at))} in {quoted(grid.name(at))}, so "
            f"{quoted(grid.name(value))} could be for one piece or for all; for one job per piece, "
            f"{source.remedy('quantity', 'split')}; for one job of quantity times size, "
            f"{source.remedy('quantity', 'multiply')}; if the size is for all, "
            f"{source.remedy('quantity', 'ignore')}",
            several[0],
        )
    return None


def _check_lots(grid: Grid, rows: Sequence[Row], cost: int, column: int) -> None:
    """Bids for different quantities are comparable only by a price per unit."""
    source, title = grid.source, quoted(grid.name(column))
    if len({cell_at(cells, column) for _, cells in rows} - {""}) < 2:
        return
    as_capacity = f"if it is the most that a bidder takes, {source.remedy('capacity_column')}"
    if vocabulary.is_unit_price(grid.header[cost]):
        source.note(f"the quantity in {title} differs between bids and was ignored; {as_capacity}")
        return
    raise source.error(
        f"the quantity in {title} differs between bids, so {quoted(grid.name(cost))} could be for "
        f"one unit or for all; if it is for one unit, "
        f"{source.ignoring(grid.name(column))}, or {as_capacity}",
        grid.header_row,
    )


def _unused(grid: Grid, used: Collection[int]) -> list[int]:
    ignored = grid.ignored()
    return [at for at in range(len(grid.header)) if at not in used and at not in ignored]


def _qualifies_as(grid: Grid, column: int) -> str | None:
    """A column is known by its header or, whatever that is, by its cells."""
    header, sample = grid.header[column], grid.sample(column)
    if not sample:
        return None
    is_bids = grid.subject.plural == "bids"
    if is_bids and (vocabulary.is_currency(header) or all(map(currency_of, sample))):
        return "currency"
    if vocabulary.is_unit(header):
        return None if vocabulary.is_quantity(header) and is_number(sample[0]) else "unit"
    units = [fold(cell).rstrip(".") for cell in sample if len(cell) < 40]
    # Single letters alone are more often grades or sizes: S, M, H.
    is_measure = all(unit in TIME_WORDS or vocabulary.is_count(unit) for unit in units) and any(
        len(unit) > 1 for unit in units
    )
    is_rate = is_bids and all(unit.startswith(("per ", "pro ", "par ", "por ")) for unit in units)
    return "unit" if len(units) == len(sample) and (is_measure or is_rate) else None
