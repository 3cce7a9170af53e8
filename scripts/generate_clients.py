"""Generate the Python client and the TypeScript types from openapi/openapi.json."""

import argparse
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

SCRIPTS = Path(__file__).resolve().parent
CHECKOUT = SCRIPTS.parent


def generate_python(document: Path, folder: Path) -> None:
    # Without --fail-on-warning the generator drops what it cannot model, and still exits 0.
    _run(
        ["openapi-python-client", "generate", "--fail-on-warning", "--meta=setup", "--overwrite"],
        [f"--path={document}", f"--config={SCRIPTS / 'python-client.yaml'}"],
        [f"--output-path={folder}"],
        folder=folder,
    )


def generate_typescript(document: Path, folder: Path) -> None:
    for name in ("package.json", "package-lock.json"):
        shutil.copy(SCRIPTS / "typescript" / name, folder)
    _run(
        ["npm", "ci", "--include=dev", "--ignore-scripts"],
        ["--prefer-offline", "--no-audit", "--no-fund"],
        folder=folder,
    )
    # Otherwise every field that has a default would be required in requests.
    _run(
        ["npx", "--no", "--", "openapi-typescript", str(document), "--output=schema.d.ts"],
        ["--default-non-nullable=false"],
        folder=folder,
    )


GENERATORS = {"python": generate_python, "typescript": generate_typescript}
_REMEDIES = {"openapi-python-client": 'run pip install ".[dev]"'}


def _run(*words: list[str], folder: Path) -> None:
    """Run a tool, looking first in this interpreter's environment, which may not be active."""
    name, *arguments = (word for group in words for word in group)
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])
    program = shutil.which(name, path=path)
    if program is None:
        sys.exit(f"{name} is not installed; {_REMEDIES.get(name, 'install Node.js 20 or later')}")
    if subprocess.run(
        [program, *arguments], cwd=folder, env=os.environ | {"PATH": path}
    ).returncode:
        sys.exit(f"{name} failed; the earlier client, if any, is unchanged")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=GENERATORS, help="generate one client")
    parser.add_argument(
        "--output",
        type=Path,
        default=CHECKOUT / "clients",
        help="the folder whose python/ and typescript/ are replaced (default: clients/)",
    )
    options = parser.parse_args()
    output = options.output.resolve()
    output.mkdir(parents=True, exist_ok=True)
    for language in [options.only] if options.only else GENERATORS:
        target = output / language
        if target.exists() and not (target / ".generated").exists():
            sys.exit(f"{target} was not made by this script; move it, or choose another --output")
        with tempfile.TemporaryDirectory(dir=output) as scratch:
            draft = Path(scratch, language)
            draft.mkdir()
            GENERATORS[language](CHECKOUT / "openapi" / "openapi.json", draft)
            (draft / ".generated").touch()
            shutil.rmtree(target, ignore_errors=True)
            draft.rename(target)
        print(f"Generated {target}")


if __name__ == "__main__":
    main()
