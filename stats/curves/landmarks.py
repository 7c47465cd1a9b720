"""What researchers quote from a curve: when it grows fastest and how fast, its final size, its doubling time."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints, Mask, silent
from ..inference import calculus
from ..inference.estimates import Estimates
from .choice import Wishes, choose
from .fit import CurveFit, Quantity
from .shapes.shape import Dimension, Shape

# A peak within this share of the period from either end may be the end itself.
_EDGE = 0.02
# A spline has bumps by chance. Its peak must stand this many standard errors above the velocity on both sides.
_CLEAR = 2.5
_GRID = 101

PEAKS = ("peak_time", "peak_velocity")


def limits(landmark: str, estimates: Estimates, level: float) -> tuple[Floats, Floats]:
    """A time to double or halve is log 2 over a rate, and takes its limits from the rate's."""
    value, half = estimates.value, estimates.half_interval(level)
    if landmark not in ("doubling_time", "halving_time"):
        return value - half, value + half
    with np.errstate(divide="ignore"):
        return value / (1 + half / value), value / np.maximum(1 - half / value, 0)


@dataclass(frozen=True)
class Landmarks:
    """Each is NaN where the curve has none, or where its peak is not inside the group's times."""

    fit: CurveFit

    def _peak_velocity(self, parameters: Floats) -> Floats:
        shape = self.fit.shape
        return calculus.slope(
            lambda times: shape.value(times, parameters), shape.peak_time(parameters), (0, 1)
        )

    def _stands_out(self, group: int, peak: float) -> bool:
        """A spurt counts though growth was faster still in infancy. A fall must be the fastest of all."""
        velocity = self.fit.curve(group).velocity
        top, times = np.array([peak]), np.linspace(*velocity.period, _GRID)
        height = velocity.value_at(top)
        drops = np.sign(height) * (height - velocity.value_at(times))
        clear = drops > _CLEAR * self.fit.errors.combine(velocity.rows(top) - velocity.rows(times)).se
        on_both_sides = clear[times < peak].any() and clear[times > peak].any()
        return bool(on_both_sides and (height > 0 or drops[[0, -1]].min() > 0))

    @cached_property
    def _can_peak(self) -> Mask:
        """For each group."""
        fit, scales = self.fit, self.fit.sample.scales
        if not fit.shape.is_flexible:
            return np.ones(fit.sample.n_groups, dtype=bool)
        peaks = scales.user_time(fit.shape.peak_time(fit.solution.state.typical))
        return np.array([self._stands_out(group, peak) for group, peak in enumerate(peaks.tolist())])

    def of(self, parameters: Floats, group: Ints) -> dict[str, Quantity]:
        """For curves with these parameters, each in its group."""
        fit, shape = self.fit, self.fit.shape
        (first, last), peak = fit.sample.periods[:, group], shape.peak_time(parameters)
        margin, doubling = _EDGE * (last - first), shape.doubling_time(parameters)
        peaks = self._can_peak[group] & (peak > first + margin) & (peak < last - margin)
        within_limits = ~fit.solution.model.at_limit(fit.solution.state.typical)[0, group]
        wanted: list[tuple[str, Callable[[Floats], Floats], Dimension, Mask]] = [
            ("peak_time", shape.peak_time, Dimension.TIME, peaks),
            ("peak_velocity", self._peak_velocity, Dimension.VELOCITY, peaks),
            ("final_size", shape.final_size, Dimension.VALUE, within_limits),
            ("doubling_time", shape.doubling_time, Dimension.DURATION, doubling > 0),
            ("halving_time", lambda each: -shape.doubling_time(each), Dimension.DURATION, doubling < 0),
        ]
        return {
            name: fit.quantity(function, parameters, dimension).where(known)
            for name, function, dimension, known in wanted
        }

    @cached_property
    def of_groups(self) -> dict[str, Quantity]:
        return self.of(self.fit.solution.state.typical, np.arange(self.fit.sample.n_groups))

    def with_finer_spline(self, finer: Shape) -> Floats:
        """Each group's peak time, were the same model fitted with this shape; NaN if it cannot be."""
        model, sample = self.fit.solution.model, self.fit.sample
        wishes = Wishes([model.shape.names[j] for j in model.random], model.spread)
        other = choose(sample, [finer], wishes, silent).solution
        if other is None or not other.converged:
            return np.full(sample.n_groups, np.nan)
        return sample.scales.user_time(finer.peak_time(other.state.typical))

    def is_fastest(self, group: int) -> bool:
        """False where an end of the period is faster than the peak, as infancy is."""
        velocity = self.fit.curve(group).velocity
        ends = velocity.value_at(np.array(velocity.period))
        return not np.abs(ends).max() > abs(self.of_groups["peak_velocity"].value[group])
