import pytest

from app.infra.sql.auction_store import SqlStore
from app.infra.sql.database import Database
from app.infra.sql.queue import SqlQueue
from app.service.settings import Settings


@pytest.fixture
def empty_database(database_settings):
    database = Database(Settings(**{"database_url": None} | database_settings))
    database_settings["data_dir"].mkdir(exist_ok=True)
    yield database
    database.close()


@pytest.fixture
def database(empty_database):
    empty_database.migrate()
    return empty_database


@pytest.fixture
def store(database):
    return SqlStore(database, max_queued=1000)


@pytest.fixture
def queue(database):
    return SqlQueue(database, lease_seconds=600, max_attempts=2)
