"""The jobs' side of a tender: categories, reserves, columns to keep, and tabulated items."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from app.service.readers.cells import BrokenCell, cell_at, vocabulary
from app.service.readers.cells.spelling import is_blank
from app.service.readers.cells.units import any_unit, words
from app.service.readers.source import Row, quoted
from app.service.readers.tables.grid import Grid
from app.service.readers.tables.ids import require_text
from app.service.readers.tenders.categories import matched_form
from app.service.readers.tenders.columns import bidder_column
from app.service.readers.tenders.terms import is_category

_ITEM_WORDS = ("item", "lane", "lot", "sku", "product", "job", "task", "pos", "line", "description")
_MOST_TEXTS = 1000

Jobs = Sequence[dict[str, Any]]


def labelled_columns(grid: Grid) -> dict[int, str]:
    """The columns of categories and of reserves."""
    source, found = grid.source, {}
    for field in ("reserve", "category"):
        if (at := grid.chosen(f"{field}_column")) is None:
            continue
        if source.bid_fields is not None and not source.takes("prices"):
            raise source.error(
                f"a column of {field[:-1] + 'ie' if field == 'category' else field}s would be "
                f"ignored under this objective; {source.remedy('objective', 'best_value')}"
            )
        found[at] = field
    if source.takes("prices") and not source.category_column:
        keys = {vocabulary.key(grid.header[at]): at for at in grid.unused(found)}
        found |= {keys["category"]: "category"} if "category" in keys else {}
    return found


def label(grid: Grid, rows: Sequence[Row], jobs: Jobs, columns: dict[int, str]) -> dict[int, str]:
    """Give each job its category and its details. Returns the columns that were kept."""
    source, spellings = grid.source, dict[str, str]()
    for at in (at for at, field in columns.items() if field == "category"):
        for job, (row, cells) in zip(jobs, rows, strict=True):
            if name := cell_at(cells, at):
                require_text(name, "category", row, source)
                job["category"] = spellings.setdefault(matched_form(name), str(name))
            elif grid.is_typed:  # It may be a merged cell, or an oversight.
                message = f"has no category in {grid.names([at])}; give one, or repeat its id there"
                raise source.error(message, row)
    kept = {grid.chosen("keep_columns", name) or 0: "details" for name in source.keep_columns or ()}
    for at in kept:
        header = " ".join(grid.name(at)[:200].split())
        require_text(header, "header", grid.header_row, source)
        for job, (row, cells) in zip(jobs, rows, strict=True):
            if text := cell_at(cells, at):
                require_text(text, quoted(header), row, source)
                job.setdefault("details", {})[header] = str(text)
    return kept


def units_by_category(
    grid: Grid, rows: Sequence[Row], jobs: Jobs, unit_at: int | None
) -> dict[str, str | None]:
    """Each category has one price, and so must have one unit."""
    units: dict[str, str | None] = {}
    for job, (row, cells) in zip(jobs, rows, strict=True):
        unit, category = any_unit(cell_at(cells, unit_at)), job.get("category") or job["id"]
        if unit and (known := units.get(category)) and known != unit:
            raise grid.source.error(
                f"the unit is {quoted(unit)}, but {quoted(known)} in an earlier job of the "
                f"category {quoted(category)}; convert their sizes to one unit",
                row,
            )
        units[category] = unit or units.get(category)
    return units


def reserves_by_category(grid: Grid, rows: Sequence[Row], jobs: Jobs) -> dict[str, float]:
    if (at := grid.chosen("reserve_column")) is None:
        return {}
    filled = (row for row in rows if not is_blank(cell_at(row[1], at)))
    numbers, reserves = grid.column("reserve", at, filled).numbers, dict[str, float]()
    for job, (row, _) in zip(jobs, rows, strict=True):
        category = job.get("category") or job["id"]
        if row in numbers and reserves.setdefault(category, numbers[row]) != numbers[row]:
            raise grid.source.error(
                f"the reserve is {numbers[row]}, but {reserves[category]} for an earlier job of "
                f"the category {quoted(category)}; give each category one reserve per unit",
                row,
            )
    return reserves


def texts_by_column(grid: Grid, used: Collection[int]) -> dict[str, list[str] | None]:
    """For `Source.job_columns`. Only a column that could have been the categories gives texts."""
    texts: dict[str, list[str] | None] = {}
    for at, header in enumerate(grid.header[:100] if grid.source.takes("prices") else ()):
        rows = (
            grid.rows[: 10 * _MOST_TEXTS] if not grid.is_numeric(at) or is_category(header) else []
        )
        cells = filter(None, dict.fromkeys(cell_at(cells, at) for _, cells in rows))
        texts[grid.name(at)] = None if at in used else list(islice(cells, _MOST_TEXTS))
    return texts


def one_row_per_item(grid: Grid, size_at: int) -> Grid:
    """A tabulation of bids repeats an item for each bidder. Its jobs are the items."""
    source = grid.source
    has_prices = any(vocabulary.value_field(header, "bids") for header in grid.header)
    if not source.takes("prices") or not has_prices or source.number_rows:
        return grid
    if (bidder_at := bidder_column(grid, [size_at])) is None:
        return grid
    ranks = {
        at: min(_ITEM_WORDS.index(word) for word in named)
        for at in grid.unused([size_at, bidder_at])[:100]
        if (named := set(words(grid.header[at])).intersection(_ITEM_WORDS))
        if not vocabulary.value_field(grid.header[at], "bids") and grid.sample(at)
    }
    chosen = grid.chosen("id_column")
    columns = sorted(ranks, key=ranks.__getitem__) if chosen is None else [chosen]
    rows = [row for row in grid.rows if cell_at(row[1], bidder_at) or cell_at(row[1], size_at)]
    for at in columns:
        names = _filled_down([matched_form(cell_at(cells, at)) for _, cells in rows])
        bidders = _filled_down([cell_at(cells, bidder_at) for _, cells in rows])
        if len(set(names)) == len(names):
            if at == columns[0]:
                return grid
        elif len(set(zip(names, bidders, strict=True))) == len(names):
            source = replace(source, id_column=f"#{at + 1}")
            return replace(grid, rows=_first_rows(grid, rows, names, size_at), source=source)
    if columns:
        raise source.error(
            f"repeats its items in {grid.names(columns[:1])}, and even for one bidder; keep one "
            f"tender's rows, or {source.remedy('id_column')}, or if each row is a job, "
            + source.ignoring(grid.name(bidder_at))
        )
    return grid


def _first_rows(grid: Grid, rows: Sequence[Row], names: Sequence[str], size_at: int) -> list[Row]:
    source, firsts = grid.source, dict[str, Row]()
    for name, (row, cells) in zip(names, rows, strict=True):
        first_row, first = firsts.setdefault(name, (row, cells))
        size = cell_at(cells, size_at)
        if size and size != cell_at(first, size_at) and not isinstance(size, BrokenCell):
            raise source.error(
                f"the size of {quoted(name)} is {quoted(size)} in {grid.names([size_at])}, but "
                f"{quoted(cell_at(first, size_at))} in {source.row_word} {first_row}; give each "
                f"item one size, or {source.remedy('value_column')}",
                row,
            )
    source.note(f"lists each item for several bidders, so {len(rows):,} rows gave one job per item")
    return list(firsts.values())


def _filled_down(cells: Sequence[str]) -> list[str]:
    """A merged cell has its text in its first row only."""
    last = ""
    return [last := cell or last for cell in cells]
