"""Columns that change what a row's number means: a quantity, a unit or a currency."""

from collections.abc import Collection, Sequence

from app.service.readers import vocabulary
from app.service.readers.columns import Grid
from app.service.readers.source import Row, cell_at, quoted
from app.service.readers.spelling import is_number
from app.service.readers.units import TIME_WORDS, currency_of, fold, is_same_currency, unit_of

_ONE = ("", "1", "1.0", "1,0", "1.00", "1,00")


def check_units(grid: Grid, rows: Sequence[Row], used: Collection[int]) -> dict[str, int]:
    """Refuse a unit or a currency that differs between rows. Returns the columns checked."""
    source, checked = grid.source, {}
    for at in _unused(grid, used):
        if (kind := _qualifies_as(grid, at)) is None:
            continue
        checked[kind] = at
        first_rows: dict[str, int] = {}
        for row, cells in rows:
            if cell := cell_at(cells, at):
                first_rows.setdefault(cell, row)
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
    return checked


def quantity_column(
    grid: Grid, rows: Sequence[Row], value: int, used: Collection[int]
) -> int | None:
    """The column of quantities to apply to the sizes. The owner must have said how."""
    source, header = grid.source, grid.header[value]
    if source.quantity == "ignore":
        return None
    rate = unit_of(vocabulary.per(header))
    for at in _unused(grid, used):
        counts_rate = rate and rate in map(unit_of, vocabulary.words(grid.header[at]))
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
    is_time = all(unit in TIME_WORDS for unit in units) and any(len(unit) > 1 for unit in units)
    is_rate = is_bids and all(unit.startswith(("per ", "pro ", "par ", "por ")) for unit in units)
    return "unit" if len(units) == len(sample) and (is_time or is_rate) else None
