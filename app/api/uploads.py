"""Routes that read users' files, so that the console opens whatever the command line does."""

from collections.abc import Callable
from typing import Any

from fastapi import APIRouter, Request, Response

from app.api import forms
from app.api.bodies import json_body, read_bytes, read_model
from app.api.context import compute, query, runtime_of
from app.api.round_access import Bidder, RoundBuyer, RoundService
from app.service.errors import MediaTypeError
from app.service.readers import Kind
from app.service.schemas.uploads import BidSheet, BidTable, JobTable, TablePreview, Upload
from app.service.settings import Settings
from app.service.uploads import (
    UploadedFile,
    decode_upload,
    preview_upload,
    read_bid_sheet,
    read_upload,
)

router = APIRouter(prefix="/v1", tags=["files"])

_SHEET_BYTES = 16 * 2**20


def _body() -> dict[str, Any]:
    extra = json_body(Upload)
    extra["requestBody"]["content"][forms.MEDIA_TYPE] = {"schema": forms.form_schema()}
    return extra


@router.post(
    "/tables/jobs", operation_id="read_jobs", response_model=JobTable, openapi_extra=_body()
)
async def read_jobs(request: Request, _: RoundBuyer) -> Response:
    """The jobs in a file, as an auction takes them. Nothing is stored."""
    return await _answer(request, read_upload, "jobs")


@router.post(
    "/tables/bids", operation_id="read_bids", response_model=BidTable, openapi_extra=_body()
)
async def read_bids(request: Request, _: RoundBuyer) -> Response:
    """The bids in a file, as an auction takes them. Nothing is stored."""
    return await _answer(request, read_upload, "bids")


@router.post(
    "/tables/jobs/preview",
    operation_id="preview_jobs",
    response_model=TablePreview,
    openapi_extra=_body(),
)
async def preview_jobs(request: Request, _: RoundBuyer) -> Response:
    """The sheets, header and first rows of a file of jobs, even if its columns are unclear."""
    return await _answer(request, preview_upload, "jobs")


@router.post(
    "/tables/bids/preview",
    operation_id="preview_bids",
    response_model=TablePreview,
    openapi_extra=_body(),
)
async def preview_bids(request: Request, _: RoundBuyer) -> Response:
    """The sheets, header and first rows of a file of bids, even if its columns are unclear."""
    return await _answer(request, preview_upload, "bids")


@router.post(
    "/rounds/{id}/bid/sheet",
    operation_id="read_bid_sheet",
    response_model=BidSheet,
    openapi_extra=_body(),
)
async def read_own_sheet(request: Request, rounds: RoundService, seat: Bidder) -> Response:
    """The bid in a bidder's own sheet of categories and prices. It is read, and not yet placed.

    The round gives the objective, the categories, the units and the currency.
    """
    file = await _received(request, _SHEET_BYTES)
    terms = (await query(rounds.get, seat.round_id)).options
    jobs = await query(rounds.jobs, seat.round_id) or b"[]"
    size, settings = file.unpacked_size + len(jobs), runtime_of(request.app).settings
    answer = await compute(size, read_bid_sheet, file, seat.bidder, terms, jobs, settings)
    return Response(answer, media_type="application/json")


async def _answer(
    request: Request, use: Callable[[UploadedFile, Kind, Settings], bytes], kind: Kind
) -> Response:
    file = await _received(request)
    answer = await compute(file.unpacked_size, use, file, kind, runtime_of(request.app).settings)
    return Response(answer, media_type="application/json")


async def _received(request: Request, max_bytes: int | None = None) -> UploadedFile:
    content_type = request.headers.get("content-type", "application/json")
    media_type = content_type.partition(";")[0].strip().lower()
    if media_type == forms.MEDIA_TYPE:
        body = await read_bytes(request, max_bytes)
        return await compute(len(body), forms.parse_form, body, content_type)
    if media_type != "application/json":
        raise MediaTypeError(
            "is neither JSON nor a form; send the file as `curl -F file=@jobs.csv` does",
            "Content-Type",
        )
    upload = await read_model(request, Upload, max_bytes)
    return await compute(len(upload.content), decode_upload, upload)
