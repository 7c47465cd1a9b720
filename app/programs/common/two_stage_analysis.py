"""The analysis that cy and 2stg share, with its result and report."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ....data.measure.measurements import Measurements
from ....data.table.notes import Note, Weight, joined
from ....data.table.wording import counted
from ....stats.series import Series
from ....stats.two_stage.average import TwoStageFit
from ...core.options import Settings
from ...core.result import (
    BandPoint,
    Coefficient,
    DegreeTest,
    Lazy,
    Matrix,
    Peak,
    Record,
    Result,
    matrix,
)
from ...core.shared_options import ALPHA, AS_PUBLISHED, LEVEL
from ...report.blocks import Block, Column, Facts, Heading, Report, Table
from ...report.numbers import number
from ...report.references import CARTER_YANG, FUREY, Citations
from ...report.summary import Summary
from . import residuals
from .bands import matrix_table
from .curve import AverageCurve
from .curve_summary import curve_summary, degree_method, written_out
from .degree import DegreeChoice, degree_blocks, two_stage_fit
from .findings import further_findings
from .observed import Observed
from .own_curves import unfitted
from .plots import individuals_plot
from .sample_words import gaps_taken_as_they_are, one_sample, sample
from .steps import degree_answers
from .words import percent, program

# Carter and Yang's intervals rest on many individuals, or on well-determined curves.
_LARGE_SAMPLE, _VALUES_A_COEFFICIENT = 30, 2


@dataclass(frozen=True)
class IndividualCurve(Record):
    id: str
    coefficients: tuple[float, ...]


@dataclass(frozen=True, kw_only=True, repr=False)
class CyResult(Result):
    degree: int
    degree_tests: tuple[DegreeTest, ...]
    coefficients: tuple[Coefficient, ...]
    sigma2: float | None
    lambda_: Matrix | None
    lambda_unmodified: Matrix | None
    modified: bool
    marginal: tuple[BandPoint, ...]
    simultaneous: tuple[BandPoint, ...]
    prediction: tuple[BandPoint, ...] | None
    velocity: tuple[BandPoint, ...] | None
    peak_velocity: Peak | None
    observed: Sequence[Observed]
    individuals: Sequence[IndividualCurve]


# A keyword cannot name a field, but getattr(result, "lambda") works as for every other key.
setattr(CyResult, "lambda", property(lambda result: result.lambda_))


class TwoStageAnalysis:
    def __init__(
        self, data: Measurements, series: Series, settings: Settings, choice: DegreeChoice, exact: bool
    ) -> None:
        self.data, self.series, self.settings, self.choice, self.exact = data, series, settings, choice, exact
        self.fit: TwoStageFit = two_stage_fit(choice.fits, settings, exact)
        multiplier = self.fit.simultaneous_multiplier(settings[LEVEL])
        average = self.fit.coefficients
        self.curve = AverageCurve(data, settings, choice.fits.basis, average, multiplier, self.fit.prediction)

    def _lambdas(self) -> tuple[Matrix, Matrix] | tuple[None, None]:
        between, shown = self.fit.between, self.curve.to_shown
        if between is None:
            return None, None
        return matrix(shown @ between.used @ shown.T), matrix(shown @ between.unmodified @ shown.T)

    def _notes(self) -> Iterator[Note]:
        fits, between = self.choice.fits, self.fit.between
        if between is None:
            text = (
                "Each individual's curve passes through all its values, which leaves nothing to estimate "
                "sigma2 from. There is no sigma2, Lambda or prediction table; the average is the plain mean."
            )
            yield Note("no-sigma2", Weight.REMARK, text)
        elif between.modified:
            text = (
                "Lambda, the covariance of the individuals' true coefficients, was not positive definite "
                "and was modified. The need for this casts doubt on the model: try a lower degree, or "
            )
            # Where all have the same times, the average does not depend on Lambda.
            weight = Weight.CAUTION if len(fits.design_sizes) > 1 else Weight.REMARK
            yield Note("lambda-modified", weight, text + program("mixed") + " with fewer random effects.")
            if between.rescaled:
                text = (
                    "The published modification adds 1/a, which has no unit and would swamp numbers as "
                    "small as these, so sigma2/a was used. "
                )
                yield Note("lambda-rescaled", Weight.REMARK, text + AS_PUBLISHED.remedy() + " keeps 1/a.")
        fewest = int(fits.counts.min())
        if not self.exact and fits.size < _LARGE_SAMPLE and fewest < _VALUES_A_COEFFICIENT * len(fits.factor):
            text = (
                f"The intervals are large-sample ones. With {fits.size} individuals and as few as "
                f"{counted(fewest, 'value')} for one, take them as approximate."
            )
            yield Note("small-sample", Weight.REMARK, text)

    def fields(self, notes: Sequence[Note] = ()) -> dict[str, Any]:
        """Gives the fields of a `CyResult`, apart from the program's name and report."""
        data, fits, curve = self.data, self.choice.fits, self.curve
        who, own_notes = unfitted(data, self.series, fits)
        used, unmodified = self._lambdas()

        def individuals() -> list[IndividualCurve]:
            own = zip(fits.members.tolist(), (curve.to_shown @ fits.coefficients).T.tolist(), strict=True)
            return [IndividualCurve(data.ids[member], tuple(values)) for member, values in own]

        return {
            "n_individuals": fits.size,
            "n_observations": int(fits.counts.sum()),
            "left_out": who,
            "_notes": Lazy(
                lambda: (*data.notes, *self.choice.notes, *own_notes, *curve.notes(), *self._notes(), *notes)
            ),
            "degree": self.choice.degree,
            "degree_tests": self.choice.tests,
            "coefficients": curve.coefficients,
            "sigma2": fits.sigma2,
            "lambda_": used,
            "lambda_unmodified": unmodified,
            "modified": bool(self.fit.between and self.fit.between.modified),
            "marginal": curve.marginal,
            "simultaneous": curve.simultaneous,
            "prediction": curve.prediction,
            "velocity": curve.velocity,
            "peak_velocity": curve.peak_velocity,
            "observed": curve.observed,
            "individuals": Lazy(individuals),
            "_data": data,
        }

    def _methods(self, cite: Citations) -> str:
        data, fits, between = self.data, self.choice.fits, self.fit.between
        average = "Their coefficients were averaged, which gives exact intervals for complete data."
        if not self.exact and between:
            average = (
                f"Their coefficients were averaged with weights for their precision {cite(CARTER_YANG)}."
            )
        return joined(
            sample(data, fits.size, int(fits.counts.sum())),
            f"The two-stage growth curve model {cite(FUREY)} was fitted, in which each individual follows "
            f"{degree_method(self.curve, self.choice.tests)}.",
            average,
            "Their estimated covariance was modified to be positive definite."
            if between and between.modified
            else "",
            gaps_taken_as_they_are(data, "completely at random"),
            f"Intervals are {percent(self.curve.level)} t intervals.",
        )

    def summary(self, more: Sequence[str] = ()) -> Summary:
        fits = self.choice.fits
        who = one_sample(self.data, fits.size, int(fits.counts.sum()))
        return curve_summary(who, self.curve, self.choice.tests, self._methods, more)

    def _variation(self) -> list[Block]:
        used, unmodified = self._lambdas()
        if used is None or unmodified is None or self.fit.between is None:
            return []
        title, degrees = "Lambda, the covariance between individuals", range(len(used))
        if not self.fit.between.modified:
            return [matrix_table("lambda", title, "Degree", degrees, used)]
        return [
            matrix_table("lambda-unmodified", f"{title}, as first estimated", "Degree", degrees, unmodified),
            matrix_table("lambda", "Lambda, modified to be positive definite", "Degree", degrees, used),
        ]

    def report(self, tests: Sequence[Block] = ()) -> Report:
        data, fits, curve = self.data, self.choice.fits, self.curve
        own = residuals.own_curves(fits)
        listing = [
            residuals.id_column(data, fits.members),
            Column("Values", fits.counts, "plain"),
            *(
                Column(f"Degree {j}", row, "number")
                for j, row in enumerate(curve.to_shown @ fits.coefficients)
            ),
        ]
        facts = [
            ("Degree", self.choice.degree),
            ("Individuals used", fits.size),
            ("Values used", int(fits.counts.sum())),
            ("Variance within individuals (sigma2)", fits.sigma2),
        ]
        scatter, about = "", "the average curve"
        fitted: residuals.Fitted = curve.fitted
        if fits.sigma2 is not None:
            about, fitted = "each individual's own curve", own
            sd = number(fits.sigma2**0.5)
            scatter = f"Values scatter about their individual's own curve with an SD of {sd}."
        blocks = [
            Heading("Results"),
            *curve.overview(),
            *degree_blocks(self.choice.tests, self.settings[ALPHA], self.choice.degree),
            Facts("The model", facts),
            *self._variation(),
            *tests,
            *curve.tables(self.fit.simultaneous_inflation),
            Table("individuals", "Each individual's own coefficients", listing, listing=True),
            Heading("Plots"),
            *curve.plots(),
            individuals_plot(data),
            residuals.residuals_by_time(data, fits.members, fitted, about),
            *further_findings(written_out(curve), scatter),
        ]
        return Report(
            blocks,
            degree_answers(self.choice.reduced, self.choice.full),
            lambda: [residuals.fitted_table(data, fits.members, curve.fitted, own)],
        )
