"""Routes for probes and monitoring. They need no key, and reveal no auction."""

from typing import Literal

from fastapi import APIRouter, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from app.api.context import Service, query
from app.api.problems import problems
from app.service.errors import UnavailableError
from app.service.schemas import Reply

router = APIRouter(tags=["operations"])


class Health(Reply):
    status: Literal["ok"]


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz", operation_id="get_health")
async def get_health() -> Health:
    """Answers while the process lives."""
    return Health(status="ok")


@router.head("/readyz", include_in_schema=False)
@router.get("/readyz", operation_id="get_readiness", responses=problems(UnavailableError))
async def get_readiness(service: Service) -> Health:
    """Answers 200 once an auction would run on compiled kernels."""
    await query(service.database.ping)
    if await query(service.dispatcher.ready):
        return Health(status="ok")
    if service.settings.broker_url:
        raise UnavailableError("No worker is ready; check the broker, and run `truespan worker`.")
    raise UnavailableError("The kernels are being compiled; auctions posted now will wait.")


@router.get(
    "/metrics",
    operation_id="get_metrics",
    response_class=PlainTextResponse,
    responses=problems(UnavailableError),
)
async def get_metrics(service: Service) -> Response:
    """Prometheus metrics."""
    text = await query(generate_latest, service.metrics.registry)
    return Response(text, media_type=CONTENT_TYPE_LATEST)
