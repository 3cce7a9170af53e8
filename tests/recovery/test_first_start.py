"""A server whose kernels are not all compiled yet."""

import shutil

from numba.core.caching import UserProvidedCacheLocator

from app.infra.compile_lock import compile_lock
from tests.support.auctions import Gate, auction, run
from tests.support.installs import CHECKOUT
from tests.support.processes import is_alive, wait_until


def copy_the_cache(folder, *, without):
    """Lay the checkout's kernels out as NUMBA_CACHE_DIR, but for those of some modules."""
    for cached in (CHECKOUT / "app").rglob("__pycache__/*.nb[ic]"):
        if cached.name.partition(".")[0] not in without:
            place = folder / UserProvidedCacheLocator.get_suitable_cache_subpath(cached.parent)
            place.mkdir(parents=True, exist_ok=True)
            shutil.copy(cached, place)


def test_an_auction_compiles_what_it_needs_and_the_rest_follows(server, start_server, tmp_path):
    expected, cache = run(server.client, auction())["result"], tmp_path / "kernels"
    copy_the_cache(cache, without={"thresholds", "knapsacks"})

    def is_compiled(module):
        return any(cache.rglob(f"{module}.*.nbc"))

    with compile_lock():  # The server takes it that another process is filling the cache.
        variables = {"NUMBA_CACHE_DIR": str(cache)}
        first = start_server(faults=True, time_limit_seconds=1, variables=variables)
        [cold] = first.solvers()
        assert not is_compiled("thresholds")
        # Compiling that takes seconds, which the time limit must not count.
        assert run(first.client, auction())["result"] == expected
        assert is_compiled("thresholds")
        assert not is_compiled("knapsacks")

    first.wait_for_log("the kernels are compiled")
    assert is_compiled("knapsacks")
    wait_until(lambda: not is_alive(cold), "the cold solver to be replaced")
    assert len(first.solvers()) == 1
    endless = run(first.client, Gate(tmp_path).auction)
    assert endless["error"]["type"] == "urn:truespan:problem:time-limit"
    assert run(first.client, auction())["result"] == expected
