"""The pool of solvers grows with its work, and shrinks after it."""

import multiprocessing
from contextlib import closing

import pytest

from app.infra import solvers
from app.service.settings import Settings
from tests.support.processes import wait_until
from tests.support.service import COMPILE_SECONDS


@pytest.mark.slow
def test_one_solver_waits_at_rest_and_others_come_and_go(monkeypatch):
    def wait_for_count(count):
        wait_until(lambda: len(multiprocessing.active_children()) == count, f"{count} solvers")

    with closing(solvers.SolverPool(Settings(concurrency=2, spare_solvers=1))) as pool:
        pool.start()
        assert pool.started.wait(COMPILE_SECONDS)
        wait_for_count(1)

        with pool.borrow(lambda: None) as first, pool.borrow(lambda: None) as second:
            assert first is not second
            wait_for_count(3)  # One is made ready for whoever comes next.

        monkeypatch.setattr(solvers, "IDLE_SECONDS", 0)
        wait_for_count(1)
        pool.require_ready()
