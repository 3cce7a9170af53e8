"""Routes that give a result, or a bidder's own jobs, as a file for a spreadsheet."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias
from weakref import WeakValueDictionary

from fastapi import APIRouter, Response

from app.api.auctions import AuctionId
from app.api.context import Service, compute, query
from app.api.problems import problems
from app.api.round_access import Bidder, RoundBuyer, RoundService
from app.api.streaming import streamed
from app.infra.runtime import Runtime
from app.service.errors import ConflictError, NotFoundError
from app.service.exports import tables
from app.service.exports.csv_files import csv_file
from app.service.exports.table import Table
from app.service.exports.workbooks import xlsx_file
from app.service.ports import Evidence
from app.service.rounds.lifecycle import Rounds, awarding_auction
from app.service.rounds.ports import Seat
from app.service.schemas import AuctionRequest, load_json, validate
from app.service.stored_result import StoredResult, allocation_of

router = APIRouter(prefix="/v1")

_Tabulate: TypeAlias = Callable[[AuctionRequest, dict[str, Any]], list[Table]]
"""Makes a file's tables from an auction's request and result. A CSV file holds the first."""

MEDIA_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


@dataclass(frozen=True)
class _Parsed:
    request: AuctionRequest
    result: dict[str, Any]


_downloading: WeakValueDictionary[str, _Parsed] = WeakValueDictionary()
"""By id, the auctions that are being downloaded, so that each is in memory only once."""


def documented(operation_id: str, tag: str, ending: str) -> dict[str, Any]:
    content = {MEDIA_TYPES[ending]: {"schema": {"type": "string"}}}
    if ending == "xlsx":  # Some generators of clients know no other binary type.
        binary = {"schema": {"type": "string", "format": "binary"}}
        content = {MEDIA_TYPES[ending]: binary, "application/octet-stream": binary}
    return {
        "operation_id": operation_id,
        "tags": [tag],
        "response_class": Response,
        "responses": {200: {"description": "The file.", "content": content}}
        | problems(NotFoundError, ConflictError),
    }


@router.get("/auctions/{id}/awards.csv", **documented("get_awards_csv", "auctions", "csv"))
async def get_awards_csv(auction_id: AuctionId, service: Service, owner: RoundBuyer) -> Response:
    """One row per bidder, with its work and its payment."""
    name = f"awards-{auction_id}.csv"
    return await _download(service, owner, auction_id, name, lambda *of: [tables.awards(*of)])


@router.get("/auctions/{id}/schedule.csv", **documented("get_schedule_csv", "auctions", "csv"))
async def get_schedule_csv(auction_id: AuctionId, service: Service, owner: RoundBuyer) -> Response:
    """One row per job, with its bidder."""
    name = f"schedule-{auction_id}.csv"
    return await _download(service, owner, auction_id, name, lambda *of: [tables.schedule(*of)])


@router.get("/auctions/{id}/result.xlsx", **documented("get_result_xlsx", "auctions", "xlsx"))
async def get_result_xlsx(auction_id: AuctionId, service: Service, owner: RoundBuyer) -> Response:
    """A workbook with the awards, the schedule, and the terms and totals."""
    name = f"result-{auction_id}.xlsx"
    return await _download(service, owner, auction_id, name, tables.whole_result)


@router.get("/rounds/{id}/award/jobs.csv", **documented("get_own_jobs_csv", "rounds", "csv"))
async def get_own_jobs_csv(service: Service, rounds: RoundService, seat: Bidder) -> Response:
    """The jobs that you won."""
    return await _own_award(service, rounds, seat, "csv")


@router.get("/rounds/{id}/award/jobs.xlsx", **documented("get_own_jobs_xlsx", "rounds", "xlsx"))
async def get_own_jobs_xlsx(service: Service, rounds: RoundService, seat: Bidder) -> Response:
    """A workbook with the jobs that you won, and your payment."""
    return await _own_award(service, rounds, seat, "xlsx")


async def _own_award(service: Runtime, rounds: Rounds, seat: Seat, ending: str) -> Response:
    def tabulate(request: AuctionRequest, result: dict[str, Any]) -> list[Table]:
        return tables.own_award(request, allocation_of(seat.bidder, result))

    ended = await query(rounds.get, seat.round_id)
    name = f"jobs-{ended.id}.{ending}"
    return await _download(service, ended.owner, awarding_auction(ended), name, tabulate)


async def _download(
    service: Runtime, owner: str, auction_id: str, name: str, tabulate: _Tabulate
) -> Response:
    evidence = await query(service.auctions.evidence, owner, auction_id)
    ending = name.rpartition(".")[2]
    chunks = await compute(evidence.size, _begin_file, auction_id, evidence, tabulate, ending)
    # The name holds only an id that was found in the database, and so no text of a user's.
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return await streamed(chunks, MEDIA_TYPES[ending], headers)


def _begin_file(
    auction_id: str, evidence: Evidence, tabulate: _Tabulate, ending: str
) -> Iterator[bytes]:
    parsed = _downloading.get(auction_id)
    if parsed is None:
        request = validate(AuctionRequest, load_json(evidence.request))
        parsed = _downloading[auction_id] = _Parsed(request, StoredResult(evidence.result).fields)
    made = tabulate(parsed.request, parsed.result)
    return _holding(parsed, csv_file(made[0]) if ending == "csv" else xlsx_file(made))


def _holding(_: _Parsed, chunks: Iterator[bytes]) -> Iterator[bytes]:
    """The chunks. Until they end or are dropped, the auction stays in `_downloading`."""
    yield from chunks
