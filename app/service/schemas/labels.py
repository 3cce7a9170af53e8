"""What a buyer says about an auction or a round, for people to read."""

from typing import Annotated

from pydantic import AfterValidator, StringConstraints, WithJsonSchema
from pydantic_core import PydanticCustomError

from app.service.currencies import DECIMALS
from app.service.schemas.fields import Id, Strict, absent_if_none


def _require_known(code: str) -> str:
    if code in DECIMALS:
        return code
    if (meant := code[:10].strip().upper()) in DECIMALS:
        raise PydanticCustomError("currency", "write it as {code}", {"code": meant})
    raise PydanticCustomError("currency", "give a currency's ISO 4217 code, such as EUR or USD")


Currency = Annotated[
    str, AfterValidator(_require_known), WithJsonSchema({"type": "string", "pattern": "^[A-Z]{3}$"})
]


class Labels(Strict):
    """The terms that change neither the schedule nor the payments. Bidders see them all."""

    title: Annotated[Id, StringConstraints(max_length=200)] | None = None
    """A name for the auction or the round."""
    description: Annotated[Id, StringConstraints(max_length=10_000)] | None = None
    """Plain text, such as what is to be delivered and when it is paid."""
    work_unit: Annotated[Id, StringConstraints(max_length=100)] | None = None
    """What a size counts, in the singular, such as `frame`. A cost is per one of these."""
    time_unit: Annotated[Id, StringConstraints(max_length=100)] | None = absent_if_none()
    """What the deadline counts, in the singular, such as `day`. A speed is per one of these."""
    currency: Currency | None = None
    """An ISO 4217 code, such as `EUR`. With one, a result has payable amounts."""
