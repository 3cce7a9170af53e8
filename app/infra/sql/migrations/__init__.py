"""Brings a database to this release's schema."""

from pathlib import Path

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

from app.service.errors import StartupError

_ADVISORY_LOCK = int.from_bytes(b"truespan")
_REVISION = sa.text("SELECT version_num FROM alembic_version")


def upgrade(connection: sa.Connection, revision: str = "head") -> None:
    """Migrate inside the caller's transaction. Processes that start together take turns."""
    if connection.dialect.name == "postgresql":
        connection.execute(sa.text("SET LOCAL statement_timeout = 0"))
        connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_ADVISORY_LOCK)))
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    scripts = ScriptDirectory.from_config(config)
    found = MigrationContext.configure(connection).get_current_revision()
    if found is not None and found not in {script.revision for script in scripts.walk_revisions()}:
        raise StartupError(
            f"The database has schema revision {found}, but this release of Truespan knows only "
            f"up to {scripts.get_current_head()}; upgrade Truespan, or restore an older backup."
        )
    if found not in (None, scripts.get_current_head()) and connection.dialect.name == "postgresql":
        connection.execute(sa.text("LOCK TABLE alembic_version"))  # See `stored_revision`.
    command.upgrade(config, revision)


def stored_revision(connection: sa.Connection) -> str:
    """The schema's revision. No migration can change it before this transaction ends."""
    return str(connection.scalar(_REVISION))
