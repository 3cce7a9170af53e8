"""The `exact` and `lattice` engines for `least_cost`, and its bound."""

from app.core.least_cost.bound import certified_ratio
from app.core.least_cost.engine import build, check, plan, run

__all__ = ["build", "certified_ratio", "check", "plan", "run"]
