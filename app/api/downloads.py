"""Routes that give a result, or a bidder's own jobs, as a file for a spreadsheet."""

from collections.abc import Callable
from typing import Any, TypeAlias

import orjson
from fastapi import APIRouter, Response

from app.api.auctions import AuctionId
from app.api.context import Service, compute, query
from app.api.problems import problems
from app.api.round_access import Bidder, RoundBuyer, RoundService
from app.infra.runtime import Runtime
from app.service.errors import ConflictError, NotFoundError
from app.service.explanations import award_in
from app.service.exports import tables
from app.service.exports.formats import csv_file, xlsx_file
from app.service.rounds.lifecycle import Rounds, awarding_auction
from app.service.rounds.ports import Seat
from app.service.schemas import AuctionRequest, load_json, validate

router = APIRouter(prefix="/v1")

_Writer: TypeAlias = Callable[[AuctionRequest, bytes], bytes]
"""Makes a file from an auction's request and its result's JSON."""

_MEDIA_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def _documented(operation_id: str, tag: str, ending: str) -> dict[str, Any]:
    schema = {"type": "string"} | ({"format": "binary"} if ending == "xlsx" else {})
    file = {"description": "The file.", "content": {_MEDIA_TYPES[ending]: {"schema": schema}}}
    return {
        "operation_id": operation_id,
        "tags": [tag],
        "response_class": Response,
        "responses": {200: file} | problems(NotFoundError, ConflictError),
    }


@router.get("/auctions/{id}/awards.csv", **_documented("get_awards_csv", "auctions", "csv"))
async def get_awards_csv(auction_id: AuctionId, service: Service, owner: RoundBuyer) -> Response:
    """One row per bidder, with its work and its payment."""

    def write(request: AuctionRequest, result: bytes) -> bytes:
        return csv_file(tables.awards(request, orjson.loads(result)))

    return await _download(service, owner, auction_id, f"awards-{auction_id}.csv", write)


@router.get("/auctions/{id}/schedule.csv", **_documented("get_schedule_csv", "auctions", "csv"))
async def get_schedule_csv(auction_id: AuctionId, service: Service, owner: RoundBuyer) -> Response:
    """One row per job, with its bidder."""

    def write(request: AuctionRequest, result: bytes) -> bytes:
        return csv_file(tables.schedule(request, orjson.loads(result)))

    return await _download(service, owner, auction_id, f"schedule-{auction_id}.csv", write)


@router.get("/auctions/{id}/result.xlsx", **_documented("get_result_xlsx", "auctions", "xlsx"))
async def get_result_xlsx(auction_id: AuctionId, service: Service, owner: RoundBuyer) -> Response:
    """A workbook with the awards, the schedule, and the terms and totals."""

    def write(request: AuctionRequest, result: bytes) -> bytes:
        return xlsx_file(tables.whole_result(request, orjson.loads(result)))

    return await _download(service, owner, auction_id, f"result-{auction_id}.xlsx", write)


@router.get("/rounds/{id}/award/jobs.csv", **_documented("get_own_jobs_csv", "rounds", "csv"))
async def get_own_jobs_csv(service: Service, rounds: RoundService, seat: Bidder) -> Response:
    """The jobs that you won."""
    return await _own_jobs(service, rounds, seat, "csv")


@router.get("/rounds/{id}/award/jobs.xlsx", **_documented("get_own_jobs_xlsx", "rounds", "xlsx"))
async def get_own_jobs_xlsx(service: Service, rounds: RoundService, seat: Bidder) -> Response:
    """The jobs that you won, as a workbook."""
    return await _own_jobs(service, rounds, seat, "xlsx")


async def _own_jobs(service: Runtime, rounds: Rounds, seat: Seat, ending: str) -> Response:
    def write(request: AuctionRequest, result: bytes) -> bytes:
        table = tables.own_jobs(request.jobs, award_in(result, seat.bidder))
        return csv_file(table) if ending == "csv" else xlsx_file([table])

    ended = await query(rounds.get, seat.round_id)
    name = f"jobs-{ended.id}.{ending}"
    return await _download(service, ended.owner, awarding_auction(ended), name, write)


async def _download(
    service: Runtime, owner: str, auction_id: str, name: str, write: _Writer
) -> Response:
    evidence = await query(service.auctions.evidence, owner, auction_id)
    file = await compute(
        len(evidence.request),
        lambda: write(validate(AuctionRequest, load_json(evidence.request)), evidence.result),
    )
    # The name holds only an id that was found in the database, and so no text of a user's.
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(file, headers=headers, media_type=_MEDIA_TYPES[name.rpartition(".")[2]])
