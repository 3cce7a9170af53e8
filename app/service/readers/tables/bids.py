"""From a table with a row for each bidder to the contract's bids."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from app.service.readers.cells import cell_at, vocabulary
from app.service.readers.cells.spelling import is_amount
from app.service.readers.cells.units import TIME_WORDS, per, rate_in, words
from app.service.readers.reading import Reading, reading_of
from app.service.readers.source import Row, quoted
from app.service.readers.tables.columns import bid_columns
from app.service.readers.tables.entries import entries_of
from app.service.readers.tables.grid import Grid
from app.service.readers.tables.headers import missing_header
from app.service.readers.tables.qualifiers import check_units, note_remarks
from app.service.readers.tables.rates import Rates


def quoted_unit(grid: Grid) -> str | None:
    """The known unit of the prices."""
    cost_at = bid_columns(grid).get("cost")
    if cost_at is None:
        return None
    rows = (row for row in grid.rows if is_amount(cell_at(row[1], cost_at)))
    return rate_in(grid.column("cost", cost_at, rows).title)


def read_bids(grid: Grid, fields: dict[str, int] | None = None) -> Reading:
    source, fields = grid.source, fields or bid_columns(grid)
    if (source.fee_column or source.minimum_column) and not source.takes("fixed_fee"):
        remedy = source.remedy("objective", "best_value")
        raise source.error(f"a column of fees would be ignored under this objective; {remedy}")
    if not fields.keys() - {"capacity"}:
        raise missing_header((grid.header_row, grid.header), grid.subject, source)
    speed = grid.header[fields["speed"]] if {"cost", "speed"} <= fields.keys() else None
    # A column called "speed" is read under any objective, since rows may fill it or the cost.
    is_idle = speed is not None and not (source.takes("capacity") or source.speed_column)
    is_idle = is_idle and bool(source.value_column or vocabulary.key(speed or "") != "speed")
    titles = {field: grid.title(at) for field, at in fields.items()}
    if is_idle and not Rates(source, titles).is_for_running_time(titles["cost"]):
        del fields["speed"]
        source.note(
            f"the speeds in {quoted(speed or '')} were ignored, since this objective takes no "
            f"speed beside a cost; to use them, {source.remedy('objective', 'least_cost')}"
        )
    require_plain_limits(grid, fields)
    entries = entries_of(grid, fields)
    rows, used = entries.rows, entries.used
    qualifiers = check_units(grid, rows, used)
    note_remarks(grid, rows, used)
    used |= {at: kind for kind, at in qualifiers.items()}
    check_lots(grid, rows, next(iter(fields.values())), used)

    rates = Rates(source, {field: column.title for field, column in entries.columns.items()})
    unit_cell = next(filter(None, (cell_at(row[1], qualifiers.get("unit")) for row in rows)), "")
    bids: list[dict[str, Any]] = []
    for name, (row, _) in zip(entries.ids, rows, strict=True):
        columns = entries.columns.items()
        bid = {field: column.numbers[row] for field, column in columns if row in column.numbers}
        if "cost" in bid:
            title = entries.columns["cost"].title
            bid["cost"] = rates.price(bid["cost"], title, unit_cell, bid.get("speed"), row)
        if is_idle:
            bid.pop("speed", None)
        bids.append({"bidder": name} | rates.with_limits(bid, row))
        _require_fit(bid, row, fields, grid)
    rates.announce()
    if "cost" in fields and any("cost" not in bid for bid in bids):
        source.note("a bid with a speed and no cost has a cost of 1 / speed")
    has_durations = any(column.has_durations for column in entries.columns.values())
    return replace(reading_of(grid, bids, used, rates.unit), has_durations=has_durations)


def _require_fit(bid: Mapping[str, Any], row: int, fields: Mapping[str, int], grid: Grid) -> None:
    """Refuse a bid that the objective cannot take as it stands."""
    source = grid.source
    # The console reads a file before its objective is chosen.
    if source.takes("capacity") and "cost" not in bid and source.wording != "console":
        how = "give one, or remove the row" if "cost" in fields else source.remedy("value_column")
        raise source.error(f"has no cost, and under this objective a speed is none; {how}", row)
    field = "capacity" if "capacity" in bid else "speed" if len(bid) > 1 else None
    if field and source.bid_fields is not None and not source.takes("capacity"):
        raise source.error(
            f"has {'a capacity' if field == 'capacity' else 'both a cost and a speed'}, which this "
            f"objective does not take; {source.remedy('objective', 'least_cost')}, or to do "
            f"without the {field}, {source.ignoring(grid.name(fields[field]))}",
            row,
        )


def require_plain_limits(grid: Grid, fields: Mapping[str, int]) -> None:
    """A capacity must be an amount of work, and a speed must be work per unit of time."""
    source = grid.source
    if "speed" in fields and vocabulary.is_inverse_speed(header := grid.title(fields["speed"])):
        raise source.error(
            f"{quoted(header)} is a time per unit of work, but a speed is work per unit of time; "
            f"convert it and its header, or {source.ignoring(grid.name(fields['speed']))}",
            grid.header_row,
        )
    header = "" if source.capacity_column else cell_at(grid.header, fields.get("capacity"))
    named, rest = set(words(header)), source.ignoring(header)
    if TIME_WORDS.keys() & words(per(header)) or named & {"daily", "weekly", "hourly"}:
        raise grid.error(
            f"{quoted(header)} could be a capacity, which is the most work that a bidder takes in "
            f"all, or a speed; {source.remedy('capacity_column')} or "
            f"{source.remedy('speed_column')}, or to do without it, {rest}"
        )
    if named & {"jobs", "tasks"}:
        raise grid.error(
            f"{quoted(header)} counts jobs, but a capacity limits the sum of their sizes; if that "
            f"is meant, {source.remedy('capacity_column')}, and if not, {rest}"
        )


def check_lots(grid: Grid, rows: Sequence[Row], cost_at: int, used: Mapping[int, str]) -> None:
    """Bids for different quantities are comparable only by a price per unit."""
    source = grid.source
    for at in grid.unused(used) if source.quantity != "ignore" else ():
        lots = {cell_at(cells, at) for _, cells in rows if cell_at(cells, at)[:1].isdigit()}
        if len(lots) < 2 or not vocabulary.is_quantity(grid.header[at]):
            continue
        differs = f"the quantity in {quoted(grid.name(at))} differs between bids"
        as_capacity = f"if it is the most that a bidder takes, {source.remedy('capacity_column')}"
        if not vocabulary.is_unit_price(grid.header[cost_at]):
            raise grid.error(
                f"{differs}, so {quoted(grid.name(cost_at))} could be for one unit or for all; if "
                f"it is for one unit, {source.ignoring(grid.name(at))}, or {as_capacity}"
            )
        source.note(f"{differs} and was ignored; {as_capacity}")
