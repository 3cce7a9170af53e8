"""From bytes to a model, or to an `InputError` that names the field and the remedy."""

import json
from collections import Counter
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from app.core import InputError, Objective
from app.service.schemas.suggestions import field_meant

Model = TypeVar("Model", bound=BaseModel)

_OBJECTIVE_KINDS = [objective.kind for objective in get_args(Objective)]
_KIND_REMEDY = f"give one of {', '.join(_OBJECTIVE_KINDS)}"
_TABLES = ("prices", "reserve_costs", "bidder_terms")
_NOT_AN_OBJECT = "is not a JSON object; give one, in braces"
_MESSAGES = {
    "missing": "is missing; add it",
    "extra_forbidden": "is not a known field; remove it or check its spelling",
    "finite_number": "is not a finite number; give one, without quotes",
    "int_type": "is not a whole number; give one, without quotes or a decimal point",
    "bool_type": "is not a boolean; give true or false",
    "list_type": "is not a list; give one, in square brackets",
    "model_type": _NOT_AN_OBJECT,
    "model_attributes_type": _NOT_AN_OBJECT,
    "dict_type": _NOT_AN_OBJECT,
    "string_type": "is not a string; put it in double quotes",
    "string_too_short": "is empty; give at least one character",
    "string_too_long": "is too long; give at most {max_length:,} characters",
    "string_unicode": "holds half of a surrogate pair; send valid Unicode",
    "string_pattern_mismatch": "holds a NUL character; remove it",
    "too_long": "is too long; give at most {max_length:,}",
    "too_short": "is too short; list at least {min_length}",
    "literal_error": "is unknown; give {expected}",
    "greater_than_equal": "is too small; give at least {ge}",
    "less_than_equal": "is too large; give at most {le}",
    "union_tag_invalid": f"has an unknown kind; {_KIND_REMEDY}",
    "union_tag_not_found": f"has no kind; {_KIND_REMEDY}",
}


class MalformedJsonError(InputError):
    """The text is not JSON, or not JSON with one meaning."""


def load_json(text: bytes | str, field: str = "body", *, max_keys: int | None = None) -> Any:
    """Parse JSON, keeping integers of any size. NaN passes, for `validate` to name its field.

    `max_keys` bounds each object but the tables, since `validate` would make an error of every
    unknown key.
    """
    large: dict[int, dict[str, Any]] = {}

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members = dict(pairs)
        for name in _TABLES if large else ():
            large.pop(id(members.get(name)), None)
        if max_keys is not None and len(pairs) > max_keys:
            large[id(members)] = members
        if len(members) < len(pairs):
            [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
            raise MalformedJsonError(field, f'has "{_shown(key)}" twice in one object; keep one')
        return members

    try:
        data = json.loads(text, object_pairs_hook=without_repeats)
        if large:
            raise InputError(
                field,
                f"has an object with {max(map(len, large.values())):,} keys; send only the "
                "documented fields, with jobs and bids as lists",
            )
        return data
    except InputError:
        raise
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        message = f"is not valid JSON ({error.msg}); correct it at {place}"
    except UnicodeError:
        message = "is not valid UTF-8; encode it as UTF-8"
    except RecursionError:
        message = "is nested too deeply; send only the documented fields"
    except ValueError:
        message = "has a number with thousands of digits; give numbers up to 1e30"
    raise MalformedJsonError(field, message)


def validate(model: type[Model], data: Any) -> Model:
    """Check parsed JSON against a model. The error never repeats a value, which may be a bid."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        faults = error.errors(include_url=False, include_input=False)
    # A misspelt field is both unknown and missing, and its spelling is the better clue.
    fault = min(faults, key=lambda fault: fault["type"] != "extra_forbidden")
    refusal = describe(fault)
    if fault["type"] == "extra_forbidden" and (meant := field_meant(model, fault["loc"])):
        raise InputError(refusal.field, f"is not a known field; did you mean {meant}?")
    raise refusal


def describe(fault: ErrorDetails) -> InputError:
    """One of pydantic's errors, in the service's words."""
    path = list(fault["loc"])
    if "objective" in path[:-1]:
        tag_at = path.index("objective") + 1
        if path[tag_at] in _OBJECTIVE_KINDS:
            del path[tag_at]
    field = "".join(map(_step, [None, *path], path))
    if template := _MESSAGES.get(fault["type"]):
        message = template.format_map(fault.get("ctx", {}))
    else:
        message = f"is invalid; {fault['msg'][0].lower()}{fault['msg'][1:]}"
    return InputError(field.removeprefix(".") or "body", message)


def _step(before: int | str | None, part: int | str) -> str:
    """One part of a field's path: an index, a key that the user chose, or a field's name."""
    if isinstance(part, int):
        return f"[{part}]"
    if before in (*_TABLES, "details"):
        return f'["{_shown(part)}"]'
    return "" if part == "[key]" else f".{_shown(part)}"


def _shown(key: str) -> str:
    """A user's key, short and printable."""
    printable = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in key[:60])
    return printable + ("..." if len(key) > 60 else "")
