"""Live services for any test, and the rule that marks the tests that use them as slow.

Settings are keywords: max_jobs=5 sets TRUESPAN_MAX_JOBS.
"""

import inspect
from contextlib import ExitStack, closing

import pytest

from tests.support.servers import PostgresServer, RedisServer
from tests.support.service import KEYS, ONE_SOLVER, Server, Worker

_STARTERS = {"Command", "PostgresServer", "RedisServer", "Server", "Worker", "require_binary"}
_SERVER_PARAMETERS = ("postgresql", "redis")


def pytest_itemcollected(item):
    """Mark a test `slow` if it needs a server or a browser. Other slow tests say so themselves.

    It needs one if it or any of its fixtures names a starter from `tests.support`, or if one of
    its parameters has a fixture fetch a server.
    """
    fixtures = item._fixtureinfo.name2fixturedefs.values()
    functions = [item.function, *(overrides[-1].func for overrides in fixtures)]
    names = {name for function in functions for name in _names_in(function)}
    parameters = item.callspec.params.values() if hasattr(item, "callspec") else ()
    fetches = any(isinstance(value, str) and value in _SERVER_PARAMETERS for value in parameters)
    if names & _STARTERS or (fetches and "getfixturevalue" in names):
        item.add_marker(pytest.mark.slow)


def _names_in(function):
    """The global names and attributes that it uses, also in the functions that it defines."""
    codes = [inspect.unwrap(function).__code__]
    for code in codes:
        codes += filter(inspect.iscode, code.co_consts)
        yield from code.co_names


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """A shared server with the default settings. Do not stop it."""
    with closing(Server(data_dir=tmp_path_factory.mktemp("data"))) as shared:
        yield shared.wait_ready().wait_compiled()


@pytest.fixture(scope="session")
def keyed_server(tmp_path_factory):
    """A shared server that demands one of `KEYS`. Do not stop it."""
    data_dir = tmp_path_factory.mktemp("data")
    with closing(Server(data_dir=data_dir, api_keys=",".join(KEYS), **ONE_SOLVER)) as shared:
        yield shared.wait_ready()


@pytest.fixture
def client(server):
    return server.client


@pytest.fixture
def start_server(tmp_path):
    """Starts servers that end with the test. Those of one test share a data folder."""
    with ExitStack() as stack:

        def start(*, ready=True, **options):
            options = {"data_dir": tmp_path / "data"} | ONE_SOLVER | options
            started = stack.enter_context(closing(Server(**options)))
            return started.wait_ready() if ready else started.wait_listening()

        yield start


@pytest.fixture
def start_worker(tmp_path):
    """Starts Celery workers that end with the test, without waiting for them."""
    with ExitStack() as stack:

        def start(*arguments, **options):
            options = {"data_dir": tmp_path / "data"} | ONE_SOLVER | options
            return stack.enter_context(closing(Worker(*arguments, **options)))

        yield start


@pytest.fixture
def redis_server():
    started = RedisServer().start()
    yield started
    started.stop()


@pytest.fixture(scope="session")
def postgres_server():
    started = PostgresServer().start()
    yield started
    started.remove()


@pytest.fixture
def postgres_url(postgres_server):
    """A new, empty database."""
    return postgres_server.create_database()


@pytest.fixture(params=["sqlite", "postgresql"])
def database_settings(request, tmp_path):
    """The settings for an empty database of each kind in turn."""
    if request.param == "sqlite":
        return {"data_dir": tmp_path / "data"}
    return {"data_dir": tmp_path / "data", "database_url": request.getfixturevalue("postgres_url")}
