"""Finds the cells of a price table that hold prices, fees and limits, and whose they are."""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from app.core.best_value.posing import MAX_TABLE_CELLS
from app.service.readers.cells import ColumnSum, cell_at, vocabulary
from app.service.readers.cells.labels import Label, is_yardstick, label_of, statistic_of
from app.service.readers.cells.spelling import is_amount, is_blank, is_no_bid
from app.service.readers.cells.units import fold, names
from app.service.readers.source import quoted
from app.service.readers.tables.entries import sets_no_limit
from app.service.readers.tables.grid import Grid
from app.service.readers.tables.headers import is_comment
from app.service.readers.tables.ids import require_text
from app.service.readers.tenders.categories import Categories, matched_form
from app.service.readers.tenders.columns import CHARGES, item_name
from app.service.readers.tenders.layout import Layout
from app.service.readers.tenders.terms import charge_field

_YES = names("x yes y true 1 ja oui sí ✓ ✔ ☑ •")
_NO = names("no n false 0 nein non ✗ ✘")
_PLAIN_TERM = re.compile(r"fixed[ _]fee|minimum[ _]charge|capacity|speed", re.IGNORECASE)


class Quote(NamedTuple):
    """A cell that holds a bidder's price for some categories, or another field of its bid."""

    bidder: str
    field: str
    categories: Sequence[str]
    row: int
    cell: str
    title: str
    """What heads the cell, and may state its unit."""
    unit: str = ""


class Quotes:
    """A table's quotes, and its bidders whether or not they quote."""

    def __init__(self, grid: Grid, layout: Layout, categories: Categories) -> None:
        self._grid, self._layout, self._categories = grid, layout, categories
        self._source = grid.source
        self._titles = {at: grid.title(at) for at in layout.uses()}
        self._keeps_all = grid.source.totals == "keep" or not grid.is_typed
        self._rows = [
            (row, cells)
            for row, cells in grid.rows
            if not is_comment(cells) or any(map(is_amount, cells))
        ]
        self._spellings: dict[str, str | None] = {}
        self._by_form: dict[str, str] = {}
        self._noted: dict[str, dict[int, None]] = {}
        self.found = self._within_limits(self._by_item() if layout.item_at else self._by_bidder())
        self.bidders = list(self._by_form.values())

    def announce(self) -> None:
        for note, rows in self._noted.items():
            self._source.note(note, list(rows))

    def _by_item(self) -> Iterator[Quote]:
        layout, source = self._layout, self._source
        meanings: dict[str, tuple[str, Sequence[str]]] = {}
        item, bidder = "", source.bidder or ""
        for row, cells in self._rows:
            name, own = item_name(cells, layout.item_at), cell_at(cells, layout.bidder_at)
            columns = layout.bidders or {layout.price_at or 0: own or bidder}
            priced = {at for at in columns if _is_price(cell_at(cells, at))}
            if not self._categories.split(name)[0] and self._is_total(cells, own, priced):
                self._left_out(row, priced)
                continue
            if own and self._bidder(own, row) is None:
                continue
            # A merged cell names the item for several bidders, or the bidder for several items.
            is_as_above = not name and own and own != bidder and not self._is_list
            item, bidder = item if is_as_above else name, own or bidder
            if priced and not (item and (bidder or layout.bidders)):
                raise source.error(f"has no {'bidder' if item else 'category'}; give one", row)
            if priced and layout.bidder_at is not None and not (name and own):
                self._note("an empty bidder or item was read as the one above it", row)
            for at, written in columns.items() if priced or own else ():
                if (who := self._bidder(written, row)) is None:
                    continue
                yield from self._terms(who, row, cells)
                if at in priced:
                    field, listed = meanings.get(item) or self._meaning(item, row)
                    meanings[item] = field, listed
                    title = self._titles[at] if field == "prices" else item[:200]
                    unit = cell_at(cells, layout.unit_at)
                    yield Quote(who, field, listed, row, cells[at], title, unit)

    def _by_bidder(self) -> Iterator[Quote]:
        grid, layout, source = self._grid, self._layout, self._source
        for row, cells in self._rows:
            written = cell_at(cells, layout.bidder_at) or source.bidder or ""
            priced = [at for at in layout.categories if _is_price(cell_at(cells, at))]
            if not written and self._is_total(cells, written, priced):
                self._left_out(row, priced)
            elif priced and not written:
                raise source.error("has no bidder; give one, or remove the row", row)
            elif written and (who := self._bidder(written, row)):
                yield from self._terms(who, row, cells)
                for at in priced:
                    price_at = at if layout.price_at is None else layout.price_at
                    if price_at != at and fold(cells[at][:9]) not in (*_YES, *_NO):
                        raise source.error(
                            f"has a price in {grid.names([price_at])}, and {quoted(cells[at])} in "
                            f"{grid.names([at])}; if each category has its own price, "
                            + source.ignoring(grid.name(price_at)),
                            row,
                        )
                    cell, unit = cell_at(cells, price_at), cell_at(cells, layout.unit_at)
                    if _is_price(cell) and (price_at == at or fold(cells[at]) in _YES):
                        listed, title = layout.categories[at], self._titles[price_at]
                        yield Quote(who, "prices", listed, row, cell, title, unit)

    @property
    def _is_list(self) -> bool:
        """Whether the column of items is such as "Languages", and lists several in a cell."""
        return bool(re.search(r"s\b", self._titles[self._layout.item_at[0]]))

    def _meaning(self, item: str, row: int) -> tuple[str, Sequence[str]]:
        """The field that a row gives, and for prices their categories."""
        categories, grid = self._categories, self._grid
        may_be_term = categories.are_known or _PLAIN_TERM.fullmatch(item)
        if may_be_term and not categories.find(item) and (field := _term_named(item)):
            self._note("read as a fee or a limit, and not as an item", row)
            return field, ()
        column = grid.name(self._layout.item_at[0]) if self._is_list else None
        return "prices", categories.listed_in(item, row, column, may_be_list=self._is_list)

    def _terms(self, bidder: str, row: int, cells: Sequence[str]) -> Iterator[Quote]:
        for field, at in self._layout.terms.items():
            if not sets_no_limit(cell := cell_at(cells, at)):
                yield Quote(bidder, field, (), row, cell, self._titles[at])

    def _bidder(self, written: str, row: int) -> str | None:
        """A bidder's first spelling. None for a figure that only stands among the bidders."""
        if written not in self._spellings:
            require_text(written, "bidder", row, self._source)
            is_figure = is_yardstick(written) or bool(statistic_of(written, follows_total=False))
            is_figure = is_figure or label_of(written) == Label.WHOLE
            if is_figure and not self._keeps_all and written != self._source.bidder:
                self._spellings[written] = None
            else:
                first = self._by_form.setdefault(matched_form(written), str(written))
                self._spellings[written] = first
            if len(self._by_form) > self._source.limit:
                raise self._source.too_many()
        if self._spellings[written] is None:
            self._left_out(row, [row])
        return self._spellings[written]

    def _is_total(self, cells: Sequence[str], bidder: str, priced: Collection[int]) -> bool:
        """Whether a row says that it is a total. Its number cannot, as unit prices never add up."""
        is_formula = any(type(cell_at(cells, at)) is ColumnSum for at in priced)
        labels = (label_of(cell) for cell in cells[:6] if cell != bidder and cell[:1].isalpha())
        return not self._keeps_all and (is_formula or max(labels, default=0) >= Label.GROUP)

    def _left_out(self, row: int, priced: Collection[int]) -> None:
        keep = self._source.remedy("totals", "keep")
        if priced:
            self._note(
                f"a total or a figure for comparison, left out; if that is wrong, {keep}", row
            )

    def _note(self, note: str, row: int) -> None:
        self._noted.setdefault(note, {})[row] = None

    def _within_limits(self, quotes: Iterator[Quote]) -> list[Quote]:
        """One cell may price every category, so count the prices before they are made."""
        found, sizes, count, size = [], dict[int, int](), 0, 0
        for quote in quotes:
            if (listed := id(quote.categories)) not in sizes:
                sizes[listed] = sum(len(name) + 5 for name in quote.categories)
            count, size = count + len(quote.categories), size + sizes[listed]
            self._source.require_room(size)
            if count > MAX_TABLE_CELLS:
                raise self._source.error(f"has over {MAX_TABLE_CELLS:,} prices; give fewer")
            found.append(quote)  # This also keeps each list's id its own.
        return found


def _is_price(cell: str) -> bool:
    return cell[:1].isdigit() or not (is_blank(cell) or is_no_bid(cell))


def _term_named(text: str) -> str | None:
    if (charge := charge_field(text)) in CHARGES:
        return charge
    field = vocabulary.value_field(text, "bids")
    is_total_limit = field and field[0] == "capacity" and not vocabulary.is_unit_price(text)
    return field[0] if field and (field[0] == "speed" or is_total_limit) else None
