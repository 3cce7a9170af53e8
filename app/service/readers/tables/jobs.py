"""From a table to the contract's jobs."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from app.service.readers.cells import cell_at, vocabulary
from app.service.readers.cells.spelling import Column, scaled
from app.service.readers.cells.units import is_time_unit, measured_in, per, ratio, unit_in
from app.service.readers.reading import Reading, reading_of, require_room
from app.service.readers.source import Row, Source, quoted
from app.service.readers.tables.columns import size_column
from app.service.readers.tables.entries import entries_of
from app.service.readers.tables.grid import Grid
from app.service.readers.tables.qualifiers import check_units, note_remarks, unit_column
from app.service.readers.tenders import items

_ONE = ("", "1", "1.0", "1,0", "1.00", "1,00")


def read_jobs(grid: Grid) -> Reading:
    source = grid.source
    demanded = unit_in(source.work_unit or "")
    size_at = size_column(grid, demanded or source.priced_per or source.duration_unit)
    grid = items.one_row_per_item(grid, size_at)
    labelled = items.labelled_columns(grid)
    taken = [*labelled, grid.chosen("quantity_column")]
    entries = entries_of(grid, {"size": size_at}, [at for at in taken if at is not None])
    rows, column, used = entries.rows, entries.columns["size"], labelled | entries.used
    jobs = [
        {"id": name, "size": column.numbers[row]}
        for name, (row, _) in zip(entries.ids, rows, strict=True)
    ]
    used = items.label(grid, rows, jobs, labelled) | used
    stated = "seconds" if column.has_durations else measured_in(column.label)
    stated = stated or measured_in(grid.title(size_at))
    # Where each category has its own price, it may have its own unit.
    unit_at = (
        unit_column(grid, labelled | entries.used)
        if source.takes("prices") and not stated
        else None
    )
    unit_at = check_units(grid, rows, [*entries.used, *labelled, unit_at]).get("unit", unit_at)
    note_remarks(grid, rows, entries.used)
    used |= {} if unit_at is None else {unit_at: "unit"}
    units = items.units_by_category(grid, rows, jobs, None if stated else unit_at)
    if len(spelt := set(units.values())) == 1:
        stated = stated or unit_in(spelt.pop() or "")
    unit = _convert(jobs, stated, demanded, column)
    units = dict.fromkeys(units, unit) if unit else units
    reserves = items.reserves_by_category(grid, rows, jobs)
    if (quantity_at := _quantity_column(grid, rows, size_at, labelled | entries.used)) is not None:
        used[quantity_at] = "quantity"
        jobs = _with_quantities(jobs, grid.column("quantity", quantity_at, rows), source)
    return replace(
        reading_of(grid, jobs, used, unit),
        has_durations=column.has_durations,
        categories=units if source.takes("prices") else {},
        reserve_costs=reserves,
        texts=items.texts_by_column(grid, used),
    )


def _convert(
    jobs: list[dict[str, Any]], stated: str | None, demanded: str | None, column: Column
) -> str | None:
    """Count the sizes in the unit that the owner demands, or else in that of the prices."""
    source = column.source
    if is_time_unit(stated):
        demanded = demanded or source.duration_unit
    if stated is None:
        if source.duration_unit:
            source.note("does not say what unit its sizes are in, so they were not converted")
        return None
    unit = demanded or source.priced_per or stated
    factor = ratio(stated, unit)
    if factor is None and demanded:
        raise source.error(
            f"the sizes in {quoted(column.header)} are {stated}, which cannot be counted in "
            f"{demanded}; convert them and their header, or {source.remedy('value_column')}"
        )
    if factor is None or factor == 1:
        if column.has_durations and not (demanded or source.priced_per):
            source.note(
                "durations were counted in seconds, so costs must be per second; if they are per "
                f"hour, {source.remedy('duration_unit', 'hours')}"
            )
        return stated
    for job in jobs:
        job["size"] = scaled(job["size"], factor)
    if not (column.has_durations and source.duration_unit == unit):
        why = "" if demanded else ", which the bids price and a reserve must be for"
        source.note(f"the sizes were converted from {stated} to {unit}{why}")
    return unit


def _quantity_column(
    grid: Grid, rows: Sequence[Row], size_at: int, used: Collection[int]
) -> int | None:
    """The column of quantities to apply to the sizes. The owner must have said how."""
    source, header = grid.source, grid.header[size_at]
    chosen = grid.chosen("quantity_column")
    if source.quantity == "ignore" or chosen == size_at:
        return None
    found = [
        at
        for at in grid.unused(used)
        if vocabulary.counts_pieces(grid.header[at], header)
        if any(cell[0].isdigit() for cell in grid.sample(at))
    ]
    found = found if chosen is None else [chosen]
    if source.quantity and len(found) > 1:
        raise source.error(
            f"{grid.names(found)} could each be the quantity; {source.remedy('quantity_column')}",
            grid.header_row,
        )
    if source.quantity and not found:
        source.note(f"has no known column of quantities; {source.remedy('quantity_column')}")
    for at in found:
        if source.quantity:
            return at
        several = next((row for row in rows if cell_at(row[1], at) not in _ONE), None)
        if several and vocabulary.is_whole(header) and chosen is None and not per(header):
            source.note(f"{quoted(header)} was taken to include {quoted(grid.name(at))} already")
        elif several:
            raise source.error(
                f"has a quantity of {quoted(cell_at(several[1], at))} in {quoted(grid.name(at))}, "
                f"so {quoted(grid.name(size_at))} could be for one piece or for all; for one job "
                f"per piece, {source.remedy('quantity', 'split')}; for one job of quantity times "
                f"size, {source.remedy('quantity', 'multiply')}; if the size is for all, "
                f"{source.remedy('quantity', 'ignore')}; if the quantity is the size, "
                f"{source.remedy('value_column')}",
                several[0],
            )
    return None


def _with_quantities(
    jobs: list[dict[str, Any]], column: Column, source: Source
) -> list[dict[str, Any]]:
    counted = list(zip(jobs, column.numbers.values(), strict=True))
    if source.quantity == "multiply":
        return [job | {"size": scaled(job["size"], count)} for job, count in counted]
    for row, count in column.numbers.items():
        if count != int(count):
            raise source.error(f"the quantity {count} cannot be split; give a whole number", row)
    if sum(column.numbers.values()) > source.limit:
        raise source.too_many()
    if not any(column.numbers.values()):
        raise source.error("has only quantities of 0; give at least one job")
    if source.takes("prices"):  # The pieces are priced as their row is.
        counted = [({"category": job["id"]} | job, count) for job, count in counted]
    require_room(counted, source)
    return [
        job | {"id": f"{job['id']} #{piece:0{len(str(int(count)))}}"}
        for job, count in counted
        for piece in range(1, int(count) + 1)
    ]
