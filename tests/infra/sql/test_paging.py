"""Pages of auctions, on both databases."""

import pytest

from app.infra.sql.schema import auctions
from app.service.errors import InvalidError
from tests.support.stores import OWNER, add


def set_times(database, seconds=1_800_000_000.1234567):
    with database.write() as connection:
        connection.execute(auctions.update().values(created_at=seconds))


def pages(store, limit, statuses=()):
    cursor = None
    while True:
        page = store.page(OWNER, limit, cursor, statuses)
        yield [item.id for item in page.items]
        if (cursor := page.next_cursor) is None:
            return


@pytest.mark.parametrize("at_one_instant", [False, True])
def test_pages_hold_each_auction_once_while_those_shown_are_erased(database, store, at_one_instant):
    ids = [add(store) for _ in range(7)]
    if at_one_instant:
        set_times(database)
    assert list(pages(store, 3)) == [ids[:3:-1], ids[3:0:-1], ids[:1]]

    shown = []
    for page in pages(store, 2):
        shown += page
        assert all(store.delete(OWNER, auction_id) for auction_id in page)

    assert shown == ids[::-1]


def test_a_status_filters_before_the_page_is_cut(database, store):
    ids = [add(store) for _ in range(6)]
    for auction_id in ids[::2]:
        store.cancel(OWNER, auction_id)
    set_times(database)

    assert list(pages(store, 2, ["cancelled"])) == [[ids[4], ids[2]], [ids[0]]]
    assert list(pages(store, 2, ["done"])) == [[]]


def test_a_cursor_does_not_depend_on_what_other_keys_posted(database, store):
    for owner in ["alone"] * 3 + ["mixed", "other"] * 3:
        add(store, owner)
    set_times(database)

    alone, mixed = (store.page(owner, 1, None).next_cursor for owner in ("alone", "mixed"))

    assert alone == mixed
    assert alone.isdecimal()
    assert len(alone) <= 18


def test_a_row_s_number_is_no_cursor(store):
    with pytest.raises(InvalidError, match="first page"):
        store.page(OWNER, 1, "17")
