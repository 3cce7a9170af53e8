"""From a table of prices by category to the contract's bids."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from app.service.readers.cells.spelling import Column, Number
from app.service.readers.cells.units import currency_in, is_same_currency
from app.service.readers.reading import Reading, reading_of
from app.service.readers.source import listing, quoted
from app.service.readers.tables.bids import read_bids
from app.service.readers.tables.entries import sets_no_limit
from app.service.readers.tables.grid import Grid
from app.service.readers.tables.headers import HEAD_ROWS
from app.service.readers.tables.qualifiers import check_units, note_remarks
from app.service.readers.tables.rates import Rates
from app.service.readers.tenders.categories import Categories
from app.service.readers.tenders.columns import CHARGES
from app.service.readers.tenders.layout import layout_of
from app.service.readers.tenders.quotes import Quote, Quotes

_STATED = re.compile(r"(?:\bper |(?:[$€£]|usd|eur|gbp|price|rate|cost) ?/ ?)([^()\[\]]+)", re.I)
_IN_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)|([$€£¥₹])")
_LIMITS = ("speed", "capacity")

ByBidder = dict[str, dict[str, Number]]


def read_prices(grid: Grid) -> Reading:
    source, categories = grid.source, Categories(grid.source)
    layout = layout_of(grid, categories)
    if layout.has_one_price:
        return _with_one_unit(read_bids(grid, {"cost": layout.price_at or 0} | layout.terms), grid)

    quotes = Quotes(grid, layout, categories)
    terms, titles = _terms(grid, quotes)
    rates = Rates(source, titles)
    prices = _prices(grid, quotes, terms, rates, is_matrix=layout.price_at is None)
    bids = [
        {"bidder": name, "prices": prices[name]} | rates.with_limits(terms[name], grid.header_row)
        for name in quotes.bidders
        if prices[name]
    ]
    if not bids:
        raise source.error("has no price for any of the jobs; give at least one")
    used, quoting = layout.uses(), {quote.row for quote in quotes.found}
    rows = [row for row in grid.rows if row[0] in quoting]
    used |= {at: kind for kind, at in check_units(grid, rows, used).items()}
    note_remarks(grid, rows, used)
    for part in (quotes, categories, rates):
        part.announce()
    if idle := [name for name in quotes.bidders if not prices[name]]:
        source.note(f"left out, for want of any price: {listing(idle)}")
    return _with_one_unit(reading_of(grid, bids, used, rates.unit), grid)


def _terms(grid: Grid, quotes: Quotes) -> tuple[ByBidder, dict[str, str]]:
    """Each bidder's fees and limits, and each such field's title."""
    terms: ByBidder = {name: {} for name in quotes.bidders}
    titles = {}
    for field in (*_LIMITS, *CHARGES):
        stated = [q for q in quotes.found if q.field == field and not sets_no_limit(q.cell)]
        if not stated:
            continue
        column = _column(field, stated, stated[0].title, grid)
        titles[field] = column.title
        for quote, number in zip(stated, column.values(), strict=True):
            if terms[quote.bidder].setdefault(field, number) != number:
                raise grid.source.error(
                    f"{quoted(quote.bidder)} has {quoted(quote.cell)} for {quoted(quote.title)}, "
                    f"and another number above; a bidder has one {field.replace('_', ' ')} over "
                    f"all its work, so give one, or {grid.source.ignoring(quote.title)}",
                    quote.row,
                )
    return terms, titles


def _prices(
    grid: Grid, quotes: Quotes, terms: ByBidder, rates: Rates, *, is_matrix: bool
) -> ByBidder:
    source, priced = grid.source, [quote for quote in quotes.found if quote.field == "prices"]
    titles = {quote.title: quote.title for quote in priced}
    titles |= _matrix_titles(grid, titles) if is_matrix else {}
    column = _column("price", priced, next(iter(titles.values()), ""), grid)
    numbers, units = column.values(), source.categories or {}
    titles = {header: f"{title} {column.label}".strip() for header, title in titles.items()}
    prices: ByBidder = {name: {} for name in quotes.bidders}
    free: dict[int, None] = {}
    for quote, number in zip(priced, numbers, strict=True):
        title, speed = titles[quote.title], terms[quote.bidder].get("speed")
        for category in quote.categories:
            price = rates.price(number, title, quote.unit, speed, quote.row, units.get(category))
            if (first := prices[quote.bidder].setdefault(category, price)) != price:
                raise source.error(
                    f"{quoted(quote.bidder)} has a second price for {quoted(category)}, after "
                    f"one of {first}; keep one",
                    quote.row,
                )
            if not price:
                free[quote.row] = None
    source.note("a price of 0 was read as free of charge; for no bid, leave it empty", list(free))
    return prices


def _column(field: str, quotes: Sequence[Quote], title: str, grid: Grid) -> Column:
    cells = [(quote.row, quote.cell) for quote in quotes]
    return Column(field, cells, grid.source, grid.delimiter, title, grid.rows[:HEAD_ROWS])


def _matrix_titles(grid: Grid, headers: Iterable[str]) -> Mapping[str, str]:
    """What each header says of its prices, without the name in it, such as "Day & Miles A/S"."""
    around = " ".join(cell[:200] for cell in (*grid.above[:20], *grid.header[:1]))
    titles, currencies = {}, dict[str, str]()
    for header in headers:
        text = f"{header[:300]} () {around}"
        unit = _STATED.search(text)
        signs = (currency_in(inner or sign) for inner, sign in _IN_BRACKETS.findall(text))
        currency = next(filter(None, signs), "")
        for other, where in currencies.items() if currency else ():
            if not is_same_currency(currency, other):
                message = f"{quoted(header)} is in {currency}, but {quoted(where)} in {other}"
                raise grid.error(f"{message}; use one currency")
        currencies |= {currency: header} if currency else {}
        titles[header] = f"Price {currency}".strip() + (f" per {unit[1].strip()}" if unit else "")
    return titles


def _with_one_unit(reading: Reading, grid: Grid) -> Reading:
    """One price, capacity or speed for all jobs needs them all to be in one unit."""
    units = sorted({unit for unit in (grid.source.categories or {}).values() if unit})
    fields = {field for bid in reading.items for field in ("cost", *_LIMITS) if field in bid}
    if len(units) > 1 and fields:
        raise grid.source.error(
            f"has one {min(fields)} for all jobs, but their units differ: {quoted(units[0])} and "
            f"{quoted(units[1])}; convert the sizes to one unit"
        )
    return replace(reading, unit=None) if len(units) > 1 else reading
