"""truespan signing-keys."""

from app.cli.operator import command_group, opened_database, show_table
from app.cli.terminal import say, show

commands = command_group("The keys that sign receipts, awards and records.")


@commands.command("list")
def list_keys() -> None:
    """List the keys, newest first."""
    from app.infra.sql.keyring_store import SqlKeyringStore

    with opened_database() as (database, _):
        current, *past = SqlKeyringStore(database).keyring().public
    show_table(("ID", "STATUS"), [(current.kid, "signing"), *((key.kid, "past") for key in past)])


@commands.command()
def rotate() -> None:
    """Sign with a new key from now on, and print its id. What was signed before stays valid."""
    from app.infra.sql.keyring_store import SqlKeyringStore
    from app.service.signatures import thumbprint

    with opened_database() as (database, _):
        show(thumbprint(SqlKeyringStore(database).rotate().x))
    say("Back up the database now, since no earlier backup has this key.")
