"""Names for the array types, and for the callback that long computations report to."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]

# Relative to the values themselves, a spread this small is what rounding leaves of none.
ROUNDING = 1e-13

# Called with the fraction done. It may raise, which cancels the work.
Progress = Callable[[float], None]


def silent(fraction: float) -> None:
    """The progress callback of a caller who does not watch."""
