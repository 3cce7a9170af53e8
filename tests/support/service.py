"""`truespan serve` and `truespan worker` as real processes."""

import json
import os
import re
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

import httpx
import psutil

from tests.support.installs import CHECKOUT, Checkout
from tests.support.processes import wait_until

__all__ = [
    "CHECKOUT",
    "COMPILE_SECONDS",
    "KEYS",
    "ONE_SOLVER",
    "Command",
    "Server",
    "Worker",
    "environment",
]

KEYS = ("key-of-the-first-buyer", "key-of-the-second-buyer")
COMPILE_SECONDS = 600
ONE_SOLVER = {"concurrency": 1, "spare_solvers": 0}
"""Settings that start quickest."""


def environment(**settings):
    """This process's environment with only these settings: max_jobs=5 is TRUESPAN_MAX_JOBS."""
    inherited = {
        name: text for name, text in os.environ.items() if not name.startswith("TRUESPAN_")
    }
    return inherited | _variables(settings)


def _variables(settings):
    return {f"TRUESPAN_{name.upper()}": str(value) for name, value in settings.items()}


class Command:
    """A running command. With `faults`, its solvers obey `tests.support.faults`."""

    def __init__(self, *arguments, faults=False, install=None, variables=None, **settings):
        install = install or Checkout()
        self.settings = settings
        with tempfile.NamedTemporaryFile(prefix="truespan-", suffix=".log", delete=False) as log:
            self._log = Path(log.name)
            self.process = subprocess.Popen(
                [*install.command(faults, _variables(settings)), *arguments],
                env=environment(**settings) | (variables or {}),
                cwd=install.folder,
                stdout=log,
                stderr=log,
            )

    def log(self):
        return self._log.read_text()

    def log_lines(self):
        return [json.loads(line) for line in self.log().split("\n")[:-1]]

    def wait_for_log(self, pattern, seconds=COMPILE_SECONDS):
        def search():
            running = self.process.poll() is None
            found = re.search(pattern, self.log())
            assert found or running, f"it exited:\n{self.log()}"
            return found

        return wait_until(search, f"the log to show {pattern}", seconds)

    def wait_compiled(self):
        """Wait until it takes auctions, and no auction would have to compile a kernel."""
        if self.wait_for_log('"ready to run auctions", "compiled": (true|false)')[1] == "false":
            self.wait_for_log("the kernels are compiled")
        return self

    def solvers(self):
        found = []
        for child in psutil.Process(self.process.pid).children():
            with suppress(psutil.Error):
                if "--multiprocessing-fork" in child.cmdline():
                    found.append(child)
        return found

    def resident_bytes(self):
        """The sum over it and all that it has started. A shared page counts for each process."""
        parent, total = psutil.Process(self.process.pid), 0
        for process in [parent, *parent.children(recursive=True)]:
            with suppress(psutil.Error):
                total += process.memory_info().rss
        return total

    def kill(self):
        """SIGKILL."""
        self.process.kill()
        self.process.wait()

    def stop(self):
        """SIGTERM. Returns the exit code."""
        self.process.terminate()
        return self.process.wait(90)

    def close(self):
        self.kill()
        self._log.unlink(missing_ok=True)


class Server(Command):
    def __init__(self, port=0, **options):
        super().__init__("serve", "--port", str(port), **options)
        self.url = self.port = self.client = None
        self._clients = []

    def wait_listening(self):
        """Sets `url`, `port`, and `client`, which sends the first API key if there are keys."""
        if self.url is None:
            self.url, port = self.wait_for_log(r"serving on (http://[\d.]+:(\d+))").groups()
            self.port = int(port)
            self.client = self.client_with(self.settings.get("api_keys", "").split(",")[0])
        return self

    def wait_ready(self, *workers):
        """Wait for /readyz, and fail at once if one of these workers exits meanwhile."""

        def is_ready():
            for worker in workers:
                assert worker.process.poll() is None, f"a worker exited:\n{worker.log()}"
            return self.client.get("/readyz").is_success

        self.wait_listening()
        wait_until(is_ready, "/readyz", COMPILE_SECONDS)
        return self

    def client_with(self, token=None):
        """An HTTP client that sends this key or token, or none."""
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        client = httpx.Client(base_url=self.url, headers=headers, timeout=150, trust_env=False)
        self._clients.append(client)
        return client

    def close(self):
        for client in self._clients:
            client.close()
        super().close()


class Worker(Command):
    def __init__(self, *arguments, **options):
        super().__init__("worker", *arguments, **options)

    def wait_ready(self):
        return self.wait_compiled()
