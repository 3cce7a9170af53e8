import random
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from app.core import BestValue, Cover, LeastCost, LpNorm, Makespan, Options, plan, solve, warm_up
from tests.core.best_value.tenders import SHAPES, run, tender
from tests.core.cases import OBJECTIVES, auction_of

pytestmark = pytest.mark.slow


def compiled_signatures():
    modules = [module for name, module in sys.modules.items() if name.startswith("app.core")]
    kernels = [v for module in modules for v in vars(module).values() if hasattr(v, "py_func")]
    return {(kernel.__qualname__, str(types)) for kernel in kernels for types in kernel.signatures}


def check_warm_up():
    warm_up()
    ready, rng = compiled_signatures(), random.Random(0)
    for objective in OBJECTIVES.values():
        for engine, jobs in (("exact", 6), ("ptas", 6), ("lattice", 3), ("lattice", 400)):
            sizes = [rng.lognormvariate(0, 2) for _ in range(jobs)]
            options = Options(objective, engine=engine, effort="fast")
            solve(auction_of(sizes, [1, 2.5, 3], options, reserve=9))
    for shape in SHAPES:
        run(tender(shape, 5, 3, shape))
    run(tender(0, 90, 6, "market") | {"effort": "fast"})
    assert compiled_signatures() == ready, compiled_signatures() - ready


def test_no_auction_compiles_a_kernel_after_the_warm_up():
    # In a process of its own, since other tests load kernels too.
    script = "from tests.core.test_compiling import check_warm_up; check_warm_up()"
    subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parents[2], check=True)


def check_interrupts():
    warm_up()
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    rng = random.Random(0)
    sizes, costs = ([rng.randint(100, 999) for _ in range(count)] for count in (50, 20))
    for objective in (Makespan(), Cover(), LpNorm(2), LeastCost(), BestValue()):
        auction = auction_of(sizes, costs, Options(objective, effort="fast"), reserve=2000)
        topology = plan(auction.plan_request)
        for attempt in range(10):
            signal.setitimer(signal.ITIMER_REAL, 0.005 * (attempt + 1))
            with suppress(KeyboardInterrupt):
                while signal.getitimer(signal.ITIMER_REAL)[0]:  # A library may swallow one.
                    solve(auction, topology=topology, threads=1)


def test_ctrl_c_during_a_kernel_does_not_crash_the_process():
    """numba runs Python to return a NamedTuple, and crashes if a pending signal raises there."""
    script = "from tests.core.test_compiling import check_interrupts; check_interrupts()"
    command = [sys.executable, "-c", script]
    subprocess.run(command, cwd=Path(__file__).parents[2], check=True, timeout=300)


def test_an_edit_to_a_callee_in_another_file_reaches_its_cached_caller(tmp_path):
    header = "from app.core.compiling import kernel\n"
    caller = "from callee import one\n@kernel\ndef two(): return 2 * one()\n"
    (tmp_path / "caller.py").write_text(header + caller)
    for value in (1, 50):
        (tmp_path / "callee.py").write_text(header + f"@kernel\ndef one(): return {value}\n")
        command = [sys.executable, "-c", "import caller; print(caller.two())"]
        assert int(subprocess.check_output(command, cwd=tmp_path)) == 2 * value


def test_a_cached_file_is_never_run_for_another_signature(tmp_path):
    """Two processes that save different signatures at once can leave the files crossed."""
    source = "from app.core.compiling import kernel\n@kernel\ndef twice(x): return 2 * x\n"
    (tmp_path / "doubling.py").write_text(source)
    command = [sys.executable, "-c", "from doubling import twice; print(twice(3), twice(0.25))"]
    subprocess.check_output(command, cwd=tmp_path)
    first, second = tmp_path.rglob("*.nbc")
    codes = first.read_bytes(), second.read_bytes()
    first.write_bytes(codes[1])
    second.write_bytes(codes[0])

    assert subprocess.check_output(command, cwd=tmp_path).split() == [b"6", b"0.5"]
