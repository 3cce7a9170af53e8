"""The console's static files, and the headers that they are served with."""

import hashlib
import re
from pathlib import Path

import pytest

import app

WEB = Path(app.__file__).parent / "web"


@pytest.mark.parametrize("path", ["/", "/bid", "/console/bid.html", "/console/js/buyer/main.js"])
def test_pages_need_no_key_and_allow_only_their_own_files(keyed_server, path):
    page = keyed_server.client_with().get(path)
    policy = page.headers["Content-Security-Policy"]
    assert page.status_code == 200
    assert set(re.findall(r"'(.*?)'", policy)) == {"none", "self", "script"}
    assert "default-src 'none'" in policy
    assert "frame-ancestors 'none'" in policy
    assert page.headers["Referrer-Policy"] == "no-referrer"


@pytest.mark.parametrize("path", ["missing.js", "%2e%2e/api/console.py", "js", "a%00b", "x" * 300])
def test_nothing_but_the_consoles_files_is_served(client, path):
    assert client.get(f"/console/{path}").status_code == 404


def test_vendored_files_are_the_recorded_releases():
    vendor = WEB / "vendor"
    recorded = re.findall(r"\| `(.+?)` .* `([0-9a-f]{64})` \|", (vendor / "README.md").read_text())
    assert dict(recorded) == {
        file.relative_to(vendor).as_posix(): hashlib.sha256(file.read_bytes()).hexdigest()
        for file in vendor.rglob("*.js")
    }
    assert recorded
    assert all((vendor / name).with_name("LICENSE.md").is_file() for name, _ in recorded)
