"""Rao's analysis, which rao runs once and missing twice."""

from dataclasses import dataclass
from typing import Any

from ....data.measure.measurements import Measurements
from ....data.table.notes import Note, Weight
from ....stats.algebra.polynomials import Polynomials
from ....stats.arrays import Floats
from ....stats.failures import DependentColumnsError
from ....stats.rao import Sample, step_up
from ...core.options import Settings
from ...core.result import BandPoint, Coefficient, DegreeTest, Matrix, Peak, Record, matrix
from ...core.shared_options import ALPHA, AS_PUBLISHED, FD, LEVEL, MOST_DEGREE
from ...report.blocks import Block, Column, Table
from ...report.numbers import p_value
from ...report.references import RAO, SCHNEIDERMAN, Citations
from .bands import matrix_table
from .curve import AverageCurve
from .curve_summary import degree_method
from .degree import degree_blocks, degree_range, degree_records, refuse_degree
from .inputs import singular_times
from .words import percent, program


@dataclass(frozen=True, kw_only=True, repr=False)
class RaoKeys(Record):
    degree: int
    degree_tests: tuple[DegreeTest, ...]
    coefficients: tuple[Coefficient, ...]
    means: tuple[float, ...]
    covariance: Matrix
    marginal: tuple[BandPoint, ...]
    simultaneous: tuple[BandPoint, ...]
    velocity: tuple[BandPoint, ...] | None
    peak_velocity: Peak | None


def rao_degrees(n_times: int, settings: Settings) -> tuple[int, int]:
    reduced, full = degree_range(settings, min(n_times - 1, MOST_DEGREE))
    if full >= n_times:
        raise refuse_degree(settings, full, f"needs {full + 1} times, and these data have {n_times}")
    return reduced, full


class RaoAnalysis:
    """The analysis of complete rows, of which there are more than times."""

    def __init__(self, data: Measurements, times: Floats, rows: Floats, settings: Settings) -> None:
        self.settings = settings
        self.reduced, self.full = rao_degrees(len(times), settings)
        try:
            sample = Sample.of(times, rows)
        except DependentColumnsError as error:
            raise singular_times(error, times) from None
        basis = Polynomials.over(times if data.planned is None else data.planned, self.full)
        self.fit, tests = step_up(sample, basis, self.reduced, settings[ALPHA])
        self.tests, self.degree = degree_records(tests), self.fit.basis.degree
        multiplier = self.fit.simultaneous_multiplier(settings[LEVEL], settings[AS_PUBLISHED])
        self.curve = AverageCurve(data, settings, self.fit.basis, self.fit.coefficients, multiplier)

    @property
    def notes(self) -> list[Note]:
        adequacy = self.fit.adequacy
        if adequacy is None or adequacy.p > self.settings[ALPHA]:
            return []
        text = (
            f"Degree {self.degree} does not fit the means (p {p_value(adequacy.p, relation=True)}), and the "
            "intervals assume that it does. Allow a higher "
            + FD.remedy()
            + ", or use "
            + program("2stg")
            + "."
        )
        return [Note("degree-too-low", Weight.CAUTION, text)]

    def method(self, cite: Citations) -> str:
        return (
            f"The mean was modelled as {degree_method(self.curve, self.tests)}, with an unrestricted covariance "
            f"between times {cite(RAO, SCHNEIDERMAN)}. Intervals are {percent(self.curve.level)} t intervals."
        )

    def fields(self) -> dict[str, Any]:
        """Gives the fields of `RaoKeys`."""
        return {
            "degree": self.degree,
            "degree_tests": self.tests,
            "coefficients": self.curve.coefficients,
            "means": tuple(self.fit.sample.mean.tolist()),
            "covariance": matrix(self.fit.sample.covariance),
            "marginal": self.curve.marginal,
            "simultaneous": self.curve.simultaneous,
            "velocity": self.curve.velocity,
            "peak_velocity": self.curve.peak_velocity,
        }

    def tables(self, prefix: str = "") -> list[Block]:
        sample = self.fit.sample
        means = [
            Column("Time point", sample.times, "plain"),
            Column("Mean", sample.mean),
            Column("SD", sample.covariance.diagonal() ** 0.5),
        ]
        return [
            Table(prefix + "means", "Means", means),
            matrix_table(prefix + "covariance", "Covariance matrix", "Time", sample.times, sample.covariance),
            *degree_blocks(self.tests, self.settings[ALPHA], self.degree, prefix + "degree-tests"),
            *self.curve.tables(prefix=prefix),
        ]
