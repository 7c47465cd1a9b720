"""Work on large inputs, shared among a few threads. numpy and pandas' parser let them run side by side."""

import math
import os
import threading
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, TypeVar

from .memory import memory_is_capped

if TYPE_CHECKING:
    from concurrent.futures import ThreadPoolExecutor

_Item = TypeVar("_Item")
_Answer = TypeVar("_Answer")

_CORES = os.cpu_count() or 1
_MOST_THREADS = 6  # as many as pandas' own reader uses
_STRETCH = 2**21  # cells; threads that take less at a time mostly wait for each other


def in_threads(work: Callable[[_Item], _Answer], items: Sequence[_Item]) -> list[_Answer]:
    count = min(_CORES, _MOST_THREADS, len(items) // 2)
    if count < 2 or memory_is_capped():
        return [work(item) for item in items]
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(work, items) if _starts_all(pool, count) else map(work, items))


def _starts_all(pool: "ThreadPoolExecutor", count: int) -> bool:
    """A cap on processes may refuse a thread. That must show before any work is half done."""
    release = threading.Event()
    try:
        for _ in range(count):
            pool.submit(release.wait)
    except RuntimeError:
        return False
    finally:
        release.set()
    return True


def stretches(shape: Sequence[int]) -> list[slice]:
    """The rows of an array, in pieces for `in_threads`."""
    n_rows, step = shape[0], max(1, _STRETCH // max(1, math.prod(shape[1:])))
    return [slice(start, min(start + step, n_rows)) for start in range(0, n_rows, step)]
