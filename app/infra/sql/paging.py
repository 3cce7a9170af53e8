"""Pages of one owner's rows, newest first.

A cursor holds the time of the last row shown, and how many older rows of its owner have the very
same time. It never holds a row's number, since the gaps between numbers show how much other keys
have posted. It is a number of at most 18 digits, as the API document promises.
"""

from typing import Any, TypeAlias

import sqlalchemy as sa

from app.service.errors import InvalidError

_Query: TypeAlias = sa.Select[*tuple[Any, ...]]
_Row: TypeAlias = sa.Row[*tuple[Any, ...]]

_BAD_CURSOR = "is not a page's `next_cursor`; leave it out to start from the first page"

# From this time on, which is in 2004, a double holds a whole number of these ticks.
_EARLIEST_SECONDS = 2**30
_TICKS_PER_SECOND = 2**22
_TIES = 64  # Far more rows than one key can store in one tick of a database's clock.


def read_page(
    connection: sa.Connection,
    query: _Query,
    table: sa.Table,
    owner: str,
    limit: int,
    cursor: str | None,
) -> tuple[list[_Row], str | None]:
    """The owner's rows of a query on `table`, and the cursor of the next page."""
    query = query.where(table.c.owner == owner)
    if cursor is not None:
        query = query.where(_follows(table, owner, cursor))
    newest = query.order_by(table.c.created_at.desc(), table.c.number.desc()).limit(limit + 1)
    rows = list(connection.execute(newest))
    if len(rows) <= limit:
        return rows, None
    last = rows[limit - 1]
    tied = connection.scalars(_made_at(table, owner, last.created_at).limit(_TIES - 1))
    older = sum(number < last.number for number in tied)
    return rows[:limit], str(int(last.created_at * _TICKS_PER_SECOND) * _TIES + older)


def _follows(table: sa.Table, owner: str, cursor: str) -> sa.ColumnElement[bool]:
    ticks, older = divmod(int(cursor), _TIES)
    seconds = ticks / _TICKS_PER_SECOND
    if seconds < _EARLIEST_SECONDS:
        raise InvalidError(_BAD_CURSOR, "cursor")
    is_older_tie = table.c.number.in_(_made_at(table, owner, seconds).limit(older))
    return sa.and_(table.c.created_at <= seconds, (table.c.created_at < seconds) | is_older_tie)


def _made_at(table: sa.Table, owner: str, seconds: float) -> _Query:
    """The numbers of the owner's rows that have exactly this time, oldest first."""
    tied = table.alias()
    numbers = sa.select(tied.c.number).order_by(tied.c.number)
    return numbers.where(tied.c.owner == owner, tied.c.created_at == seconds)
