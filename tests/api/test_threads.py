import threading

from app.api.threads import FairThreads, caller


def test_callers_take_turns_for_a_thread():
    threads, freed = FairThreads(1, "test"), threading.Event()
    served = []

    def submit_as(name):
        token = caller.set(name)
        future = threads.submit(lambda: served.append(caller.get()))
        caller.reset(token)
        return future

    threads.submit(lambda: freed.wait(60))
    futures = [submit_as(name) for name in ["busy"] * 3 + ["gone", "other"]]
    futures.pop(3).cancel()
    freed.set()

    assert [future.result(60) for future in futures] == [None] * 4
    assert served == ["busy", "other", "busy", "busy"]
