"""What the numbers say, in a few plain sentences."""

from collections.abc import Iterator

import numpy as np

from ....data.table.notes import joined
from ....data.table.wording import listed
from ....stats.arrays import Floats, Ints, Mask
from ...core.shared_options import ALPHA, VELOCITY
from ...formula.design import INTERCEPT
from ...report.numbers import number, p_value, plain
from ..common.words import percent, shape
from .analysis import Analysis
from .options import CORRELATION, VERSUS
from .result import MixedResult

_MOST_GROUPS = 6


def extremes(analysis: Analysis) -> list[tuple[int, Ints, Ints]]:
    """For each random effect that varies: its place, then the lowest and the highest individuals."""
    effects = analysis.fitted.effects[0]
    count = min(5 if len(effects) <= 2 else 2, max(effects.shape[1] // 10, 1))
    orders = ((j, np.argsort(own, kind="stable")) for j, own in enumerate(effects) if np.ptp(own) > 0)
    return [(j, order[:count], order[::-1][:count]) for j, order in orders]


def _curves(analysis: Analysis) -> Iterator[str]:
    curves, model, time = analysis.curves, analysis.model, analysis.study.data.time_name
    if model.degree is not None:
        yield f"{'Each' if curves.group_name else 'The'} average curve is {shape(model.degree)}."
    if analysis.study.time_name not in model.fixed.columns:
        return
    if not curves.is_smooth:
        for group, name in enumerate(curves.groups[:_MOST_GROUPS]):
            if np.isfinite(values := curves.marginal(curves.grid, group).value).any():
                low, high = (
                    f"{time} {plain(curves.grid[at])} ({number(values[at])})"
                    for at in (np.nanargmin(values), np.nanargmax(values))
                )
                whose = f" of {name}" if name else ""
                yield f"The average {model.response}{whose} is highest at {high} and lowest at {low}."
        return
    (first, last), ends = curves.period, np.array(curves.period)
    moves = []
    for group, name in enumerate(curves.groups[:_MOST_GROUPS]):
        if np.isfinite(values := curves.marginal(ends, group).value).all():
            moves.append(
                f"from {number(values[0])} to {number(values[1])}" + (f" for {name}" if name else "")
            )
    if moves:
        yield f"Between {time} {plain(first)} and {plain(last)} the average {model.response} goes {listed(moves)}."


def _stretches(analysis: Analysis, times: Floats, marked: Mask) -> str:
    name = analysis.study.data.time_name
    if marked.all():
        return f"throughout ({name} {plain(times[0])} to {plain(times[-1])})"
    if not analysis.curves.is_smooth:
        return f"at {name} {listed(map(plain, times[marked]), most=12)}"
    digits = 2 - int(np.floor(np.log10(times[-1] - times[0])))
    edges = np.flatnonzero(np.diff(np.r_[False, marked, False])).reshape(-1, 2) - np.arange(2)
    return listed(f"from {name} {plain(a)} to {plain(b)}" for a, b in times[edges.astype(int)].round(digits))


def _groups(analysis: Analysis, result: MixedResult) -> Iterator[str]:
    curves, alpha = analysis.curves, analysis.settings[ALPHA]
    for test in result.group_tests:
        claim = {"curves": "the groups' curves differ", "shapes": "they are not parallel"}[test.term]
        evidence = "There is evidence" if test.p <= alpha else "There is no clear evidence"
        yield f"{evidence} that {claim} (p {p_value(test.p, True)})."
    times = np.linspace(*curves.period, 2001) if curves.is_smooth else curves.grid
    for group, name in enumerate(curves.groups[1 : 2 * _MOST_GROUPS] if result.group_tests else (), 1):
        band, reference = curves.difference(times, group), curves.groups[0]
        sides = {"above": band.lower > 0, "below": band.upper < 0}
        found = [
            f"{side} {reference} {_stretches(analysis, times, at)}" for side, at in sides.items() if at.any()
        ]
        start = f"By the simultaneous {percent(analysis.level)} band, {name}"
        if found:
            yield f"{start} lies {', and '.join(found)}."
        elif np.isfinite(band.lower).any():
            yield f"{start} cannot be told from {reference} at any one time."


def _terms(analysis: Analysis, result: MixedResult) -> Iterator[str]:
    """Only terms that are part of no interaction, as the others' tests depend on where they are made."""
    design, alpha = analysis.model.fixed, analysis.settings[ALPHA]
    terms = {
        label: {part.variable for part in term}
        for label, term in zip(design.labels, design.terms, strict=True)
    }
    tests = [t for t in result.term_tests if not any(terms[t.term] < other for other in terms.values())]
    tests = [
        t
        for t in tests
        if not result.group_tests or all(analysis.curves.group_name not in v.columns for v in terms[t.term])
    ]
    for start, chosen in (
        ("The data show an effect of", [test for test in tests if test.p <= alpha]),
        ("They show no clear effect of", [test for test in tests if test.p > alpha]),
    ):
        if chosen:
            start = start.replace("They", "The data") if len(chosen) == len(tests) else start
            yield f"{start} {listed(f'{test.term} (p {p_value(test.p, True)})' for test in chosen)}."


def _peaks(analysis: Analysis, result: MixedResult) -> Iterator[str]:
    curves, time = analysis.curves, analysis.study.data.time_name
    for peak in result.peak_velocities:
        edges = curves.velocity(np.array(curves.period), curves.groups.index(peak.group or "")).value
        whose = f" of {peak.group}" if peak.group else ""
        yield f"The growth rate{whose} peaks at {time} {number(peak.time)}, at {number(peak.velocity)}."
        if (edges > peak.velocity).any():
            yield "It is higher still at an end of the period."
    if analysis.settings[VELOCITY] and not result.peak_velocities:
        too_simple = analysis.model.degree is not None and analysis.model.degree < 3
        yield "The growth rate has no peak" + (
            " below degree 3." if too_simple else " inside the times observed."
        )


def _variation(analysis: Analysis, result: MixedResult) -> Iterator[str]:
    study = analysis.study
    if result.random_cov and (found := extremes(analysis)):
        j, *ends = found[-1]
        lowest, highest = (listed(study.data.ids[int(who)] for who in study.members[end[:3]]) for end in ends)
        term = result.random_terms[j]
        what = {INTERCEPT: "level", study.time_name: "slope"}.get(term, f"the effect of {term}")
        if term == INTERCEPT and len(result.random_terms) > 1:
            what = "intercept"
        elif term == study.time_name and len(result.random_terms) > j + 1:
            what = f"the coefficient of {term}"
        sd = number(result.random_cov[j][j] ** 0.5)
        yield f"Individuals differ in {what} with an SD of {sd}: it is lowest for {lowest}, and highest for {highest}."
    if result.sigma2 is not None:
        about = "their individual's own curve" if result.random_cov else "the average"
        yield f"Values scatter about {about} with an SD of {number(result.sigma2**0.5)}."


def _fit(analysis: Analysis, result: MixedResult) -> Iterator[str]:
    alpha = analysis.settings[ALPHA]
    for each in (each for each in result.comparisons if np.isfinite(each.p)):
        verdict = "fits better" if each.p <= alpha else "does not fit clearly better"
        if each is analysis.versus:
            larger = (
                "This model"
                if each.own_n_parameters > each.n_parameters
                else "The " + VERSUS.remedy() + " model"
            )
            yield larger + f", the larger of the two, {verdict} (p {p_value(each.p, True)})."
        else:
            yield f"The residual structure {verdict} than independent residuals (p {p_value(each.p, True)})."
    correlations, chance = analysis.lags
    if len(chance) and not analysis.model.residuals.correlation and correlations[0] > max(chance[0], 0.05):
        yield (
            f"The residuals of neighbouring visits are still correlated ({correlations[0]:.2f}): try "
            + CORRELATION.remedy("ar1")
            + ", or a richer curve."
        )


def sentences(analysis: Analysis, result: MixedResult) -> list[str]:
    """A paragraph each."""
    if not result.converged:
        return ["Nothing yet, as the fit did not converge. Let fewer terms vary, or use simpler residuals."]
    timed = analysis.study.time is not None
    parts = [
        [*_curves(analysis), *_peaks(analysis, result)] if timed else [],
        _groups(analysis, result) if timed else [],
        _terms(analysis, result),
        _variation(analysis, result),
        _fit(analysis, result),
    ]
    return [text for part in parts if (text := joined(*part))]
