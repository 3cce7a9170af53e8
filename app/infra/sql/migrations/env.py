"""Alembic's entry point. `upgrade` gives it a connection inside a transaction."""

from alembic import context

from app.infra.sql.schema import metadata

context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=metadata,
    transactional_ddl=True,
)
context.run_migrations()
