"""truespan keys."""

import re
import sys
from datetime import datetime
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.operator import Buyer, command_group, opened_database, show_table
from app.cli.terminal import CommandError, say, show

if TYPE_CHECKING:
    from app.infra.sql.key_store import Holdings, SqlKeyStore

commands = command_group("Named buyers and their API keys. Changes need no restart.")


@commands.command()
def add(buyer: Buyer) -> None:
    """Print a new API key for a buyer. All of a buyer's keys see the same auctions."""
    from app.infra.sql.key_store import SqlKeyStore
    from app.service.buyers import LOCAL_OWNER, key_digest, new_key, owner_named

    with opened_database() as (database, _):
        store, owner, key = SqlKeyStore(database), owner_named(buyer), new_key()
        is_new, unclaimed = not store.keys_of(owner), store.holdings(LOCAL_OWNER)
        stored = store.add(owner, key_digest(key))
    show(key)
    say(f"Key {stored.id} is for {'the new buyer ' * is_new}{buyer}. It is not shown again.")
    if any(unclaimed):
        say(
            f"No key sees the {_in_words(unclaimed)} from the time without keys; give them to a "
            "buyer with `truespan keys adopt BUYER --local`."
        )


@commands.command("list")
def list_keys(
    buyer: Annotated[str | None, typer.Argument(metavar="[BUYER]", help="Only its keys.")] = None,
) -> None:
    """List the stored keys by id. The keys themselves are not stored."""
    from app.infra.sql.key_store import SqlKeyStore
    from app.service.buyers import name_of, owner_named

    with opened_database() as (database, _):
        keys = SqlKeyStore(database).keys_of(None if buyer is None else owner_named(buyer))
    rows = [
        (key.id, name_of(key.owner), _shown(key.created_at), _shown(key.revoked_at)) for key in keys
    ]
    show_table(("ID", "BUYER", "ADDED", "REVOKED"), rows)


@commands.command()
def revoke(
    key: Annotated[str, typer.Argument(metavar="ID", help="From `keys list`, or the key itself.")],
) -> None:
    """Shut a key out for good. Its buyer keeps its auctions, rounds and other keys."""
    from app.infra.sql.key_store import SqlKeyStore
    from app.service.buyers import key_digest, name_of

    with opened_database() as (database, _):
        store, digest = SqlKeyStore(database), key_digest(key)
        found = next(
            (each for each in store.keys_of(None) if key == each.id or digest == each.digest), None
        )
        if found is None:
            raise CommandError(
                "ID: names no stored key; take it from `truespan keys list`. To revoke a key of "
                "TRUESPAN_API_KEYS, adopt it first"
            )
        store.revoke(found.digest)
        has_another = any(each.revoked_at is None for each in store.keys_of(found.owner))
    say(f"Key {found.id} of {name_of(found.owner)} is revoked.")
    if not has_another:
        say("That was the buyer's last key; `truespan keys add` gives it its auctions back.")


@commands.command()
def adopt(
    buyer: Buyer,
    key: Annotated[
        str | None,
        typer.Argument(
            metavar="[KEY]",
            help="Left out, it is read from standard input, and stays out of the shell's history.",
        ),
    ] = None,
    local: Annotated[
        bool, typer.Option("--local", help="Adopt what was made while there were no keys instead.")
    ] = False,
) -> None:
    """Bring a key of TRUESPAN_API_KEYS, with its auctions and rounds, under a buyer's name."""
    from app.infra.sql.key_store import SqlKeyStore
    from app.service.buyers import listed_digests

    with opened_database() as (database, settings):
        if local and key is not None:
            raise CommandError("--local: takes no KEY; give one or the other")
        store = SqlKeyStore(database)
        if local:
            moved = _adopt_local(store, buyer)
        else:
            moved = _adopt_key(store, buyer, key or _read_key(), listed_digests(settings))
    say(f"{buyer} has adopted {_in_words(moved)}.")


def _adopt_local(store: "SqlKeyStore", buyer: str) -> "Holdings":
    from app.service.buyers import LOCAL_OWNER, owner_named

    owner = owner_named(buyer)
    if not store.keys_of(owner):
        raise CommandError(
            "BUYER: has no key, and could see nothing; run `truespan keys add` first"
        )
    holdings = store.holdings(LOCAL_OWNER)
    store.transfer(LOCAL_OWNER, owner)
    return holdings


def _adopt_key(store: "SqlKeyStore", buyer: str, key: str, listed: set[str]) -> "Holdings":
    from app.service.buyers import key_digest, name_of, owner_named

    owner, digest = owner_named(buyer), key_digest(key)
    if not re.fullmatch(r"[!-~]+", key):
        raise CommandError("KEY: give one key of printable ASCII without spaces")
    holdings = store.holdings(digest)
    if not (digest in listed or any(holdings) or store.find(digest)):
        raise CommandError(
            "KEY: is not in TRUESPAN_API_KEYS, and has made no auction or round here; check it, "
            "and the database that TRUESPAN_* names"
        )
    stored = store.add(owner, digest)
    if stored.owner != owner:
        raise CommandError(f"KEY: already belongs to {name_of(stored.owner)}")
    if stored.revoked_at:
        raise CommandError("KEY: has been revoked; make a new one with `truespan keys add`")
    say(f"The key has the id {stored.id}, and works until it is revoked.")
    return holdings


def _read_key() -> str:
    if sys.stdin.isatty():
        return str(typer.prompt("Key", hide_input=True, err=True)).strip()
    return sys.stdin.read().strip()


def _in_words(holdings: "Holdings") -> str:
    counts = (holdings.auctions, "auction"), (holdings.rounds, "round")
    return " and ".join(f"{count:,} {noun}{'s' * (count != 1)}" for count, noun in counts)


def _shown(moment: datetime | None) -> str:
    return f"{moment:%Y-%m-%dT%H:%M:%SZ}" if moment else "-"
