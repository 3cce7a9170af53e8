"""Two servers on one database, of each kind in turn."""

from contextlib import closing

import pytest

from app.infra.sql.database import Database
from app.service.settings import Settings
from tests.support.service import Server


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def shared_settings(request, tmp_path_factory):
    settings = {"data_dir": tmp_path_factory.mktemp("data"), "concurrency": 1}
    if request.param == "postgresql":
        settings["database_url"] = request.getfixturevalue("postgres_server").create_database()
    return settings


@pytest.fixture(scope="module")
def clients(shared_settings):
    """The buyer's clients of two servers that share a database."""
    with closing(Server(**shared_settings)) as one, closing(Server(**shared_settings)) as other:
        yield one.wait_ready().client, other.wait_ready().client


@pytest.fixture
def database(shared_settings):
    with closing(Database(Settings(**shared_settings))) as opened:
        yield opened
