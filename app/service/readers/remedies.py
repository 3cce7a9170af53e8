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
    "quantity_column": ("--quantity-column", "Column of quantities"),
    "category_column": ("--{categories}-column", "Column of categories"),
    "reserve_column": ("--reserve-column", "Column of reserves"),
    "fee_column": ("--fee-column", "Column of fixed fees"),
    "minimum_column": ("--minimum-column", "Column of minimum charges"),
    "keep_columns": ("--keep-column", "Columns to keep"),
    "quantity": ("--quantity", "Quantities"),
    "skip_unsized": ("--skip-unsized", "Leave out rows without a size"),
    "skip_unmatched": ("--skip-unmatched", "Leave out prices that match no job"),
    "work_unit": ("--work-unit", "Unit of work"),
    "duration_unit": ("--duration-unit", "Count durations in"),
    "objective": ("--objective", "Objective"),
    "number_rows": ("--number-jobs", "Column of ids"),
}
_IN_THE_API = {"point": '"."', "comma": '","', "": "true"}
_NAMES_OF_COLUMNS = {
    "jobs": ("id", "size", "category"),
    "bids": ("bidder", "cost", "bids-category"),
}
_FOR_ALL_FILES = ("encoding", "decimal", "delimiter")


def printable(text: str) -> str:
    """The text, with escapes for the characters that would steer a terminal or not show."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def one_line(text: str, longest: int = 200) -> str:
    return printable(" ".join(text[:longest].split()))


def remedy(wording: Wording, kind: Kind | None, hint: str, value: str | None) -> str:
    """Such as `give --jobs-decimal comma`. Without a value, the user is to choose one."""
    if hint.endswith("_column") and value:
        value = shlex.quote(one_line(value)) if wording == "command" else one_line(value)
    parts = dict(zip(("id", "value", "categories"), _NAMES_OF_COLUMNS[kind or "jobs"], strict=True))
    flag, label = (name.format(kind=kind, **parts) for name in _HINTS[hint])
    if wording == "command" and kind is None:
        flag = "--reserves-sheet" if hint == "sheet" else f"--{hint}"
        if hint not in (*_FOR_ALL_FILES, "sheet", "skip_unmatched"):
            return "correct the file"
    if wording == "command":
        return f"give {flag.replace('_', '-')} {value or ''}".rstrip()
    if wording == "api":
        if value is None:
            return f'set "{hint}"'
        spelt = value if value.isdigit() else _IN_THE_API.get(value, f'"{value}"')
        return f'set "{hint}" to {spelt}'
    if hint.startswith("skip_un"):
        return f'tick "{label}" below'
    if value is None:
        return f'set "{label}" below'
    choice = (
        value if hint.endswith(("encoding", "column")) else value.capitalize() or "Number the rows"
    )
    return f'set "{label}" below to "{choice}"'


def ignoring(wording: Wording, kind: Kind | None, column: str) -> str:
    if wording == "console":
        return f'tick "{column}" under "Columns to ignore" below'
    if wording == "api":
        return f'add {json.dumps(column, ensure_ascii=False)} to "ignore_columns"'
    return f"give --{kind}-ignore {shlex.quote(column)}" if kind else "remove the column"
