"""The limits on the graph. Each is a count, so a request is refused on every machine or on none.

Stored records must keep replaying, so a later release may raise these but never lower them.
"""

MAX_STATES = 2**23
"""Status vectors, over all windows."""
MAX_PAIRS = 10**9
"""Compatible pairs that the build looks at, over all layers."""
MAX_VERTICES = 36 * 10**6
"""Vertices that it keeps. The search needs about 40 bytes for each."""
MAX_PAYMENT_OPERATIONS = 6 * 10**8
"""Vertices times layers squared, since each bidder's curve may pass through each layer."""
MAX_CURVE_STEPS = 2**17
"""Different works that two bidders can split the jobs into. Each may be a step of a curve."""
MAX_PLANNING_OPERATIONS = 4 * 10**6
"""Operations spent on listing the windows. One is about the cost of copying a job."""


class OverLimitError(Exception):
    """The graph passes a limit. The message completes "the graph ..."."""


class Budget:
    """The planning operations that are left."""

    def __init__(self) -> None:
        self.left = MAX_PLANNING_OPERATIONS

    def spend(self, operations: int) -> None:
        self.left -= operations
        if self.left < 0:
            raise OverLimitError("has too many magnitude windows and classes to list")
