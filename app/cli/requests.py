"""From the user's files to an auction's request."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Any

from app.cli import disk
from app.cli.terminal import CommandError, say
from app.core import InputError
from app.core.families import family_of
from app.service import readers
from app.service.readers.tenders.categories import matched_form
from app.service.schemas import AuctionRequest, MalformedJsonError, validate


@dataclass(frozen=True)
class TableFile:
    """A file of jobs, bids or reserves, and what the user says about it."""

    path: Path
    typed: dict[str, Any]
    """The readers' hints, as they were typed."""

    def hints(self, terms: Mapping[str, Any]) -> dict[str, Any]:
        """Those hints and the auction's terms, as the readers take them."""
        hints = {key: str(x) if isinstance(x, StrEnum) else x for key, x in self.typed.items()}
        hints["decimal"] = {"point": ".", "comma": ","}.get(hints["decimal"])
        hints["delimiter"] = {"tab": "\t", "\\t": "\t"}.get(hints["delimiter"], hints["delimiter"])
        labels = {name: terms.get(name) for name in ("work_unit", "time_unit", "currency")}
        return hints | labels | {"objective": _objective_of(terms), "name": disk.name_of(self.path)}


def is_tabulation(path: Path, options: Mapping[str, Any]) -> bool:
    """Whether a lone file is a table of both the items and their prices, and no JSON request."""
    is_table = path.suffix.lower() in (".csv", ".tsv", ".txt", ".xlsx")
    return is_table and "prices" in family_of(_objective_of(options)).bid_fields


def from_files(
    jobs: TableFile, bids: TableFile, options: dict[str, Any], reserves: TableFile | None
) -> AuctionRequest:
    """The request, once the user has been told what was read from each file."""
    # One workbook may hold both, and standard input can be read only once.
    paths = dict.fromkeys((jobs.path, bids.path))
    contents = {path: disk.read_bytes(path, readers.MAX_BYTES + 1) for path in paths}

    def read(kind: readers.Kind, file: TableFile, **known: Any) -> readers.Reading:
        reading = readers.read(
            kind, contents[file.path], notify=say, **file.hints(options), **known
        )
        say(f"{disk.name_of(file.path)}: {reading.summary()}")
        return reading

    unit = readers.priced_per(contents[bids.path], **bids.hints(options))
    work = read("jobs", jobs, priced_per=unit)
    known = {"categories": work.categories or None, "size_unit": work.unit}
    offers = read("bids", bids, job_columns=work.texts, **known)
    if "max_share" in options and len(set(work.categories.values()) - {None}) > 1:
        say(
            "the jobs' units differ, and --max-share is a share of their sizes added up as they are"
        )
    request: dict[str, Any] = {"jobs": work.items, "bids": offers.items}
    if work.reserve_costs:
        request["reserve_costs"] = work.reserve_costs
    return validate(AuctionRequest, _with_options(request, options, reserves, known))


def _objective_of(terms: Mapping[str, Any]) -> str:
    return str(terms.get("objective", {}).get("kind", "makespan"))


def _with_options(
    request: dict[str, Any],
    options: dict[str, Any],
    reserves: TableFile | None,
    known: Mapping[str, Any],
) -> dict[str, Any]:
    """The options replace the request's own, name by name where they go by category or bidder."""
    merged = request | options
    category = _speller(known["categories"] or ())
    costs = dict(request.get("reserve_costs") or {})
    if reserves:
        if "prices" not in family_of(_objective_of(merged)).bid_fields:
            raise CommandError("--reserves needs --objective best_value; give both")
        data = disk.read_bytes(reserves.path, readers.MAX_BYTES + 1)
        costs |= (
            read := readers.read_reserves(data, notify=say, **reserves.hints(merged), **known)
        )
        say(f"{disk.name_of(reserves.path)}: reserves for {len(read):,} of the categories")
    costs |= {category(name): cost for name, cost in options.get("reserve_costs", {}).items()}
    terms = dict(request.get("bidder_terms") or {})
    bidder = _speller(bid["bidder"] for bid in request["bids"])
    for name, own in options.get("bidder_terms", {}).items():
        allowed = (
            {"categories": list(map(category, own["categories"]))} if "categories" in own else {}
        )
        terms[bidder(name)] = terms.get(bidder(name), {}) | own | allowed
    return merged | {key: x for key, x in (("reserve_costs", costs), ("bidder_terms", terms)) if x}


def _speller(names: Iterable[str]) -> Callable[[str], str]:
    """Spells a typed name as the files do. One that they lack is left for the request to refuse."""
    exact = set(names := list(names))
    by_form = {matched_form(name): name for name in names}
    return lambda typed: typed if typed in exact else by_form.get(matched_form(typed), typed)


def from_json(
    path: Path, encoding: str | None, options: dict[str, Any], reserves: TableFile | None
) -> AuctionRequest:
    """A whole request, as for POST /v1/auctions. The command line's options replace its own."""
    try:
        document = disk.read_json(path, encoding)
    except MalformedJsonError:
        if path.suffix.lower() == ".json" or path == disk.STANDARD_INPUT:
            raise
        document = None
    except InputError:
        if path.suffix.lower() != ".xlsx":
            raise
        document = None
    if not isinstance(document, dict) or "bids" not in document:
        raise CommandError(
            f'{disk.name_of(path)}: is not a JSON request with "jobs" and "bids"; give the bids '
            "as a second file: truespan run JOBS BIDS"
        )
    try:
        if not (reserves or options.keys() & {"reserve_costs", "bidder_terms"}):
            return validate(AuctionRequest, document | options)
        plain = {
            key: x for key, x in options.items() if key not in ("reserve_costs", "bidder_terms")
        }
        jobs = validate(AuctionRequest, document | plain).jobs
        known = {"categories": dict.fromkeys(job.category or job.id for job in jobs)}
        return validate(AuctionRequest, _with_options(document, options, reserves, known))
    except InputError as error:
        raise disk.in_file(path, error) from None
