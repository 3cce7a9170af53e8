"""Keeps a write from committing after its caller has been told that it failed."""

import threading
from contextvars import ContextVar

from app.service.errors import UnavailableError


class CommitPermit:
    """Shared by a caller that may stop waiting and the thread that writes for it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._withdrawn = False
        self._commits = 0

    @property
    def used(self) -> bool:
        """Whether anything has been committed under it, or may have been."""
        return self._commits > 0

    def begin_commit(self) -> None:
        with self._lock:
            if self._withdrawn:
                raise UnavailableError("The caller has stopped waiting for this write.")
            self._commits += 1

    def note_refusal(self) -> None:
        """The database has said that the commit that was begun did not happen."""
        with self._lock:
            self._commits -= 1

    def withdraw(self) -> None:
        """Let no further commit begin."""
        with self._lock:
            self._withdrawn = True


commit_permit: ContextVar[CommitPermit | None] = ContextVar("commit_permit", default=None)
