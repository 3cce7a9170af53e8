"""Named buyers, their keys and their webhooks, managed while a server runs."""

from contextlib import closing
from functools import partial
from uuid import uuid4

import pytest

from app.infra.runtime import Runtime
from app.infra.sql.auction_store import SqlStore
from app.infra.sql.database import Database
from app.service.buyers import key_digest
from app.service.settings import Settings
from tests.support.auctions import auction, problem, run
from tests.support.listener import Listener
from tests.support.processes import wait_until
from tests.support.proofs import truespan
from tests.support.rounds import TERMS, Round, in_seconds
from tests.support.service import KEYS
from tests.support.stores import add


def listed(client, kind="auctions"):
    return {item["id"] for item in client.get(f"/v1/{kind}").json()["items"]}


def printed(done):
    [line] = done.stdout.splitlines()
    return line


@pytest.fixture
def operator(keyed_server):
    return partial(truespan, **keyed_server.settings)


@pytest.fixture
def buyer():
    return f"Müller & Söhne {uuid4().hex[:8]}"


def test_a_buyers_keys_share_all_and_a_revoked_one_is_out_at_once(keyed_server, operator, buyer):
    keys = [printed(operator("keys", "add", name)) for name in (buyer, buyer, f"{buyer}2")]
    old, new, stranger = map(keyed_server.client_with, keys)
    made, sealed = run(old, auction())["id"], Round(old).with_bids()
    old_id = operator("keys", "list", buyer).stdout.splitlines()[1].split()[0]
    operator("keys", "revoke", old_id)

    problem(old.get("/v1/auctions"), 401)
    problem(old.get(sealed.path), 401)
    assert (listed(new), listed(stranger), listed(stranger, "rounds")) == ({made}, set(), set())
    assert sealed.close(new).json()["status"] == "done"
    assert "last key" in operator("keys", "revoke", keys[1]).stderr
    assert made in listed(keyed_server.client_with(printed(operator("keys", "add", buyer))))
    assert made not in listed(keyed_server.client)

    files = keyed_server.settings["data_dir"].glob("*.db*")
    kept = b"".join(file.read_bytes() for file in files) + keyed_server.log().encode()
    assert not any(key.encode() in kept + operator("keys", "list").stdout_bytes for key in keys)


def test_an_adopted_key_brings_its_auctions_and_open_rounds(start_server, database_settings):
    server = start_server(api_keys=",".join(KEYS), **database_settings)
    operator, old = partial(truespan, **server.settings), server.client
    new = server.client_with(printed(operator("keys", "add", "acme")))

    def post(client, path, body, key):
        return client.post(path, json=body, headers={"Idempotency-Key": key}).json()["id"]

    made = [post(client, "/v1/auctions", auction(), "both") for client in (old, new)]
    opened = [post(client, "/v1/rounds", TERMS, "both") for client in (old, new)]
    made.append(post(old, "/v1/auctions", auction(), "only the old"))
    sealed, others = Round(old).with_bids(), run(server.client_with(KEYS[1]), auction())["id"]

    assert "2 auctions and 2 rounds" in operator("keys", "adopt", "acme", stdin=KEYS[0]).stderr
    assert listed(old) == listed(new) == set(made)
    assert listed(new, "rounds") == {*opened, sealed.id}
    assert listed(server.client_with(KEYS[1])) == {others}
    assert [post(new, "/v1/auctions", auction(), key) for key in ("both", "only the old")] == made[
        1:
    ]
    assert "belongs to acme" in operator("keys", "adopt", "rival", KEYS[0], exit_code=2).stderr

    with closing(Database(Settings(**database_settings))) as database:
        straggler = add(SqlStore(database, 10), key_digest(KEYS[0]))
    operator("keys", "revoke", KEYS[0])
    problem(old.get("/v1/auctions"), 401)
    assert sealed.close(new).json()["status"] == "done"
    wait_until(lambda: straggler in listed(new), "a request from before the adoption to follow")


def test_the_first_stored_key_closes_a_running_service_for_good(start_server):
    server = start_server()
    operator, proxied = partial(truespan, **server.settings), {"X-Forwarded-For": "127.0.0.1"}
    made = run(server.client, auction())["id"]
    problem(server.client.get("/healthz", headers=proxied), 403)
    added = operator("keys", "add", "acme")
    keyed = server.client_with(printed(added))

    assert keyed.get("/v1/auctions", headers=proxied).json()["items"] == []
    problem(server.client.get("/v1/auctions"), 401)
    assert "adopt BUYER --local" in added.stderr
    operator("keys", "adopt", "acme", "--local")
    assert listed(keyed) == {made}
    operator("keys", "revoke", printed(added))
    problem(server.client.get("/v1/auctions"), 401)
    restarted = Runtime(Settings(**server.settings))
    with closing(restarted.database):
        assert restarted.has_keys()
        assert restarted.gate.owner_of(None) is None


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["keys", "add", ""], "BUYER: give 1 to 50"),
        (["keys", "add", "x" * 51], "BUYER: give 1 to 50"),
        (["keys", "add", "a\x1b[2Jb"], "BUYER: give 1 to 50"),
        (["keys", "revoke", "0123456789ab"], "names no stored key"),
        (["keys", "adopt", "acme", "a-mistyped-key"], "is not in TRUESPAN_API_KEYS"),
        (["keys", "adopt", "acme"], "KEY: give one key"),
        (["keys", "adopt", "acme", "--local"], "has no key"),
        (["webhooks", "set", "acme", "http://127.0.0.1/"], "BUYER: is unknown"),
        (["webhooks", "set", "acme", "127.0.0.1/hook"], "URL: give a whole address"),
        (["webhooks", "set", "acme", "ftp://127.0.0.1/"], "URL: give a whole address"),
        (["webhooks", "set", "acme", "http://127.0.0.1:99999/"], "URL: give a whole address"),
        (["webhooks", "remove", "acme"], "has no webhook"),
    ],
)
def test_a_mistake_is_named_and_stores_nothing(tmp_path, arguments, named):
    done = truespan(*arguments, exit_code=2, data_dir=tmp_path)

    assert (named in done.stderr, done.stdout) == (True, "")
    assert len(truespan("keys", "list", data_dir=tmp_path).stdout.splitlines()) == 1


def test_a_round_that_closes_by_itself_is_announced_without_a_bid(keyed_server, operator, buyer):
    client = keyed_server.client_with(printed(operator("keys", "add", buyer)))
    with closing(Listener()) as listener:
        secret = printed(operator("webhooks", "set", buyer, listener.url))
        sealed, empty = Round(client).with_bids(), Round(client)
        sealed.extend(in_seconds(2))
        empty.close()
        events = listener.accepted(secret, 3)
        operator("webhooks", "remove", buyer)

    auction_id = sealed.state()["auction_id"]
    assert {tuple(event) for event in events} == {("type", "timestamp", "data")}
    assert sorted((each["type"], *each["data"].items()) for each in events) == sorted(
        [
            ("auction.ended", ("id", auction_id), ("round_id", sealed.id), ("status", "done")),
            ("round.ended", ("id", sealed.id), ("auction_id", auction_id), ("status", "done")),
            ("round.ended", ("id", empty.id), ("auction_id", None), ("status", "failed")),
        ]
    )


def test_an_event_outlasts_a_restart(start_server, database_settings):
    operator = partial(truespan, **database_settings)
    key, server = printed(operator("keys", "add", "acme")), start_server(**database_settings)
    with closing(Listener()) as listener:
        listener.status = 503
        url = listener.url.replace("//", "//user:hunter2@")
        secret = printed(operator("webhooks", "set", "acme", url))
        made = run(server.client_with(key), auction())["id"]
        server.wait_for_log("webhook failed")
        server.kill()
        shown = operator("webhooks", "list").stdout
        assert shown.splitlines()[1].split() == ["acme", listener.url, "1", "answered", "503"]
        assert not any(part in server.log() for part in ("hunter2", secret))

        listener.status = 200
        start_server(ready=False, **database_settings)
        assert [event["data"]["id"] for event in listener.accepted(secret, 1)] == [made]
