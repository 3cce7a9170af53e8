"""What a buyer does with a new deployment, for any install of the truespan command."""

import base64
import io
from contextlib import closing, contextmanager

import openpyxl
import pytest

from tests.core.best_value.tenders import BIDS, TERMS
from tests.support.proofs import claims_in
from tests.support.rounds import Round
from tests.support.service import KEYS, ONE_SOLVER, Server, Worker


@contextmanager
def running_stack(install, redis_server, postgres_url):
    """A server, which is given, and a Celery worker."""
    settings = {
        "install": install,
        "database_url": postgres_url,
        "redis_url": redis_server.url,
        "broker_url": redis_server.url,
        **ONE_SOLVER,
    }
    with (
        closing(Server(api_keys=KEYS[0], **settings)) as server,
        closing(Worker(**settings)) as worker,
    ):
        yield server.wait_ready(worker)
        assert "done" in [line.get("outcome") for line in worker.log_lines()]


def run_a_best_value_round(client):
    """The worked example, through a sealed round. Gives the round's record."""
    sealed = Round(client, **TERMS)
    for bid in BIDS:
        price = {name: part for name, part in bid.items() if name != "bidder"}
        assert sealed.bid(bid["bidder"], **price).status_code == 200
    assert sealed.close().json()["result"]["max_gain"] == 0
    assert [sealed.award(bidder).json()["payment"] for bidder in ("north", "south")] == [18, 10]
    return sealed.record()


def run_a_tender(client):
    """Take jobs from a workbook through a sealed round, and give the round's record."""
    workbook, file = openpyxl.Workbook(), io.BytesIO()
    for row in [("id", "size"), ("render", 7), ("encode", 2.5)]:
        workbook.active.append(row)
    workbook.save(file)
    upload = {"name": "jobs.xlsx", "content": base64.b64encode(file.getvalue()).decode()}
    jobs = client.post("/v1/tables/jobs", json=upload).json()["jobs"]
    assert jobs == [{"id": "render", "size": 7}, {"id": "encode", "size": 2.5}]

    jwks = client.get("/.well-known/jwks.json").json()
    sealed = Round(client, jobs=jobs).with_bids()
    assert sealed.close().json()["status"] == "done"
    # Against north's cost of 2, south loses 2.5 units at a bid of 10/19, 4.5 at 2 and 2.5 at 7.6.
    assert sealed.award("south").json()["payment"] == pytest.approx(25 / 19 + 9 + 19)
    assert claims_in(sealed.award("south").json()["signature"], jwks)["bid"] == {"speed": 3}
    for page in ("/", "/docs"):
        assert client.get(page).status_code == 200
    return sealed.record()
