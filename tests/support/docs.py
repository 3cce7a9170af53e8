"""The tables and code blocks of the documentation, for tests that hold it to the product."""

import re

from tests.support.installs import CHECKOUT


class Page:
    def __init__(self, path):
        self.text = (CHECKOUT / path).read_text()

    def blocks(self, language):
        return re.findall(rf"^```{language}\n(.*?)^```", self.text, re.S | re.M)

    def table(self, first_header):
        """The rows under the header, as cells without bold type."""
        [rows] = re.findall(rf"^\| {first_header} \|.*\n.*\n((?:\|.*\n)+)", self.text, re.M)
        return [row[2:-2].replace("**", "").split(" | ") for row in rows.splitlines()]
