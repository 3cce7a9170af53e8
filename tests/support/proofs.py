"""Reads what the service signs by the RFCs alone, and runs the operator's commands."""

import base64
import json
from unittest import mock

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
from typer.testing import CliRunner

from app.cli.main import cli
from tests.support.service import environment


def unpadded(text):
    return base64.urlsafe_b64decode(text + "==")


def claims_in(token, jwks):
    """The payload of a compact JWS. Raises unless one of the keys signed it."""
    header, payload, signature = token.split(".")
    named = json.loads(unpadded(header))
    [key] = [key for key in jwks["keys"] if key["kid"] == named["kid"]]
    assert (named["alg"], key["kty"], key["crv"]) == ("EdDSA", "OKP", "Ed25519")
    public = Ed25519PublicKey.from_public_bytes(unpadded(key["x"]))
    public.verify(unpadded(signature), f"{header}.{payload}".encode())
    return json.loads(unpadded(payload))


def truespan(*arguments, exit_code=0, stdin=None, **settings):
    """Runs a command in this process, with only these settings."""
    with mock.patch.dict("os.environ", environment(**settings), clear=True):
        done = CliRunner().invoke(cli, list(map(str, arguments)), stdin, catch_exceptions=False)
    assert done.exit_code == exit_code, done.output
    return done
