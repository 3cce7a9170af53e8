"""The truespan command, with solvers that misbehave when a bidder's name tells them to.

A spawned process imports its parent's main module, which is how the patch reaches the solvers.

    hold:PATH     report half done, write the process id to PATH.pid, and wait until PATH exists
    crash         die
    hog           take a gigabyte, and wait
    raise         raise an error that quotes the bids
    threads:PATH  write to PATH how many threads the auction was given

While the file named in SOLVERS_FAIL_WHILE exists, a new solver fails at an import.
"""

import os
import signal
import time
from pathlib import Path

from app import core

_solve = core.solve


def _solve_with_faults(auction, *, progress, **options):
    for bidder in auction.bids:
        if bidder.startswith("hold:"):
            gate = Path(bidder.removeprefix("hold:"))
            progress(0.5)
            gate.with_suffix(".new").write_text(str(os.getpid()))
            gate.with_suffix(".new").replace(gate.with_suffix(".pid"))
            while not gate.exists():
                time.sleep(0.02)
        elif bidder.startswith("threads:"):
            Path(bidder.removeprefix("threads:")).write_text(str(options["threads"]))
        elif bidder == "crash":
            os.kill(os.getpid(), signal.SIGKILL)
        elif bidder == "hog":
            ballast = b"x" * 2**30
            time.sleep(len(ballast))
        elif bidder == "raise":
            raise ArithmeticError([float(cost) for cost in auction.bids.values()])
    return _solve(auction, progress=progress, **options)


if __name__ == "__mp_main__":
    if os.path.exists(os.environ.get("SOLVERS_FAIL_WHILE", "")):
        import a_package_that_was_removed  # noqa: F401
    core.solve = _solve_with_faults

if __name__ == "__main__":
    from app.cli.main import main

    main()
