"""glgc: models chosen characteristics of the curve, and leaves the rest of it free."""

from dataclasses import replace

from ....data.measure.measurements import Measurements
from ....data.table.request import Request
from ....data.table.table import Table
from ....data.table.wording import listed
from ....stats.arrays import Progress
from ....stats.inference.distributions import normal_tail
from ...core.options import Settings
from ...core.program import Program, Step
from ...core.result import Lazy, matrix
from ...core.shared_options import DEGREE, LEVEL, reading_request
from ...report.blocks import Block, Paragraph
from ..common.bands import coefficient_records
from ..common.plots import individuals_plot
from .analysis import Analysis, analyse, build_model, first_stage
from .covariates import named_columns
from .options import CHARACTERISTIC, COVARIATES, METHOD, OPTIONS, VERSUS_STANDARD
from .report import report
from .result import GlgcResult, IndividualCharacteristics, StandardEstimate, VariationTest

_STANDARD_MODELS = ("fixed and common", "random, common mean", "random, regressed")


def _notes(analysis: Analysis, method: str) -> list[str]:
    notes = []
    if analysis.fit.truncated:
        what = "had a negative eigenvalue, which was set to zero" if "moments" in method else "is singular"
        notes.append(
            f"The estimate of B {what}: in that direction, measurement error explains all variation."
        )
    for name, standard in zip(_STANDARD_MODELS, analysis.standard, strict=False):
        if not standard.converged:
            notes.append(f"The standard model '{name}' did not converge, so its numbers cannot be trusted.")
    return notes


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
        for name, each in zip(_STANDARD_MODELS, analysis.standard, strict=False)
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
        _notes=(*data.notes, *model.notes, *_notes(analysis, settings[METHOD])),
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
    return result._described(lambda: report(data, settings, analysis, result))


def _request(table: Table, settings: Settings) -> Request:
    columns = tuple(name for name, _ in named_columns(settings))
    for name in columns:
        table.column(name, COVARIATES.name)
    return replace(reading_request(settings), covariates=columns)


def _columns_panel(data: Measurements, settings: Settings) -> list[Block]:
    if names := [column.name for column in data.roles.set_aside]:
        return [Paragraph(f"Columns that could explain the feature: {listed(names, most=30)}.")]
    return [Paragraph("This file has no other columns, so the feature's average will be estimated.")]


_STEPS = (
    Step(
        "Degree of each individual's curve",
        (DEGREE,),
        offers=lambda data, settings: {DEGREE.name: str(first_stage(data, Settings())[0].basis.degree)},
        panel=lambda data, settings: [individuals_plot(data)],
        check=first_stage,
    ),
    Step(
        "What is the question about?", (CHARACTERISTIC, COVARIATES), panel=_columns_panel, check=build_model
    ),
    Step("Method", (METHOD, VERSUS_STANDARD, LEVEL), check=build_model),
)

PROGRAM = Program(
    name="glgc",
    title="General linear growth curve model (Demidenko and Stukel)",
    options=OPTIONS,
    steps=_STEPS,
    analyse=_analyse,
    examples=(
        "gsrun glgc",
        "gsrun glgc example:dental --characteristic value@14 --covariates sex --batch",
        "gsrun glgc example:dental --covariates sex --versus-standard --batch",
    ),
    takes_groups=True,
    request=_request,
)
