"""The report of glgc."""

import numpy as np

from ....data.measure.measurements import Measurements
from ....stats.arrays import Floats, Ints
from ....stats.inference.distributions import t_quantile
from ...core.options import Settings
from ...core.result import Coefficient
from ...core.shared_options import ALPHA, DEGREE, LEVEL
from ...report.blocks import Block, Column, Facts, Heading, Paragraph, Plot, Report, Ribbon, Table, Trace
from ...report.numbers import number, p_value
from ..common import plots, residuals
from ..common.bands import interval_columns, matrix_table
from ..common.words import percent
from .analysis import Analysis
from .covariates import Trait
from .options import METHOD
from .result import GlgcResult

_MOST_SHOWN = 80
_MOST_SENTENCES = 8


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
    reference = " A category is compared with its first level." * any(t.levels for t in analysis.model.traits)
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


def _positions(trait: Trait | None, members: Ints, values: Floats) -> tuple[Floats, dict[float, str], str]:
    """Where each individual stands on the x axis: side by side within a category, or in order of size."""
    if trait is None:
        return values.argsort().argsort() + 1.0, {}, "individuals, in order"
    x = trait.values[members]
    if trait.levels is None:
        return x, {}, trait.name
    levels, place = np.unique(x, return_inverse=True)
    x = place.astype(float)
    for each in range(len(levels)):
        count = int((place == each).sum())
        x[place == each] += 0.7 * ((np.arange(count) + 0.5) / count - 0.5)
    return x, {float(j): trait.levels[int(level)] for j, level in enumerate(levels)}, trait.name


def _plot(analysis: Analysis, place: int, trait: Trait | None, level: float) -> Plot:
    model, shown = analysis.model, plots.spread_sample(analysis.model.fits.size, _MOST_SHOWN)
    values, what = analysis.own.values[place, shown], model.chosen[place]
    half = t_quantile(level, analysis.own.residual_df) * analysis.own_se[place, shown]
    x, ticks, x_label = _positions(trait, model.fits.members[shown], values)
    fitted, order = analysis.fit.beta.value @ model.design.z[place][:, shown], x.argsort()
    fit = Trace(x, fitted, "stars", "model")
    if len(model.traits) <= 1 and model.design.common is not None:
        parts = (np.round(x) if ticks else np.zeros(len(x))).astype(int)[order]
        fit = Trace(plots.broken(parts, x[order]), plots.broken(parts, fitted[order]), "curve", "model")
    bars = Ribbon(x, values - half, values + half, f"{percent(level)} interval", bars=True)
    title = f"{what.words[0].upper()}{what.words[1:]} of each individual"
    caption = plots.sample_caption(len(shown), model.fits.size, "individuals")
    layers: list[Trace | Ribbon] = [bars, fit, Trace(x, values, "points", "individual")]
    return Plot("Feature", title, x_label, what.name, layers, caption, in_figure=True, x_ticks=ticks)


def _effect(row: Coefficient, p: float, words: str, when: str, level: float) -> str:
    size = f"{number(abs(row.estimate))} {'lower' if row.estimate < 0 else 'higher'}"
    interval = f"{percent(level)} interval {number(row.lower)} to {number(row.upper)}"
    verdict = ": the data are consistent with no effect" * (row.lower <= 0 <= row.upper)
    return f"{when}, {words} is {size} ({interval}, p {p_value(p, relation=True)}){verdict}."


def _sentences(result: GlgcResult, analysis: Analysis, settings: Settings) -> list[Block]:
    model, level, sentences = analysis.model, settings[LEVEL], []
    for j, (row, p) in enumerate(zip(result.coefficients, analysis.beta.p, strict=True)):
        if model.design.common is None:
            break
        what = model.chosen[j // model.design.length]
        term = row.term.removeprefix(f"{what.name}: ")
        if not model.traits:
            interval = f"{percent(level)} interval {number(row.lower)} to {number(row.upper)}"
            sentences.append(f"On average {what.words} is {number(row.estimate)} ({interval}).")
        for trait in model.traits:
            if term == trait.name:
                sentences.append(_effect(row, float(p), what.words, f"For each unit of {term}", level))
            elif trait.levels and term.startswith(f"{trait.name}["):
                reference = trait.levels[int(trait.values[model.fits.members].min())]
                when = f"For {trait.name} {term[len(trait.name) + 1 : -1]} against {reference}"
                sentences.append(_effect(row, float(p), what.words, when, level))
    exact = result.variation_tests[-1].p
    variation = (
        "Individuals differ by more than" if exact <= settings[ALPHA] else "Nothing shows more variation than"
    )
    explained = (
        "measurement error and the covariates explain" if model.traits else "measurement error explains"
    )
    sentences = [
        *sentences[:_MOST_SENTENCES],
        f"{variation} {explained} (p {p_value(exact, relation=True)}).",
    ]
    if standard := result.versus_standard:
        worst = max(standard, key=lambda each: abs(each.bias) / each.se)
        sentences.append(
            f"The standard model '{worst.model}' is the most biased: by "
            f"{abs(worst.bias) / worst.se:.1f} of its standard errors, in {worst.term}."
        )
    return [Paragraph(sentence) for sentence in sentences]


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
        Facts("The model", facts),
        *_tables(result, analysis, level),
        Table("individuals", "Each individual's own characteristics", listing, listing=True),
        Heading("Plots"),
        *(_plot(analysis, j, trait, level) for j in range(min(len(model.chosen), 2)) for trait in against),
        plots.individuals_plot(data),
        residuals.residuals_by_time(data, fits.members, own, "each individual's own curve"),
        Heading("What it says"),
        *_sentences(result, analysis, settings),
    ]
    answers = {DEGREE.name: str(result.degree)}
    return Report(blocks, answers, lambda: [residuals.fitted_table(data, fits.members, None, own)])
