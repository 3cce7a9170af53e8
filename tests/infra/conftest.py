import pytest

from app.infra.sql.database import Database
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
