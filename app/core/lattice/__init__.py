"""The `lattice` engine. `chains` defines its range, and `planner` chooses one without the bids."""

from app.core.lattice.engine import build, run
from app.core.lattice.planner.choice import check, choose, fits

__all__ = ["build", "check", "choose", "fits", "run"]
