"""What every other bid would have brought one bidder."""

from app.service.schemas.fields import Id, Reply, Strict, absent_if_none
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


class ScaledBid(Reply):
    """The outcome had the bidder multiplied all its prices and charges by `factor`."""

    factor: float
    work: float
    cost: float
    """Of that work, by the bid as it really was."""
    payment: float
    profit: float
    """payment - cost."""


class Explanation(Reply):
    """One bidder's work, payment and profit as functions of its bid."""

    bidder: str
    cost: float | None
    """What it really bid, per unit of work. Null only for a `best_value` bid with `prices`."""
    status: Status
    """That of the further solve, which finds the steps below `cost`."""
    reason: str | None
    """Why that failed, or why its steps are not exact."""
    steps: list[ExplainedStep]
    """Once `done`, from a bid next to 0 upward. Otherwise the award's own curve, if any. Empty
    under `best_value`, which has the next four instead."""
    load: float | None = absent_if_none()
    """Its cost for the jobs that it won."""
    saving: float | None = absent_if_none()
    """By how much it lowered the buyer's value. Its profit is this over its handicap."""
    max_gain: float | None = absent_if_none()
    """If its bid was true, no lie could have gained it more than this."""
    scaled: list[ScaledBid] | None = absent_if_none()
    """In order of factor. Until `done`, it holds only the bid itself, with the factor 1."""
