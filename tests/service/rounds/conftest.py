"""Two servers on one database, of each kind in turn."""

from contextlib import ExitStack, closing
from functools import cache

import pytest

from app.infra.sql.database import Database
from app.service.settings import Settings
from tests.support.service import ONE_SOLVER, Server


@pytest.fixture(scope="session")
def pair_on(tmp_path_factory):
    """Starts the two servers on a PostgreSQL server, or else on SQLite, when first asked."""
    with ExitStack() as stack:

        @cache
        def start(postgres_server):
            settings = {"data_dir": tmp_path_factory.mktemp("data")} | ONE_SOLVER
            if postgres_server:
                settings["database_url"] = postgres_server.create_database()
            return [stack.enter_context(closing(Server(**settings))) for _ in range(2)]

        yield start


@pytest.fixture(params=["sqlite", "postgresql"])
def servers(request, pair_on):
    postgres_server = request.param == "postgresql" and request.getfixturevalue("postgres_server")
    return [server.wait_ready() for server in pair_on(postgres_server)]


@pytest.fixture
def shared_settings(servers):
    return servers[0].settings


@pytest.fixture
def clients(servers):
    """The buyer's clients of two servers that share a database."""
    return [server.client for server in servers]


@pytest.fixture
def database(shared_settings):
    with closing(Database(Settings(**shared_settings))) as opened:
        yield opened
