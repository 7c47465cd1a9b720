"""The report of glgc."""

import numpy as np

from ....data.measure.measurements import Measurements
from ....stats.diagnostics.observed import Moments
from ...core.options import Settings
from ...core.shared_options import DEGREE, LEVEL
from ...report.blocks import Block, Column, Facts, Heading, Report, Table
from ..common import plots, residuals
from ..common.bands import interval_columns, matrix_table
from ..common.traits import Trait
from .analysis import Analysis
from .options import METHOD
from .plots import feature_plot
from .result import GlgcResult


def _tables(result: GlgcResult, analysis: Analysis, level: float) -> list[Block]:
    rows, tests, names = result.coefficients, result.variation_tests, result.characteristics
    coefficients = [
        Column("Term", [row.term for row in rows], "text"),
        Column("Coeff", [row.estimate for row in rows]),
        *interval_columns(rows, level)[:3],
        Column("p", analysis.beta.p, "p"),
    ]
    variation = [
        Column("Test", [test.test for test in tests], "text"),
        Column("Statistic", [test.statistic for test in tests], "number"),
        Column("df1", [test.df1 for test in tests], "df"),
        Column("df2", [test.df2 for test in tests], "df"),
        Column("p", [test.p for test in tests], "p"),
    ]
    reference = (
        " A category is compared with its first level."
        if any(t.levels for t in analysis.model.traits)
        else ""
    )
    blocks: list[Block] = [
        Table(
            "coefficients",
            "Coefficients",
            coefficients,
            f"Intervals use t on {rows[0].df:.0f} df.{reference}",
        ),
        matrix_table(
            "b", "B, the covariance between individuals, given the covariates", "Of", names, result.b
        ),
        Table(
            "variation-tests",
            "Is there any individual variation?",
            variation,
            "The Wald test is one-sided and conservative; the exact test decides.",
        ),
    ]
    if standard := result.versus_standard:
        columns = [
            Column(
                "The rest of the curve",
                ["left free (glgc)"] * len(rows) + [s.model for s in standard],
                "text",
            ),
            Column("Term", [row.term for row in rows] + [each.term for each in standard], "text"),
            Column("Coeff", [row.estimate for row in rows] + [each.estimate for each in standard]),
            Column("Std error", [row.se for row in rows] + [each.se for each in standard]),
            Column("Bias", [None] * len(rows) + [each.bias for each in standard]),
        ]
        footnote = "Each by ML. The bias is estimated from the individuals' own curves."
        blocks.append(Table("versus-standard", "Beside three standard mixed models", columns, footnote))
    return blocks


def _observed(analysis: Analysis) -> Table:
    """Sets the individuals' own characteristics beside the model's, at each level of the first category."""
    model, rows = analysis.model, []
    trait = next((each for each in model.traits if each.levels), None)
    level = trait.values[model.fits.members].astype(int) if trait else np.zeros(model.fits.size, dtype=int)
    for what, own, z in zip(model.chosen, analysis.own.values, model.design.z, strict=True):
        found, fitted = Moments.of(level, own), Moments.of(level, analysis.fit.beta.value @ z).mean
        rows += [
            (
                what.name,
                trait.levels[at] if trait and trait.levels else "all",
                found.n[at],
                found.mean[at],
                found.sd[at],
                fitted[at],
            )
            for at in np.flatnonzero(found.n).tolist()
        ]
    names, levels, n, mean, sd, fit = zip(*rows, strict=True)
    columns = [
        Column("Characteristic", names, "text"),
        Column(trait.name if trait else "Individuals", levels, "text"),
        Column("n", n, "plain"),
        Column("Observed mean", mean),
        Column("SD", sd),
        Column("Fitted value", fit),
    ]
    footnote = "Observed: from each individual's own curve. The fit weights each by its precision."
    return Table("observed", "Observed and fitted characteristics", columns, footnote)


def report(data: Measurements, settings: Settings, analysis: Analysis, result: GlgcResult) -> Report:
    model, fits, level = analysis.model, analysis.model.fits, settings[LEVEL]
    own = residuals.own_curves(fits)
    facts: list[tuple[str, str | float]] = [
        ("Degree", result.degree),
        ("Characteristics", "; ".join(each.words for each in model.chosen)),
        ("Method", METHOD.choices[settings[METHOD]]),
        ("Individuals used", result.n_individuals),
        ("Variance within individuals (sigma2)", result.sigma2),
    ]
    listing = [residuals.id_column(data, fits.members), Column("Values", fits.counts, "plain")]
    for each, values, se in zip(model.chosen, analysis.own.values, analysis.own_se, strict=True):
        listing += [Column(each.name, values, "number"), Column(f"SE of {each.name}", se, "number")]
    against: list[Trait | None] = [*model.traits[:2]] or [None]
    blocks = [
        Heading("Results"),
        _observed(analysis),
        Facts("The model", facts),
        *_tables(result, analysis, level),
        Table("individuals", "Each individual's own characteristics", listing, listing=True),
        Heading("Plots"),
        *(
            feature_plot(analysis, j, trait, level)
            for j in range(min(len(model.chosen), 2))
            for trait in against
        ),
        plots.individuals_plot(data),
        residuals.residuals_by_time(data, fits.members, own, "each individual's own curve"),
    ]
    answers = {DEGREE.name: str(result.degree)}
    return Report(blocks, answers, lambda: [residuals.fitted_table(data, fits.members, None, own)])
