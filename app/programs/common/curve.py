"""The average curve of a one-sample program: its coefficients, bands, growth rate, tables and plots."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....data.measure.measurements import Measurements
from ....data.table.notes import Note
from ....stats.algebra.polynomials import Polynomials
from ....stats.arrays import Floats, Ints
from ....stats.inference.estimates import Estimates
from ....stats.inference.fit import Fit
from ....stats.inference.mean_curve import Band, MeanCurve
from ...core.options import Settings
from ...core.result import BandPoint, Coefficient, Peak
from ...core.shared_options import BASIS, CENTER, LEVEL, VELOCITY
from ...report.blocks import Block, Paragraph, Plot, Trace
from ...report.numbers import number, plain
from . import bands, plots
from .words import equation, percent, shape

# Farther than this many periods from time 0, a raw polynomial's terms cancel beyond the digits shown.
_FAR_FROM_ZERO = 5
_LOWEST_DEGREE_WITH_PEAK = 3


@dataclass(frozen=True)
class AverageCurve:
    """A polynomial as it is reported. `fit` and `predict` take rows in the working basis."""

    data: Measurements
    settings: Settings
    basis: Polynomials
    fit: Fit
    multiplier: float | None = None  # of the simultaneous band, if there is one
    predict: Callable[[Floats], Estimates | None] = lambda rows: None

    @cached_property
    def mean(self) -> MeanCurve:
        return MeanCurve.polynomial(self.fit, bands.period(self.data), self.basis)

    @property
    def level(self) -> float:
        return self.settings[LEVEL]

    @cached_property
    def times(self) -> Floats:
        return bands.band_times(self.data, self.settings)

    @cached_property
    def to_shown(self) -> Floats:
        return self.basis.to_basis(self.settings[BASIS], self.settings[CENTER])

    @property
    def notes(self) -> list[Note]:
        return bands.extrapolation_notes(self.data, self.times)

    @cached_property
    def coefficients(self) -> tuple[Coefficient, ...]:
        terms = bands.term_names(self.basis.degree, self.data.time_name, self.settings, self.basis.mean_time)
        return bands.coefficient_records(terms, self.fit.combine(self.to_shown), self.level)

    def fitted(self, individuals: Ints, times: Floats) -> Floats:
        """Gives the curve's values, which are the same for every individual."""
        return self.fit.combine(np.eye(self.basis.degree + 1)).value @ self.basis.at(times)

    def _simultaneous(self, times: Floats) -> Band | None:
        return self.mean.band(times, self.level, self.multiplier) if self.multiplier else None

    def _prediction(self, times: Floats) -> Band | None:
        estimates = self.predict(self.basis.rows(times))
        return Band.of(times, estimates, self.level) if estimates else None

    @cached_property
    def marginal(self) -> tuple[BandPoint, ...]:
        return bands.band_records(self.mean.band(self.times, self.level))

    @cached_property
    def simultaneous(self) -> tuple[BandPoint, ...]:
        band = self._simultaneous(self.times)
        return bands.band_records(band) if band else ()

    @cached_property
    def prediction(self) -> tuple[BandPoint, ...] | None:
        band = self._prediction(self.times)
        return bands.band_records(band) if band else None

    @cached_property
    def velocity(self) -> tuple[BandPoint, ...] | None:
        if not self.settings[VELOCITY]:
            return None
        return bands.band_records(self.mean.velocity.band(self.times, self.level))

    @cached_property
    def peak_velocity(self) -> Peak | None:
        if not self.settings[VELOCITY] or self.basis.degree < _LOWEST_DEGREE_WITH_PEAK:
            return None
        time = self.mean.velocity.peak()
        return None if time is None else Peak(time, float(self.mean.velocity.at(np.array([time])).value[0]))

    def tables(self, inflation: float = 1, prefix: str = "") -> list[Block]:
        """Tabulates the coefficients and bands. `prefix` keeps apart the CSV names of several curves."""
        basis = bands.basis_footnote(self.data.time_name, self.settings, self.basis.mean_time)
        together = "The whole curve lies within this band, at all times at once."
        if inflation != 1:
            together += " As in the 1993 program, Std error is the marginal one times"
            together += f" sqrt(P(N-1)/(N-P)) = {inflation:.3f}."
        rate = bands.rate_footnote(self.data.value_name, self.data.time_name)
        listing = [
            ("marginal", self.marginal, bands.EACH_ALONE, 1),
            ("simultaneous", self.simultaneous, together, inflation),
            ("prediction", self.prediction, bands.NEW_INDIVIDUAL, 1),
            ("velocity", self.velocity, rate, 1),
        ]
        return [
            bands.coefficient_table(self.coefficients, self.level, basis, prefix + "coefficients"),
            *(
                bands.band_table(kind, band, self.level, footnote, factor, prefix)
                for kind, band, footnote, factor in listing
                if band
            ),
        ]

    def plots(self, extra: Sequence[Trace] = ()) -> list[Block]:
        level, time, value = percent(self.level), self.data.time_name, self.data.value_name
        grid = plots.drawing_times(self.mean.period, self.times)
        layers = [
            *plots.limits(self._prediction(grid), "dotted", "prediction"),
            *plots.limits(self._simultaneous(grid), "dashed", "simultaneous"),
            *plots.banded(self.mean.band(grid, self.level), "average", band_label="marginal"),
            *extra,
        ]
        drawn: list[Block] = [
            Plot("Curve", f"The average curve, with {level} bands", time, value, layers, "", True)
        ]
        if self.velocity:
            rate = self.mean.velocity.band(grid, self.level)
            layers = plots.banded(rate, "growth rate", band_label=f"{level} band")
            drawn.append(Plot("Growth rate", "The growth rate", time, f"{value} per unit", layers, "", True))
        return drawn

    def sentences(self) -> list[Block]:
        first, last = bands.band_records(self.mean.band(np.array(self.mean.period), self.level))
        level, text = percent(self.level), f"The average curve is {shape(self.basis.degree)}"
        if self.settings[BASIS] == "raw":
            values, terms = zip(*((number(c.estimate), c.term) for c in self.coefficients), strict=True)
            text += f": {self.data.value_name} = {equation(values, terms)}"
        start, end = (
            f"{number(point.fit)} at {self.data.time_name} {plain(point.time)} "
            f"({level} interval {number(point.lower)} to {number(point.upper)})"
            for point in (first, last)
        )
        text += f". It goes from {start} to {end}."
        far = min(abs(first.time), abs(last.time)) > _FAR_FROM_ZERO * (last.time - first.time)
        if far and self.settings[BASIS] == "raw" and not self.settings[CENTER] and self.basis.degree:
            text += (
                " Time 0 is so far away that rounded coefficients lose the curve: use "
                + CENTER.remedy()
                + "."
            )
        return [Paragraph(text), *([Paragraph(self._peak_sentence())] if self.velocity else [])]

    def _peak_sentence(self) -> str:
        if self.basis.degree < _LOWEST_DEGREE_WITH_PEAK:
            return "The growth rate of a curve below degree 3 has no peak."
        if (top := self.peak_velocity) is None:
            return "The growth rate has no peak inside the times observed."
        text = (
            f"The growth rate peaks at {self.data.time_name} {number(top.time)}, at {number(top.velocity)}."
        )
        if (self.mean.velocity.at(np.array(self.mean.period)).value > top.velocity).any():
            text += " It is higher still at an end of the period."
        return text
