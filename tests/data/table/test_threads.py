import threading

import pytest

from gsrun.data.table import threads
from gsrun.data.table.threads import in_threads


@pytest.mark.parametrize("allowed", [0, 1, 3, 4])
def test_each_item_is_done_once_however_many_threads_start(monkeypatch, allowed):
    start, room, done = threading.Thread.start, iter(range(allowed)), []

    def capped(thread):
        if next(room, None) is None:
            raise RuntimeError("can't start new thread")
        start(thread)

    monkeypatch.setattr(threads, "_CORES", 4)
    monkeypatch.setattr(threading.Thread, "start", capped)
    assert in_threads(lambda n: done.append(n) or n * n, range(20)) == [n * n for n in range(20)]
    assert sorted(done) == list(range(20))
