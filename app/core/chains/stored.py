"""Chains as a record stores them, which is not trusted to be well formed, and their limits."""

from typing import Any, get_args, get_type_hints

from app.core.chains.lattices import ChainSpec
from app.core.errors import InputError
from app.core.numbers import MAX_TOTAL_WORK

# What a stored plan may need. Old plans must still fit, so both may only rise.
MAX_CHAINS = 24
MAX_ENTRIES = 60_000_000
"""States times bidders. A search keeps a few numbers for each, so this bounds its memory."""

_ORDERS = get_args(get_type_hints(ChainSpec)["order"])


def read_chains(stored: Any, job_count: int) -> tuple[ChainSpec, ...]:
    """The chains of one lattice, from parsed JSON."""
    if not isinstance(stored, list) or len(stored) > MAX_CHAINS or not all(map(_is_chain, stored)):
        raise InputError("plan.recipe", "has a lattice that is not a list of valid chains")
    if sum(chain["jobs"] for chain in stored) != job_count:
        raise InputError("plan.recipe", "has a lattice that does not hold each job once")
    return tuple(ChainSpec(**chain) for chain in stored)


def _is_chain(chain: Any) -> bool:
    """Whether parsed JSON holds the fields of a `ChainSpec`, and nothing else."""
    if not isinstance(chain, dict) or set(chain) != set(ChainSpec._fields):
        return False
    jobs, grain, slack = chain["jobs"], chain["grain"], chain["slack"]
    return (
        type(jobs) is type(grain) is int
        and jobs > 0
        and 0 <= grain <= MAX_TOTAL_WORK
        and chain["order"] in _ORDERS
        and (slack is None or (type(slack) in (int, float) and 0 <= slack <= 1))
    )
