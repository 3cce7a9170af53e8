"""Routes that read users' files, so that the console opens whatever the command line does."""

import sys
from typing import Literal

from fastapi import APIRouter, Request, Response

from app.api.bodies import json_body, read_model
from app.api.context import compute, runtime_of
from app.api.round_access import RoundBuyer
from app.service.schemas.uploads import BidTable, JobTable, Upload
from app.service.uploads import read_upload

router = APIRouter(prefix="/v1/tables", tags=["files"])

_ZIP_IN_BASE64 = "UEsD"


@router.post(
    "/jobs", operation_id="read_jobs", response_model=JobTable, openapi_extra=json_body(Upload)
)
async def read_jobs(request: Request, _: RoundBuyer) -> Response:
    """The jobs in a file, as an auction takes them. Nothing is stored."""
    return await _read(request, "jobs")


@router.post(
    "/bids", operation_id="read_bids", response_model=BidTable, openapi_extra=json_body(Upload)
)
async def read_bids(request: Request, _: RoundBuyer) -> Response:
    """The bids in a file, as an auction takes them. Nothing is stored."""
    return await _read(request, "bids")


async def _read(request: Request, kind: Literal["jobs", "bids"]) -> Response:
    upload = await read_model(request, Upload)
    # A small workbook may unpack to a large one.
    size = sys.maxsize if upload.content.startswith(_ZIP_IN_BASE64) else len(upload.content)
    table = await compute(size, read_upload, upload, kind, runtime_of(request.app).settings)
    return Response(table, media_type="application/json")
