"""The average curve of a one-sample program: its coefficients, bands, growth rate, tables and plots."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....data.measure.measurements import Measurements
from ....stats.algebra.polynomials import Polynomials
from ....stats.arrays import Floats, Ints
from ....stats.inference.estimates import Estimates
from ....stats.inference.velocity import peak
from ...core.options import Settings
from ...core.result import BandPoint, Coefficient, Peak
from ...core.shared_options import BASIS, CENTER, LEVEL, VELOCITY
from ...report.blocks import Block, Paragraph, Plot, Ribbon, Trace
from ...report.numbers import number, plain
from . import bands, plots
from .words import equation, percent, shape


@dataclass(frozen=True)
class AverageCurve:
    """`combine` and `predict` take rows in the working basis."""

    data: Measurements
    settings: Settings
    basis: Polynomials
    combine: Callable[[Floats], Estimates]
    multiplier: float | None = None  # of the simultaneous band, if there is one
    predict: Callable[[Floats], Estimates | None] = lambda rows: None

    @cached_property
    def times(self) -> Floats:
        return bands.band_times(self.data, self.settings)

    @cached_property
    def to_shown(self) -> Floats:
        return self.basis.to_basis(self.settings[BASIS], self.settings[CENTER])

    @property
    def notes(self) -> list[str]:
        return bands.extrapolation_notes(self.data, self.times)

    @cached_property
    def coefficients(self) -> tuple[Coefficient, ...]:
        terms = bands.term_names(self.basis.degree, self.data.time_name, self.settings, self.basis.mean_time)
        return bands.coefficient_records(terms, self.combine(self.to_shown), self.settings[LEVEL])

    def fitted(self, individuals: Ints, times: Floats) -> Floats:
        """The same for every individual."""
        return self.combine(np.eye(self.basis.degree + 1)).value @ self.basis.at(times)

    def _band(self, times: Floats, multiplier: float | None = None) -> tuple[BandPoint, ...]:
        return bands.band_records(
            times, self.combine(self.basis.rows(times)), self.settings[LEVEL], multiplier
        )

    def _prediction(self, times: Floats) -> tuple[BandPoint, ...] | None:
        estimates = self.predict(self.basis.rows(times))
        return bands.band_records(times, estimates, self.settings[LEVEL]) if estimates else None

    def _velocity(self, times: Floats) -> tuple[BandPoint, ...]:
        return bands.band_records(times, self.combine(self.basis.slope_rows(times)), self.settings[LEVEL])

    @cached_property
    def marginal(self) -> tuple[BandPoint, ...]:
        return self._band(self.times)

    @cached_property
    def simultaneous(self) -> tuple[BandPoint, ...]:
        return self._band(self.times, self.multiplier) if self.multiplier else ()

    @cached_property
    def prediction(self) -> tuple[BandPoint, ...] | None:
        return self._prediction(self.times)

    @cached_property
    def velocity(self) -> tuple[BandPoint, ...] | None:
        return self._velocity(self.times) if self.settings[VELOCITY] else None

    @cached_property
    def peak_velocity(self) -> Peak | None:
        if not self.settings[VELOCITY] or self.basis.degree < 3:
            return None
        time = peak(lambda times: self.combine(self.basis.slope_rows(times)).value, *bands.period(self.data))
        return None if time is None else Peak(time, self._velocity(np.array([time]))[0].fit)

    def tables(self, inflation: float = 1, prefix: str = "") -> list[Block]:
        """`prefix` keeps the CSV names apart in a report with several curves."""
        level = self.settings[LEVEL]
        basis = bands.basis_footnote(self.data.time_name, self.settings, self.basis.mean_time)
        together = "The whole curve lies within this band, at all times at once."
        if inflation != 1:
            together += " As in the 1993 program, Std error is the marginal one times"
            together += f" sqrt(P(N-1)/(N-P)) = {inflation:.3f}."
        each = "Each interval holds for its own time alone."
        new = "Where one new individual's measurement should fall."
        rate = f"The change in {self.data.value_name} for each unit of {self.data.time_name}."
        listing = [
            ("marginal", "Marginal confidence band", self.marginal, each, "Fitted value", 1),
            (
                "simultaneous",
                "Simultaneous confidence band",
                self.simultaneous,
                together,
                "Fitted value",
                inflation,
            ),
            ("prediction", "Prediction intervals", self.prediction, new, "Fitted value", 1),
            ("velocity", "Growth rate", self.velocity, rate, "Rate", 1),
        ]
        return [
            bands.coefficient_table(self.coefficients, level, basis, prefix + "coefficients"),
            *(
                bands.band_table(prefix + name, title, band, level, footnote, value, factor)
                for name, title, band, footnote, value, factor in listing
                if band
            ),
        ]

    def plots(self, extra: Sequence[Trace] = ()) -> list[Block]:
        level, time, value = percent(self.settings[LEVEL]), self.data.time_name, self.data.value_name
        within = np.r_[bands.period(self.data), self.times]
        grid = np.linspace(within.min(), within.max(), plots.GRID)
        marginal = self._band(grid)
        layers: list[Trace | Ribbon] = []
        if prediction := self._prediction(grid):
            layers.append(Trace(*plots.limits(prediction), "dotted", "prediction"))
        if self.multiplier:
            layers.append(Trace(*plots.limits(self._band(grid, self.multiplier)), "dashed", "simultaneous"))
        layers += [plots.ribbon(marginal, "marginal"), plots.fit_trace(marginal, "average"), *extra]
        drawn: list[Block] = [
            Plot("Curve", f"The average curve, with {level} bands", time, value, layers, "", True)
        ]
        if self.velocity:
            rate = self._velocity(grid)
            layers = [plots.ribbon(rate, f"{level} band"), plots.fit_trace(rate, "growth rate")]
            drawn.append(Plot("Growth rate", "The growth rate", time, f"{value} per unit", layers, "", True))
        return drawn

    def sentences(self) -> list[Block]:
        first, last = self._band(np.array(bands.period(self.data)))
        level, text = percent(self.settings[LEVEL]), f"The average curve is {shape(self.basis.degree)}"
        if self.settings[BASIS] == "raw":
            values, terms = zip(*((number(c.estimate), c.term) for c in self.coefficients), strict=True)
            text += f": {self.data.value_name} = {equation(values, terms)}"
        start, end = (
            f"{number(point.fit)} at {self.data.time_name} {plain(point.time)} "
            f"({level} interval {number(point.lower)} to {number(point.upper)})"
            for point in (first, last)
        )
        text += f". It goes from {start} to {end}."
        if self.settings[BASIS] == "raw" and not self.settings[CENTER] and self.basis.degree:
            far = min(abs(first.time), abs(last.time)) > 5 * (last.time - first.time)
            text += far * " Time 0 is so far away that rounded coefficients lose the curve: use --center."
        return [Paragraph(text), *([Paragraph(self._peak_sentence())] if self.velocity else [])]

    def _peak_sentence(self) -> str:
        if self.basis.degree < 3:
            return "The growth rate of a curve below degree 3 has no peak."
        if (top := self.peak_velocity) is None:
            return "The growth rate has no peak inside the times observed."
        edges = self._velocity(np.array(bands.period(self.data)))
        higher = " It is higher still at an end of the period." * any(e.fit > top.velocity for e in edges)
        return f"The growth rate peaks at {self.data.time_name} {number(top.time)}, at {number(top.velocity)}.{higher}"
