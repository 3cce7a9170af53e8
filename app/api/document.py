"""Completes the OpenAPI document that FastAPI generates."""

from copy import deepcopy
from typing import Any, TypeAlias

from app.api.problems import problems
from app.service import errors
from app.service.schemas import examples

Json: TypeAlias = dict[str, Any]

_BIDDERS_PATHS = ("/v1/rounds/{id}/bid", "/v1/rounds/{id}/award", "/v1/rounds/{id}/claim")
_BODY_ERRORS = (
    errors.MalformedError,
    errors.SlowBodyError,
    errors.BodyTooLargeError,
    errors.MediaTypeError,
    errors.InvalidError,
)


def build_document(generated: Json) -> Json:
    document = deepcopy(generated)
    schemas = document["components"]["schemas"]
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            _name_body_schema(operation, schemas)
            _add_errors(path, method, operation)
            _drop_null_parameters(operation)
            if "security" in operation and not path.startswith(_BIDDERS_PATHS):
                operation["security"].append({})  # A service without keys asks buyers for none.
    for unused in ("HTTPValidationError", "ValidationError"):
        schemas.pop(unused, None)
    # FastAPI drops every null from the document, also those in examples.
    schemas["AuctionState"]["examples"] = [examples.AUCTION_STATE]
    document["components"]["schemas"] = dict(sorted(schemas.items()))
    return document


def _name_body_schema(operation: Json, schemas: Json) -> None:
    """Move the models that `json_body` put inline to the components, where clients name them."""
    content = operation.get("requestBody", {}).get("content", {}).get("application/json")
    if content and "title" in content["schema"]:
        schema = content["schema"]
        schemas.update(schema.pop("$defs", {}))
        schemas[schema["title"]] = schema
        content["schema"] = {"$ref": f"#/components/schemas/{schema['title']}"}
        if "examples" in schema:
            content["example"] = schema["examples"][0]


def _add_errors(path: str, method: str, operation: Json) -> None:
    responses = operation["responses"]
    kinds: list[type[errors.ServiceError]] = [errors.ForbiddenError]
    if "application/json" in responses.get("422", {}).get("content", {}):
        del responses["422"]  # FastAPI's own format, which the service never sends.
        kinds.append(errors.InvalidError)
    if "requestBody" in operation:
        kinds += _BODY_ERRORS
    if path.startswith("/v1/"):
        kinds += [errors.UnauthorizedError, errors.UnavailableError]
        if method != "get":
            kinds.append(errors.OutcomeUnknownError)
    implied = {str(status): response for status, response in problems(*kinds).items()}
    operation["responses"] = dict(sorted((implied | responses).items()))


def _drop_null_parameters(operation: Json) -> None:
    """An optional header or query parameter may be absent, but has no way to be null."""
    for parameter in operation.get("parameters", []):
        schema = parameter["schema"]
        if len(choices := schema.get("anyOf", [])) == 2 and choices[1] == {"type": "null"}:
            schema.update(schema.pop("anyOf")[0])
