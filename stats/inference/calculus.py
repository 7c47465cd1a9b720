"""The peak and the slope of a function of time that has no closed form for them."""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats

_GRID = 401
_ROUNDING = 1e-8  # relative; what differencing a flat curve can leave
_STEPS_IN_PERIOD = 2000  # balances the rounding of five-point differences against their truncation


def peak(function: Callable[[Floats], Floats], start: float, end: float) -> float | None:
    """Finds the time of the highest local maximum strictly inside a period, if there is one."""
    times = np.linspace(start, end, _GRID)
    values = function(times)
    # A maximum must stand clear of rounding noise on both sides.
    noise = _ROUNDING * np.abs(values).max()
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


def first_positive(times: Floats, values: Floats) -> float:
    """Interpolates the time at which values first rise above zero, or gives NaN if they never do."""
    if not (above := values > 0).any():
        return np.nan
    pair = slice(max(int(above.argmax()) - 1, 0), int(above.argmax()) + 1)
    return float(np.interp(0, values[pair], times[pair]))


def slope(function: Callable[[Floats], Floats], times: Floats, period: tuple[float, float]) -> Floats:
    """Differentiates by five-point differences, which are exact to rounding for polynomials up to degree 4."""
    h = 2.0 ** np.floor(np.log2((period[1] - period[0] or 1.0) / _STEPS_IN_PERIOD))
    near, far = (function(times + k * h) - function(times - k * h) for k in (1, 2))
    return np.asarray((8 * near - far) / (12 * h))
