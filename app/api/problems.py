"""Every error as application/problem+json (RFC 9457)."""

from http import HTTPMethod, HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.routing import Match

from app.core import InputError
from app.service import errors
from app.service.schemas import Problem, describe

MEDIA_TYPE = "application/problem+json"


def problem_response(problem: Problem, headers: dict[str, str] | None = None) -> Response:
    return Response(problem.model_dump_json(), problem.status, headers, MEDIA_TYPE)


def error_response(error: errors.ServiceError) -> Response:
    return problem_response(error.to_problem(), error.headers)


def problems(*kinds: type[errors.ServiceError]) -> dict[int | str, dict[str, Any]]:
    """The `responses` that document these errors.

    `app.api.document` adds those that follow from a route's key, body and parameters.
    """
    responses: dict[int | str, dict[str, Any]] = {}
    for kind in kinds:
        responses[kind.status] = {
            "description": kind.__doc__,
            "content": {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}},
        }
        if kind.headers:
            headers = {name: {"schema": {"type": "string"}} for name in kind.headers}
            responses[kind.status]["headers"] = headers
    return responses


def handle_errors(app: FastAPI) -> None:
    @app.exception_handler(errors.ServiceError)
    async def _refused(_: Request, error: errors.ServiceError) -> Response:
        return error_response(error)

    @app.exception_handler(InputError)
    async def _bad_input(_: Request, error: InputError) -> Response:
        return error_response(errors.refusal(error))

    @app.exception_handler(RequestValidationError)
    async def _bad_parameter(_: Request, error: RequestValidationError) -> Response:
        fault = error.errors()[0]
        fault["loc"] = fault["loc"][1:]
        if fault["type"] == "string_pattern_mismatch":
            message = f"is malformed; it must match {fault['ctx']['pattern']}"
            return error_response(errors.InvalidError(message, fault["loc"][0]))
        return error_response(errors.refusal(describe(fault)))

    @app.exception_handler(HTTPException)
    async def _unrouted(request: Request, error: HTTPException) -> Response:
        if error.status_code == HTTPStatus.NOT_FOUND:
            return error_response(errors.NotFoundError("No such route; /docs lists them."))
        if error.status_code == HTTPStatus.METHOD_NOT_ALLOWED:
            allowed = ", ".join(_allowed_methods(request))
            refusal = errors.MethodNotAllowedError(f"The route takes only {allowed}.")
            return problem_response(refusal.to_problem(), {"Allow": allowed})
        title = HTTPStatus(error.status_code).phrase
        problem = Problem(
            type="about:blank", title=title, status=error.status_code, detail=error.detail
        )
        return problem_response(problem, dict(error.headers or {}))


def _allowed_methods(request: Request) -> list[str]:
    """Starlette names only the methods of the first route on a path, so ask about each."""
    allowed = [
        method.value
        for method in HTTPMethod
        if any(
            route.matches({**request.scope, "method": method.value})[0] == Match.FULL
            for route in request.app.routes
        )
    ]
    # A folder of static files matches every method, and then refuses all but these.
    return ["GET", "HEAD"] if request.method in allowed else allowed
