import json
import subprocess
import sys

import jsonschema_rs

from app.api import openapi
from tests.support.service import CHECKOUT, KEYS


def test_the_committed_document_is_current():
    committed = (CHECKOUT / openapi.PATH).read_text(encoding="utf-8")

    assert committed == openapi.render(), "run: python -m app.api.openapi"


def test_settings_do_not_change_the_document(keyed_server):
    assert keyed_server.client.get("/openapi.json").json() == json.loads(openapi.render())


def test_every_example_fits_its_schema():
    components = json.loads(openapi.render())["components"]
    examples = {name: schema.get("examples", []) for name, schema in components["schemas"].items()}

    assert all(examples[name] for name in ("AuctionRequest", "AuctionState", "Problem"))
    for name, instances in examples.items():
        schema = {"$ref": f"#/components/schemas/{name}", "components": components}
        for instance in instances:
            jsonschema_rs.validate(schema, instance)


def test_the_document_says_which_routes_can_do_without_a_token(client):
    for path, operations in json.loads(openapi.render())["paths"].items():
        for method, operation in operations.items():
            is_optional = {} in operation.get("security", [{}])

            assert (client.request(method, path).status_code != 401) == is_optional, (method, path)


def test_schemathesis_finds_no_error_and_no_departure(keyed_server, tmp_path):
    # A schema cannot say that ids are unique or that f is convex, so it admits bodies that the
    # service rightly refuses. Every other check applies.
    options = ["--checks=all", "--exclude-checks=positive_data_acceptance", "--max-examples=25"]
    options += ["--seed=1", "--no-color", "--suppress-health-check=all", "--request-timeout=120"]
    options += [f"--header=Authorization: Bearer {KEYS[0]}"]

    finished = subprocess.run(
        [
            sys.executable,
            "-m",
            "schemathesis.cli",
            "run",
            f"{keyed_server.url}/openapi.json",
            *options,
        ],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )

    assert finished.returncode == 0, finished.stdout + finished.stderr
    assert "Test cases:" in finished.stdout
