"""How soon a server with no compiled kernel answers, and how much memory it then holds at rest.

    python -m benchmarks.first_start

Each part gets an empty cache of its own. It prints a Markdown table, and exits 1 if the first
answer takes more than a third of a whole compile, or if the server holds more than 450 MB.
"""

import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

from app.infra.solvers import IDLE_SECONDS
from tests.support.auctions import auction, run
from tests.support.service import COMPILE_SECONDS, Command, Server

TARGET_FRACTION = 1 / 3
TARGET_MEGABYTES = 450
README_AUCTION = auction([12, 10, 8, 6], [2, 2.4, 3], reserve_cost=3.5)
_SETTLING_SECONDS = 5


def time_a_whole_compile(folder: Path) -> float:
    started = time.perf_counter()
    with closing(Command("compile", variables={"NUMBA_CACHE_DIR": str(folder)})) as command:
        if command.process.wait(COMPILE_SECONDS):
            raise SystemExit(command.log())
    return time.perf_counter() - started


def start_for_the_first_time(folder: Path) -> tuple[float, float, float]:
    """The seconds from the command to the answer and to a full cache, and the megabytes at rest."""
    started, variables = time.perf_counter(), {"NUMBA_CACHE_DIR": str(folder / "kernels")}
    with closing(Server(data_dir=folder / "data", variables=variables)) as server:
        state = run(server.wait_listening().client, README_AUCTION)
        answered = time.perf_counter() - started
        if state["status"] != "done":
            raise SystemExit(f"The first auction failed: {state['error']}")
        server.wait_compiled()
        compiled = time.perf_counter() - started
        time.sleep(IDLE_SECONDS + _SETTLING_SECONDS)
        return answered, compiled, server.resident_bytes() / 2**20


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        whole = time_a_whole_compile(Path(folder, "whole"))
        answered, compiled, megabytes = start_for_the_first_time(Path(folder))
    print("| A first start | Measured | Of a whole compile |\n|---|---|---|")
    for name, seconds in {
        "`truespan compile`": whole,
        "From `truespan serve` to the README's answer": answered,
        "From `truespan serve` to all kernels": compiled,
    }.items():
        print(f"| {name} | {seconds:.1f} s | {seconds / whole:.2f} |")
    print(f"| Resident memory of all its processes, at rest | {megabytes:.0f} MB | |")
    return 0 if answered <= TARGET_FRACTION * whole and megabytes <= TARGET_MEGABYTES else 1


if __name__ == "__main__":
    sys.exit(main())
