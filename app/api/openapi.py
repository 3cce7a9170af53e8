"""`python -m app.api.openapi`, run in the checkout, rewrites openapi/openapi.json."""

import json
from pathlib import Path

from app.api.application import create_app
from app.service.settings import Settings

PATH = Path("openapi/openapi.json")


def render() -> str:
    """The document's text. No setting changes it."""
    return json.dumps(create_app(Settings.model_construct()).openapi(), indent=2) + "\n"


if __name__ == "__main__":
    PATH.write_text(render(), encoding="utf-8")
