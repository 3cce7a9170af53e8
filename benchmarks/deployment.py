"""A service on loopback for a benchmark, with its own PostgreSQL, Redis and Celery workers."""

import tempfile
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import psutil

from tests.support.installs import CleanInstall, build_wheel
from tests.support.servers import PostgresServer, RedisServer
from tests.support.service import Server, Worker


class Deployment:
    """With no workers, a server alone on SQLite. It ends when the stack is closed."""

    def __init__(
        self, stack: ExitStack, worker_count: int, *, clean_install: bool, **settings: object
    ) -> None:
        self._stack = stack
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        self._settings: dict[str, Any] = {"data_dir": folder / "data", **settings}
        self.name = f"{worker_count} Celery workers, PostgreSQL, Redis"
        if not worker_count:
            self.name = "server alone"
        if clean_install:
            (folder / "source").mkdir()
            wheel = build_wheel(folder / "source")
            self._settings["install"] = CleanInstall(wheel, folder / "environment")
            self._settings["install"].copy_kernels()
            self.name += ", clean install"
        if worker_count:
            postgres, redis = PostgresServer(durable=True).start(), RedisServer().start()
            stack.callback(postgres.remove)
            stack.callback(redis.stop)
            self._settings |= {
                "database_url": postgres.create_database(),
                "redis_url": redis.url,
                "broker_url": redis.url,
                "concurrency": 1,
            }
        self.server = stack.enter_context(closing(Server(**self._settings)))
        self.workers = [self._start_worker() for _ in range(worker_count)]
        self.server.wait_ready(*self.workers)
        for worker in self.workers:
            worker.wait_ready()
        if not self.workers:
            self.server.wait_compiled()

    def kill_a_worker(self) -> None:
        if self.workers:
            self.workers.pop(0).kill()
            self.workers.append(self._start_worker())
        else:
            for solver in self.server.solvers()[:1]:
                solver.kill()

    def megabytes(self) -> tuple[float, float]:
        """The resident memory of the server's process, and of all that solves."""
        server = psutil.Process(self.server.process.pid)
        others = self.server.solvers()
        for worker in self.workers:
            others += [psutil.Process(worker.wait_ready().process.pid), *worker.solvers()]
        return server.memory_info().rss / 2**20, sum(p.memory_info().rss for p in others) / 2**20

    def _start_worker(self) -> Worker:
        return self._stack.enter_context(closing(Worker(**self._settings)))
