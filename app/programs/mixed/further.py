"""The lesser findings, which close the report."""

from collections.abc import Iterator

import numpy as np

from ....data.table.notes import joined
from ....data.table.wording import listed
from ....stats.arrays import Floats, Ints, Mask
from ...core.shared_options import ALPHA
from ...formula.design import INTERCEPT
from ...report.blocks import Block
from ...report.numbers import number, p_value, plain
from ..common.findings import further_findings
from ..common.words import percent
from .analysis import Analysis
from .options import CORRELATION, VERSUS
from .result import MixedResult

_MOST_GROUPS = 12
_FINE_GRID = 2001
_WORTH_MODELLING = 0.05  # a correlation left in the residuals


def extremes(analysis: Analysis) -> list[tuple[int, Ints, Ints]]:
    """Gives, for each random effect that varies: its place, then the lowest and the highest individuals."""
    effects = analysis.fitted.effects[0]
    count = min(5 if len(effects) <= 2 else 2, max(effects.shape[1] // 10, 1))
    orders = ((j, np.argsort(own, kind="stable")) for j, own in enumerate(effects) if np.ptp(own) > 0)
    return [(j, order[:count], order[::-1][:count]) for j, order in orders]


def _stretches(analysis: Analysis, times: Floats, marked: Mask) -> str:
    name = analysis.study.data.time_name
    if marked.all():
        return f"throughout ({name} {plain(times[0])} to {plain(times[-1])})"
    if not analysis.curves.is_smooth:
        return f"at {name} {listed(map(plain, times[marked]), most=12)}"
    digits = 2 - int(np.floor(np.log10(times[-1] - times[0])))
    edges = np.flatnonzero(np.diff(np.r_[False, marked, False])).reshape(-1, 2) - np.arange(2)
    return listed(f"from {name} {plain(a)} to {plain(b)}" for a, b in times[edges.astype(int)].round(digits))


def _when(analysis: Analysis) -> Iterator[str]:
    """Says only where a band excludes zero. It guards against so much that its silence shows nothing."""
    curves, found = analysis.curves, []
    times = np.linspace(*curves.period, _FINE_GRID) if curves.is_smooth else curves.grid
    for group in range(1, len(curves.groups))[:_MOST_GROUPS]:
        band, (first, last) = curves.difference(times, group), curves.shared_period(0, group)
        seen = (times >= first) & (times <= last)
        for side, clear in ("above", seen & (band.lower > 0)), ("below", seen & (band.upper < 0)):
            if clear.any():
                found.append(
                    f"{curves.name(group)} lies {side} {curves.name(0)} {_stretches(analysis, times, clear)}"
                )
    if found:
        yield (
            f"Even by the {percent(analysis.level)} band that holds for all times and groups at once, "
            f"{'; '.join(found)}. That band is cautious, so the groups may well differ at other times too."
        )


def _variation(analysis: Analysis, result: MixedResult) -> Iterator[str]:
    study = analysis.study
    # No one coefficient of a bending curve means much by itself.
    powers = {
        name for each in analysis.model.z.variables if study.time_name in each.columns for name in each.names
    }
    unnamed = {INTERCEPT, *powers} if len(powers) > 1 else set()
    found = [each for each in extremes(analysis) if result.random_terms[each[0]] not in unnamed]
    if found and result.random_cov:
        j, *ends = found[-1]
        lowest, highest = (listed(study.data.ids[int(who)] for who in study.members[end[:3]]) for end in ends)
        term = result.random_terms[j]
        what = {INTERCEPT: "level", study.time_name: "slope"}.get(term, f"the effect of {term}")
        if term == INTERCEPT and len(result.random_terms) > 1:
            what = "intercept"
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
    if (
        len(chance)
        and not analysis.model.residuals.correlation
        and correlations[0] > max(chance[0], _WORTH_MODELLING)
    ):
        yield (
            f"The residuals of neighbouring visits are still correlated ({correlations[0]:.2f}): try "
            + CORRELATION.remedy("ar1")
            + ", or a richer curve."
        )


def findings(analysis: Analysis, result: MixedResult) -> list[Block]:
    if not result.converged:
        return []
    parts = [
        _when(analysis) if result.group_tests else (),
        _variation(analysis, result),
        _fit(analysis, result),
    ]
    return further_findings(*(joined(*part) for part in parts))
