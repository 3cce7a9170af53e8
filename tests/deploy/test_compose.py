"""What can be checked of the deployment without a Docker engine."""

import json
import os
import re
import shutil
import stat
import subprocess
import sys
import sysconfig
from contextlib import ExitStack, closing

import httpx
import pytest
import yaml

from tests.support.processes import free_port, require_binary, wait_until
from tests.support.service import CHECKOUT, COMPILE_SECONDS, ONE_SOLVER, Command

DOCKERFILE = (CHECKOUT / "Dockerfile").read_text()


@pytest.fixture
def folder(tmp_path):
    """A copy of docker/, without this checkout's secrets."""
    ignored = shutil.ignore_patterns(".env")
    return shutil.copytree(CHECKOUT / "docker", tmp_path / "docker", ignore=ignored)


def up(folder, *arguments):
    """Run up.sh against a `docker` that only notes its arguments. Returns its output and them."""
    stand_in, calls = folder.parent / "bin" / "docker", folder.parent / "calls"
    stand_in.parent.mkdir(exist_ok=True)
    stand_in.write_text(f'#!/bin/sh\necho "$@" >>"{calls}"\n')
    stand_in.chmod(0o755)
    path = f"{stand_in.parent}{os.pathsep}{os.environ['PATH']}"
    printed = subprocess.check_output([folder / "up.sh", *arguments], env={"PATH": path}, text=True)
    return printed, calls.read_text().splitlines()


def secrets_in(folder):
    return dict(line.split("=", 1) for line in (folder / ".env").read_text().splitlines())


def config(folder, **variables):
    """Compose's own reading of the file, which needs no engine."""
    command = ["docker", "compose"]
    probe = [*command, "version"]
    if not shutil.which("docker") or subprocess.run(probe, capture_output=True).returncode:
        command = [require_binary("docker-compose")]
    environment = {"PATH": os.environ["PATH"], "HOME": os.path.expanduser("~")} | variables
    return subprocess.run(
        [*command, "config"], cwd=folder, env=environment, capture_output=True, text=True
    )


def services_in(folder, **variables):
    up(folder)
    read = config(folder, **variables)
    assert read.returncode == 0, read.stderr
    return yaml.safe_load(read.stdout)["services"]


def test_the_dockerfile_passes_the_linter():
    hadolint = require_binary("hadolint", f"{sysconfig.get_path('scripts')}/hadolint")
    linted = subprocess.run([hadolint, "Dockerfile"], cwd=CHECKOUT, capture_output=True, text=True)
    assert linted.returncode == 0, linted.stdout


def test_up_generates_private_secrets_once_and_prints_none(folder):
    (folder / ".env").write_text("WORKERS=3")  # No newline at its end.
    printed, calls = up(folder, "--no-color")
    first = secrets_in(folder)
    assert "compose up --build --detach --wait --no-color" in calls
    assert first["WORKERS"] == "3"
    assert first["TRUESPAN_API_KEYS"] != first["POSTGRES_PASSWORD"]
    for name in ("TRUESPAN_API_KEYS", "POSTGRES_PASSWORD"):
        assert re.fullmatch("[0-9a-f]{48}", first[name])
        assert first[name] not in printed
    assert stat.S_IMODE((folder / ".env").stat().st_mode) == 0o600
    up(folder)
    assert secrets_in(folder) == first


def test_compose_refuses_to_start_without_a_key(folder):
    (folder / ".env").write_text("POSTGRES_PASSWORD=given\n")
    refused = config(folder)
    assert refused.returncode != 0
    assert "run docker/up.sh" in refused.stderr


def test_only_the_api_is_published_and_the_rest_can_be_set(folder):
    images = {"PYTHON_IMAGE": "own/python", "REDIS_IMAGE": "own/redis", "POSTGRES_IMAGE": "own/pg"}
    services = services_in(folder, WORKERS="3", **images)
    assert [name for name, service in services.items() if "ports" in service] == ["api"]
    assert "127.0.0.1" in str(services["api"]["ports"])
    assert int(services["worker"]["deploy"]["replicas"]) == 3
    assert services["worker"]["environment"]["TRUESPAN_API_KEYS"] == ""
    assert services["worker"]["build"]["args"]["PYTHON_IMAGE"] == "own/python"
    assert (services["redis"]["image"], services["postgres"]["image"]) == ("own/redis", "own/pg")
    assert services["postgres"]["environment"]["PGDATA"] in str(services["postgres"]["volumes"])


def test_the_same_commands_and_variables_run_an_auction(folder, redis_server, postgres_url):
    """Only addresses change: each host and port becomes one that this test has on loopback."""
    services, secrets = services_in(folder), secrets_in(folder)
    database_url = f"postgresql://truespan:{secrets['POSTGRES_PASSWORD']}@postgres:5432/truespan"
    local = {
        "0.0.0.0": "127.0.0.1",
        "8000": str(free_port()),
        "9100": str(free_port()),
        "//redis:6379": f"//127.0.0.1:{redis_server.port}",
        database_url: postgres_url,
    }

    def localised(text):
        return re.sub("|".join(map(re.escape, local)), lambda found: local[found[0]], text)

    def is_healthy(check):
        assert check[:2] == ["python", "-c"]
        command = [sys.executable, "-c", localised(check[2])]
        return subprocess.run(command, capture_output=True).returncode == 0

    _, *options = services["redis"]["command"]
    for name, value in zip(options[::2], options[1::2], strict=True):
        redis_server.client.config_set(name.removeprefix("--"), value)

    checks = [services[name]["healthcheck"]["test"][1:] for name in ("api", "worker")]
    checks.append(json.loads(re.search(r"^ +CMD (.+)$", DOCKERFILE, re.M)[1]))
    assert not any(map(is_healthy, checks))
    assert json.loads(re.search(r"^CMD (.+)$", DOCKERFILE, re.M)[1]) == services["api"]["command"]

    processes = []
    with ExitStack() as running:
        for name in ("api", "worker"):
            settings = {
                variable.removeprefix("TRUESPAN_"): localised(value) if "://" in value else value
                for variable, value in services[name]["environment"].items()
                if variable.startswith("TRUESPAN_")
            }
            arguments = map(localised, services[name]["command"])
            process = Command(*arguments, data_dir=folder / name, **ONE_SOLVER, **settings)
            processes.append(running.enter_context(closing(process)))
        for process in processes:
            process.wait_for_log("serving on|ready to run")
        wait_until(lambda: all(map(is_healthy, checks)), "the health checks", COMPILE_SECONDS)

        url = f"http://127.0.0.1:{local['8000']}"
        client = running.enter_context(httpx.Client(base_url=url, timeout=150, trust_env=False))
        auction = json.loads((CHECKOUT / "examples" / "auction.json").read_text())
        assert client.post("/v1/auctions", json=auction).status_code == 401
        headers = {"Authorization": f"Bearer {secrets['TRUESPAN_API_KEYS']}", "Prefer": "wait=120"}
        reply = client.post("/v1/auctions", json=auction, headers=headers)
        assert reply.json()["status"] == "done", [process.log() for process in processes]
        assert redis_server.client.dbsize() > 0  # The topology.
        assert not list(folder.glob("*/*"))  # No SQLite file.
