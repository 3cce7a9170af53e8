import shutil

import pytest
from typer.testing import CliRunner

from app.cli.main import cli
from tests.support.service import CHECKOUT


@pytest.fixture
def truespan(tmp_path, monkeypatch):
    """Runs a command line in this process, in a folder that holds the examples."""
    shutil.copytree(CHECKOUT / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("TRUESPAN_API_KEY", raising=False)

    def invoke(line, exit_code=0, **options):
        done = CliRunner().invoke(cli, line, catch_exceptions=False, **options)
        assert done.exit_code == exit_code, done.output
        return done

    return invoke
