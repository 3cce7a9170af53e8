"""The buyer's history, in Chromium."""

from playwright.sync_api import expect

from tests.support.pages import rows_of
from tests.support.rounds import Round


def test_history_shows_headlines_marks_rounds_and_filters_by_status(server, visit):
    Round(server.client, title="Still open")
    Round(server.client, title="Shut", currency="EUR").with_bids().close()
    page = visit(f"{server.url}/#/history")
    assert rows_of(page, "Auctions")[0][:6] == [
        "ShutSealed round",
        "Done",
        "Makespan",
        "2",
        "2",
        "€29.32",
    ]
    assert [row[0] for row in rows_of(page, "Sealed rounds")[:2]] == ["Shut", "Still open"]

    page.get_by_label("Status of sealed rounds").select_option("open")
    expect(page.get_by_role("region", name="Sealed rounds")).not_to_contain_text("Shut")
    assert rows_of(page, "Sealed rounds")[0][0] == "Still open"
    page.get_by_label("Status of auctions").select_option("queued")
    expect(page.get_by_text("None has this status.")).to_be_visible()
