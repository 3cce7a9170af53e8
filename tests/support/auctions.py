"""Auctions to post, and checks on the answers."""

import psutil

from tests.support.processes import wait_until

ASYNC = {"Prefer": "respond-async"}
PATIENT = {"Prefer": "wait=120"}


def auction(sizes=(7, 2.5), costs=(2, 3), **options):
    return {
        "jobs": [{"id": f"job{at}", "size": size} for at, size in enumerate(sizes)],
        "bids": [{"bidder": f"bidder{at}", "cost": cost} for at, cost in enumerate(costs)],
        **options,
    }


def faulty(fault):
    """An auction on which a solver under `tests.support.faults` misbehaves."""
    return auction() | {"bids": [{"bidder": fault, "cost": 2}, {"bidder": "sound", "cost": 3}]}


def run(client, body):
    """Post an auction, and return its state once it has ended."""
    response = client.post("/v1/auctions", json=body, headers=PATIENT)
    assert response.status_code == 201, response.text
    return response.json()


def start(client, body):
    """Post an auction without waiting, and return its address."""
    response = client.post("/v1/auctions", json=body, headers=ASYNC)
    assert response.status_code == 202, response.text
    return response.headers["Location"]


def ended(client, location):
    state = client.get(location, headers=PATIENT).json()
    assert state["ended_at"], state
    return state


def problem(response, status):
    """The body of a response that must be a problem with this status."""
    assert response.status_code == status, response.text
    assert response.headers["Content-Type"] == "application/problem+json"
    body = response.json()
    assert body["status"] == status
    return body


class Gate:
    """An auction that keeps running, under `tests.support.faults`, until `open` is called."""

    def __init__(self, folder, name="gate"):
        self._path = folder / name
        self.auction = faulty(f"hold:{self._path}")

    def wait_for_solver(self):
        """The process that has started on the auction since this was last called."""
        marker = self._path.with_suffix(".pid")
        wait_until(marker.exists, "a solver to start on the held auction")
        solver = psutil.Process(int(marker.read_text()))
        marker.unlink()
        return solver

    def open(self):
        self._path.touch()
