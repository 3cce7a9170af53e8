"""The ways in which the mechanism refuses or fails an auction."""


class InputError(ValueError):
    """The auction cannot run as posed. The message names the cause and the remedy."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(field, message)
        self.field = field
        self.message = message

    def __str__(self) -> str:
        return f"{self.field}: {self.message}"


class TooLargeError(InputError):
    """No plan within the limits gives what the options demand."""


class SolverError(RuntimeError):
    """The solver of linear programs failed, and so the auction fails whole."""
