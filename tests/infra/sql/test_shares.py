"""How buyers share the queue and the workers, on both databases."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from app.infra.sql import shares
from app.infra.sql.auction_store import SqlStore
from app.infra.sql.probe_store import SqlProbeStore
from app.service.errors import QueueFullError
from tests.support.stores import add, answer, submission


@pytest.fixture
def explain(database, store, queue):
    """Queues a probe of an auction that the buyer `busy` has finished."""
    done = add(store, "busy")
    queue.finish(queue.claim(), answer())

    def add_probe(key, auction_store=store):
        return SqlProbeStore(database, auction_store).add(done, submission(key))

    return add_probe


@pytest.fixture
def _no_wait_for_tickets(monkeypatch):
    monkeypatch.setattr(shares, "_TICKET_SECONDS", -1)


def test_a_free_worker_goes_to_the_buyer_with_the_fewest_running(store, queue):
    for buyer in ["busy"] * 4 + ["late"] * 2:
        add(store, buyer)

    claimed = [claim.buyer for claim in iter(queue.claim, None)]

    assert sorted(claimed[:2]) == sorted(claimed[2:4]) == ["busy", "late"]


def test_a_single_worker_goes_to_the_buyer_that_was_served_longest_ago(store, queue):
    for _ in range(3):
        add(store, "busy")
    queue.finish(queue.claim(), answer())
    late = add(store, "late")

    assert queue.claim().id == late


def test_auctions_go_before_probes(store, queue, explain):
    probe = explain("north")
    later = {add(store, buyer) for buyer in ("busy", "busy", "other")}

    *first, last = (claim.id for claim in iter(queue.claim, None))

    assert (set(first), last) == (later, probe)


@pytest.mark.usefixtures("_no_wait_for_tickets")
def test_a_spare_goes_only_to_a_buyer_with_no_auction_running(store, queue, explain):
    explain("north"), explain("south")
    queue.claim()
    assert not queue.has_unserved()

    for buyer in ["busy", "other"] * 4:
        add(store, buyer)
    assert queue.has_unserved()
    with ThreadPoolExecutor(6) as threads:
        claims = list(threads.map(lambda _: queue.claim_unserved(), range(6)))

    assert sorted(claim.buyer for claim in claims if claim) == ["busy", "other"]
    assert not queue.has_unserved()


def test_a_queue_that_one_buyer_filled_still_takes_another_s_share(database):
    store = SqlStore(database, max_queued=4)
    for buyer, room in (("busy", 4), ("other", 2), ("third", 1)):
        for _ in range(room):
            add(store, buyer)
        with pytest.raises(QueueFullError):
            add(store, buyer)


def test_probes_take_no_auction_s_place_in_the_queue(database, explain):
    store = SqlStore(database, max_queued=2)
    explain("north", store), explain("south", store)
    with pytest.raises(QueueFullError):
        explain("east", store)

    add(store, "busy"), add(store, "busy")

    with pytest.raises(QueueFullError):
        add(store, "busy")
