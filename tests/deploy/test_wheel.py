"""The wheel, built from only the files that the Dockerfile copies."""

import re
import shutil
import subprocess
import sys
import zipfile

import pytest

from tests.support.service import CHECKOUT


def copied_into_the_image():
    lines = re.findall(r"^COPY (?!--from)(.+) \S+$", (CHECKOUT / "Dockerfile").read_text(), re.M)
    return [name for line in lines for name in line.split()]


def files_in(folder):
    return {
        path.relative_to(CHECKOUT).as_posix()
        for path in (CHECKOUT / folder).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    source = tmp_path_factory.mktemp("source")
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copy(CHECKOUT / ".gitignore", source)  # Outside Docker, the build honours it.
    for name in copied_into_the_image():
        if (CHECKOUT / name).is_dir():
            shutil.copytree(CHECKOUT / name, source / name, ignore=ignored)
        else:
            shutil.copy(CHECKOUT / name, source)
    command = [sys.executable, "-m", "build", "--wheel", "--no-isolation"]
    built = subprocess.run(command, cwd=source, capture_output=True, text=True)
    assert built.returncode == 0, built.stdout + built.stderr
    [path] = source.glob("dist/*.whl")
    with zipfile.ZipFile(path) as archive:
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
