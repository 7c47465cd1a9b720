"""The report's tables, and the order of its parts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....data.table.wording import counted, listed
from ...core.options import Settings
from ...core.result import Coefficient
from ...core.shared_options import ALPHA, BASIS, CENTER, DEGREE, TIME
from ...report.blocks import Block, Column, Facts, Heading, Paragraph, Report, Table
from ...report.numbers import number, plain
from ..common.bands import (
    BAND_TITLES,
    EACH_ALONE,
    NEW_INDIVIDUAL,
    band_table,
    basis_footnote,
    limit_columns,
    outside_footnote,
    rate_footnote,
    time_column,
)
from ..common.degree import degree_blocks
from ..common.forecasts import forecast_table
from ..common.pairs import pairs_table
from .analysis import Analysis
from .departures import cluster_table, extra_tables, individual_tables
from .further import findings
from .model import Model
from .options import ALGORITHM, DF, ERRORS, INFORMATION, METHOD, RANDOM_DEGREE, VERSUS
from .overview import Overview
from .plots import plots
from .result import MixedResult, TermTest
from .variances import variance_tables

_LONGEST_COURSE = 12


def _method(model: Model, settings: Settings) -> str:
    method = METHOD.choices[settings[METHOD]]
    if settings[ERRORS] == "robust":
        over = f"the levels of {model.clusters.name}" if model.clusters else "the individuals"
        return f"{method}, with robust (CR2) errors and tests over {over}"
    information = f", from the {settings[INFORMATION]} information" if INFORMATION in settings else ""
    return f"{method}, with {DF.choices[settings[DF]]} degrees of freedom{information}"


def _model(analysis: Analysis, result: MixedResult) -> list[Block]:
    settings, residuals = analysis.settings, analysis.model.residuals
    clusters, strata = analysis.model.clusters, analysis.model.strata
    structure = residuals.correlation or "independent"
    if result.step:
        structure += f", with correlation rho at a lag of {plain(result.step)}"
    steps = counted(result.iterations, f"{ALGORITHM.choices[settings[ALGORITHM]]} step")
    facts: list[tuple[str, str | float]] = [
        ("Formula", result.formula),
        ("Residuals", structure + (f"; a variance for each {residuals.by}" if residuals.by else "")),
        (
            "Used",
            f"{counted(result.n_observations, 'value')} of {counted(result.n_individuals, 'individual')}",
        ),
        *([("Clusters", f"{len(clusters.levels):,} levels of {clusters.name}")] if clusters else []),
        *([("Variances", f"separate for each {strata.name}")] if strata else []),
        ("Method", _method(analysis.model, settings)),
        ("Fit", f"{'converged' if result.converged else 'NOT CONVERGED'} after {steps}"),
        ("Log-likelihood", result.loglik),
        ("AIC", result.aic),
        ("BIC", result.bic),
    ]
    caution = (
        "Under REML these compare only models with the same fixed part. For others use "
        + METHOD.remedy("ml")
        + "."
    )
    return [Facts("The model", facts), *([Paragraph(caution)] if result.method == "reml" else [])]


def _course(result: MixedResult) -> Table:
    count, shown = len(result.history), _LONGEST_COURSE
    steps = (
        np.arange(count)
        if count <= shown
        else np.unique(np.geomspace(1, count, shown).round().astype(int)) - 1
    )
    values = [result.history[step] for step in steps.tolist()]
    columns = [Column("Step", steps + 1, "plain"), Column("Log-likelihood", values)]
    return Table("history", "The course of the fit", columns)


def _estimates(
    name: str, title: str, rows: Sequence[Coefficient], p: Sequence[float], level: float, footnote: str
) -> Table:
    columns = [
        Column("Term" if name == "coefficients" else "Weights", [row.term for row in rows], "text"),
        Column("Coeff", [row.estimate for row in rows]),
        Column("Std error", [row.se for row in rows]),
        Column("df", [row.df for row in rows], "df"),
        *limit_columns(rows, level),
        Column("p", p, "p"),
    ]
    return Table(name, title, columns, footnote)


def _tests(name: str, title: str, labels: Column, tests: Sequence[TermTest], footnote: str = "") -> Table:
    columns = [
        labels,
        Column("F", [test.f for test in tests], "number"),
        Column("df1", [test.df1 for test in tests], "df"),
        Column("df2", [test.df2 for test in tests], "df"),
        Column("p", [test.p for test in tests], "p"),
    ]
    return Table(name, title, columns, footnote)


def _fixed(analysis: Analysis, result: MixedResult) -> list[Block]:
    model, settings, level = analysis.model, analysis.settings, analysis.level
    parts = [part for term in model.fixed.terms for part in term]
    references = dict.fromkeys(part.variable.names[0] for part in parts if part.first)
    about = [f"Each category is a difference from its reference: {listed(references)}."] if references else []
    if model.polynomials and model.degree and (settings[CENTER] or BASIS in settings):
        about.append(basis_footnote(model.study.time_name, settings, model.polynomials.mean_time))
    p = analysis.estimates.p.tolist()
    blocks: list[Block] = [
        _estimates(
            "coefficients", "Coefficients of the average", result.coefficients, p, level, " ".join(about)
        )
    ]
    if contrasts := result.contrasts:
        blocks.append(
            _estimates("contrasts", "Contrasts", contrasts, [each.p for each in contrasts], level, "")
        )
    if not analysis.fit.has_no_maximum and result.term_tests:
        blocks.append(_term_tests(model, result.term_tests, settings[ERRORS] == "robust"))
    return blocks


def _term_tests(model: Model, tests: Sequence[TermTest], robust: bool) -> Table:
    footnote = "Each term is tested with all the others in the model (type III)."
    crossed = (part.variable for term in model.fixed.terms if len(term) > 1 for part in term)
    numeric = dict.fromkeys(each.label for each in crossed if not each.is_category)
    if model.degree and model.study.group_name:
        numeric.pop(model.study.time_name, None)
        footnote += f" The test of {model.study.group_name} compares the groups' average levels."
    if numeric:
        footnote += f" A term that interacts with {listed(numeric)} is tested where that is zero."
    if any(np.isnan(test.f) for test in tests):
        footnote += " A dash: the test needs a combination of levels, or a margin, that is absent"
        footnote += ", or more individuals or clusters than there are." if robust else "."
    terms = Column("Term", [test.term for test in tests], "text")
    return _tests("term-tests", "Tests of the terms", terms, tests, footnote)


def _comparisons(analysis: Analysis, result: MixedResult) -> list[Block]:
    blocks = list[Block]()
    for each in result.comparisons:
        versus = each is analysis.versus
        columns = [
            Column("Model", ["this one", VERSUS.remedy().flag if versus else "independent"], "text"),
            Column("Parameters", [each.own_n_parameters, each.n_parameters], "plain"),
            Column("Log-likelihood", [each.own_loglik, each.loglik]),
            Column("AIC", [each.own_aic, each.aic]),
            Column("Chi-square", [None, each.statistic]),
            Column("df", [None, each.df], "df"),
            Column("p", [None, each.p], "p"),
        ]
        footnote = f"Both fitted by {METHOD.choices[each.method]}."
        if np.isnan(each.statistic):
            footnote += " One fit did not converge, so there is no test."
        elif versus and analysis.rival and analysis.rival.n_effects != analysis.model.n_effects:
            footnote += " A variance cannot fall below zero, so the true p is smaller."
        elif not versus and analysis.model.residuals.correlation == "car1":
            footnote += " Under car1 rho cannot fall below zero, so the true p is smaller."
        if analysis.settings[ERRORS] == "robust":
            footnote += " Unlike the robust tests, this one trusts the model's variances."
        title = f"Likelihood-ratio test against {each.model}"
        blocks.append(Table("versus" if versus else "versus-independent", title, columns, footnote))
    return blocks


def _held(analysis: Analysis) -> str:
    curves = analysis.curves
    means = listed(f"{name} = {number(mean)}" for name, mean in curves.means.items())
    parts = [f"Covariates stand at their mean: {means}."] if means else []
    if averaged := listed(each.label for each in curves.averaged):
        parts.append(f"The levels of {averaged} are averaged equally.")
    return " ".join(parts)


def _bands(analysis: Analysis, result: MixedResult) -> list[Block]:
    level, blocks = analysis.level, list[Block]()
    if not len(analysis.times):
        return [
            Paragraph(
                "To tabulate and plot the average curve, name the time column with " + TIME.remedy() + "."
            )
        ]
    for kind, footnote in (
        ("marginal", f"{EACH_ALONE} {_held(analysis)}"),
        ("simultaneous", "A whole curve lies within its band, at all times at once."),
        ("prediction", NEW_INDIVIDUAL),
        ("velocity", rate_footnote(analysis.model.response, analysis.study.data.time_name)),
    ):
        band = result[kind] or ()
        unknown = np.isnan([point.fit for point in band])
        if not unknown.all():
            if unknown.any():
                footnote += " A dash: the model cannot estimate this from the data."
            table = band_table(kind, band, level, footnote)
            # The group takes the room of the half interval.
            blocks.append(replace(table, columns=table.columns[:6]))
        elif band:
            blocks.append(
                Paragraph(f"{BAND_TITLES[kind]}: none, as the time and group alone do not settle it.")
            )
    if tests := result.group_tests:
        questions = {"curves": "The curves are the same", "shapes": "The curves are parallel"}
        labels = Column("Hypothesis", [questions[test.term] for test in tests], "text")
        blocks.append(_tests("group-tests", "Do the groups differ?", labels, tests))
    if rows := result.differences:
        columns = [
            Column("Group", [row.group for row in rows], "text"),
            time_column(rows),
            Column(
                "Difference",
                [row.estimate for row in rows],
                marked=np.array([r.lower * r.upper > 0 for r in rows]),
            ),
            Column("Std error", [row.se for row in rows]),
            *limit_columns(rows, level),
        ]
        footnote = "The intervals hold for all times and groups at once. "
        footnote += "* beside a difference: its interval excludes zero."
        footnote = outside_footnote(footnote, rows)
        blocks.append(Table("differences", f"Each group minus {rows[0].versus}", columns, footnote))
    return blocks


def report(analysis: Analysis, result: MixedResult) -> Report:
    model, settings = analysis.model, analysis.settings
    shows_course = result.iterations and (settings[ALGORITHM] == "em" or not result.converged)
    blocks = [
        Heading("Results"),
        *Overview(analysis).tables(),
        *degree_blocks(result.degree_tests, settings[ALPHA], model.degree or 0),
        *_model(analysis, result),
        *([_course(result)] if shows_course else []),
        *_fixed(analysis, result),
        *variance_tables(model, result, analysis.level),
        *_comparisons(analysis, result),
        *_bands(analysis, result),
        *([pairs_table(result.pairs, analysis.level)] if result.pairs else []),
        *([forecast_table(result.forecasts, analysis.level)] if result.forecasts else []),
        *([cluster_table(model.clusters, result)] if model.clusters else []),
        *individual_tables(analysis, result),
        Heading("Plots"),
        *plots(analysis),
        *findings(analysis, result),
    ]
    answers = {} if model.degree is None else {DEGREE.name: str(model.degree)}
    if model.polynomials:
        answers[RANDOM_DEGREE.name] = "none" if model.random_degree is None else str(model.random_degree)
    return Report(blocks, answers, lambda: extra_tables(analysis, result))
