"""Which of a price table's columns hold the bidders, the items, the prices and the fees."""

import re
from collections.abc import Collection

from app.service.readers.cells import cell_at, vocabulary
from app.service.readers.cells.labels import Label, is_yardstick, label_of
from app.service.readers.cells.spelling import is_amount, is_blank, is_no_bid, is_number
from app.service.readers.cells.units import KNOWN, UNIT_WORDS, names, words
from app.service.readers.cells.vocabulary import BIDS, JOBS
from app.service.readers.remedies import one_line
from app.service.readers.source import quoted
from app.service.readers.tables.grid import Grid
from app.service.readers.tenders.categories import Categories
from app.service.readers.tenders.terms import charge_field, is_category

CHARGES = {"fixed_fee": "fee_column", "minimum_charge": "minimum_column"}

_REFERENCES = set(
    names(
        "low lowest best high highest min max mean incumbent current previous prior last awarded "
        "award winning winner historic historical saving savings difference variance spread"
    )
)
# Words that describe an item or the table. A header of nothing else names no bidder.
_DESCRIBING = _REFERENCES.union(
    UNIT_WORDS,
    names(
        "of per in to from year annual month monthly origin destination dest postal approx "
        "approximate plan section spec alt alternate row sl sr s amount value extension ext total "
        "unit net gross list base standard new old fixed minimum capacity speed contract "
        "extended paid stops class index group phase width height thickness diameter count score"
    ),
)
_MINIMUM_ORDER = {"min", "minimum", "order"}
_UNIT = r"(?: *[(\[][^()\[\]]*[)\]]| +per .*| */ *\w+)*+"
_PRICE = r"(?:unit |bid )?(?:price|cost|rate|bid|quote)s?|einzelpreis|einheitspreis|preis|prix"
_PRICE_AFTER = re.compile(rf"(.*?)[ :_(\-\u2013]*(?<![^\W_])(?:{_PRICE})\)?{_UNIT}", re.I)
_PRICE_BEFORE = re.compile(rf"(?:{_PRICE}){_UNIT}[ :_\-\u2013]+(?:from |for )?(.+)", re.I)
_EXTENSION = re.compile(
    rf".*(?<![^\W_])(?:total|extension|extended|ext|amount|gesamt\w*)\.?(?: (?:{_PRICE}))?{_UNIT}"
    rf"|(?:(?:total|extended) (?:{_PRICE})|extension|amount) .*",
    re.I,
)
_ONLY_UNIT = re.compile(
    r" *[(\[] *(?:[$€£]|[A-Z]{3}\b(?<=USD|EUR|GBP|CHF|CAD|AUD)|per )[^()]*[)\]]$"
)


def bidder_column(grid: Grid, taken: Collection[int | None]) -> int | None:
    """The column whose header says that it names bidders."""
    ranks = {
        at: rank
        for at in grid.unused(taken)
        if BIDS.is_named_by(header := grid.header[at]) and _REFERENCES.isdisjoint(words(header))
        if (rank := vocabulary.loose_id_rank(header, BIDS)) and grid.sample(at)
        if _is_only_named(header) and not vocabulary.value_field(header, "bids")
        # "Supplier A" above numbers heads that supplier's prices.
        if not grid.is_numeric(at) or set(words(header)) & {"id", "no", "nr", "number", "code"}
        or header.strip().isalpha()
    }  # fmt: skip
    return min(ranks, key=lambda at: (grid.is_numeric(at), ranks[at]), default=None)


def _is_only_named(header: str) -> bool:
    """Not so "Supplier country" and "Vendor item"."""
    return {*BIDS.id_words, *names("id no nr number code scac legal")}.issuperset(words(header))


def charge_columns(grid: Grid, taken: Collection[int | None]) -> dict[str, int]:
    """The columns of fixed fees and of minimum charges. Refuses a charge that is unclear."""
    source = grid.source
    found = {field: at for field, hint in CHARGES.items() if (at := grid.chosen(hint)) is not None}
    named = set(found)
    for at in grid.unused([*taken, *found.values()]):
        field = charge_field(grid.header[at])
        is_unclear = field == "minimum_order" and set(words(grid.header[at])) <= _MINIMUM_ORDER
        if not grid.is_numeric(at) or not field or (field == "minimum_order" and not is_unclear):
            continue
        if field in CHARGES and field not in found:
            found[field] = at
        elif field not in named:
            raise grid.error(
                f"it is unclear how {quoted(grid.name(at))} is charged; if it is a bidder's one "
                f"fee for the whole tender, {source.remedy('fee_column')}; if it is the least "
                f"that a bidder bills in all, {source.remedy('minimum_column')}; to do without "
                f"it, {source.ignoring(grid.name(at))}"
            )
    return found


def item_columns(grid: Grid, categories: Categories, taken: Collection[int | None]) -> list[int]:
    """The column that names the categories, or two that do so together, or none."""
    if (chosen := grid.chosen("category_column")) is not None:
        return [chosen]
    free = [at for at in grid.unused(taken)[:100] if _may_name_items(grid, at)]
    headed = [at for at in free if is_category(grid.header[at])]
    headed = [at for at in headed if not vocabulary.value_field(grid.header[at], "bids")]
    if not categories.are_known:
        return (headed or [at for at in free if JOBS.is_named_by(grid.header[at])])[:1]
    keys = [[at] for at in free]
    if any(" / " in name for name in categories.units):  # Such ids are made of two columns.
        keys += [[at, other] for at in free[:12] for other in free[:12] if at < other]

    def fit(key: list[int]) -> tuple[int, int, bool]:
        names = {item_name(cells, key) for _, cells in grid.rows[:2000]} - {""}
        found = [categories.split(name) for name in names]
        matched = sum(bool(listed) for listed, _ in found)
        return matched, matched - len(names), key[0] in headed

    best = max(keys, key=fit, default=[])
    if best and fit(best)[0]:
        return best
    # Names that match nothing must be refused, or any bidder could win any job.
    in_jobs = [at for at in free if any(map(categories.job_column_with, grid.sample(at)))]
    return ([at for at in headed if at in in_jobs] or headed or in_jobs)[:1]


def item_name(cells: list[str], key: list[int]) -> str:
    if len(key) == 1:
        return cell_at(cells, key[0])
    return " / ".join(filter(None, (cell_at(cells, at) for at in key)))


def _may_name_items(grid: Grid, column: int) -> bool:
    """Numbers may equal the jobs' ids by chance, so their header must say that they are ids."""
    header, sample = grid.header[column], grid.sample(column)
    if vocabulary.is_unit(header) or vocabulary.is_currency(header) or not sample:
        return False
    if 2 * sum(is_number(cell) or is_blank(cell) or is_no_bid(cell) for cell in sample) < len(
        sample
    ):
        return True
    is_id = is_category(header) or JOBS.is_named_by(header)
    is_id |= not {"line", "pos", "position"}.isdisjoint(words(header))
    is_first = column == 0 and not any(map(BIDS.is_named_by, grid.header[:3]))
    is_value = vocabulary.value_field(header, "bids") or vocabulary.is_quantity(header)
    return (is_id or is_first) and not is_value


def priced_name(header: str) -> str | None:
    """The name in a header such as "Alpha unit price". None if it speaks of no price."""
    text = " ".join(header[:200].split())
    found = _PRICE_AFTER.fullmatch(text) or _PRICE_BEFORE.fullmatch(text)
    return found[1].strip() if found else None


def bare_name(header: str) -> str:
    """A matrix's header without its words of price, currency and unit."""
    return (len(header) <= 200 and priced_name(header)) or _ONLY_UNIT.sub(
        "", " ".join(header.split())
    )


def bidders_across(grid: Grid, taken: Collection[int | None]) -> dict[int, str]:
    """In a matrix with a row for each item: the bidder of each column of prices."""
    source = grid.source
    columns = [at for at in grid.unused(taken) if holds_numbers(grid, at)]
    columns = [at for at in columns if not _EXTENSION.fullmatch(one_line(grid.header[at]))]
    # What the jobs' table has too describes the items, unless that is this very table.
    of_jobs = source.job_columns or {}
    columns = [at for at in columns if of_jobs.get(grid.header[at], ()) is not None]
    columns = [at for at in columns if grid.header[at] not in of_jobs] or columns
    found = {at: bare_name(grid.header[at]) for at in columns}
    if figures := [at for at, name in found.items() if is_yardstick(name)]:
        source.note(
            f"{grid.names(figures)}: a figure for comparison, and no bidder; "
            f"to make it the reserve, {source.remedy_for_jobs('reserve_column')}"
        )
    found = {at: name for at, name in found.items() if at not in figures}
    names_seen = set(found.values())
    others = [at for at, name in found.items() if _describes_items(name)]
    others += [at for at, name in found.items() if name.partition("Total ")[2] in names_seen]
    others += list(found) if len(found) == 1 and priced_name(grid.header[min(found)]) else []
    found = {at: name for at, name in found.items() if at not in others}
    if others := [at for at in others if at > min(found, default=at)]:
        source.note(f"{grid.names(others)}: not read as a bidder; if it is one, rename it")
    priced = {at: name for at, name in found.items() if priced_name(grid.header[at])}
    if len(priced) > 1:  # Then "Alpha lead time" is no second bidder.
        owners = tuple(priced.values())
        found = {at: n for at, n in found.items() if at in priced or not n.startswith(owners)}
    if nameless := [at for at in columns if not grid.header[at]]:
        raise grid.error(
            f"has numbers but no header in {grid.names(nameless)}; name the bidder there, or "
            + source.ignoring(grid.name(nameless[0]))
        )
    return found


def holds_numbers(grid: Grid, column: int) -> bool:
    return any(is_amount(cell_at(cells, column)) for _, cells in grid.rows)


def _describes_items(name: str) -> bool:
    named = words(name)
    is_known = (
        word in _DESCRIBING or vocabulary.value_field(word, "jobs") or vocabulary.is_no_size(word)
        for word in named
    )
    is_lettered = (
        len(named) == 1 and len(name) < 3 and named[0] not in ("no", "nr", "id", "km", "kg")
    )
    is_numbered = BIDS.is_named_by(name) and any(map(str.isdigit, name))
    if is_lettered or is_numbered or name.isdigit() or "&" in name:
        return False
    return (
        all(is_known)
        or not KNOWN["quantities"].isdisjoint(named)
        or vocabulary.is_unit(name)
        or label_of(name) == Label.WHOLE
    )


def describes_bidders(header: str) -> bool:
    """Whether a header beside a matrix's categories is such as "Rating", "No." or "Total"."""
    is_remark = not {"rating", "lead", "discount", "phone", "years"}.isdisjoint(words(header))
    is_known = is_remark or charge_field(header) or is_yardstick(header)
    return bool(header and (is_known or (_describes_items(header) and not priced_name(header))))
