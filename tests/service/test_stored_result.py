import json
import random

import orjson
import pytest

from app.service import stored_result
from app.service.stored_result import StoredResult

NAMES = ['"curve":[{"work":1}]', 'a"curve', "curve", "\\", '\\"curve":[', "]}"]


@pytest.mark.parametrize("dumps", [orjson.dumps, lambda value: json.dumps(value).encode()])
@pytest.mark.parametrize("slice_bytes", [1, 100, 2**20])
def test_it_reads_what_a_json_parser_does_whatever_the_ids(monkeypatch, dumps, slice_bytes):
    monkeypatch.setattr(stored_result, "_SLICE_BYTES", slice_bytes)
    rng = random.Random(0)
    curves = {
        name: [[rng.random() * 10.0 ** rng.randint(-30, 30), rng.random()] for _ in range(at * 3)]
        for at, name in enumerate(NAMES)
    }

    def result(curve_of):
        allocations = [{"bidder": name, "jobs": NAMES, "curve": curve_of(name)} for name in NAMES]
        return {"allocations": allocations, "unassigned_reasons": dict.fromkeys(NAMES, "fee")}

    def steps(name):
        return [{"from_cost": cost, "work": work} for cost, work in curves[name]] or None

    stored = StoredResult(dumps(result(steps)))

    assert stored.fields == result(lambda _: None)
    assert {name: stored.curve(name).tolist() for name in NAMES} == curves
