"""Logs as one JSON object a line, on standard error."""

import json
import logging
import os
import re
import select
import sys
import threading
import time
import traceback
from datetime import UTC, datetime

from app.service.tracing import request_id

log = logging.getLogger(__name__)

_NOT_EXTRA = {*vars(logging.makeLogRecord({})), "message", "asctime"}
_FRAME = re.compile(r'^  File "(.+)", line (\d+), in (.+)$', re.MULTILINE)
_TRACEBACK_LINE = re.compile(r"^(?: .*|Traceback \(most recent call last\):)$\n?", re.MULTILINE)
_BURST_SECONDS = 0.1
_BURST_BYTES = 65_536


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
            line["frames"] = _frames_in("".join(traceback.format_exception(error)))
        return json.dumps(line, default=str)


def configure_logging(level: str) -> None:
    """The level applies to Truespan's own lines. Libraries log only their warnings."""
    if os.name == "posix" and sys.stderr and sys.stderr is sys.__stderr__:
        _log_raw_output()
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    logging.getLogger("app").setLevel(level.upper())


def _log_raw_output() -> None:
    """Turn what solver processes and C libraries write to standard error into log lines.

    A solver that fails to import prints its traceback before any code of ours runs in it. So the
    descriptor that it inherits becomes a pipe, and `sys.stderr` keeps the real one.
    """
    real, (reading, writing) = os.dup(2), os.pipe()
    sys.stderr = open(real, "w", 1, sys.stderr.encoding, "backslashreplace")  # noqa: SIM115
    os.dup2(writing, 2)
    os.close(writing)
    threading.Thread(target=_relay, args=[reading], name="raw-output", daemon=True).start()


def _relay(descriptor: int) -> None:
    while select.select([descriptor], [], []):
        time.sleep(_BURST_SECONDS)  # A traceback comes in many writes.
        if not (text := os.read(descriptor, _BURST_BYTES).decode(errors="replace")):
            return
        if frames := _frames_in(text):
            text = _TRACEBACK_LINE.sub("", text)
        log.warning("output on standard error", extra={"text": text.strip(), "frames": frames})


def _frames_in(text: str) -> list[str]:
    return [f"{file}:{number} {function}" for file, number, function in _FRAME.findall(text)]
