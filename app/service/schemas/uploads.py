"""A user's file of jobs or bids, and the rows that are read from it."""

from typing import Annotated, Literal

from pydantic import ConfigDict, Field, StringConstraints

from app.service.schemas.fields import Id, Number, Reply, Strict, absent_if_none
from app.service.schemas.labels import Currency
from app.service.schemas.requests import Bid, Job, Price

_Name = Annotated[Id, StringConstraints(max_length=1000)]


class FileHints(Strict):
    """A file's name, and what its owner says about it."""

    name: _Name
    """The file's name, for messages."""
    encoding: _Name | None = None
    """Such as cp1251."""
    decimal: Literal[".", ","] | None = None
    delimiter: Annotated[Id, StringConstraints(max_length=1)] | None = None
    sheet: _Name | None = None
    """A workbook's sheet, or the key of a list in JSON."""
    id_column: _Name | None = None
    """The column of job ids or bidders. Any column is named by its header, or as `#2`."""
    value_column: _Name | None = None
    """The column of sizes or costs."""
    capacity_column: _Name | None = None
    speed_column: _Name | None = None
    quantity_column: _Name | None = None
    """The jobs' column of quantities. `quantity` says what they mean."""
    category_column: _Name | None = None
    """For `best_value`: the column of categories, in a file of jobs or of bids."""
    reserve_column: _Name | None = None
    """For `best_value`: the jobs' column of reserves per unit."""
    fee_column: _Name | None = None
    """For `best_value`: the bids' column of fixed fees."""
    minimum_column: _Name | None = None
    """For `best_value`: the bids' column of minimum charges."""
    keep_columns: Annotated[list[_Name], Field(max_length=50)] | None = None
    """The columns to put into each job's `details`, which bidders see."""
    ignore_columns: Annotated[list[_Name], Field(max_length=100)] | None = None
    skip_rows: Annotated[int, Field(ge=0, le=1_000_000)] | None = None
    """How many rows at the top to pass over. 0 says that none of them is a count."""
    last_row: Annotated[int, Field(ge=1, le=10_000_000)] | None = None
    """The number of the last row to read."""
    number_rows: bool = False
    """Name the rows by their place, and read no ids."""
    skip_unsized: bool = False
    """Leave out the jobs that have no size, and count them in a note."""
    skip_unmatched: bool = False
    """Leave out the prices for names that are not among `categories`."""
    totals: Literal["keep", "drop"] | None = None
    """Whether to keep or drop the rows that look like totals."""
    quantity: Literal["split", "multiply", "ignore"] | None = None
    """Whether a row's quantity makes that many jobs, multiplies its size or means nothing."""
    duration_unit: Literal["seconds", "minutes", "hours"] | None = None
    """The unit to count times in. Durations such as 1:30:00 count in seconds by default."""
    work_unit: _Name | None = None
    """What the auction's sizes count, such as `word`. A file that states another unit is converted
    or refused. For bids, give the `unit` of the jobs' reading."""
    time_unit: _Name | None = None
    """The deadline's unit. Speeds that state another are converted or refused."""
    currency: Currency | None = None
    """Prices that state another currency are refused."""
    objective: _Name | None = None
    """The auction's kind of objective, which decides what a bid may hold. Categories, tables of
    prices and fees are read under `best_value` only."""
    categories: list[Id] | None = None
    """For bids under `best_value`: the `categories` of the jobs. Names are matched to them without
    regard to case and spaces. Without them, every name is taken as it stands."""
    category_units: dict[Id, _Name] | None = None
    """For the same bids: the `category_units` of the jobs."""
    bidder: _Name | None = None
    """Under `best_value`: whose prices these are, if the file names no bidder."""
    wording: Literal["api", "console"] = "api"
    """Whether messages name these fields, or the console's controls."""


class Upload(FileHints):
    """A CSV, TSV, xlsx, JSON or JUnit XML file. Give a hint only where it leaves something open."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"name": "rows.csv", "content": "bm9ydGgsMgpzb3V0aCwzCg=="}]
        }
    )

    content: str
    """The file's bytes, in base64."""


class ColumnUse(Reply):
    """What became of one column."""

    position: int
    """From 1."""
    header: str
    """Empty if it has none."""
    field: str | None
    """What it was read as, such as `size`. Null if it was ignored."""


class Reading(Reply):
    """What was read from a file, for its owner to check."""

    summary: str
    """All of the following, in one line."""
    count: int
    total: float | None
    """The sum of the sizes. Null for bids."""
    unit: str | None = None
    """What the sizes count or the costs are per, such as `words` or `1000 words`, if known."""
    time_unit: str | None
    """The same, if it is a unit of time."""
    has_durations: bool
    """Whether the sizes were written as durations, such as 1:30:00."""
    sheet: str | None
    columns: list[ColumnUse]


class _Table(Reply):
    notes: list[str] = Field(description="Readings that are likely but not certain.")
    reading: Reading


class JobTable(_Table):
    """The jobs in a file."""

    jobs: list[Job]
    categories: list[str] | None = absent_if_none()
    """Under `best_value`: each category, or the id of a job without one."""
    category_units: dict[str, str] | None = absent_if_none()
    """Under `best_value`: the unit of each category for which the file states one."""
    reserve_costs: dict[str, Number] | None = absent_if_none()
    """What `reserve_column` gives for each category."""


class BidTable(_Table):
    """The bids in a file."""

    bids: list[Bid]


class BidSheet(_Table):
    """One bidder's own sheet."""

    bid: Price
    """As `PUT /v1/rounds/{id}/bid` takes it."""


class TablePreview(Reply):
    """A file's first rows as they stand, to choose a sheet and columns from."""

    sheets: list[str]
    """A workbook's visible sheets, or the keys of the lists in JSON."""
    sheet: str | None
    """The one shown. Null, with no rows, if one must be chosen first."""
    header: list[str]
    """One for each of the first 100 columns, empty where it has none."""
    rows: list[list[str]]
