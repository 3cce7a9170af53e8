import threading

from app.api.threads import FairThreads, caller


def submit_as(threads, name, function):
    token = caller.set(name)
    future = threads.submit(function)
    caller.reset(token)
    return future


def test_callers_take_turns_for_a_thread():
    threads, freed = FairThreads(1, "test"), threading.Event()
    served = []

    def serve():
        served.append(caller.get())

    threads.submit(lambda: freed.wait(60))
    futures = [submit_as(threads, name, serve) for name in ["busy"] * 3 + ["gone", "other"]]
    futures.pop(3).cancel()
    freed.set()

    assert [future.result(60) for future in futures] == [None] * 4
    assert served == ["busy", "other", "busy", "busy"]


def test_no_caller_holds_more_than_its_threads():
    threads, freed = FairThreads(3, "test", per_caller=2), threading.Event()
    started = threading.Semaphore(0)

    def hold():
        started.release()
        return freed.wait(60)

    held = [submit_as(threads, "busy", hold) for _ in range(5)]
    assert all(started.acquire(timeout=60) for _ in range(2))

    assert submit_as(threads, "other", lambda: "served").result(60) == "served"
    assert sum(future.running() for future in held) == 2
    freed.set()
    assert all(future.result(60) for future in held)
