"""Private Redis and PostgreSQL servers, which tests may stop, freeze and fill."""

import itertools
import os
import shutil
import signal
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import psycopg
import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from tests.support.processes import free_port, require_binary, wait_until


class RedisServer:
    """Keeps nothing on disk, so a restart loses its data."""

    def __init__(self):
        self._binary = require_binary("redis-server")
        self._process = None
        self.port = free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.client = redis.Redis("127.0.0.1", self.port, retry=Retry(NoBackoff(), 0))

    def start(self):
        options = ["--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
        options += ["--dbfilename", f"truespan-{self.port}.rdb", "--dir", tempfile.gettempdir()]
        self._process = subprocess.Popen([self._binary, *options], stdout=subprocess.DEVNULL)
        wait_until(self._answers, "Redis to start")
        return self

    def stop(self):
        self._process.kill()
        self._process.wait()
        self.client.close()

    @contextmanager
    def frozen(self):
        """It accepts connections and answers nothing."""
        self._process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self._process.send_signal(signal.SIGCONT)

    def _answers(self):
        assert self._process.poll() is None, "Redis exited"
        try:
            return self.client.ping()
        except redis.RedisError:
            return False


class PostgresServer:
    def __init__(self):
        initdb = require_binary("initdb", "/usr/lib/postgresql/*/bin/initdb")
        self._binaries = Path(initdb).resolve().parent
        self._folder = tempfile.mkdtemp(prefix="truespan-postgres-")
        self._user = "nobody" if os.geteuid() == 0 else None  # PostgreSQL refuses to run as root.
        if self._user:
            shutil.chown(self._folder, self._user)
        self._process = None
        self._numbers = itertools.count()
        self.port = free_port()
        options = ["--username=truespan", "--auth=trust", "--encoding=UTF8", "--locale=C"]
        assert self._spawn("initdb", *options, "--no-sync").wait() == 0, "initdb failed"

    def start(self):
        self._process = self._spawn("postgres", "-h", "127.0.0.1", "-p", str(self.port), "-k", "")
        wait_until(self._answers, "PostgreSQL to start")
        return self

    def stop(self):
        """Drop all connections and exit, keeping the data."""
        self._process.send_signal(signal.SIGINT)
        self._process.wait()

    def remove(self):
        self.stop()
        shutil.rmtree(self._folder)

    @contextmanager
    def stopped(self):
        self.stop()
        try:
            yield
        finally:
            self.start()

    def create_database(self):
        """The URL of a new, empty database."""
        name = f"test_{next(self._numbers)}"
        with psycopg.connect(self._url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self._url(name)

    def _url(self, database):
        return f"postgresql://truespan@127.0.0.1:{self.port}/{database}"

    def _spawn(self, program, *options):
        return subprocess.Popen(
            [self._binaries / program, "-D", self._folder, *options],
            user=self._user,
            cwd=self._folder,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )

    def _answers(self):
        assert self._process.poll() is None, "PostgreSQL exited"
        try:
            psycopg.connect(self._url("postgres")).close()
        except psycopg.OperationalError:
            return False
        return True
