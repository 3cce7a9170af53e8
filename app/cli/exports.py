"""A result as JSON, and as CSV that a spreadsheet can open safely."""

import csv
import io
import json
import re
from collections.abc import Iterable
from typing import Any

from app.service.schemas import AuctionRequest

# A spreadsheet that splits at semicolons or tabs starts a cell after them, quoted or not.
_FORMULA_START = re.compile(
    r'(?:^|(?<=[;\t\r\n]))(?=[ "\xa0]*+[-+=@\uff0b\uff0d\uff1d\uff20])|^(?=[\t\r\n])'
)


def as_json(document: dict[str, Any]) -> str:
    """In ASCII, which survives every shell's redirection and steers no terminal."""
    return json.dumps(document, indent=2) + "\n"


def awards_csv(request: AuctionRequest, result: dict[str, Any]) -> str:
    """One row per bidder."""
    costs = costs_of(request)
    return _csv(
        ("bidder", "cost", "job_count", "work", "load", "payment"),
        (
            (
                share["bidder"],
                costs[share["bidder"]],
                len(share["jobs"]),
                share["work"],
                share["load"],
                share["payment"],
            )
            for share in result["allocations"]
        ),
    )


def schedule_csv(request: AuctionRequest, result: dict[str, Any]) -> str:
    """One row per job, in the order of the request."""
    owners = {job: share["bidder"] for share in result["allocations"] for job in share["jobs"]}
    return _csv(
        ("id", "size", "bidder"), ((job.id, job.size, owners[job.id]) for job in request.jobs)
    )


def costs_of(request: AuctionRequest) -> dict[str, float]:
    return {bid.bidder: float(bid.exact_cost()) for bid in request.bids}


def _csv(header: tuple[str, ...], rows: Iterable[tuple[Any, ...]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerow(header)
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(
        [_FORMULA_START.sub("'", cell) if isinstance(cell, str) else cell for cell in row]
        for row in rows
    )
    return text.getvalue()
