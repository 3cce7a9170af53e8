"""The places from which the truespan command can run: the checkout, or a wheel installed alone."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

CHECKOUT = Path(__file__).parents[2]


class Checkout:
    """The sources, with all that the tests' own environment holds."""

    folder = CHECKOUT

    def command(self, faults, variables):
        return [sys.executable, "-m", "tests.support.faults" if faults else "app.cli.main"]


class CleanInstall:
    """A new virtual environment that holds the wheel and what it requires, and not even pip."""

    def __init__(self, wheel, folder):
        self.folder = Path(folder)
        self.python = self.folder / "bin" / "python"
        _run(sys.executable, "-m", "venv", "--without-pip", self.folder)
        pip = [sys.executable, "-m", "pip", "--python", self.python]
        _run(*pip, "install", "--no-compile", "--constraint", CHECKOUT / "constraints.txt", wheel)

    def command(self, faults, variables):
        # Either way the checkout is not on the path, so `app` is the installed one.
        program = CHECKOUT / "tests/support/faults.py" if faults else self.folder / "bin/truespan"
        return [self.python, "-E", program]

    def copy_kernels(self):
        """Spare it the compiling. numba compiles any kernel whose cached copy does not fit."""
        [packages] = self.folder.glob("lib/*/site-packages")
        for cached in (CHECKOUT / "app").rglob("__pycache__/*.nb[ic]"):
            copy = packages / cached.relative_to(CHECKOUT)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(cached, copy)


def copied_into_the_image():
    lines = re.findall(r"^COPY (?!--from)(.+) \S+$", (CHECKOUT / "Dockerfile").read_text(), re.M)
    return [name for line in lines for name in line.split()]


def build_wheel(folder):
    """The wheel, built in an empty folder from only the files that the Dockerfile copies."""
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copy(CHECKOUT / ".gitignore", folder)  # Outside Docker, the build honours it.
    for name in copied_into_the_image():
        if (CHECKOUT / name).is_dir():
            shutil.copytree(CHECKOUT / name, Path(folder, name), ignore=ignored)
        else:
            shutil.copy(CHECKOUT / name, folder)
    _run(sys.executable, "-m", "build", "--wheel", "--no-isolation", folder)
    [wheel] = Path(folder).glob("dist/*.whl")
    return wheel


def _run(*command):
    ran = subprocess.run(command, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stdout + ran.stderr
