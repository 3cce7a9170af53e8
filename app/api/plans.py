"""The route that plans an auction before its bids are in."""

from fastapi import APIRouter, Request, Response

from app.api.access import Buyer
from app.api.answers import wait_for_end
from app.api.bodies import json_body, read_body
from app.api.context import Service, compute, query
from app.api.problems import problem_response, problems
from app.service.errors import QueueFullError, UnavailableError
from app.service.schemas import PlanSummary, PlanTerms

router = APIRouter(tags=["plans"])

_WAIT_SECONDS = 180


@router.post(
    "/v1/plans",
    operation_id="create_plan",
    response_model=PlanSummary,
    responses=problems(QueueFullError),
    openapi_extra=json_body(PlanTerms),
)
async def create_plan(request: Request, service: Service, owner: Buyer) -> Response:
    """Build and cache the range of schedules, so that an auction on these terms starts sooner."""
    body = await read_body(request)
    submission = await compute(len(body), service.intake.plan, body)
    stored = await query(service.auctions.submit, owner, submission)
    stored = await wait_for_end(service, owner, stored, _WAIT_SECONDS, "plan")
    if not stored.ended:
        raise UnavailableError("No worker has finished the plan yet; ask again shortly.")
    await query(service.store.delete, owner, submission.id, "plan")
    if stored.summary.error:
        return problem_response(stored.summary.error)
    return Response(stored.result, media_type="application/json")
