import hashlib
import json
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pydantic import SecretStr

from app import core
from app.infra import topology_format
from app.infra.memory_cache import MemoryCache
from app.infra.redis_cache import RedisCache
from app.infra.redis_client import connect

KEY = "k" * 64


def topology(key=KEY, size=4):
    arrays = {
        "works": np.arange(size, dtype=np.int64),
        "flags": np.array([[True, False, True]]),
        "empty": np.empty((0, 3), dtype=np.float32),
    }
    return core.Topology(key, core.Plan("lattice", 10**30, 1.1, {"chains": [1, 2]}), arrays)


def assert_same(found, expected):
    assert (found.key, found.plan) == (expected.key, expected.plan)
    assert list(found.arrays) == list(expected.arrays)
    for name, array in expected.arrays.items():
        np.testing.assert_array_equal(found.arrays[name], array, strict=True)


def no_check():
    pass


def was_cached(cache, key=KEY, size=4):
    """Fetch a topology, which must be right whatever has happened to the cache."""
    found, cached = cache.fetch(key, lambda: topology(key, size), no_check)
    assert_same(found, topology(key, size))
    return cached


def redis_cache(server, **options):
    options = {"ttl_seconds": 600, "max_entry_bytes": 100_000, "rest_seconds": 0} | options
    return RedisCache(connect(SecretStr(server.url), "TRUESPAN_REDIS_URL"), **options)


@pytest.fixture(params=["memory", "redis"])
def caches(request):
    """Four users of one cache."""
    if request.param == "memory":
        return [MemoryCache(100_000)] * 4
    return [redis_cache(request.getfixturevalue("redis_server")) for _ in range(4)]


class TestFormat:
    @pytest.mark.parametrize("engine", ["exact", "lattice", "ptas"])
    def test_each_engine_solves_alike_from_a_decoded_topology(self, engine):
        jobs = {f"job{size}": size for size in (3, 5, 8, 13, 21)}
        auction = core.Auction(jobs, {"a": 1, "b": 2, "c": 2.5}, core.Options(engine=engine))
        built = core.plan(auction.plan_request)

        decoded = topology_format.decode(topology_format.encode(built), built.key)

        assert_same(decoded, built)
        assert core.solve(auction, topology=decoded).to_dict() == core.solve(auction).to_dict()

    def test_every_changed_byte_and_every_cut_is_noticed(self):
        data = topology_format.encode(topology())

        for at in range(len(data)):
            for damaged in (data[:at], data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]):
                with pytest.raises(topology_format.CorruptTopologyError):
                    topology_format.decode(damaged, KEY)

    def test_another_key_s_entry_is_refused(self):
        with pytest.raises(topology_format.CorruptTopologyError):
            topology_format.decode(topology_format.encode(topology("other")), KEY)

    @pytest.mark.parametrize(
        "array", [["a", "<i8", [1]], ["a", "|O", [1]], ["a", "<i8", [10**12]], ["a", "<i4", [1]]]
    )
    def test_the_layout_is_as_documented_and_holds_only_numbers(self, array):
        header = {"key": KEY, "plan": topology().plan.to_dict(), "arrays": [array]}
        text = json.dumps(header).encode()
        rest = len(text).to_bytes(4) + text + (7).to_bytes(8, "little")
        data = b"TSPAN\0\0\1" + hashlib.sha256(rest).digest() + rest

        if array == ["a", "<i8", [1]]:
            assert topology_format.decode(data, KEY).arrays["a"].tolist() == [7]
        else:
            with pytest.raises(topology_format.CorruptTopologyError):
                topology_format.decode(data, KEY)


class TestEitherCache:
    def test_concurrent_misses_build_once(self, caches):
        builds, waiters = [], set()

        def build():
            builds.append(1)
            while len(waiters) + len(builds) < len(caches):
                time.sleep(0.01)
            return topology()

        def fetch(cache):
            return cache.fetch(KEY, build, lambda: waiters.add(threading.get_ident()))[1]

        with ThreadPoolExecutor(len(caches)) as threads:
            assert sorted(threads.map(fetch, caches)) == [False, True, True, True]

    def test_a_failed_build_leaves_the_way_open(self, caches):
        with pytest.raises(ZeroDivisionError):
            caches[0].fetch(KEY, lambda: 1 / 0, no_check)

        _, cached = caches[1].fetch(KEY, topology, lambda: pytest.fail("it had to wait"))
        assert not cached

    def test_a_waiter_can_be_stopped(self, caches):
        def build_while_another_waits():
            with pytest.raises(ZeroDivisionError):
                caches[1].fetch(KEY, topology, lambda: 1 / 0)
            return topology()

        assert caches[0].fetch(KEY, build_while_another_waits, no_check)[1] is False

    def test_an_entry_over_the_cap_is_used_but_not_kept(self, caches):
        assert [was_cached(caches[0], size=20_000) for _ in range(2)] == [False, False]


def test_memory_drops_the_least_recently_used():
    cache = MemoryCache(2_000_000)  # Two entries of 800 kB fit.

    hits = [was_cached(cache, key, size=100_000) for key in "abacab"]

    assert hits == [False, False, True, False, True, False]


class TestRedis:
    def test_an_entry_is_shared_and_expires(self, redis_server):
        assert [was_cached(redis_cache(redis_server)) for _ in range(2)] == [False, True]
        [name] = redis_server.client.keys()
        assert 0 < redis_server.client.ttl(name) <= 600

    @pytest.mark.parametrize(
        "damage",
        [
            lambda redis, name: redis.setrange(name, 60, b"?"),
            lambda redis, name: redis.set(name, b""),
            lambda redis, name: (redis.delete(name), redis.lpush(name, "a list")),
            lambda redis, name: (redis.delete(name), redis.set(name + b":lock", "for ever")),
        ],
        ids=["changed", "emptied", "of another type", "locked for ever"],
    )
    def test_a_corrupt_entry_is_rebuilt(self, redis_server, damage):
        cache = redis_cache(redis_server)
        was_cached(cache)

        damage(redis_server.client, *redis_server.client.keys())

        assert [was_cached(cache), was_cached(cache)] == [False, True]

    def test_a_dead_redis_is_used_again_when_it_returns(self, redis_server):
        cache = redis_cache(redis_server)
        was_cached(cache)

        redis_server.stop()
        assert not was_cached(cache)
        redis_server.start()

        assert [was_cached(cache), was_cached(cache)] == [False, True]

    def test_a_frozen_redis_is_left_to_rest(self, redis_server):
        cache = redis_cache(redis_server, rest_seconds=600)
        was_cached(cache)

        with redis_server.frozen():
            assert not was_cached(cache)

        assert not was_cached(cache)
        assert was_cached(redis_cache(redis_server))

    def test_a_full_redis_still_serves_what_it_has(self, redis_server):
        cache = redis_cache(redis_server)
        was_cached(cache, "old")

        redis_server.client.config_set("maxmemory", 1)

        assert [was_cached(cache, key) for key in ("new", "new", "old")] == [False, False, True]

    def test_a_dead_builder_s_lock_lapses(self, redis_server):
        redis_server.client.set(f"truespan:topology:1:{KEY}:lock", "dead builder", px=300)

        assert [was_cached(redis_cache(redis_server)) for _ in range(2)] == [False, True]

    def test_a_slow_builder_keeps_its_lock(self, redis_server):
        def build_slowly():
            time.sleep(2.5)
            assert redis_server.client.keys("*:lock")
            return topology()

        redis_cache(redis_server, lock_seconds=2).fetch(KEY, build_slowly, no_check)

        assert not redis_server.client.keys("*:lock")
