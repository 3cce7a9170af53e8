"""`truespan verify` on a service's record, and on what a buyer or a bidder could make of it."""

import hashlib
import json
from copy import deepcopy
from types import SimpleNamespace

import pytest

from app.service.digests import record_digest
from app.service.records.signing import sign_record
from app.service.schemas.proofs import PublicKey, ReceiptClaims
from app.service.signatures import Keyring, SigningKey, public_key, thumbprint
from tests.support.proofs import claims_in, truespan
from tests.support.rounds import Round


@pytest.fixture(scope="module")
def real(server):
    sealed, other = Round(server.client).with_bids(), Round(server.client).with_bids()
    earlier, last = (sealed.bid("north", cost=cost).json() for cost in (3, 2.0))
    foreign = other.bid("north", cost=2).json()
    for each in (sealed, other):
        each.close()
    return SimpleNamespace(
        record=sealed.record(),
        receipt=last,
        award=sealed.award("north").json(),
        jwks=server.client.get("/.well-known/jwks.json").json(),
        earlier_receipt=earlier,
        foreign_receipt=foreign,
        foreign_award=other.award("north").json(),
    )


@pytest.fixture
def verify(tmp_path):
    def saved(name, content):
        (tmp_path / name).write_text(content if isinstance(content, str) else json.dumps(content))
        return tmp_path / name

    def run(record, exit_code=0, **files):
        options = [f"--{name}={saved(name, content)}" for name, content in files.items()]
        record = saved("record", record)
        return truespan("verify", record, "--strict", *options, exit_code=exit_code).output

    return run


@pytest.fixture
def rerun(real, tmp_path):
    """The record, consistent in itself, of the same round with north's bid raised."""
    request = deepcopy(real.record["request"])
    request["bids"][0]["cost"] = 9
    (tmp_path / "request.json").write_text(json.dumps(request))
    truespan("run", tmp_path / "request.json", "--record", tmp_path / "rerun.json")
    return real.record | json.loads((tmp_path / "rerun.json").read_text())


def without(record, *names):
    return {name: part for name, part in record.items() if name not in names}


def test_a_key_id_is_the_thumbprint_of_rfc_8037s_example():
    x = "11qYAYKxCrfVS_7TyWQHOg7hcvPapiMlrwIaaPcHURo"
    assert thumbprint(x) == "kPrK_qmxVWaYVA9wwBF6Iuo3vVzz7TxHCTwXBygrS4k"


def test_the_real_record_verifies_with_each_form_of_receipt(real, verify):
    token = real.receipt["receipt"]
    for receipt in (real.receipt, f"{token}\n", json.dumps(token), f"\ufeff{token}\r\n"):
        assert "that very bid ran" in verify(real.record, receipt=receipt)
    assert "names this record" in verify(real.record, award=real.award, jwks=real.jwks)
    assert "Anyone can make a key" in verify(real.record)


def test_a_signature_outlasts_respelling(real, verify):
    def as_javascript_would(text):
        return int(float(text)) if float(text).is_integer() else float(text)

    respelt = json.loads(json.dumps(real.record), parse_float=as_javascript_would)
    verify(json.dumps(respelt, indent=2, sort_keys=True), receipt=real.receipt)


def test_every_part_of_a_record_is_under_its_signature(real, verify, rerun):
    history = real.record["round"]
    for changed in (
        rerun,
        real.record | {"approved": True},
        real.record | {"round": history | {"salt": "0"}},
        without(real.record, "round"),
    ):
        assert "has been changed since it was signed" in verify(changed, 1)
    assert "unknown key" in verify(without(real.record, "signing_keys"), 1)


def test_a_record_without_its_signature_proves_nothing(real, verify, rerun):
    assert "signature: is missing" in verify(without(rerun, "signature"), 1)
    as_of_old = without(rerun, "signature", "signing_keys", "round")
    assert "nothing shows that the bids are real" in verify(as_of_old)
    for files in ({"receipt": real.receipt}, {"award": real.award}, {"jwks": real.jwks}):
        assert "signature: is missing" in verify(as_of_old, 1, **files)


def test_a_buyers_own_key_does_not_pass_for_the_services(real, verify):
    own, [services] = SigningKey(), real.jwks["keys"]
    for endorsement in (None, own.endorse(own), real.record["signature"]):
        keys = [public_key(own.x, endorsement), PublicKey(**services)]
        forged = sign_record(real.record, "0", Keyring(own, keys))
        assert "unknown key" in verify(forged, 1, receipt=real.receipt)
    assert "not among the service's" in verify(forged, 1, jwks=real.jwks)
    forged["signing_keys"][0]["kid"] = services["kid"]
    verify(forged, 1, jwks=real.jwks)


def test_a_bidders_own_key_does_not_pass_for_an_earlier_one_of_the_services(real, verify):
    class Services(SigningKey):
        x = real.jwks["keys"][0]["x"]

    own = SigningKey()
    keys = [public_key(Services.x, own.endorse(Services())), public_key(own.x)]
    record = real.record | {"signing_keys": [key.model_dump() for key in keys]}
    receipt = own.sign(ReceiptClaims(**claims_in(real.receipt["receipt"], real.jwks)))
    assert "unknown key" in verify(record, 1, receipt=receipt)


def test_only_the_last_receipt_of_this_round_passes(real, verify):
    header, payload, signature = real.receipt["receipt"].split(".")
    other_payload = real.earlier_receipt["receipt"].split(".")[1]
    for receipt, named in (
        (real.earlier_receipt, "the receipt is for number 2"),
        (real.foreign_receipt, "and this record is not"),
        (f"{header}.{other_payload}.{signature}", "has been changed"),
        (f"{header}.{payload}", "cut short"),
        ("ünïcode", "is not a signature"),
        (real.award["signature"], "is not a signed receipt"),
        (without(real.receipt, "receipt"), "--terms-digest"),
    ):
        assert named in verify(real.record, 1, receipt=receipt)
    assert "names another record" in verify(real.record, 1, award=real.foreign_award)


def test_the_digest_of_a_given_record_never_changes():
    record = {"b": [7.0, 1e-7, True, None], "a": "☃", "c": None, "signature": "x"}
    text = '{"a":"☃","b":["7","0.0000001",true,null]}'
    assert record_digest(record) == hashlib.sha256(text.encode()).hexdigest()


@pytest.mark.parametrize("count", [0, 1, 1000, 1001, 2000])
def test_a_long_list_has_the_digest_of_its_whole_text(count):
    record = {"steps": [{"work": at + 0.5, "from": [at], "none": None} for at in range(count)]}
    steps = ",".join(f'{{"from":["{at}"],"work":"{at}.5"}}' for at in range(count))
    assert record_digest(record) == hashlib.sha256(f'{{"steps":[{steps}]}}'.encode()).hexdigest()
