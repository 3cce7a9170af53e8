"""How each hint is given on the command line, in the API and in the console."""

import json
import shlex
from typing import Literal, TypeAlias

Kind: TypeAlias = Literal["jobs", "bids"]
Wording: TypeAlias = Literal["command", "api", "console"]

# By a hint's name in the API: its flag, and its label in the console.
_HINTS = {
    "encoding": ("--{kind}-encoding", "Encoding"),
    "decimal": ("--{kind}-decimal", "Decimal mark"),
    "delimiter": ("--{kind}-delimiter", "Delimiter"),
    "sheet": ("--{kind}-sheet", "Sheet"),
    "skip_rows": ("--{kind}-skip-rows", "Rows to skip"),
    "last_row": ("--{kind}-last-row", "Last row to read"),
    "totals": ("--{kind}-totals", "Rows that look like totals"),
    "ignore_columns": ("--{kind}-ignore", "Columns to ignore"),
    "id_column": ("--{id}-column", "Column of {id}s"),
    "value_column": ("--{value}-column", "Column of {value}s"),
    "capacity_column": ("--capacity-column", "Column of capacities"),
    "speed_column": ("--speed-column", "Column of speeds"),
    "quantity": ("--quantity", "Quantities"),
    "duration_unit": ("--duration-unit", "Count durations in"),
    "objective": ("--objective", "Objective"),
    "number_rows": ("--number-jobs", "Column of ids"),
}
_IN_THE_API = {"point": '"."', "comma": '","', "": "true"}
_NAMES_OF_COLUMNS = {"jobs": ("id", "size"), "bids": ("bidder", "cost")}


def remedy(wording: Wording, kind: Kind | None, hint: str, value: str | None) -> str:
    """Such as `give --jobs-decimal comma`. Without a value, the user is to choose one."""
    id_name, value_name = _NAMES_OF_COLUMNS[kind or "jobs"]
    flag, label = (name.format(kind=kind, id=id_name, value=value_name) for name in _HINTS[hint])
    if wording == "command":
        return f"give {flag if kind else '--' + hint} {value or ''}".rstrip()
    if wording == "api":
        if value is None:
            return f'set "{hint}"'
        spelt = value if value.isdigit() else _IN_THE_API.get(value, f'"{value}"')
        return f'set "{hint}" to {spelt}'
    if value is None:
        return f'set "{label}" below'
    choice = value if hint == "encoding" else value.capitalize() or "Number the rows"
    return f'set "{label}" below to "{choice}"'


def ignoring(wording: Wording, kind: Kind | None, column: str) -> str:
    if wording == "console":
        return f'tick "{column}" under "Columns to ignore" below'
    if wording == "api":
        return f'add {json.dumps(column, ensure_ascii=False)} to "ignore_columns"'
    return f"give --{kind}-ignore {shlex.quote(column)}"
