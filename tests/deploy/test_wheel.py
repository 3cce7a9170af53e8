"""The wheel, built from only the files that the Dockerfile copies."""

import json
import subprocess
import zipfile
from contextlib import closing

import pytest

from tests.deploy.stack import run_a_best_value_round, run_a_tender, running_stack
from tests.support.installs import CHECKOUT, CleanInstall, build_wheel, copied_into_the_image
from tests.support.service import COMPILE_SECONDS, Command


def files_in(folder):
    return {
        path.relative_to(CHECKOUT).as_posix()
        for path in (CHECKOUT / folder).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    with zipfile.ZipFile(build_wheel(tmp_path_factory.mktemp("source"))) as archive:
        yield archive


@pytest.mark.parametrize(
    ("folder", "endings"),
    [("app/infra/sql/migrations/versions", {"py"}), ("app/web", {"html", "css", "js"})],
)
def test_the_wheel_holds_the_migrations_and_the_console(wheel, folder, endings):
    expected = files_in(folder)
    assert endings <= {name.rpartition(".")[2] for name in expected}
    assert expected <= set(wheel.namelist())


def test_the_wheel_holds_the_package_and_nothing_else(wheel):
    assert {name for name in wheel.namelist() if ".dist-info/" not in name} == files_in("app")


def test_the_wheel_installs_the_command(wheel):
    [entry_points] = [name for name in wheel.namelist() if name.endswith("entry_points.txt")]
    assert b"truespan = app.cli.main:main" in wheel.read(entry_points)


def test_docker_sends_the_builder_what_is_copied_and_no_more():
    rules = (CHECKOUT / ".dockerignore").read_text().splitlines()
    assert "*" in rules
    assert {rule[1:] for rule in rules if rule.startswith("!")} == set(copied_into_the_image())


def test_the_wheel_alone_runs_the_whole_stack(wheel, tmp_path, redis_server, postgres_url):
    install = CleanInstall(wheel.filename, tmp_path / "environment")
    install.copy_kernels()
    without_tools = subprocess.run([install.python, "-Ic", "import pytest"], capture_output=True)
    assert b"No module named 'pytest'" in without_tools.stderr

    with running_stack(install, redis_server, postgres_url) as server:
        records = [run(server.client) for run in (run_a_tender, run_a_best_value_round)]

    for record in records:
        (tmp_path / "record.json").write_text(json.dumps(record))
        command = Command("verify", "--strict", tmp_path / "record.json", install=install)
        with closing(command) as verify:
            assert verify.process.wait(COMPILE_SECONDS) == 0, verify.log()
