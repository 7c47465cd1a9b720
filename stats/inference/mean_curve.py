"""The mean curve of any fit, with its bands, its velocity and its distance from another curve."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..algebra.polynomials import Polynomials
from ..arrays import Floats
from . import calculus
from .distributions import f_quantile
from .estimates import Estimates, FTest
from .fit import Fit, JointFit

OfTime = Callable[[Floats], Floats]
_STEPS_FROM_PEAK = 400


@dataclass(frozen=True)
class Band:
    """Estimates along the time axis, each with the half width of its interval."""

    times: Floats
    value: Floats
    se: Floats
    half: Floats

    @classmethod
    def of(cls, times: Floats, estimates: Estimates, level: float, multiplier: float | None = None) -> Band:
        """Takes t intervals, unless a simultaneous band's multiplier is given."""
        half = estimates.half_interval(level) if multiplier is None else multiplier * estimates.se
        return cls(times, estimates.value, estimates.se, half)

    @property
    def lower(self) -> Floats:
        return self.value - self.half

    @property
    def upper(self) -> Floats:
        return self.value + self.half

    def known(self) -> Band:
        """Leaves out the times that have no interval."""
        at = np.isfinite(self.lower)
        return Band(self.times[at], self.value[at], self.se[at], self.half[at])


@dataclass(frozen=True)
class MeanCurve:
    """A function of time and of a fit's coefficients.

    `rows` gives its gradient in the coefficients, a row for each time: for a linear model, the rows of X.
    A nonlinear curve also gives its `values`, and its errors are then those of the delta method.
    """

    fit: Fit
    period: tuple[float, float]  # the first and last time with data
    rows: OfTime
    values: OfTime | None = None
    slope_rows: OfTime | None = None  # the derivative of `rows` in time, where it has a closed form

    @classmethod
    def polynomial(cls, fit: Fit, period: tuple[float, float], basis: Polynomials) -> MeanCurve:
        return cls(fit, period, basis.rows, slope_rows=basis.slope_rows)

    def at(self, times: Floats) -> Estimates:
        linear = self.fit.combine(self.rows(times))
        return linear if self.values is None else replace(linear, value=self.values(times))

    def value_at(self, times: Floats) -> Floats:
        return self.at(times).value

    def band(self, times: Floats, level: float, multiplier: float | None = None) -> Band:
        return Band.of(times, self.at(times), level, multiplier)

    def _derivative(self, function: OfTime) -> OfTime:
        return lambda times: calculus.slope(function, times, self.period)

    @cached_property
    def velocity(self) -> MeanCurve:
        """The derivative in time, which is a mean curve too."""
        values = None if self.values is None else self._derivative(self.values)
        return MeanCurve(self.fit, self.period, self.slope_rows or self._derivative(self.rows), values)

    def minus(self, other: MeanCurve) -> MeanCurve:
        """Subtracts another curve of the same fit."""

        def values(times: Floats) -> Floats:
            return self.value_at(times) - other.value_at(times)

        def rows(times: Floats) -> Floats:
            return self.rows(times) - other.rows(times)

        return MeanCurve(self.fit, self.period, rows, None if self.values is None else values)

    def change(self, start: float, end: float) -> Estimates:
        ends = np.array([start, end])
        linear = self.fit.combine(np.diff(self.rows(ends), axis=0))
        return linear if self.values is None else replace(linear, value=np.diff(self.values(ends)))

    def peak_limits(self, peak: float, level: float) -> tuple[float, float]:
        """Bounds the time of a peak by the nearest times at which the curve clearly rises, and clearly falls.

        This inverts the test of a zero slope (Fieller 1954), so a flat top gets a wide interval. A side on
        which the slope is never clear has NaN.
        """
        before, after = (
            self.velocity.band(np.linspace(peak, end, _STEPS_FROM_PEAK), level) for end in self.period
        )
        return calculus.first_positive(before.times, before.lower), calculus.first_positive(
            after.times, -after.upper
        )

    def peak(self) -> float | None:
        """Finds the time of the highest local maximum strictly inside the period, if there is one."""
        return calculus.peak(self.value_at, *self.period)


def _determined(fit: JointFit, rows: Floats) -> Floats:
    rows = fit.estimable(rows)
    return rows[np.isfinite(rows).all(axis=1)]


def all_zero(fit: JointFit, rows: Floats) -> FTest | None:
    """Tests that a curve is zero at all the times of these rows, as far as the data determine them."""
    known = _determined(fit, rows)
    return fit.test_span(known) if len(known) else None


def all_same(fit: JointFit, curves: Sequence[Floats]) -> FTest | None:
    """Tests that curves, each given by its rows at the same times, coincide."""
    reference, *others = curves
    return all_zero(fit, np.vstack([rows - reference for rows in others])) if others else None


def all_parallel(fit: JointFit, curves: Sequence[Floats]) -> FTest | None:
    """Tests that curves, each given by its rows at the same times, differ by constants alone."""
    reference, *others = curves
    apart = [_determined(fit, rows - reference) for rows in others]
    centred = [rows - rows.mean(axis=0) for rows in apart if len(rows)]
    return all_zero(fit, np.vstack(centred)) if centred else None


def scheffe_multiplier(joint: FTest | None, level: float) -> float:
    """Gives sqrt(k F(k, df)), which covers every combination that a joint test spans (Scheffe 1953)."""
    return float(np.sqrt(joint.df1 * f_quantile(level, joint.df1, joint.df2))) if joint else np.nan
