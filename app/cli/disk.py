"""Reading and saving the user's files, with errors that name them."""

import os
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from app.cli.terminal import FAILED, CommandError
from app.core import InputError
from app.service.readers import read_text
from app.service.schemas import load_json

STANDARD_INPUT = Path("-")


def name_of(path: Path) -> str:
    return "standard input" if path == STANDARD_INPUT else str(path)


def read_bytes(path: Path, limit: int = -1) -> bytes:
    try:
        if path == STANDARD_INPUT:
            return sys.stdin.buffer.read(limit)
        with path.open("rb") as file:
            return file.read(limit)
    except OSError as error:
        raise CommandError(f"{path}: cannot be read ({error.strerror}); check the path") from None


def read_json(path: Path, encoding: str | None = None) -> Any:
    name = name_of(path)
    return load_json(read_text(read_bytes(path), name, encoding), name)


def in_file(path: Path, error: InputError) -> CommandError:
    return CommandError(f"{name_of(path)}: {error}")


def check_destinations(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Refuse, before the work starts, a file that cannot be saved or would replace another."""
    taken = {os.path.realpath(path) for path in inputs}
    for path in outputs:
        if (real := os.path.realpath(path)) in taken:
            raise CommandError(f"{path}: is already an input or an output; choose another name")
        taken.add(real)
        if os.path.isdir(path):
            raise CommandError(f"{path}: is a folder; name a file")
        target = path if os.path.exists(path) else Path(real).parent
        if not os.path.isdir(Path(real).parent) or not os.access(target, os.W_OK):
            raise CommandError(f"{path}: cannot be written; choose a folder that you can write to")


def save(path: Path, content: bytes | Iterable[bytes], *, private: bool = False) -> None:
    """Replace a file whole or not at all. A new `private` one is for its owner's eyes only."""

    def write_to(destination: Path) -> None:
        with destination.open("wb") as file:
            file.writelines([content] if isinstance(content, bytes) else content)

    try:
        if path.exists() and not path.is_file():  # A pipe or a device.
            write_to(path)
            return
        target = path.resolve()
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".truespan-") as folder:
            draft = Path(folder, "draft")
            write_to(draft)
            if target.exists() or private:
                draft.chmod(target.stat().st_mode if target.exists() else 0o600)
            draft.replace(target)
    except OSError as error:
        raise CommandError(f"{path}: cannot be written ({error.strerror})", FAILED) from None
