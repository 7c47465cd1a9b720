"""Recognises a covariate that the time alone settles, such as a hand-made square or a phase of the study."""

from collections.abc import Iterator

import numpy as np

from ..algebra.polynomials import Polynomials
from ..arrays import Floats
from ..inference.mean_curve import OfTime
from .observed import Moments

# What people make of time in a spreadsheet, beside whole polynomials.
_TRANSFORMS: tuple[OfTime, ...] = (np.square, lambda time: time**3, np.log, np.log1p, np.sqrt, np.reciprocal)
_MOST_DEGREE = 4
_ROUNDING = 0.01  # of the covariate's SD: what rounding it to two or three digits can leave
_ON_THE_LINE = 0.9  # the share of points that lie between their neighbours, if there are only a few corners
_VALUES_A_STEP = 20  # fewer could fall into steps by chance


def _by_time(time: Floats, values: Floats) -> tuple[Floats, Floats, bool] | None:
    """Gives the distinct times, the one value at each, and whether most times are shared, as visits are."""
    times, place = np.unique(time, return_inverse=True)
    means = Moments.of(place, values).mean
    if np.abs(values - means[place]).max() > _ROUNDING * values.std():
        return None
    return times, means, 2 * len(times) <= len(time)


def _bases(times: Floats) -> Iterator[OfTime]:
    """Yields the rows of each formula to try, the simplest first. Each leaves a time over to check it by."""

    def with_constant(transform: OfTime) -> OfTime:
        def rows(at: Floats) -> Floats:
            with np.errstate(all="ignore"):
                made = transform(at)
            return np.column_stack([np.ones(len(at)), np.where(np.isfinite(made), made, np.nan)])

        return rows

    yield Polynomials.over(times, min(1, len(times) - 1)).rows
    yield from map(with_constant, _TRANSFORMS)
    yield from (
        Polynomials.over(times, degree).rows for degree in range(2, min(_MOST_DEGREE, len(times) - 2) + 1)
    )


def _formula(times: Floats, values: Floats) -> OfTime | None:
    """Finds the formula that fits best, if any fits as well as rounding allows."""
    fits = [
        (np.abs(values - rows @ weights).max(), basis, weights)
        for basis in _bases(times)
        if np.isfinite(rows := basis(times)).all()
        for weights in [np.linalg.lstsq(rows, values)[0]]
    ]
    misfit, basis, weights = min(fits, key=lambda fit: fit[0])
    return (lambda at: basis(at) @ weights) if misfit <= _ROUNDING * values.std() else None


def _is_broken_line(times: Floats, values: Floats) -> bool:
    if len(times) < _VALUES_A_STEP:
        return False
    between = np.interp(times[1:-1:2], times[::2], values[::2])
    misfit = np.abs(values[1:-1:2] - between) / values.std()
    return bool(np.mean(misfit <= _ROUNDING) >= _ON_THE_LINE and misfit.max() < 1)


def as_curve(time: Floats, values: Floats) -> OfTime | None:
    """Gives a quantity at any time: by its formula if one is found, else by straight lines between the times."""
    if (found := _by_time(time, values)) is None:
        return None
    times, means, are_visits = found
    if (formula := _formula(times, means)) is None:
        return (
            (lambda at: np.interp(at, times, means)) if are_visits or _is_broken_line(times, means) else None
        )
    if not are_visits:
        return formula
    rounded_off = means - formula(times)  # so that at a visit it is the very number in the file
    return lambda at: formula(at) + np.interp(at, times, rounded_off)


def as_steps(time: Floats, values: Floats) -> OfTime | None:
    """Gives a category's code at any time, as it is at the nearest time with data."""
    if (found := _by_time(time, values)) is None:
        return None
    times, _, are_visits = found
    codes = values[np.unique(time, return_index=True)[1]]
    steps = np.count_nonzero(np.diff(codes))
    if not are_visits and (steps >= len(np.unique(codes)) or len(times) < _VALUES_A_STEP):
        return None
    return lambda at: codes[((times[1:] + times[:-1]) / 2).searchsorted(at)]
