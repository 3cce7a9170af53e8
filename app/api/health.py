"""Routes for probes and monitoring. They need no API key, and reveal no auction."""

from typing import Literal

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from app.api.context import Service, query
from app.api.problems import problems
from app.infra.metrics import require_metrics_key
from app.service.errors import UnauthorizedError, UnavailableError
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
    """Answers 200 if an auction posted now would be stored and run. A 503 names the cause."""
    await query(service.require_ready)
    return Health(status="ok")


@router.get(
    "/metrics",
    operation_id="get_metrics",
    response_class=PlainTextResponse,
    responses=problems(UnauthorizedError, UnavailableError),
)
async def get_metrics(request: Request, service: Service) -> Response:
    """Prometheus metrics. If `TRUESPAN_METRICS_KEY` is set, send that as the bearer token."""
    require_metrics_key(service.settings, request.headers.get("authorization", ""))
    text = await query(generate_latest, service.metrics.registry)
    return Response(text, media_type=CONTENT_TYPE_LATEST)
