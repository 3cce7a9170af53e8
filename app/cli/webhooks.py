"""truespan webhooks. No route sets a URL, so no caller can aim the service anywhere."""

from typing import Annotated

import typer

from app.cli.operator import Buyer, command_group, opened_database, show_table
from app.cli.terminal import CommandError, show

commands = command_group("URLs that are told when a buyer's auctions and rounds end.")


@commands.command("set")
def set_webhook(
    buyer: Buyer, url: Annotated[str, typer.Argument(metavar="URL", help="An http(s) address.")]
) -> None:
    """Set or replace a buyer's URL, and print its new signing secret."""
    from app.infra.sql.key_store import SqlKeyStore
    from app.infra.sql.outbox import SqlOutbox
    from app.infra.webhook_sender import checked_url
    from app.service.buyers import owner_named
    from app.service.webhooks import new_secret

    with opened_database() as (database, _):
        owner, address, secret = owner_named(buyer), checked_url(url), new_secret()
        if not SqlKeyStore(database).keys_of(owner):
            raise CommandError(
                "BUYER: is unknown; check it against `truespan keys list`, or name it with "
                "`keys add` or `keys adopt`"
            )
        SqlOutbox(database).set_webhook(owner, str(address), secret)
    show(secret)


@commands.command("list")
def list_webhooks() -> None:
    """List the URLs, with the number of events that wait and the last attempt's error."""
    from app.infra.sql.outbox import SqlOutbox
    from app.infra.webhook_sender import checked_url
    from app.service.buyers import name_of

    with opened_database() as (database, _):
        hooks = SqlOutbox(database).webhooks()
    rows = [
        (
            name_of(hook.owner),
            str(checked_url(hook.url).copy_with(userinfo=b"")),
            str(hook.waiting),
            hook.last_error or "-",
        )
        for hook in hooks
    ]
    show_table(("BUYER", "URL", "WAITING", "ERROR"), rows)


@commands.command()
def remove(buyer: Buyer) -> None:
    """Stop telling a buyer, and erase the events that wait."""
    from app.infra.sql.outbox import SqlOutbox
    from app.service.buyers import owner_named

    with opened_database() as (database, _):
        if not SqlOutbox(database).remove_webhook(owner_named(buyer)):
            raise CommandError("BUYER: has no webhook; check it against `truespan webhooks list`")
