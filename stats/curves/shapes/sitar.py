"""SITAR (Cole, Donaldson and Ben-Shlomo 2010): a + S((t - tbar - b) exp(c)), with S a natural cubic spline.

The spline is computed from its values at the knots, which are well conditioned and need no library. It is
reported by the coefficients of R's ns(), as the package sitar gives them.
"""

from collections.abc import Sequence
from typing import Self

import numpy as np

from ...algebra.splines import natural_splines
from ...arrays import Floats, Ints
from .shape import Dimension, Parameter, Shape, bounded_exp

_MARGIN = 0.04  # of the range of times, from the data to each outer knot
# Growth has ended where the velocity at the last time is below this share of the average velocity.
_AT_REST = 0.15


def _cardinal_pieces(knots: Floats) -> Floats:
    """The natural splines that are 1 at one knot and 0 at the others, as (power, piece, knot).

    A piece is a cubic in the distance from its left knot. The first and the last are the straight tails.
    """
    widths, values = np.diff(knots)[:, None], np.eye(len(knots))
    chords, h = np.diff(values, axis=0) / widths, widths[:, 0]
    system = np.diag(2 * (h[:-1] + h[1:])) + np.diag(h[1:-1], 1) + np.diag(h[1:-1], -1)
    bends = np.zeros(values.shape)
    bends[1:-1] = np.linalg.solve(system, 6 * np.diff(chords, axis=0))
    slopes = chords - widths * (2 * bends[:-1] + bends[1:]) / 6
    pieces = np.zeros((4, len(knots) + 1, len(knots)))
    pieces[:, 1:-1] = values[:-1], slopes, bends[:-1] / 2, np.diff(bends, axis=0) / (6 * widths)
    pieces[:2, 0] = values[0], slopes[0]
    pieces[:2, -1] = values[-1], chords[-1] + widths[-1] * bends[-2] / 6
    return pieces


def _cubic(coefficients: Floats, x: Floats) -> Floats:
    return np.asarray(coefficients[0] + x * (coefficients[1] + x * (coefficients[2] + x * coefficients[3])))


class Sitar(Shape):
    name = "sitar"
    is_flexible = True
    parameters: tuple[Parameter, ...] = (
        Parameter("size", Dimension.VALUE),
        Parameter("timing", Dimension.DURATION, (-1, 1)),
        Parameter("intensity", Dimension.NONE, (-2, 2)),
    )

    def __init__(self, knots: Floats, mean_time: float) -> None:
        self.knots, self.mean_time = knots, mean_time
        self._df = len(knots) - 1
        self._origins = np.r_[knots[0], knots]
        self._pieces = _cardinal_pieces(knots)[:, :, 1:]  # with no intercept, S is 0 at the first knot
        spline = (Parameter(f"s{j + 1}", Dimension.VALUE, shared=True) for j in range(self._df))
        self.parameters = (*spline, *Sitar.parameters)
        # For the first group these only move the knots, so that the data may say next to nothing of them.
        self.dispensable = (self._df + 1, self._df + 2)

    @classmethod
    def for_times(cls, times: Floats, spline_df: int) -> Self:
        shares = np.arange(1, spline_df) / spline_df
        inner = np.quantile(times, shares)
        if (np.diff(inner) == 0).any():  # so many values share a time that two knots would meet
            inner = np.quantile(np.unique(times), shares)
        mean_time = float(times.mean())
        return cls(np.r_[-_MARGIN, inner, 1 + _MARGIN] - mean_time, mean_time)

    @property
    def fewest_times(self) -> int:
        """Timing and intensity need no times of their own, as they only move the spline."""
        return self._df + 1

    def aligned(self, times: Floats, parameters: Floats) -> Floats:
        """The spline's argument."""
        return np.asarray((times - self.mean_time - parameters[-2]) * bounded_exp(parameters[-1]))

    def aligned_with(
        self, times: Floats, values: Floats, own: Floats, target: Floats
    ) -> tuple[Floats, Floats]:
        """Moves points from curves with the parameters `own` to where they would stand on the target curve."""
        moved = self.mean_time + target[-2] + self.aligned(times, own) / bounded_exp(target[-1])
        return moved, values - own[-3] + target[-3]

    def _spline(self, parameters: Floats) -> Floats:
        """(power, piece), from the first curve's parameters, as all curves share the spline."""
        return np.asarray(self._pieces @ parameters[: self._df].reshape(self._df, -1)[:, 0])

    def _locate(self, x: Floats) -> tuple[Ints, Floats]:
        piece = self.knots.searchsorted(x)
        return piece, x - self._origins.take(piece)

    def value(self, times: Floats, parameters: Floats) -> Floats:
        piece, offset = self._locate(self.aligned(times, parameters))
        return np.asarray(parameters[-3] + _cubic(self._spline(parameters).take(piece, axis=1), offset))

    def gradient(self, times: Floats, parameters: Floats) -> Sequence[Floats | float]:
        x = self.aligned(times, parameters)
        piece, offset = self._locate(x)
        _, linear, square, cube = self._spline(parameters).take(piece, axis=1)
        slope = linear + offset * (2 * square + 3 * offset * cube)
        basis = _cubic(self._pieces.swapaxes(1, 2).take(piece, axis=2), offset)
        return *basis, 1.0, -slope * bounded_exp(parameters[-1]), slope * x

    def grid(self) -> dict[str, Floats]:
        return {"timing": np.zeros(1), "intensity": np.zeros(1)}

    def peak_time(self, parameters: Floats) -> Floats:
        """The steepest of the points where the spline stops steepening in the direction that it runs."""
        spline = self._spline(parameters)
        _, slope, square, cube = spline[:, 1:-1] * np.sign(spline[0, -1])
        turns = np.flatnonzero((square[:-1] > 0) & (square[1:] <= 0))
        if not len(turns):
            return super().peak_time(parameters)
        offsets = -square[turns] / (3 * cube[turns])
        steepest = (slope[turns] + offsets * square[turns]).argmax()
        x = self.knots[turns[steepest]] + offsets[steepest]
        return np.asarray(self.mean_time + parameters[-2] + x / bounded_exp(parameters[-1]))

    def final_size(self, parameters: Floats) -> Floats:
        """A spline has no limit, so this is the value at the last time, if growth has ended by then."""
        first, last = (self.value(np.array(time), parameters) for time in (0.0, 1.0))
        velocity = -self.gradient(np.array(1.0), parameters)[-2]
        return np.where(np.abs(velocity) < _AT_REST * (last - first), last, np.nan)

    def reported(self) -> Floats:
        matrix, knots = super().reported(), self.knots
        at_knots = natural_splines(knots[1:], knots[1:-1], knots[[0, -1]]).T
        matrix[: self._df, : self._df] = np.linalg.inv(at_knots)
        return matrix
