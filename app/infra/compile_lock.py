"""Keeps processes that start together from all compiling the same kernels."""

import hashlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from filelock import FileLock
from platformdirs import user_cache_path

_TIMEOUT_SECONDS = 600


@contextmanager
def compile_lock() -> Iterator[None]:
    """One holder per user and installation. It only saves work, so it gives way on any error."""
    installation = hashlib.sha256(__file__.encode(errors="replace")).hexdigest()[:16]
    with ExitStack() as held:
        with suppress(OSError):
            folder = user_cache_path("truespan", appauthor=False, ensure_exists=True)
            held.enter_context(FileLock(folder / f"{installation}.lock", _TIMEOUT_SECONDS))
        yield
