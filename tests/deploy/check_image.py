"""The image's API and worker. `make image-check` builds the image and runs this; CI does not."""

import os
import subprocess
from contextlib import suppress
from uuid import uuid4

import psutil
import pytest

from tests.deploy.stack import run_a_tender, running_stack
from tests.support.installs import CHECKOUT

IMAGE = "truespan-check"
BUILDAH = ["buildah", "--storage-driver", "vfs"]
LIMITS = ["--ulimit", "nofile=4096:4096", "--ulimit", "nproc=4096:4096"]


class Image:
    """Runs each command in a container of its own, which shares this machine's network."""

    folder = CHECKOUT

    def __init__(self, engine):
        self._engine = engine
        self._containers = []

    def command(self, faults, variables):
        name = f"{IMAGE}-{uuid4().hex}"
        self._containers.append(name)
        settings = [f"--env={variable}={value}" for variable, value in variables.items()]
        if self._engine == "docker":
            return ["docker", "run", "--init", "--network=host", "--name", name, *settings, IMAGE]
        create = ["from", "--quiet", "--pull-never", *LIMITS, "--name", name, f"localhost/{IMAGE}"]
        subprocess.run([*BUILDAH, *create], check=True)
        return [*BUILDAH, "run", "--isolation=chroot", *settings, name, "--", "truespan"]

    def remove_containers(self):
        remove = ["docker", "rm", "--force"] if self._engine == "docker" else [*BUILDAH, "rm"]
        subprocess.run([*remove, *self._containers], check=True)


@pytest.fixture
def image():
    built = Image(os.environ["ENGINE"])
    yield built
    built.remove_containers()


def test_the_image_runs_a_tender_through_its_api_and_worker(image, redis_server, postgres_url):
    others, contained = set(psutil.Process().children(recursive=True)), set()
    try:
        with running_stack(image, redis_server, postgres_url) as server:
            contained = set(psutil.Process().children(recursive=True)) - others
            record = run_a_tender(server.client)
    finally:
        for process in contained:  # What runs in a chroot may outlive buildah.
            with suppress(psutil.Error):
                process.kill()

    assert record["result"]["objective_value"] == pytest.approx(9.5 / 3)
