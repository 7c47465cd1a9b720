"""The summary and the methods paragraph of mixed."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from ....data.table.notes import joined
from ....data.table.wording import listed
from ...core.shared_options import ALPHA, GROUP, TRANSFORM, VELOCITY
from ...formula.design import Part
from ...report.numbers import p_value, plain
from ...report.references import (
    BELL_MCCAFFREY,
    HOTHORN,
    KENWARD_ROGER,
    LAIRD_WARE,
    PUSTEJOVSKY_TIPTON,
    SATTERTHWAITE,
    Citations,
)
from ...report.summary import Headline, Summary
from ..common.findings import FASTER_AT_AN_END, CurveWords, is_faster_at_an_end, no_peak
from ..common.pair_words import PairWords, rounding
from ..common.sample_words import gaps_taken_as_they_are, sample
from ..common.units import time_word, value_unit, value_word
from ..common.words import percent, shape
from .analysis import Analysis
from .column_notes import describing_categories
from .model import Model
from .options import DF, ERRORS, INFORMATION
from .overview import Overview
from .result import MixedResult, TermTest

_MOST_GROUPS = 6  # whose courses a sentence gives
_MOST_TERMS = 4
_RESIDUALS = {
    "ar1": "first-order autoregressive",
    "car1": "autoregressive in continuous time",
    "unstructured": "given an unstructured covariance",
}


def _words(analysis: Analysis) -> CurveWords:
    model = analysis.model
    value = value_word(analysis.study.data) if model.polynomials else model.response
    ratios = analysis.settings[TRANSFORM] == "log" or value == f"log({analysis.study.value_name})"
    unit = value_unit(analysis.study.data) if analysis.as_measured else ""
    return CurveWords(time_word(analysis.study.data), value, analysis.level, ratios, unit)


def _pair_words(analysis: Analysis) -> PairWords:
    return PairWords(analysis.curves.group_name or "", **vars(_words(analysis)))


def _who(analysis: Analysis, result: MixedResult) -> str:
    curves = analysis.curves
    groups = f" in {len(curves.groups)} groups by {curves.group_name}" if curves.group_name else ""
    return sample(analysis.study.data, result.n_individuals, result.n_observations, groups)


def _group_verdict(overview: Overview, result: MixedResult) -> tuple[str, Headline]:
    analysis, words = overview.analysis, _words(overview.analysis)
    name, alpha = analysis.curves.group_name or "", analysis.settings[ALPHA]
    same, *parallel = result.group_tests
    text = f"No difference between the groups' curves was shown (p {p_value(same.p, True)})."
    if same.p <= alpha:
        text = f"The groups' curves differ (p {p_value(same.p, True)})"
        for test in parallel:
            how = "and they are not parallel" if test.p <= alpha else "though they may be parallel"
            text += f", {how} (p {p_value(test.p, True)})"
        text += "."
    headline = Headline("the overall test of the groups", p=same.p, by=name, alpha=alpha)
    if pairs := [pair for pair in overview.last_pairs if pair.se > 0]:
        text = joined(text, _pair_words(analysis).sizes(pairs))
        if len(pairs) == 1:
            (pair,), at = pairs, f"{words.time} {plain(pairs[0].time)}"
            headline = Headline(
                f"{pair.group} minus {pair.versus} at {at}",
                pair.estimate,
                pair.lower,
                pair.upper,
                same.p,
                pair.time,
                name,
                alpha=alpha,
            )
    return text, headline


def _extreme_visits(analysis: Analysis) -> str:
    curves, words = analysis.curves, _words(analysis)
    band = curves.marginal(curves.grid, 0).known()
    if curves.group_name or len(band.times) < 3:
        return ""
    written = rounding(*band.se.tolist())
    low, high = (
        f"{plain(band.times[at])} ({written(band.value[at])})"
        for at in (band.value.argmin(), band.value.argmax())
    )
    return f"It is highest at {words.time} {high} and lowest at {low}."


def _courses(overview: Overview) -> str:
    analysis, words, changes = overview.analysis, _words(overview.analysis), overview.changes
    curves = analysis.curves
    if not changes:
        return ""
    if not curves.group_name:
        between = words.turns(curves.mean(0)) if curves.is_smooth else _extreme_visits(analysis)
        if averaged := listed(each.label for each in curves.averaged):
            between = joined(between, f"This weighs the levels of {averaged} equally.")
        if len(names := list(describing_categories(analysis))) == 1 and not analysis.study.group_name:
            between = joined(between, GROUP.remedy(names[0]) + " gives each its own curve.")
        return joined(words.change(changes[0]), between)
    written, moves = rounding(*(each.se for each in changes.values())), []
    for group, change in changes.items():
        own = (
            ""
            if (change.start, change.end) == curves.period
            else f" ({plain(change.start)} to {plain(change.end)})"
        )
        moves.append(
            f"{written(change.start_value)} to {written(change.end_value)} in {curves.name(group)}{own}"
        )
    return f"The average {words.value} goes from {listed(moves, _MOST_GROUPS)}."


def _peaks(analysis: Analysis, result: MixedResult) -> str:
    curves, words = analysis.curves, _words(analysis)
    peaks = {curves.groups.index(peak.group or ""): peak for peak in result.peak_velocities}
    if not peaks:
        return ""
    if not curves.group_name:
        return words.peak(curves.mean(0).velocity, peaks[0])
    times = (
        f"{words.peak_time(peak, curves.period)} in {curves.name(group)}" for group, peak in peaks.items()
    )
    text = f"The growth rate peaks at {words.time} {listed(times, _MOST_GROUPS)}"
    if others := [curves.name(group) for group in range(len(curves.groups)) if group not in peaks]:
        text += f", and not at all in {listed(others)}"
    faster = any(is_faster_at_an_end(curves.mean(group).velocity, peak) for group, peak in peaks.items())
    return f"{text}. {FASTER_AT_AN_END}" if faster else f"{text}."


def _own_terms(analysis: Analysis, result: MixedResult) -> Iterator[tuple[tuple[Part, ...], slice, TermTest]]:
    """Yields the terms that the curves do not already show, and that are part of no interaction.

    The test of a term within an interaction depends on where it is made.
    """
    design, curves = analysis.model.fixed, analysis.curves
    tests = {test.term: test for test in result.term_tests if not math.isnan(test.p)}
    variables = [{part.variable for part in term} for term in design.terms]
    shown = {analysis.study.time_name, curves.group_name, *curves.following} if len(analysis.times) else set()
    for term, label, span, own in zip(design.terms, design.labels, design.spans, variables, strict=True):
        columns = {name for variable in own for name in variable.columns}
        # Without an intercept, a lone category's test is that all its means are zero.
        means = len(term) == 1 and term[0].variable.is_category and not term[0].first
        if (
            label in tests
            and not means
            and not columns <= shown
            and not any(own < other for other in variables)
        ):
            yield term, span, tests[label]


def _effects(analysis: Analysis, result: MixedResult) -> Iterator[tuple[str, Headline]]:
    words, rows = _words(analysis), {row.term: row for row in result.coefficients}
    for term, span, test in _own_terms(analysis, result):
        p, names = f"p {p_value(test.p, True)}", analysis.model.fixed.names[span]
        shown, name = test.p <= analysis.settings[ALPHA], f"the effect of {test.term}"
        start = (
            f"The average {words.value} depends on {test.term}"
            if shown
            else f"No effect of {test.term} was shown"
        )
        by = [
            part.variable.columns[0] for part in term if part.variable.columns[0] != analysis.study.time_name
        ]
        headline = Headline(
            name,
            p=test.p,
            feature="average" if len(by) == len(term) else "change",
            by=next(iter(by), ""),
            alpha=analysis.settings[ALPHA],
        )
        if not (own := [rows[each] for each in names if each in rows]):
            yield f"{start} ({p}).", headline
            continue
        row = max(own, key=lambda row: abs(row.estimate))
        size = f"{rounding(row.se)(row.estimate)} ({words.interval(row.lower, row.upper, row.se)})"
        if len(own) > 1:
            yield (
                f"{start} ({p}); the largest of its {len(own)} coefficients, {row.term}, is {size}.",
                headline,
            )
            continue
        headline = replace(headline, estimate=row.estimate, lower=row.lower, upper=row.upper)
        yield f"{start} ({p}): {_coefficient_words(term, row.term)} {size}.", headline


def _coefficient_words(term: tuple[Part, ...], name: str) -> str:
    if len(term) > 1:
        return f"the coefficient of {name} is"
    variable = term[0].variable
    return f"{name} differs from {variable.names[0]} by" if variable.is_category else "each unit adds"


def _model_sentence(analysis: Analysis, result: MixedResult) -> str:
    peakless = no_peak(result.degree) if analysis.settings[VELOCITY] and not result.peak_velocities else ""
    if result.degree is None:
        return peakless
    how = ", chosen by testing the simplest first" if result.degree_tests else ""
    return joined(
        f"{'Each' if analysis.curves.group_name else 'The'} curve is {shape(result.degree)}{how}.", peakless
    )


def _covariance_method(model: Model) -> str:
    residuals = _RESIDUALS.get(model.residuals.correlation or "", "independent")
    text = f"Residuals were {residuals}"
    if model.residuals.by:
        text += f", with a variance for each {model.residuals.by}"
    if model.strata:
        text += f"; each {model.strata.name} had variances and covariances of its own"
    if model.clusters:
        text += (
            f"; the individuals were nested in {len(model.clusters.levels):,} levels of {model.clusters.name}"
        )
    return f"{text}."


def _inference_method(analysis: Analysis, cite: Citations) -> str:
    settings = analysis.settings
    if settings[ERRORS] == "robust":
        how = f"cluster-robust (CR2) standard errors {cite(BELL_MCCAFFREY, PUSTEJOVSKY_TIPTON)}"
    elif settings[DF] == "satterthwaite":
        how = f"Satterthwaite's degrees of freedom {cite(SATTERTHWAITE)}"
    else:
        how = f"the Kenward-Roger method {cite(KENWARD_ROGER)}"
    if information := settings[INFORMATION]:
        how += f", from the {information} information"
    return f"Tests and {percent(analysis.level)} intervals use {how}."


def _methods(analysis: Analysis, result: MixedResult, cite: Citations) -> str:
    likelihood = "restricted maximum likelihood" if result.method == "reml" else "maximum likelihood"
    parts = [
        _who(analysis, result),
        f"A linear mixed model {cite(LAIRD_WARE)} was fitted by {likelihood}: {result.formula}.",
    ]
    if result.degree_tests:
        parts.append(f"The degree of the polynomial, {result.degree}, was chosen by step-up tests.")
    parts += [
        _covariance_method(analysis.model),
        gaps_taken_as_they_are(analysis.study.data, "at random"),
        _inference_method(analysis, cite),
    ]
    if result.group_tests and len(result.pairs or Overview(analysis).last_pairs) > 1:
        parts.append(
            f"Comparisons between pairs of groups were adjusted by the single-step method {cite(HOTHORN)}."
        )
    if not result.converged:
        parts.append("The fit did not converge.")
    return joined(*parts)


def summary(analysis: Analysis, result: MixedResult) -> Summary:
    who, methods = _who(analysis, result), lambda cite: _methods(analysis, result, cite)
    if not result.converged:
        return Summary(
            who, ["There is no answer yet. Let fewer terms vary, or use simpler residuals."], methods
        )
    overview, findings = Overview(analysis), list[tuple[str, Headline | None]]()
    if result.group_tests:
        findings.append(_group_verdict(overview, result))
    if result.pairs:
        findings.append((_pair_words(analysis).when([pair for pair in result.pairs if pair.se > 0]), None))
    findings.append((_peaks(analysis, result), None))
    findings += islice(_effects(analysis, result), _MOST_TERMS)
    change = None if analysis.curves.group_name else overview.changes.get(0)
    course = joined(_courses(overview), _model_sentence(analysis, result))
    findings.append((course, _words(analysis).headline(change) if change else None))
    headline = next((headline for _, headline in findings if headline), None)
    answer = [text for text, _ in findings if text]
    return Summary(who, answer if headline else [_coefficients(analysis, result), *answer], methods, headline)


def _coefficients(analysis: Analysis, result: MixedResult) -> str:
    """For a model that has neither a course nor an effect to report, as with an intercept alone."""
    interval = _words(analysis).interval
    sizes = (
        f"{row.term} is {rounding(row.se)(row.estimate)} ({interval(row.lower, row.upper, row.se)})"
        for row in result.coefficients
    )
    return f"The coefficient of {listed(sizes, _MOST_TERMS)}."
