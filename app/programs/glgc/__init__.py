"""glgc: models chosen characteristics of the curve, and leaves the rest of it free."""

from dataclasses import replace

from ....data.measure.measurements import Measurements
from ....data.table.request import Request
from ....data.table.table import Table
from ....stats.arrays import Progress
from ....stats.inference.distributions import normal_tail
from ...core.options import Settings
from ...core.program import Program
from ...core.result import Lazy, matrix
from ...core.shared_options import LEVEL, reading_request
from ..common.bands import coefficient_records
from .analysis import STANDARD_MODELS, analyse
from .covariates import named_covariates
from .notes import notes_on
from .options import OPTIONS
from .report import report
from .result import GlgcResult, IndividualCharacteristics, StandardEstimate, VariationTest
from .steps import STEPS
from .summary import summary


def _analyse(data: Measurements, settings: Settings, progress: Progress) -> GlgcResult:
    analysis = analyse(data, settings, progress)
    model, fit, fits = analysis.model, analysis.fit, analysis.model.fits
    names, terms = tuple(each.name for each in model.chosen), model.design.terms
    wald = [
        VariationTest(f"Wald, {name}" if len(names) > 1 else "Wald", z, None, None, normal_tail(z))
        for name, z in zip(names, fit.wald.tolist(), strict=True)
    ]
    standard = tuple(
        StandardEstimate(name, term, *map(float, numbers))
        for name, each in zip(STANDARD_MODELS, analysis.standard, strict=False)
        for term, *numbers in zip(terms, each.beta.value, each.beta.se, each.bias, strict=True)
    )

    def individuals() -> list[IndividualCharacteristics]:
        rows = zip(
            fits.members.tolist(), analysis.own.values.T.tolist(), analysis.own_se.T.tolist(), strict=True
        )
        return [
            IndividualCharacteristics(data.ids[member], (*values,), (*se,)) for member, values, se in rows
        ]

    result: GlgcResult = GlgcResult(
        program="glgc",
        n_individuals=fits.size,
        n_observations=int(fits.counts.sum()),
        left_out=model.left_out,
        _notes=Lazy(lambda: (*data.notes, *model.notes, *notes_on(data, settings, analysis))),
        degree=fits.basis.degree,
        characteristics=names,
        coefficients=coefficient_records(terms, analysis.beta, settings[LEVEL]),
        sigma2=fit.sigma2,
        b=matrix(fit.b),
        converged=fit.converged,
        variation_tests=(
            *wald,
            VariationTest("exact F", fit.exact.f, fit.exact.df1, fit.exact.df2, fit.exact.p),
        ),
        versus_standard=standard or None,
        individuals=Lazy(individuals),
        _data=data,
    )
    return result._described(
        lambda: report(data, settings, analysis, result), lambda: summary(data, settings, analysis, result)
    )


def _request(table: Table, settings: Settings) -> Request:
    return replace(reading_request(settings), covariates=named_covariates(table, settings).columns)


PROGRAM = Program(
    name="glgc",
    title="General linear growth curve model (Demidenko and Stukel)",
    options=OPTIONS,
    steps=STEPS,
    analyse=_analyse,
    examples=(
        "gsrun glgc",
        "gsrun glgc example:dental --characteristic value@14 --covariates sex --batch",
        "gsrun glgc example:dental --covariates sex --versus-standard --batch",
    ),
    takes_groups=True,
    request=_request,
)
