"""The auction's options, from their spelling on the command line to the contract's."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from app.cli.terminal import CommandError


class ObjectiveKind(StrEnum):
    makespan = "makespan"
    cover = "cover"
    lp_norm = "lp_norm"
    convex = "convex"
    least_cost = "least_cost"
    best_value = "best_value"


class Engine(StrEnum):
    auto = "auto"
    exact = "exact"
    lattice = "lattice"
    ptas = "ptas"
    certified = "certified"


class Effort(StrEnum):
    fast = "fast"
    balanced = "balanced"
    best = "best"


class DecimalName(StrEnum):
    point = "point"
    comma = "comma"


class Totals(StrEnum):
    keep = "keep"
    drop = "drop"


class Quantity(StrEnum):
    apart = "split"  # A member called split would hide the method of str.
    multiply = "multiply"
    ignore = "ignore"


class DurationUnit(StrEnum):
    seconds = "seconds"
    minutes = "minutes"
    hours = "hours"


@dataclass(frozen=True)
class AuctionOptions:
    """As typed. None means not given, so that a request's file or the default decides."""

    objective: ObjectiveKind | None
    p: str | None
    points: str | None
    reserve_cost: str | None
    engine: Engine | None
    epsilon: str | None
    effort: Effort | None
    curves: bool | None
    title: str | None = None
    description: str | None = None
    currency: str | None = None
    work_unit: str | None = None
    deadline: str | None = None
    max_winners: int | None = None
    time_unit: str | None = None
    max_share: str | None = None
    reserves: Sequence[str] = ()
    handicaps: Sequence[str] = ()
    allowed: Sequence[str] = ()

    def to_fields(self) -> dict[str, Any]:
        fields = {
            "objective": self._objective(),
            "reserve_cost": _number(self.reserve_cost, "--reserve-cost"),
            "max_winners": self.max_winners,
            "engine": self.engine and self.engine.value,
            "epsilon": _number(self.epsilon, "--epsilon"),
            "effort": self.effort and self.effort.value,
            "curves": self.curves,
            "title": self.title,
            "description": self.description,
            "currency": self.currency and self.currency.upper(),
            "work_unit": self.work_unit,
            "time_unit": self.time_unit,
            "max_share": _number(self.max_share, "--max-share"),
            "reserve_costs": _numbers_by_name(self.reserves, "--reserve", "CATEGORY=X") or None,
            "bidder_terms": self._bidder_terms() or None,
        }
        return {name: value for name, value in fields.items() if value is not None}

    def _bidder_terms(self) -> dict[str, dict[str, Any]]:
        handicaps = _numbers_by_name(self.handicaps, "--handicap", "BIDDER=X")
        terms: dict[str, dict[str, Any]] = {name: {"handicap": x} for name, x in handicaps.items()}
        for pair in self.allowed:
            bidder, _, category = (part.strip() for part in pair.partition("="))
            if not (bidder and category):
                raise CommandError(f'--allow: "{pair}" is not BIDDER=CATEGORY')
            terms.setdefault(bidder, {}).setdefault("categories", []).append(category)
        return terms

    def _objective(self) -> dict[str, Any] | None:
        from app.core.families import family_of  # Not above, so that --help stays quick.

        for kind, option, given, example in (
            (ObjectiveKind.lp_norm, "--p", self.p, "2"),
            (ObjectiveKind.convex, "--points", self.points, "0:0,20:20,60:180"),
        ):
            if (self.objective == kind) != (given is not None):
                raise CommandError(
                    f"--objective {kind} and {option} go together; give both, as in "
                    f"--objective {kind} {option} {example}"
                )
        if self.deadline is not None and not family_of(self.objective or "makespan").limits_work:
            raise CommandError("--deadline needs --objective least_cost or best_value; give both")
        if self.objective is None:
            return None
        objective: dict[str, Any] = {"kind": self.objective.value}
        if self.p is not None:
            objective["p"] = _number(self.p, "--p")
        if self.points is not None:
            objective["points"] = [_point(pair) for pair in self.points.split(",")]
        if self.deadline is not None:
            objective["deadline"] = _number(self.deadline, "--deadline")
        return objective


def _numbers_by_name(pairs: Sequence[str], option: str, form: str) -> dict[str, Any]:
    numbers: dict[str, Any] = {}
    for pair in pairs:
        name, _, number = (part.strip() for part in pair.rpartition("="))
        if not name:
            raise CommandError(f'{option}: "{pair}" is not {form}')
        if name in numbers:
            raise CommandError(f'{option}: "{name}" is given twice; keep one')
        numbers[name] = _number(number, option)
    return numbers


def _point(pair: str) -> dict[str, Any]:
    if pair.count(":") != 1:
        raise CommandError(f'--points: "{pair}" is not LOAD:COST; give a list such as 0:0,20:20')
    load, cost = pair.split(":")
    return {"load": _number(load, "--points"), "cost": _number(cost, "--points")}


def _number(text: str | None, option: str) -> int | float | None:
    """Whole numbers stay exact, as they do in JSON."""
    if text is None:
        return None
    try:
        number = int(text) if re.fullmatch(r"[0-9]{1,40}", text) else float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise CommandError(f'{option}: "{text}" is not a number; give one such as 2.5')
    return number
