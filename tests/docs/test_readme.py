"""The README's example and its table of pages, and the links of all pages."""

import json
import re
import shlex

import pytest

from tests.support.auctions import run
from tests.support.docs import Page
from tests.support.installs import CHECKOUT

README = Page("README.md")
PAGES = sorted(f"docs/{path.name}" for path in (CHECKOUT / "docs").glob("*.md"))


def test_the_example_gives_the_result_that_is_shown(client):
    [command] = [block for block in README.blocks("sh") if block.startswith("curl")]

    result = run(client, json.loads(shlex.split(command)[-1]))["result"]

    assert README.table("`bidder`") == [
        [share["bidder"], ", ".join(share["jobs"])]
        + [f"{share[name]:g}" for name in ("work", "load", "payment")]
        for share in result["allocations"]
    ]
    assert result["certified_ratio"] == 1
    said = (
        "The makespan is {objective_value:g}, and no schedule is better. You pay "
        "{total_payment:g} for work that costs the bidders {total_cost:g}."
    )
    assert said.format_map(result) in README.text


def test_the_table_lists_every_page_once():
    assert sorted(link.partition("](")[2][:-1] for link, _ in README.table("Page")) == PAGES


@pytest.mark.parametrize("page", ["README.md", *PAGES])
def test_every_link_leads_to_a_file_and_a_heading(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", Page(page).text):
        target = (CHECKOUT / page).parent / file if file else CHECKOUT / page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", Page(target).text.lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]
