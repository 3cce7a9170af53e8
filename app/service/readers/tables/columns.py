"""Which of a table's columns hold the sizes, or the parts of a bid."""

from collections.abc import Collection, Sequence
from statistics import median

from app.service.readers.cells import cell_at, vocabulary
from app.service.readers.cells.labels import is_yardstick
from app.service.readers.cells.spelling import is_money
from app.service.readers.cells.units import is_time_unit, measured_in, ratio, words
from app.service.readers.cells.vocabulary import (
    LAST_RESORT,
    LOOSE,
    WEAK,
    counts_pieces,
    is_unit_price,
)
from app.service.readers.source import quoted
from app.service.readers.tables.grid import Grid
from app.service.readers.tables.headers import missing_header
from app.service.readers.tenders.terms import charge_field

_FILE_HEADERS = ("file", "filename", "path", "filepath", "clip", "video", "asset", "artifact")
_FEW_BYTES = 10_000
_BID_HINTS = {"cost": "value_column", "speed": "speed_column", "capacity": "capacity_column"}
_OTHER_HINTS = ("id", "category", "reserve", "fee", "minimum")


def size_column(grid: Grid, wanted_unit: str | None) -> int:
    """The column of sizes, if the table leaves no choice."""
    source = grid.source
    if (chosen := grid.chosen("value_column")) is not None:
        return chosen
    ranks = _candidates(grid, "size", ())
    money = [at for at, rank in ranks.items() if rank and any(map(is_money, grid.sample(at)))]
    if money and (money == list(ranks) or not all(is_money(grid.sample(at)[0]) for at in money)):
        raise grid.error(
            f"{grid.names(money)} holds money, which is no size of work; remove the amounts, or "
            + source.remedy("value_column")
        )
    ranks = {at: rank for at, rank in ranks.items() if at not in money}
    if (quantity := grid.chosen("quantity_column")) is not None:
        ranks[quantity] = LAST_RESORT
    if not ranks:
        raise missing_header((grid.header_row, grid.header), grid.subject, source)
    numeric = [at for at in ranks if grid.is_numeric(at)]
    units = {at: measured_in(grid.title(at)) for at in numeric}
    pieces = {unit for at in numeric for unit in vocabulary.pieces(grid.header[at])}
    priced = [at for at, unit in units.items() if unit and wanted_unit and ratio(unit, wanted_unit)]
    if priced and 0 not in ranks.values():
        ranks = {at: ranks[at] for at in priced}
    else:  # "Frames" beside "Frame time" is a quantity.
        ranks |= {at: LAST_RESORT for at in numeric if units[at] in pieces}
    best = _best({at: LOOSE if rank == WEAK else rank for at, rank in ranks.items()}, grid)
    wholes = [at for at in best if vocabulary.is_whole(grid.header[at])]
    if len(wholes) == 1 and len({units.get(at) for at in best}) == 1 and ranks[best[0]] >= LOOSE:
        best = wholes
    # For freight, a time is seldom what is priced.
    is_freight = any(vocabulary.key(name) in ("lane", "laneid", "origin") for name in grid.header)
    is_doubtful = is_freight and is_time_unit(units.get(best[0])) and ranks[best[0]] == LOOSE
    if len(best) == 1 and (is_doubtful or ranks[best[0]] == WEAK):
        best += _unexplained(grid, best[0])
    elif len(best) == 1 and ranks[best[0]] == LOOSE:
        numeric = sorted({*numeric, *_unexplained(grid, best[0])})
    elif len(best) == 1:
        best += _durations_beside_bytes(best[0], numeric, grid)
    return _only("size", best, numeric, "value_column", grid)


def bid_columns(grid: Grid, taken: Collection[int] = ()) -> dict[str, int]:
    """The columns of costs, speeds and capacities that the table has."""
    found = {field: grid.chosen(hint) for field, hint in _BID_HINTS.items()}
    for field in [field for field, at in found.items() if at is None]:
        ranks = _candidates(grid, field, [*taken, *found.values()])
        if field == "cost":  # A fee is the price only where there is no other.
            ranks = {at: r for at, r in ranks.items() if not charge_field(grid.header[at])} or ranks
        if field == "cost" and grid.source.is_price_table:  # "Cost" may be for the whole quantity.
            ranks = {at: r for at, r in ranks.items() if not is_yardstick(grid.header[at])}
            ranks = {at: r for at, r in ranks.items() if is_unit_price(grid.header[at])} or ranks
        # An optional column under a loosely known header must hold numbers to be one.
        if field != "cost" or _candidates(grid, "speed", found.values()):
            ranks = {at: rank for at, rank in ranks.items() if rank < LOOSE or grid.is_numeric(at)}
        if ranks:
            numeric = list(filter(grid.is_numeric, ranks))
            found[field] = _only(field, _best(ranks, grid), numeric, _BID_HINTS[field], grid)
    return {field: at for field, at in found.items() if at is not None}


def _candidates(grid: Grid, field: str, taken: Collection[int | None]) -> dict[int, int]:
    """The rank of each column whose header names the field."""
    ranks = {}
    for at in grid.unused([*taken, *(grid.chosen(f"{hint}_column") for hint in _OTHER_HINTS)]):
        unit = cell_at(grid.units, at)
        says_more = vocabulary.is_bytes(unit) or (field == "size" and vocabulary.is_money(unit))
        header = grid.title(at) if says_more else grid.header[at]
        named = vocabulary.value_field(header, grid.subject.plural)
        if named and named[0] == field and not _is_misnamed(grid, at):
            ranks[at] = named[1]
    return ranks


def _is_misnamed(grid: Grid, column: int) -> bool:
    """Whether "min" is a minimum and no minutes, or "Bid" numbers the bids and is no price."""
    key = vocabulary.key(grid.header[column])
    if words(grid.header[column]) == ["min"]:
        return "max" in map(vocabulary.key, grid.header)
    sample = grid.sample(column) if key in ("bid", "quote", "offer", "angebot") else []
    is_count = len(sample) > 1 and sample == [str(place + 1) for place in range(len(sample))]
    return is_count and any(map(grid.is_numeric, range(column + 1, len(grid.header))))


def _best(ranks: dict[int, int], grid: Grid) -> list[int]:
    numeric = {at: rank for at, rank in ranks.items() if grid.is_numeric(at)}
    # A column with the field's own name is meant, whatever is wrong with its cells.
    ranks = ranks if not numeric or 0 in ranks.values() else numeric
    least = min(ranks.values())
    return [at for at, rank in ranks.items() if rank == least]


def _only(field: str, best: list[int], numeric: Sequence[int], hint: str, grid: Grid) -> int:
    source = grid.source
    if len(best) > 1:
        raise grid.error(
            f"{grid.names(sorted(best))} could each be the {field}; keep one of them, or "
            + source.remedy(hint)
        )
    rivals = [at for at in numeric if at != best[0]]
    rivals = [at for at in rivals if not counts_pieces(grid.header[at], grid.header[best[0]])]
    if rivals:
        source.note(
            f"the {field} was read from {quoted(grid.name(best[0]))} and not from "
            f"{grid.names(rivals)}; to change that, {source.remedy(hint)}"
        )
    return best[0]


def _unexplained(grid: Grid, size: int) -> list[int]:
    """The other columns of numbers, unless their headers or cells say that they are no sizes."""
    return [
        at
        for at in grid.unused([size, grid.chosen("id_column"), grid.chosen("quantity_column")])
        if grid.header[at] and grid.is_numeric(at) and not any(map(is_money, grid.sample(at)))
        if not vocabulary.is_no_size(grid.header[at])
    ]


def _durations_beside_bytes(size: int, numeric: Sequence[int], grid: Grid) -> list[int]:
    """The columns of durations, if the column "size" may well hold files' sizes in bytes."""
    sample = grid.sample(size)
    if vocabulary.key(grid.header[size]) != "size" or measured_in(grid.header[size]):
        return []
    lists_files = any(vocabulary.key(header) in _FILE_HEADERS for header in grid.header)
    is_large = all(cell.isascii() and cell.isdigit() for cell in sample) and (
        median(map(float, sample or ["0"])) >= _FEW_BYTES
    )
    if not (lists_files or is_large or any(map(vocabulary.is_bytes, sample))):
        return []
    return [at for at in numeric if at != size and vocabulary.is_time(grid.header[at])]
