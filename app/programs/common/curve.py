"""The average curve of a one-sample program: its coefficients, bands, growth rate, tables and plots."""

from collections.abc import Callable, Iterator, Sequence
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
from ...core.result import BandPoint, Coefficient, Lazy, Peak
from ...core.shared_options import BASIS, CENTER, LEVEL, VELOCITY
from ...report.blocks import Block, Plot, Trace
from . import bands, cautions, plots
from .findings import LOWEST_DEGREE_WITH_PEAK, Change, change_table, peak_of, peak_table, unplaced_peak_notes
from .observed import Observed, everyone_observed, observed_table
from .units import rate_axis, time_axis, value_axis
from .words import percent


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

    def values(self, times: Floats) -> Floats:
        return self.fit.combine(np.eye(self.basis.degree + 1)).value @ self.basis.at(times)

    def notes(self) -> Iterator[Note]:
        """Gives the warnings on the curve, and on the individuals' independence, which it rests on."""
        yield from bands.extrapolation_notes(self.data, self.times)
        yield from cautions.common_swing_notes(self.data, self.values)
        yield from unplaced_peak_notes(self.peak_velocity)
        yield from cautions.nesting_notes(self.data, way_out=cautions.cluster_in_mixed)

    @property
    def observed(self) -> Sequence[Observed]:
        return Lazy(lambda: everyone_observed(self.data, self.values))

    @cached_property
    def change(self) -> Change:
        return Change.of(self.mean, self.level)

    @cached_property
    def coefficients(self) -> tuple[Coefficient, ...]:
        terms = bands.term_names(self.basis.degree, self.data.time_name, self.settings, self.basis.mean_time)
        return bands.coefficient_records(terms, self.fit.combine(self.to_shown), self.level)

    def fitted(self, individuals: Ints, times: Floats) -> Floats:
        """Gives the curve's values, which are the same for every individual."""
        return self.values(times)

    def _records(self, band: Band) -> tuple[BandPoint, ...]:
        return bands.band_records(band, self.mean.period)

    def _simultaneous(self, times: Floats) -> Band | None:
        return self.mean.band(times, self.level, self.multiplier) if self.multiplier else None

    def _prediction(self, times: Floats) -> Band | None:
        estimates = self.predict(self.basis.rows(times))
        return Band.of(times, estimates, self.level) if estimates else None

    @cached_property
    def marginal(self) -> tuple[BandPoint, ...]:
        return self._records(self.mean.band(self.times, self.level))

    @cached_property
    def simultaneous(self) -> tuple[BandPoint, ...]:
        band = self._simultaneous(self.times)
        return self._records(band) if band else ()

    @cached_property
    def prediction(self) -> tuple[BandPoint, ...] | None:
        band = self._prediction(self.times)
        return self._records(band) if band else None

    @cached_property
    def velocity(self) -> tuple[BandPoint, ...] | None:
        if not self.settings[VELOCITY]:
            return None
        return self._records(self.mean.velocity.band(self.times, self.level))

    @cached_property
    def peak_velocity(self) -> Peak | None:
        if not self.settings[VELOCITY] or self.basis.degree < LOWEST_DEGREE_WITH_PEAK:
            return None
        return peak_of(self.mean.velocity, self.level)

    def overview(self, fitted: str = "Fitted value") -> list[Block]:
        """Tabulates what the summary rests on."""
        blocks: list[Block] = [observed_table(self.observed, fitted)]
        if self.basis.degree:
            blocks.append(change_table([self.change], self.level))
        if self.peak_velocity:
            blocks.append(peak_table([self.peak_velocity], self.level))
        return blocks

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
        level, time, value = percent(self.level), time_axis(self.data), value_axis(self.data)
        grid = plots.drawing_times(self.mean.period, self.times)
        layers = [
            *plots.limits(self._prediction(grid), "dotted", "prediction"),
            *plots.limits(self._simultaneous(grid), "dashed", "simultaneous"),
            *plots.banded(self.mean.band(grid, self.level), "average", band_label="marginal"),
            *extra,
        ]
        layers = plots.with_data_ends(layers, self.mean.period)
        drawn: list[Block] = [
            Plot("Curve", f"The average curve, with {level} bands", time, value, layers, "", True)
        ]
        if self.velocity:
            rate = self.mean.velocity.band(grid, self.level)
            layers = plots.with_data_ends(
                plots.banded(rate, "growth rate", band_label=f"{level} band"), self.mean.period
            )
            drawn.append(Plot("Growth rate", "The growth rate", time, rate_axis(self.data), layers, "", True))
        return drawn
