"""Which field a user meant by one that does not exist."""

import re
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from itertools import pairwise
from typing import Any, get_args

from pydantic import BaseModel

_SYNONYMS = {
    "id": ("name", "job"),
    "size": ("work", "duration", "weight"),
    "bidder": ("id", "name", "machine", "supplier"),
    "cost": ("price", "rate", "amount", "bid"),
    "jobs": ("tasks",),
    "bids": ("machines", "offers"),
    "reserve_cost": ("reserve_price", "max_cost", "max_price"),
    "closes_at": ("deadline",),
    "title": ("name",),
    "kind": ("type",),
    "fixed_fee": ("setup_cost",),
    "minimum_charge": ("min_charge", "minimum_fee", "minimum_order"),
}


def field_meant(model: type[BaseModel], path: Sequence[int | str]) -> str | None:
    """The known field that is most like the unknown one at the end of pydantic's path."""
    known = _fields_at(model, path[:-1])
    given = re.sub(r"(?<=[a-z])(?=[A-Z])|[- ]", "_", str(path[-1])[:60].strip()).lower()
    matches = (
        [name for name in known if given in _SYNONYMS.get(name, ())]
        or get_close_matches(given, known, cutoff=0.8)
        or [name for name in known if given in name.split("_") or name in given.split("_")]
        or get_close_matches(given, known, cutoff=0.7)
    )
    return matches[0] if matches else None


def _fields_at(model: type[BaseModel], path: Sequence[int | str]) -> list[str]:
    models = [model]
    for before, part in pairwise([0, *path]):
        if isinstance(part, int) or before == "bidder_terms":  # An item, or a bidder's name.
            continue
        if len(models) > 1:  # The path names a member of a union by its kind.
            models = [one for one in models if part in get_args(_annotation(one, "kind"))]
        else:
            models = [inner for one in models for inner in _models_in(_annotation(one, part))]
    return [name for one in models for name in one.model_fields]


def _annotation(model: type[BaseModel], name: str) -> Any:
    return model.model_fields[name].annotation if name in model.model_fields else None


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
