"""Logs as one JSON object a line, on standard error."""

import json
import logging
import re
import traceback
from datetime import UTC, datetime

from app.service.tracing import request_id

_NOT_EXTRA = {*vars(logging.makeLogRecord({})), "message", "asctime"}
_FRAME = re.compile(r'^  File "(.+)", line (\d+), in (.+)$', re.MULTILINE)


class JsonFormatter(logging.Formatter):
    """Gives an exception's type and frames but never its message, which might quote a bid."""

    def format(self, record: logging.LogRecord) -> str:
        line: dict[str, object] = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
        }
        if traced := request_id.get():
            line["request_id"] = traced
        if record.name.startswith("app."):
            line |= {name: value for name, value in vars(record).items() if name not in _NOT_EXTRA}
        if record.exc_info and (error := record.exc_info[1]):
            line["exception"] = type(error).__name__
            # The text holds the frames of a solver's process too.
            frames = _FRAME.findall("".join(traceback.format_exception(error)))
            line["frames"] = [f"{file}:{number} {function}" for file, number, function in frames]
        return json.dumps(line, default=str)


def configure_logging(level: str) -> None:
    """The level applies to Truespan's own lines. Libraries log only their warnings."""
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    logging.getLogger("app").setLevel(level.upper())
