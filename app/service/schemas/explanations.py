"""What every other bid would have brought one bidder."""

from app.service.schemas.fields import Id, Reply, Strict
from app.service.schemas.states import Status


class ExplanationRequest(Strict):
    """Whose award to explain."""

    bidder: Id


class ExplainedStep(Reply):
    """The outcome of any bid above `from_cost`, up to the next step's, with the rivals' fixed."""

    from_cost: float
    work: float
    payment: float
    profit: float
    """payment - work x the cost that the bidder really bid."""


class Explanation(Reply):
    """One bidder's work, payment and profit as functions of its bid."""

    bidder: str
    cost: float
    """What it really bid, per unit of work."""
    status: Status
    """That of the further solve, which finds the steps below `cost`."""
    reason: str | None
    """Why that failed, or why its steps are not exact."""
    steps: list[ExplainedStep]
    """Once `done`, from a bid next to 0 upward. Otherwise the award's own curve, if any."""
