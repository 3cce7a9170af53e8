"""How a table of prices is laid out.

A *long* table has a row for each bidder and item, or for a list of items at one price. A *matrix*
has bidders down one side and items along the other. The jobs' categories tell which it is, and
where they are not given, the headers do.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from app.service.readers.cells import cell_at, vocabulary
from app.service.readers.cells.units import words
from app.service.readers.source import quoted
from app.service.readers.tables.bids import require_plain_limits
from app.service.readers.tables.columns import bid_columns
from app.service.readers.tables.grid import Grid
from app.service.readers.tables.ids import id_column
from app.service.readers.tables.qualifiers import unit_column
from app.service.readers.tenders import columns
from app.service.readers.tenders.categories import Categories
from app.service.readers.tenders.terms import charge_field, is_category


@dataclass
class Layout:
    bidder_at: int | None = None
    price_at: int | None = None
    unit_at: int | None = None
    item_at: list[int] = field(default_factory=list)
    """The column that names each row's items, or two that do so together."""
    bidders: dict[int, str] = field(default_factory=dict)
    """In a matrix with a row for each item: each column's bidder."""
    categories: dict[int, Sequence[str]] = field(default_factory=dict)
    """In a matrix with a row for each bidder: each column's categories."""
    terms: dict[str, int] = field(default_factory=dict)
    """The columns of a bid's fee, minimum, capacity and speed."""

    @property
    def has_one_price(self) -> bool:
        """Whether each bidder has one price for all the jobs."""
        return not self.item_at and not self.categories and self.price_at is not None

    def uses(self) -> dict[int, str]:
        """What each column is read as."""
        across = "prices" if self.price_at is None else "category"
        named = {"bidder": self.bidder_at, "prices": self.price_at, "unit": self.unit_at}
        return (
            dict.fromkeys(self.item_at, "category")
            | dict.fromkeys([*self.bidders, *self.categories], across)
            | {at: name for name, at in (named | self.terms).items() if at is not None}
        )


def layout_of(grid: Grid, categories: Categories) -> Layout:
    source, layout = grid.source, Layout(bidder_at=grid.chosen("id_column"))
    across = _categories_across(grid, categories, layout.bidder_at)
    if layout.bidder_at is None:
        layout.bidder_at = columns.bidder_column(grid, across)
    layout.item_at = columns.item_columns(grid, categories, [layout.bidder_at])
    if across and _prefers_header(grid, categories, layout.item_at):
        layout.categories, layout.item_at = across, []
    layout.unit_at = unit_column(grid, layout.uses())
    if _has_bidders_across(grid, layout):
        layout.bidders = columns.bidders_across(grid, layout.uses())
    if layout.bidders:
        return layout

    layout.terms = bid_columns(grid, layout.uses())
    layout.price_at = layout.terms.pop("cost", None)
    is_fee = charge_field(cell_at(grid.header, layout.price_at)) and not source.value_column
    if layout.categories and is_fee:
        layout.price_at = None
    require_plain_limits(grid, layout.terms)
    layout.terms |= columns.charge_columns(grid, layout.uses())
    if layout.has_one_price:
        return layout
    if layout.bidder_at is None and not source.bidder:
        layout.bidder_at = _unheaded_bidders(grid, layout)
    if layout.item_at:
        layout.price_at = _unit_prices(grid, layout)
    elif layout.price_at is None:
        layout.categories |= _other_categories(grid, categories, layout)
    return layout


def _categories_across(
    grid: Grid, categories: Categories, bidder_at: int | None
) -> dict[int, Sequence[str]]:
    """The columns that are headed by a category."""
    found = {
        at: categories.find(header) or categories.find(columns.bare_name(header))
        for at in grid.unused([bidder_at, grid.chosen("value_column")])
        if (header := grid.header[at]) and (at or grid.is_numeric(at))
    }
    return {at: [name] for at, name in found.items() if name and not grid.source.category_column}


def _prefers_header(grid: Grid, categories: Categories, item_at: Sequence[int]) -> bool:
    """Bidders may be called as categories are: A and B, or 1 and 2."""
    if not item_at or not all(map(categories.find, grid.sample(item_at[0]))):
        return True
    if not is_category(grid.header[item_at[0]]):
        raise grid.error(
            f"has categories both in its header and in {grid.names(item_at)}; if that column "
            f"holds the bidders, {grid.source.remedy('id_column')}, and if it holds the "
            f"categories, {grid.source.remedy('category_column')}"
        )
    return False


def _has_bidders_across(grid: Grid, layout: Layout) -> bool:
    source, free = grid.source, grid.unused(layout.uses())
    if not layout.item_at or layout.bidder_at is not None or source.bidder or source.value_column:
        return False
    # One column of prices beside some text is a long table, whatever that text is headed.
    numeric = list(filter(grid.is_numeric, free))
    is_one_price = len(numeric) == 1 and columns.priced_name(grid.header[numeric[0]]) is not None
    return not (is_one_price and any(grid.sample(at) for at in free if at != numeric[0]))


def _unheaded_bidders(grid: Grid, layout: Layout) -> int:
    """Under an unknown header, a column holds bidders only if they compete for some item."""
    at = id_column(grid, layout.uses())
    items = [columns.item_name(cells, layout.item_at).casefold() for _, cells in grid.rows]
    if at is not None and grid.sample(at) and not grid.is_numeric(at):
        competes = not layout.item_at or len(set(items)) < len(items)
        if not grid.header[at] or (competes and "description" not in words(grid.header[at])):
            return at
    raise grid.error(
        "has no column of bidders, and no bidders in its header; add a column called "
        f'"bidder", or {grid.source.remedy("id_column")}'
    )


def _unit_prices(grid: Grid, layout: Layout) -> int:
    """A long table's column of prices. Beside a quantity, a bid may be for all of it."""
    source = grid.source
    if layout.price_at is None:
        own = [at for at in grid.unused(layout.uses()) if grid.header[at] in ("", source.bidder)]
        if len(own := list(filter(grid.is_numeric, own))) == 1:
            return own[0]
        raise grid.error(
            f"has no column of prices per unit among {grid.names(range(len(grid.header)))}; call "
            f'it "Unit price", or {source.remedy("value_column")}'
        )
    header = grid.header[layout.price_at]
    quantities = [at for at in grid.unused() if vocabulary.is_quantity(grid.header[at])]
    if quantities and not source.value_column and not vocabulary.is_unit_price(header):
        doubt = f"{quoted(header)} could be for one unit, or for all of {grid.names(quantities)}"
        if vocabulary.key(header) != "price":
            remedy = source.remedy("value_column", header)
            raise grid.error(f"{doubt}; if it is for one, {remedy}, and if not, add unit prices")
        source.note(f"{doubt}, and was read as for one")
    return layout.price_at


def _other_categories(
    grid: Grid, categories: Categories, layout: Layout
) -> dict[int, Sequence[str]]:
    """In a matrix, every column of numbers that is nothing else must be a category."""
    found = {
        at: categories.listed_in(columns.bare_name(grid.name(at)), grid.header_row, grid.name(at))
        for at in grid.unused(layout.uses())
        if columns.holds_numbers(grid, at) and not columns.describes_bidders(grid.header[at])
    }
    return {at: listed for at, listed in found.items() if listed}
