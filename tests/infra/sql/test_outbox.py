"""Each way for an auction to end stores one event, and the courier hands it over."""

import socket
import threading
import time
from contextlib import closing, suppress

import pytest
import sqlalchemy as sa

from app.infra.sql.account_schema import webhook_events
from app.infra.sql.outbox import SqlOutbox
from app.infra.sql.probe_store import SqlProbeStore
from app.infra.sql.queue import SqlQueue
from app.infra.sql.schema import Now
from app.infra.webhook_sender import send
from app.service.errors import InternalError
from app.service.webhooks import Courier, new_secret, pause_after
from tests.support.listener import Listener
from tests.support.processes import wait_until
from tests.support.stores import OWNER, add, answer, submission

SECRET = new_secret()


@pytest.fixture
def listener():
    with closing(Listener()) as started:
        yield started


@pytest.fixture
def outbox(database, listener):
    made = SqlOutbox(database)
    made.set_webhook(OWNER, listener.url, SECRET)
    return made


def waiting(outbox):
    events = [lease.event for lease in iter(lambda: outbox.lease(OWNER, 600), None)]
    return [(event.auction_id, event.status) for event in events]


def deliver_until(courier, condition):
    wait_until(lambda: courier.deliver_due() or condition(), "the deliveries")


def test_each_ending_is_announced_once(database, store, queue, outbox):
    done, failed, crashed, lapsed, cancelled = (add(store) for _ in range(5))
    claim = queue.claim()
    assert [queue.finish(claim, answer()) for _ in range(2)] == [True, False]
    queue.fail(queue.claim(), InternalError("It failed.").to_problem())
    for _ in range(2):
        queue.report_crash(queue.claim())
    hasty = SqlQueue(database, lease_seconds=-1, max_attempts=2)
    for _ in range(2):
        hasty.claim()
        assert hasty.recover() == 1
    for auction_id in (cancelled, cancelled, done):
        store.cancel(OWNER, auction_id)

    assert waiting(outbox) == [
        (done, "done"),
        *((auction_id, "failed") for auction_id in (failed, crashed, lapsed)),
        (cancelled, "cancelled"),
    ]


def test_a_probe_and_another_buyers_auction_are_not_announced(database, store, queue, outbox):
    own, _ = add(store), add(store, "another")
    SqlProbeStore(database, store).add(own, submission("probe"))
    for _ in range(3):
        assert queue.finish(queue.claim(), answer())

    assert outbox.webhooks()[0].waiting == 1
    with database.read() as connection:
        assert connection.scalars(sa.select(webhook_events.c.auction_id)).all() == [own]


def test_an_event_whose_sender_died_is_due_again_when_its_lease_lapses(store, outbox):
    store.cancel(OWNER, add(store))
    lapsed, held = outbox.lease(OWNER, -1), outbox.lease(OWNER, 600)
    outbox.postpone(lapsed, -1, "It comes too late to count.")

    assert (held.event, held.attempt) == (lapsed.event, 2)
    assert (outbox.lease(OWNER, 600), outbox.owners_due()) == (None, [])


def test_a_redirect_is_not_followed_and_the_event_comes_again_after_a_pause(
    store, outbox, listener
):
    listener.statuses, courier = [307], Courier(outbox, send)
    store.cancel(OWNER, add(store))
    began = time.monotonic()
    deliver_until(courier, lambda: outbox.webhooks()[0].last_error)
    assert "redirects are not followed" in outbox.webhooks()[0].last_error
    deliver_until(courier, lambda: outbox.webhooks()[0][2:] == (0, None))

    assert time.monotonic() - began >= 1
    (path, first, body, _), second = listener.requests
    assert (path, first["webhook-id"], body) == (second[0], second[1]["webhook-id"], second[2])
    assert listener.accepted(SECRET, 1)[0]["data"]["status"] == "cancelled"


def test_pauses_double_up_to_an_hour():
    assert [pause_after(attempt) for attempt in (1, 2, 3, 12, 13, 200)] == [
        1,
        2,
        4,
        2048,
        3600,
        3600,
    ]


def test_an_event_is_given_up_after_a_week(database, store, outbox, listener):
    listener.status = 500
    store.cancel(OWNER, add(store))
    with database.write() as connection:
        connection.execute(webhook_events.update().values(created_at=Now() - 7.1 * 86_400))

    deliver_until(Courier(outbox, send), lambda: outbox.webhooks()[0][2:] == (0, "answered 500"))
    assert len(listener.requests) == 1


def test_a_stalled_url_holds_up_no_other_buyer(store, outbox, listener):
    listener.gate.clear()
    courier = Courier(outbox, send)
    for _ in range(20):
        store.cancel(OWNER, add(store))
    deliver_until(courier, lambda: listener.requests)
    with closing(Listener()) as other:
        outbox.set_webhook("another", other.url, SECRET)
        store.cancel("another", add(store, "another"))
        deliver_until(courier, lambda: outbox.webhooks()[0].waiting == 0)

    assert (len(other.requests), len(listener.requests)) == (1, 1)
    listener.gate.set()
    deliver_until(courier, lambda: outbox.webhooks()[1].waiting == 0)


def test_an_answer_that_trickles_is_cut_off():
    def trickle():
        with server.accept()[0] as connection, suppress(OSError):
            connection.sendall(b"HTTP/1.1 200 OK\r\nSlow: ")
            while True:
                connection.sendall(b"x")
                time.sleep(0.02)

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=trickle, daemon=True).start()
        url = f"http://127.0.0.1:{server.getsockname()[1]}/"
        assert send(url, {}, b"{}", 0.5) == "no answer within 0.5 s"
