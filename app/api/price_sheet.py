"""The route that gives a bidder a sheet for its prices. uploads.py reads it back."""

import json
from collections.abc import Iterator

from fastapi import APIRouter, Response

from app.api.context import compute, query
from app.api.downloads import MEDIA_TYPES, documented
from app.api.round_access import Bidder, RoundService
from app.api.streaming import streamed
from app.core.families import family_of
from app.service.errors import ConflictError
from app.service.exports.price_sheet import price_sheet
from app.service.exports.workbooks import xlsx_file
from app.service.schemas import Job
from app.service.schemas.rounds import RoundState

router = APIRouter(prefix="/v1")


@router.get("/rounds/{id}/bid/sheet.xlsx", **documented("get_bid_sheet_xlsx", "rounds", "xlsx"))
async def get_bid_sheet_xlsx(rounds: RoundService, seat: Bidder) -> Response:
    """Under `best_value`: a workbook with a row for each category, to fill in your prices."""
    terms = await query(rounds.state_for_bidder, seat)
    if "prices" not in family_of(terms.objective.kind).bid_fields:
        raise ConflictError("This round takes one price for all the work, and so has no sheet.")
    jobs = await query(rounds.jobs, seat.round_id) or b"[]"
    chunks = await compute(len(jobs), _begin_file, terms, jobs)
    headers = {"Content-Disposition": f'attachment; filename="prices-{terms.id}.xlsx"'}
    return await streamed(chunks, MEDIA_TYPES["xlsx"], headers)


def _begin_file(terms: RoundState, jobs: bytes) -> Iterator[bytes]:
    return xlsx_file([price_sheet(terms, [Job.model_validate(job) for job in json.loads(jobs)])])
