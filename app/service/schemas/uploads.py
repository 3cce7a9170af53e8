"""A user's file of jobs or bids, and the rows that are read from it."""

from typing import Annotated, Literal

from pydantic import ConfigDict, Field, StringConstraints

from app.service.schemas.fields import Id, Reply, Strict
from app.service.schemas.requests import Bid, Job

_Name = Annotated[Id, StringConstraints(max_length=1000)]


class Upload(Strict):
    """A CSV, TSV, xlsx or JSON file. Give a hint only where the file leaves something open."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"name": "rows.csv", "content": "bm9ydGgsMgpzb3V0aCwzCg=="}]
        }
    )

    name: _Name
    """The file's name, for messages."""
    content: str
    """Its bytes, in base64."""
    encoding: _Name | None = None
    """Such as cp1251."""
    decimal: Literal[".", ","] | None = None
    delimiter: Annotated[Id, StringConstraints(max_length=1)] | None = None
    sheet: _Name | None = None
    id_column: _Name | None = None
    """The header of the column of job ids or bidders."""
    value_column: _Name | None = None
    """The header of the column of sizes or costs."""


class _Table(Reply):
    notes: list[str] = Field(description="Readings that are likely but not certain.")


class JobTable(_Table):
    """The jobs in a file."""

    jobs: list[Job]


class BidTable(_Table):
    """The bids in a file."""

    bids: list[Bid]
