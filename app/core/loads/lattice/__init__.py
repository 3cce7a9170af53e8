"""The `lattice` engine. `chains` defines its range, and `planner` chooses one without the bids."""

from app.core.loads.lattice.engine import build, run
from app.core.loads.lattice.planner.choice import can_plan, check, choose

__all__ = ["build", "can_plan", "check", "choose", "run"]
