"""Features of a fitted curve that have no closed form."""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats

_GRID = 401


def peak(function: Callable[[Floats], Floats], start: float, end: float) -> float | None:
    """The time of the highest local maximum strictly inside a period, if there is one."""
    times = np.linspace(start, end, _GRID)
    values = function(times)
    # A maximum must stand clear of rounding noise on both sides.
    noise = 1e-8 * np.abs(values).max()
    rises = values - np.minimum.accumulate(values) > noise
    falls = values - np.minimum.accumulate(values[::-1])[::-1] > noise
    tops = np.flatnonzero(rises & falls & (values >= np.roll(values, 1)) & (values >= np.roll(values, -1)))
    if not len(tops):
        return None
    time, step = float(times[tops[values[tops].argmax()]]), float(times[1] - times[0])
    for width in (step, step / 4, step / 16):
        before, here, after = function(time + np.array([-width, 0, width]))
        if (bend := before - 2 * here + after) < 0:
            time += float(np.clip(width * (before - after) / (2 * bend), -width, width))
    return time


def slope(function: Callable[[Floats], Floats], times: Floats, period: float) -> Floats:
    """The derivative by five-point differences: exact to rounding for polynomials up to degree 4."""
    h = 2.0 ** np.floor(np.log2(period / 2000))
    near, far = (function(times + k * h) - function(times - k * h) for k in (1, 2))
    return np.asarray((8 * near - far) / (12 * h))
