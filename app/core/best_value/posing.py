"""Checks the bids and the terms of a `best_value` auction, and makes a `Tender` of them."""

from collections.abc import Collection, Iterable, Mapping
from difflib import get_close_matches
from fractions import Fraction
from itertools import islice

import numpy as np

from app.core.best_value.tender import Supplier, Tender
from app.core.bid import Bid, BidderTerms, CheckedBid, part_of, read_limit
from app.core.errors import InputError, TooLargeError
from app.core.family import Posting
from app.core.numbers import Grid, Number, exact, non_negative
from app.core.topology import PlanRequest

# Stored auctions must still fit, so this may only rise.
MAX_TABLE_CELLS = 1_000_000
"""Categories times bidders."""
_MAX_HANDICAP = 1_000_000
_LONGEST_SHOWN = 60
_MOST_COMPARED = 20_000


def read_bid(bid: Bid, deadline: Fraction | None, field: str) -> CheckedBid:
    if (bid.cost is None) == (bid.prices is None):
        raise InputError(
            field or "body",
            f"has {'neither cost nor' if bid.cost is None else 'both cost and'} prices; give "
            "prices by category, or one cost for every category",
        )
    limit, speed = read_limit(bid, deadline, field)
    return CheckedBid(
        cost=None if bid.cost is None else non_negative(bid.cost, part_of(field, "cost")),
        limit=limit,
        speed=speed,
        prices=None if bid.prices is None else _read_table(bid.prices, part_of(field, "prices")),
        fixed_fee=_read_charge(bid.fixed_fee, part_of(field, "fixed_fee")),
        minimum_charge=_read_charge(bid.minimum_charge, part_of(field, "minimum_charge")),
    )


def make_tender(
    posting: Posting, bids: Mapping[str, CheckedBid], grid: Grid, request: PlanRequest
) -> Tender:
    named = [(posting.categories or {}).get(job, job) for job in posting.jobs]
    index = {name: at for at, name in enumerate(sorted(set(named)))}
    if len(index) * len(bids) > MAX_TABLE_CELLS:
        raise TooLargeError(
            "bids",
            f"makes a price table of {len(index):,} categories by {len(bids):,} bidders, and the "
            f"limit is {MAX_TABLE_CELLS:,} cells; give like jobs one category, or split the tender",
        )
    reserves, terms = _read_reserves(posting, index), _read_terms(posting, bids, index)
    suppliers = []
    for at, (name, bid) in enumerate(bids.items()):
        prices: Mapping[int, Number] | Number = bid.cost or 0
        if bid.prices is not None:
            require_categories(bid.prices, index, f"bids[{at}].prices")
            prices = {index[category]: price for category, price in bid.prices.items()}
        own = (bid.fixed_fee, bid.minimum_charge, bid.limit, bid.speed)
        suppliers.append(Supplier(name, prices, *own, *terms.get(name, ())))
    suppliers.sort(key=lambda supplier: supplier.name)
    category_of = np.array([index[name] for name in named], dtype=np.int64)
    return Tender(posting, list(index), category_of, reserves, suppliers, grid, request)


def require_categories(names: Iterable[str], known: Collection[str], field: str) -> None:
    """Refuse the first name that is no job's category."""
    for name in names:
        if name not in known:
            remedy = _near(name, known) or "remove it, or give a job that category"
            raise InputError(field, f"names {_shown(name)}, which is no job's category; {remedy}")


def require_bidders(names: Iterable[str], known: Collection[str], fault: str) -> None:
    """Refuse the first of these names in `bidder_terms` that is not known."""
    for name in names:
        if name not in known:
            remedy = _near(name, known) or "remove its entry"
            raise InputError("bidder_terms", f"names {_shown(name)}, who {fault}; {remedy}")


def _read_charge(given: Number | None, field: str) -> Fraction:
    return Fraction(0) if given is None else non_negative(given, field)


def _read_table(given: Mapping[str, Number], field: str) -> dict[str, Number]:
    """Plain numbers stay as they are, since a million fractions take seconds to make."""
    if not isinstance(given, Mapping) or not all(isinstance(name, str) for name in given):
        raise InputError(field, "must map categories to numbers; give a dict")
    return {
        name: price
        if type(price) in (int, float) and 1e-29 < price < 1e29
        else non_negative(price, f"{field}[{_shown(name)}]")
        for name, price in given.items()
    }


def _read_reserves(posting: Posting, index: Mapping[str, int]) -> list[Number]:
    given = posting.reserve_costs
    table = {} if given is None else _read_table(given, "reserve_costs")
    require_categories(table, index, "reserve_costs")
    if posting.reserve_cost is not None:
        return [table.get(name, posting.reserve_cost) for name in index]
    if given is None:
        raise InputError(
            "reserve_cost",
            "is required for best_value; set it, or reserve_costs by category, to what a unit of "
            "work costs you if nobody takes it",
        )
    if lacking := [name for name in index if name not in table]:
        more = f" and {len(lacking) - 1:,} more" if len(lacking) > 1 else ""
        raise InputError(
            "reserve_costs",
            f"has no reserve for {_shown(lacking[0])}{more}; give every category one, or set "
            "reserve_cost for the others",
        )
    return [table[name] for name in index]


def _read_terms(
    posting: Posting, bidders: Collection[str], index: Mapping[str, int]
) -> dict[str, tuple[Fraction, frozenset[int] | None]]:
    """Each named bidder's handicap and allowed categories."""
    given, read = posting.bidder_terms or {}, {}
    if not isinstance(given, Mapping) or not all(
        isinstance(bidder, str) and isinstance(terms, BidderTerms)
        for bidder, terms in given.items()
    ):
        raise InputError("bidder_terms", "must map bidders to BidderTerms; give a dict")
    require_bidders(given, bidders, "has no bid")
    for bidder, terms in given.items():
        field, allowed = f"bidder_terms[{_shown(bidder)}]", None
        handicap = exact(terms.handicap, f"{field}.handicap")
        if not 1 <= handicap <= _MAX_HANDICAP:
            raise InputError(
                f"{field}.handicap",
                f"must lie between 1 and {_MAX_HANDICAP:,}; for 5% more, give 1.05",
            )
        if (names := terms.categories) is not None:
            is_list = isinstance(names, Collection) and not isinstance(names, str)
            if not is_list or not all(isinstance(name, str) for name in names):
                raise InputError(f"{field}.categories", "must be a list of categories")
            require_categories(names, index, f"{field}.categories")
            allowed = frozenset(index[name] for name in names)
        read[bidder] = handicap, allowed
    return read


def _near(name: str, known: Iterable[str]) -> str | None:
    """A question that offers the known name which this one most resembles, if any does."""

    def folded(text: str) -> str:
        return text[:_LONGEST_SHOWN].strip().casefold()

    names = {folded(each): each for each in islice(known, _MOST_COMPARED)}
    matches = get_close_matches(folded(name), names, n=1)
    return f"did you mean {_shown(names[matches[0]])}?" if matches else None


def _shown(name: str) -> str:
    """A user's name for something, short, printable and in quotes."""
    text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in name[:_LONGEST_SHOWN])
    return f'"{text}{"..." * (len(name) > _LONGEST_SHOWN)}"'
