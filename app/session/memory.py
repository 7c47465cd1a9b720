"""A run takes no more memory than it needs, and running out ends in a message, never in a traceback or an abort."""

import atexit
import gc
import mmap
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from ...data.table.errors import DataError
from ...data.table.memory import memory_is_capped
from ..core.shared_options import WHERE

# What each takes as it loads or first multiplies, with OpenBLAS's work space of 32 MiB, and a margin.
_NUMPY_LOADS, _NUMPY_WORKS, _SCIPY_LOADS = 100 * 2**20, 36 * 2**20, 86 * 2**20
_OBJECTS_BETWEEN_COLLECTIONS = 50_000  # Python 3.11 has 700
_M_ARENA_MAX = -8  # of glibc's malloc.h
_LARGE_MATRIX = 300  # rows; OpenBLAS multiplies smaller ones without its work space


@contextmanager
def within_memory() -> Iterator[None]:
    try:
        yield
    except (MemoryError, ImportError, OSError, SystemError) as error:
        # Under a cap, a library that finds no room to load fails in any of the other ways.
        if not (isinstance(error, MemoryError) or (memory_is_capped() and not _has_room(_NUMPY_LOADS))):
            raise
        raise DataError(
            "There is not enough memory for this. Close other programs, or use " + WHERE.remedy() + "."
        ) from None


def _has_room(size: int) -> bool:
    try:
        mmap.mmap(-1, size, access=mmap.ACCESS_COPY).close()
    except OSError:
        return False
    return True


def _require(size: int) -> None:
    if not _has_room(size):
        raise MemoryError


def share_one_heap() -> None:
    """glibc gives each thread a heap, and keeps it. The reader's threads would leave 50 MiB that nothing uses."""
    if sys.platform == "linux":
        with suppress(ImportError, AttributeError):  # Python may lack ctypes, and musl has no such setting
            import ctypes

            ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def collect_seldom() -> None:
    """Nearly all that a short run makes is modules, so searching it for garbage, even at the exit, finds none."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)


def claim_work_space() -> None:
    """OpenBLAS ends the process when it is refused memory, so under a cap it gets its share before the data."""
    if not memory_is_capped():
        return
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _require(_NUMPY_LOADS)
    import numpy as np

    _require(_NUMPY_WORKS)
    square = np.ones((_LARGE_MATRIX, _LARGE_MATRIX))
    np.matmul(square, square)
    _require(_SCIPY_LOADS)
    import scipy.special  # noqa: F401
