"""What columns are called in users' files.

A header matches exactly if it is a known name apart from case, punctuation and unit, and loosely
if one of its words is known, as in "Render hours". An exact match always goes first.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

from app.service.readers.cells import units
from app.service.readers.cells.units import KNOWN, LISTS, TIME_WORDS, per, unit_of, words
from app.service.readers.remedies import Kind

LOOSE = 1000
"""Ranks from here on are loose matches. The lower a rank, the better."""
WEAK = LOOSE + 1
"""Of a header that may as well be no size, such as "Transit days" or "Estimate"."""
LAST_RESORT = LOOSE + 2
"""Of a quantity or a count of bytes, which is the size only where nothing else is."""

_MOST_WORDS = 6
_EFFORTS = {"effort", "work", "man", "person", "estimate", "estimated", "aufwand"}
_DISTANCES = ("miles", "kilometres")
_UNIT = re.compile(
    r"\([^()]*\)|\[[^\[\]]*\]|\bper\b.*|(?<=\w)/.*"
    r"|(?<=\w) (?:in )?(?:[mun]?s|secs?|seconds|mins?|minutes|h|hours|usd|eur|gbp|chf)$"
)
_MONEY = re.compile(
    rf"[$€£¥₹]|[(\[](?:{units.CODES})\b|(?i:(?<![a-z])(?:usd|eur|gbp|chf|dollars?|euros?|spend|budget"
    r"|engineer\W?s? est\w*)(?![a-z]))"
)


@dataclass(frozen=True)
class Subject:
    """What a file lists: jobs or bids."""

    plural: Kind
    singular: str
    id_field: str
    value_field: str
    """The field of a number without a header."""
    id_names: tuple[str, ...]
    """Headers of the id column, the preferred one first."""
    id_words: tuple[str, ...]

    @property
    def usual_header(self) -> str:
        return f'"{self.id_field}" and "{self.value_field}"'

    def is_named_by(self, text: str) -> bool:
        """Whether a header or a sheet's name speaks of these, and not just of a name or an id."""
        found = {form for word in words(text) for form in (word, word.removesuffix("s"))}
        return bool(found.intersection(self.id_words) - KNOWN["any_names"])


JOBS = Subject("jobs", "job", "id", "size", LISTS["job_ids"], LISTS["job_words"])
BIDS = Subject("bids", "bidder", "bidder", "cost", LISTS["bidder_ids"], LISTS["bidder_words"])

_TIMES = KNOWN["times"].union(word for word in TIME_WORDS if len(word) > 2 or not word.isascii())
_TIMES -= {"daily", "weekly", "hourly", "tag", "day", "week", "dia"}
_COUNTS, _TRIPS, PRICES = KNOWN["counts"], KNOWN["trips"], KNOWN["prices"]
WORK = _COUNTS | _TRIPS | KNOWN["quantities"]
WORK |= {"hours", "hrs", "minutes", "seconds", "load", "workload", "volume", "stunden"}


@lru_cache(maxsize=4096)
def key(header: str) -> str:
    """A header without its case, unit and punctuation: "Run time (s)" gives "runtime"."""
    if len(header) > units.LONGEST_NAME:
        return ""
    spaced = " ".join(units.fold(header).replace("_", " ").split())
    return re.sub(r"[\s\-.:*#$€£'\"]", "", _UNIT.sub("", spaced))


def id_rank(header: str, subject: Subject) -> int | None:
    name, exact = key(header), subject.id_names
    return exact.index(name) if name in exact else loose_id_rank(header, subject)


def loose_id_rank(header: str, subject: Subject) -> int | None:
    found = words(header)
    ranks = [subject.id_words.index(word) for word in found if word in subject.id_words]
    if not ranks or len(found) > 3:
        return None
    # "Supplier name" goes before "Supplier id", and both before "Supplier country".
    others = set(found).difference(subject.id_words)
    return LOOSE + 2 * min(ranks) + bool(others) + 500 * bool(others - {"id", "no", "code", "nr"})


@lru_cache(maxsize=4096)
def value_field(header: str, kind: Kind) -> tuple[str, int] | None:
    """The field that a header names, such as "size" or "capacity", and the match's rank."""
    found = words(header)
    if kind == "jobs":
        return None if (rank := _size_rank(header, found)) is None else ("size", rank)
    name = key(header)
    if header.rstrip(" :").endswith(("#", "№")):
        return None
    if name in KNOWN["costs"]:
        return "cost", int(name != "cost")
    if name in ("speed", "capacity"):
        return name, 0
    if len(found) > _MOST_WORDS:
        return None
    rate = set(words(per(header)))
    named = set(found) - rate
    if named & KNOWN["capacities"] and not named & PRICES and not is_unit(header):
        return "capacity", LOOSE
    is_per_time = rate.intersection(TIME_WORDS) or named & {"daily", "weekly", "hourly"}
    is_pace = named & (WORK | {"jobs", "output"}) and is_per_time and not named & PRICES
    is_pace = is_pace or (named & WORK and rate.intersection(TIME_WORDS))
    if (
        (named & KNOWN["speeds"] or is_pace)
        and not named & (PRICES - {"rate"})
        and not is_unit(header)
    ):
        return "speed", LOOSE
    if named & PRICES:
        is_price = not named & (KNOWN["not_prices"] | KNOWN["whole"]) and not is_unit(header)
        is_price |= "item" in named and named <= {"item", "unit", "price", "cost", "rate"}
        is_price &= not re.search(r"(?:vat|frame|bit|hash) ?rate", header.lower())
        return ("cost", LOOSE + (not is_unit_price(header))) if is_price else None
    if named & KNOWN["at_most"] and (
        named & (WORK | {"jobs", "tasks"}) or named <= {"limit", "available"}
    ):
        return "capacity", LOOSE + 1
    return ("cost", LOOSE) if rate and _MONEY.match(header) else None


def _size_rank(header: str, found: list[str]) -> int | None:
    name, named = key(header), set(found) - set(words(per(header)))
    if is_money(header):
        return None
    if is_bytes(header):
        return (
            LAST_RESORT if name in KNOWN["sizes"] or named & {"size", "bytes", "filesize"} else None
        )
    if name in KNOWN["sizes"]:
        return int(name != "size")
    if len(found) > _MOST_WORDS or named & KNOWN["not_sizes"] or is_unit(header):
        return None
    if named & {"order", "item", "package", "center", "centre", "station", "area", "code"}:
        named -= {"work"}
    if named & _TIMES or named & _COUNTS or ("count" in named and any(map(is_count, named))):
        is_pace = not named & _TIMES and TIME_WORDS.keys() & words(per(header))
        is_effort = (
            named & (_TIMES | _COUNTS | {"count"}) - {"estimate"} and not named & KNOWN["spans"]
        )
        is_effort = is_effort or named <= {"estimate", "original", "initial"}
        is_calendar = units.measured_in(header) in ("days", "weeks") and not named & _EFFORTS
        return LOOSE if is_effort and not (is_pace or (is_calendar and len(found) > 1)) else WEAK
    if named & {"volume", *_TRIPS} or re.search(r"[(\[](?:h|min)[)\]]", header):
        return WEAK if named & {"volume", *_TRIPS} or not is_whole(header) else LOOSE
    return LAST_RESORT if is_quantity(header) else None


def is_money(header: str) -> bool:
    return bool(_MONEY.search(header[: units.LONGEST_NAME]))


def is_no_size(header: str) -> bool:
    """Whether a header says what its numbers are, and that is no amount of work."""
    others = KNOWN["not_sizes"] | KNOWN["ordinals"] | PRICES
    is_other = not others.isdisjoint(words(header)) or not words(header)
    is_id = id_rank(header, JOBS) is not None and not value_field(header, "jobs")
    return is_other or is_id or is_money(header)


def priced_per(header: str) -> str | None:
    """The unit that a price is for, known or not. None if it may be any."""
    if re.search(r"monthly|/ ?(?:month|mo)\b", header.lower()):
        return "month"
    return units.rate_in(header) or (other_work_in(per(header)) if "/" not in header else None)


def other_work_in(phrase: str) -> str | None:
    """What a phrase such as "document" or "Tests per hour" counts, which is no known unit."""
    found = [word for word in words(phrase) if word not in units.UNIT_WORDS and word != "per"]
    return unit_of(found[0]) if found and KNOWN["any_unit"].isdisjoint(found) else None


def is_time(header: str) -> bool:
    return not _TIMES.isdisjoint(words(header)) or key(header) in _TIMES


def is_count(word: str) -> bool:
    """Whether a folded word is such as "pages" or "frame"."""
    return word != "work" and (word in _COUNTS or f"{word}s" in _COUNTS)


def is_bytes(header: str) -> bool:
    found = words(header)
    return not KNOWN["bytes"].isdisjoint(found) or found[:2] == ["file", "size"]


def is_whole(header: str) -> bool:
    """Whether it is such as "Total hours", which already counts a row's quantity."""
    return not KNOWN["whole"].isdisjoint(words(header)) or key(header).startswith("gesamt")


def is_unit_price(header: str) -> bool:
    return bool(per(header) or KNOWN["per_unit"].intersection(words(header)))


def is_quantity(header: str) -> bool:
    found = set(words(re.sub(r"\(.*", "", header)))
    if found - KNOWN["beside_quantities"]:
        return found - KNOWN["beside_quantities"] <= KNOWN["quantities"] or key(header) == "колво"
    return "of" in found and not found.isdisjoint(("jobs", "items", "parts"))


def pieces(header: str) -> set[str]:
    """What a size is for one of: frames in "Minutes per frame" and in "Frame time"."""
    counted = [word for word in words(header) if f"{word}s" in _COUNTS and is_time(header)]
    return set(map(unit_of, [per(header)] if per(header) else counted))


def counts_pieces(header: str, size_header: str) -> bool:
    """Whether a column says how often its row's size occurs."""
    named = set(words(header))
    is_distance = "distance" in words(size_header) or units.measured_in(size_header) in _DISTANCES
    is_trips = (
        named & (_TRIPS | {"volume"} if is_distance else _TRIPS) and key(size_header) != "size"
    )
    is_counted = not per(header) and not pieces(size_header).isdisjoint(map(unit_of, named))
    return is_quantity(header) or bool(is_trips) or is_counted


def is_inverse_speed(header: str) -> bool:
    """Whether it is such as "Speed (s/frame)", which is lower for the faster."""
    rate = set(words(per(header)))
    return bool(rate) and rate.isdisjoint(TIME_WORDS) and bool(TIME_WORDS.keys() & words(header))


def is_unit(header: str) -> bool:
    return "".join(words(header)) in KNOWN["units"]


def is_currency(header: str) -> bool:
    return not KNOWN["currencies"].isdisjoint(words(header))


def is_unit_name(text: str) -> bool:
    """Whether a cell is such as "hours", "[s]" or "EUR/word", as in a row of units."""
    found = set(words(text))
    known = (
        _COUNTS
        | KNOWN["bytes"]
        | TIME_WORDS.keys()
        | {"hh", "mm", "ss", "in", "kg", "pcs", "units"}
    )
    return bool(found and found <= known) or (bool(words(per(text))) and len(text) > 3)
