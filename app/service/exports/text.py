"""What both formats do to users' text."""

import re

# All control characters but tabs and line breaks, those that reorder text, and two that XML bans.
_CONTROL = re.compile(
    r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ufffe\uffff]|\r(?!\n)"
)

CHUNK_CHARACTERS = 2**18
"""About how much text goes into one chunk of a file."""


def without_controls(text: str) -> str:
    return _CONTROL.sub(lambda control: ascii(control[0])[1:-1], text)
