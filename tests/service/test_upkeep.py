from unittest.mock import Mock

from app.service import upkeep
from app.service.errors import UnavailableError


def test_after_an_outage_workers_get_a_lease_s_time_to_renew(monkeypatch):
    clock, queue, dispatcher = Mock(), Mock(), Mock()
    monkeypatch.setattr(upkeep, "time", clock)
    queue.recover.side_effect = [UnavailableError("down"), 1]
    queue.depth.return_value = {"queued": 7, "running": 1}
    recovery = upkeep.Recovery(queue, dispatcher, lease_seconds=20)

    def looks_for_lapsed_leases_at(seconds):
        clock.monotonic.return_value, before = seconds, queue.recover.call_count
        recovery.sweep()
        return queue.recover.call_count > before

    assert [looks_for_lapsed_leases_at(at) for at in (100, 119, 121)] == [True, False, True]
    assert [call.args for call in dispatcher.top_up.call_args_list] == [(7,), (7,)]
