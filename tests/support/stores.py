"""Rows for tests that use the store and the queue directly."""

import json

from app.service.intake import Intake
from app.service.ports import Answer
from app.service.settings import Settings
from tests.support.auctions import auction

OWNER = "owner"


def submission(key=None, **options):
    return Intake(Settings.model_construct()).auction(json.dumps(auction(**options)).encode(), key)


def answer(result=b"{}"):
    return Answer(result, plan=b"{}", topology_cached=False, seconds=0.5)


def add(store, owner=OWNER):
    return store.add(owner, submission()).summary.id
