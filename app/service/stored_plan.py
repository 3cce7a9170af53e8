"""A plan as it is stored beside a result: with the version of the planner that chose it."""

import json
from typing import Any, NamedTuple

from app.core import Plan
from app.core.topology import PLANNER_VERSION

FIRST_PLANNER_VERSION = 1
"""That of a plan or a record that names none."""


class StoredPlan(NamedTuple):
    plan: Plan
    planner_version: int = PLANNER_VERSION

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "StoredPlan":
        fields = dict(stored)
        version = fields.pop("planner_version", FIRST_PLANNER_VERSION)
        return cls(Plan(**fields), version)

    def to_dict(self) -> dict[str, Any]:
        return self.plan.to_dict() | {"planner_version": self.planner_version}

    @property
    def is_current(self) -> bool:
        """Whether this release's planner would choose it again."""
        return self.planner_version == PLANNER_VERSION


def is_same_range(one: Plan, other: Plan) -> bool:
    """The other fields describe the range, and may differ between releases."""
    first, second = json.loads(json.dumps([one.recipe, other.recipe]))  # Tuples become lists.
    return one.engine == other.engine and bool(first == second)
