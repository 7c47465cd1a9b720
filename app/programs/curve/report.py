"""The report's tables."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Literal

import numpy as np

from ....data.table.notes import joined
from ....data.table.wording import listed
from ....stats.curves.shapes.sitar import Sitar
from ...core.result import Coefficient
from ...core.shared_options import VELOCITY
from ...report.blocks import Block, Column, Facts, Heading, Report, Table
from ...report.numbers import number, plain
from ..common.bands import EACH_ALONE, NEW_INDIVIDUAL, band_table, matrix_table, rate_footnote
from ..common.forecasts import forecast_table
from ..common.observed import observed_table
from ..common.pairs import features_table, pairs_table
from ..common.residuals import id_column
from ..common.words import percent
from .analysis import Analysis
from .options import RANDOM, SHAPE, SPREAD
from .plots import plots
from .result import CurveResult, IndividualLandmark, Landmark
from .selection import models_table, shapes_table
from .shapes import LANDMARK_WORDS, SPREAD_WORDS


def _numbers(
    rows: Sequence[Landmark] | Sequence[IndividualLandmark] | Sequence[Coefficient],
    level: float,
    kind: Literal["value", "each"],
) -> list[Column]:
    return [
        Column("Estimate", [row.estimate for row in rows], kind),
        Column("Std error", [row.se for row in rows], kind),
        Column(f"{percent(level)} lower", [row.lower for row in rows], kind),
        Column(
            f"{percent(level)} upper", [row.upper if row.upper < math.inf else None for row in rows], kind
        ),
    ]


def _groups(analysis: Analysis, labels: Sequence[str | None]) -> list[Column]:
    return [Column("Group", labels, "text")] if analysis.study.groups else []


def _formula(analysis: Analysis) -> Iterator[tuple[str, str]]:
    shape, scales, data = analysis.shape, analysis.study.sample.scales, analysis.study.data
    yield "Curve", f"{data.value_name} = {analysis.words.formula}"
    origins = {"first": scales.first_time}
    if isinstance(shape, Sitar):
        origins = {"mean": scales.first_time + scales.span * shape.mean_time}
        knots = listed((number(knot) for knot in scales.span * shape.knots), most=len(shape.knots))
        yield "S", f"a natural cubic spline with knots at {knots}"
    known = (
        f"{name} = {plain(time)}" for name, time in origins.items() if f"t - {name}" in analysis.words.formula
    )
    yield "where", ", ".join([f"t is {data.time_name}", *known])


def _model(analysis: Analysis, result: CurveResult) -> Facts:
    sigma = number(math.sqrt(result.sigma2))
    spread = {
        "constant": sigma,
        "proportional": f"{sigma} * fitted",
        "power": f"{sigma} * fitted^{result.power:.3f}",
    }
    items: list[tuple[str, str | float]] = [
        ("Shape", analysis.words.title),
        *_formula(analysis),
        ("Individuals differ in", listed(result.random_terms)),
        ("Residual SD", f"{spread[result.spread]} ({SPREAD_WORDS[result.spread]})"),
        ("Log-likelihood", result.loglik),
        ("AIC", result.aic),
        ("BIC", result.bic),
    ]
    return Facts("The model", items)


def _landmarks(analysis: Analysis, result: CurveResult) -> list[Table]:
    rows = [row for name in analysis.found_landmarks for row in result.landmarks if row.landmark == name]
    columns = [
        Column("Landmark", [row.landmark for row in rows], "text"),
        *_groups(analysis, [row.group for row in rows]),
        *_numbers(rows, analysis.level, "each"),
    ]
    footnote = "A dash: none inside the data." if any(math.isnan(row.estimate) for row in rows) else ""
    return [Table("landmarks", "Landmarks of the typical curve", columns, footnote)] if rows else []


def _coefficients(analysis: Analysis, result: CurveResult) -> Table:
    rows, study = result.coefficients, analysis.study
    footnote = f"t intervals on {analysis.fit.df:,} df."
    if study.groups:
        footnote = f"Those of {study.name_of(0)}, then each other group's differences from them. {footnote}"
    columns = [
        Column("Parameter", [row.term for row in rows], "text"),
        *_numbers(rows, analysis.level, "each"),
    ]
    return Table("coefficients", "Parameters of the typical curve", columns, footnote)


def _variation(result: CurveResult) -> Table:
    covariance, names = np.array(result.random_cov), result.random_terms
    sds = np.sqrt(np.diag(covariance))
    correlations = covariance / np.outer(*[np.where(sds > 0, sds, np.nan)] * 2)
    below = np.where(np.tri(len(sds), k=-1, dtype=bool), correlations, np.nan)
    columns = [Column("Parameter", names, "text"), Column("SD", sds, "each")]
    columns += [Column(name, below[:, j]) for j, name in enumerate(names[:-1])]
    footnote = "Standard deviations, then correlations." if len(names) > 1 else ""
    return Table("variation", "Variation between individuals", columns, footnote)


def _observed(result: CurveResult) -> Table:
    rows, table = result.observed, observed_table(result.observed, "Typical curve")
    missed = np.array([row.missed for row in rows])
    own = Column("Fitted mean", [row.fitted_mean for row in rows], marked=missed if missed.any() else None)
    footnote = joined(
        table.footnote,
        "The fitted mean is of the same individuals' own curves, and should match the observed one.",
        "* It clearly does not." if missed.any() else "",
    )
    return replace(table, columns=[*table.columns, own], footnote=footnote)


def _bands(analysis: Analysis, result: CurveResult) -> Iterator[Table]:
    data, level = analysis.study.data, analysis.level
    yield band_table("marginal", result.marginal, level, EACH_ALONE)
    if analysis.settings[VELOCITY]:
        yield band_table("velocity", result.velocity, level, rate_footnote(data.value_name, data.time_name))
    if result.forecasts:
        yield forecast_table(result.forecasts, level)


def _own_landmarks(analysis: Analysis, result: CurveResult) -> Iterator[Table]:
    for name, own in groupby(result.individual_landmarks, key=lambda row: row.landmark):
        rows = list(own)
        outside = np.array([row.extrapolated for row in rows])
        columns = [
            Column("Individual", [row.id for row in rows], "text", outside if outside.any() else None),
            *_groups(
                analysis, [analysis.study.labels[group] for group in analysis.study.sample.group.tolist()]
            ),
            *_numbers(rows, analysis.level, "value"),
        ]
        footnote = "* The peak lies outside this individual's own times." if outside.any() else ""
        title = f"Each individual's {LANDMARK_WORDS[name]}"
        yield Table(name.replace("_", "-"), title, columns, footnote, listing=True)


def _effects(analysis: Analysis) -> Table:
    effects, errors = analysis.individuals.effects
    columns = [id_column(analysis.study.data, analysis.study.members)]
    for name, own, se in zip(analysis.random_terms, effects, errors, strict=True):
        columns += [Column(name, own, "number"), Column(f"SE {name}", se, "number")]
    footnote = "Each individual's parameters less its group's."
    return Table("individuals", "Random effects of the individuals", columns, footnote, listing=True)


def _fitted(analysis: Analysis) -> Table:
    study, sample, own = analysis.study, analysis.study.sample, analysis.fit.fitted
    rows = np.isin(study.data.visits.individual, study.members)
    time, value, typical = (
        study.data.visits.time[rows],
        study.data.visits.value[rows],
        analysis.fit.typical_values,
    )
    columns = [
        id_column(study.data, study.members[sample.owner]),
        Column("Time point", time, "plain"),
        Column("Value", value),
        Column("Typical curve", typical),
        Column("Own curve", own),
        Column("Residual", value - own),
    ]
    return Table("fitted", "Fitted values and residuals", columns)


def report(analysis: Analysis, result: CurveResult) -> Report:
    level, own = analysis.level, list(_own_landmarks(analysis, result))
    blocks: list[Block] = [
        Heading("Results"),
        *_landmarks(analysis, result),
        *([features_table(result.features, level)] if result.features else []),
        *(
            [pairs_table(result.pairs, level, "Differences between the curves at the end")]
            if result.pairs
            else []
        ),
        _model(analysis, result),
        _coefficients(analysis, result),
        _variation(result),
        *([shapes_table(result.shapes)] if len(result.shapes) > 1 else []),
        *models_table(analysis),
        _observed(result),
        *_bands(analysis, result),
        *own[:1],
        _effects(analysis),
        Heading("Plots"),
        *plots(analysis),
    ]

    def extra_tables() -> list[Table]:
        names = result.random_terms
        return [
            _fitted(analysis),
            *own[1:],
            band_table("simultaneous", result.simultaneous, level),
            band_table("prediction", result.prediction, level, NEW_INDIVIDUAL),
            matrix_table(
                "random-covariance", "Covariance of the random effects", "Effect", names, result.random_cov
            ),
        ]

    answers = {
        SHAPE.name: result.shape,
        RANDOM.name: ",".join(result.random_terms),
        SPREAD.name: result.spread,
    }
    return Report(blocks, answers, extra_tables)
