"""The fields of a request and of a result that lists show.

They are copied to the auction's row when it is written, so that listing reads no large text.
"""

from codecs import BOM_UTF8

from pydantic import AliasPath, BaseModel, Field


class _Terms(BaseModel):
    title: str | None = None
    currency: str | None = None
    objective: str = Field("makespan", validation_alias=AliasPath("objective", "kind"))


class _Totals(BaseModel):
    total_payment: float | None = None
    total_payable: float | None = None


def terms_in(request: bytes) -> dict[str, object]:
    return _Terms.model_validate_json(request.removeprefix(BOM_UTF8)).model_dump()


def totals_in(result: bytes) -> dict[str, object]:
    return _Totals.model_validate_json(result).model_dump()
