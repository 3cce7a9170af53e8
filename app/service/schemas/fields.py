"""The strict building blocks of the contract's models."""

from typing import Annotated, Any

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    GetPydanticSchema,
    StringConstraints,
    WithJsonSchema,
)
from pydantic_core import core_schema


class Strict(BaseModel):
    """A model of input: no unknown field, no coercion, and no input echoed in errors."""

    model_config = ConfigDict(
        strict=True, extra="forbid", hide_input_in_errors=True, use_attribute_docstrings=True
    )


class Reply(BaseModel):
    """A model of output. It ignores unknown fields, which a later release may add."""

    model_config = ConfigDict(use_attribute_docstrings=True)


def absent_if_none() -> Any:
    """The default of a reply's field that is absent, and not null, where it does not apply."""
    return Field(default=None, exclude_if=lambda value: value is None)


def _number_schema(*_: Any) -> core_schema.CoreSchema:
    # Integers stay integers, since those above 2^53 would change as floats.
    return core_schema.union_schema(
        [
            core_schema.int_schema(strict=True),
            core_schema.float_schema(strict=True, allow_inf_nan=False),
        ],
        mode="left_to_right",
        custom_error_type="finite_number",
    )


def _documented(**bounds: float) -> WithJsonSchema:
    # The core enforces the bounds, so that the library and the service refuse in the same words.
    return WithJsonSchema({"type": "number", **bounds})


Number = Annotated[int | float, GetPydanticSchema(_number_schema), _documented()]
NonNegative = Annotated[Number, _documented(minimum=0, maximum=1e30)]
Positive = Annotated[Number, _documented(minimum=1e-30, maximum=1e30)]
AtLeastOne = Annotated[Number, _documented(minimum=1)]
Portion = Annotated[Number, _documented(minimum=1e-30, maximum=1)]

Id = Annotated[str, StringConstraints(min_length=1, pattern=r"^[^\x00]*$")]
"""Any non-empty Unicode text without NUL, which databases and terminals cannot carry."""
PriceTable = Annotated[dict[Id, NonNegative], Field(fail_fast=True)]
Category = Annotated[Id, StringConstraints(max_length=10_000)]
Details = Annotated[
    dict[
        Annotated[Id, StringConstraints(max_length=200)],
        Annotated[str, StringConstraints(max_length=10_000, pattern=r"^[^\x00]*$")],
    ],
    Field(max_length=50),
]
