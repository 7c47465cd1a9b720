"""Where the data speak against what the model assumes, so that its answer may mislead."""

from collections.abc import Iterator

import numpy as np

from ....data.table.notes import Note, Weight, joined
from ....stats.algebra.grouping import rows_of
from ....stats.arrays import Ints
from ....stats.inference.distributions import f_quantile, f_tail
from ....stats.mixed.spread import Spread
from ...core.shared_options import AT
from ...report.numbers import p_value
from ..common import cautions, plots
from ..common.bands import extrapolation_notes
from ..common.findings import is_placed, unplaced_peak_notes
from ..common.pair_words import level_name
from ..common.units import time_word
from ..common.words import program
from .analysis import Analysis
from .column_notes import describing_categories
from .options import DF, ERRORS, METHOD

# For each sign of uneven spread: the p-value below which it is believed, and the ratio of SDs from which
# it matters. The second keeps a large study from being warned of a trifle.
_GROUPS = 0.02, 1.3
_TIMES = 0.002, 1.8
_SLOPES = 0.005, 1.2
# A pooled variance does two groups no harm from these ratios of their sizes, and of their series' lengths.
_LIKE_SIZE, _LIKE_LENGTH = 0.85, 0.93
_LEFT_CORRELATED = 0.4  # between neighbouring residuals; from here a trend's variance is about doubled
_TOO_LIBERAL = 0.075  # false alarms of a 5% test: the limit of Bradley (1978)
_UNTRUSTED = "Its tests cannot be trusted: use " + program("groups") + "."


def _counts(ratio: float, p: float, limits: tuple[float, float]) -> bool:
    return p < limits[0] and ratio >= limits[1]


def _is_balanced(group: Ints, counts: Ints) -> bool:
    """Two groups are safe from unequal spread if they are alike in size, and in how many values they lose."""
    individuals = np.bincount(group[np.cumsum(counts) - 1])
    lengths = np.bincount(group) / individuals
    alike = (
        individuals.min() >= _LIKE_SIZE * individuals.max() and lengths.min() >= _LIKE_LENGTH * lengths.max()
    )
    return bool(alike) and len(individuals) == 2


def _compared(analysis: Analysis) -> tuple[Ints, list[str]]:
    """Gives each row's group and their names: the curves' groups, else the first category of individuals."""
    curves = analysis.curves
    if curves.group_name or not (found := describing_categories(analysis)):
        return curves.group_of_row, [curves.name(group) for group in range(len(curves.groups))]
    name, factor = next(iter(found.items()))
    return factor.codes, [level_name(name, level) for level in factor.levels]


def _group_spread(analysis: Analysis, spread: Spread) -> Note | None:
    group, names = _compared(analysis)
    found = None if analysis.fit.between_clusters else spread.between_groups(group)
    if found is None or not _counts(found.ratio, found.p, _GROUPS):
        return None
    text = (
        f"The groups differ in spread: {names[found.widest]} varies {found.ratio:.1f} times as much as "
        f"{names[found.narrowest]} (p {p_value(found.p, relation=True)}), which this model does not allow for. "
    )
    if _is_balanced(group, analysis.study.counts):
        text += "As they are of like size the tests should hold, but each group's own band does not: use "
        return Note("unequal-spread", Weight.REMARK, text + program("groups") + ".")
    return Note("unequal-spread", Weight.GRAVE, text + _UNTRUSTED)


def _time_fault(analysis: Analysis, spread: Spread) -> str:
    """Says how the spread or the correlation over time departs from the model's, if it does."""
    over_time = spread.over_time(analysis.study.times("A curve"), _compared(analysis)[0])
    if over_time and _counts(over_time[1].ratio, over_time[1].p, _TIMES):
        (times, found), name = over_time, time_word(analysis.study.data)
        return (
            f"The spread changes over time in a way that this model lacks: it allows too much at {name} "
            f"{times[found.narrowest]:.4g} and too little at {times[found.widest]:.4g}, {found.ratio:.1f}-fold in all."
        )
    if _counts(*(excess := spread.slope_excess()), _SLOPES):
        return f"The individuals' slopes vary {excess[0]:.1f} times as much as this model allows."
    correlations, chance = analysis.lags
    if len(chance) and correlations[0] > max(2 * chance[0], _LEFT_CORRELATED):
        return f"Neighbouring residuals are correlated ({correlations[0]:.2f}) beyond what this model allows."
    return ""


def _time_spread(analysis: Analysis, spread: Spread) -> Note | None:
    if not (fault := _time_fault(analysis, spread)):
        return None
    if len(_compared(analysis)[1]) > 1:
        return Note("changing-spread", Weight.GRAVE, joined(fault, _UNTRUSTED))
    text = f"{fault} Its intervals and tests cannot be trusted: use " + ERRORS.remedy("robust")
    return Note("changing-spread", Weight.CAUTION, text + ".")


def _spread_notes(analysis: Analysis) -> list[Note]:
    """Gives one note at most, as the signs share their causes and their remedy."""
    spread = Spread.of(analysis.fit, analysis.study.times("A curve"))
    if spread.rests_on_one_value:
        return []  # the data check names it
    found = filter(None, (_group_spread(analysis, spread), _time_spread(analysis, spread)))
    return sorted(found, key=lambda note: -note.weight)[:1]


def _unstructured_notes(analysis: Analysis) -> Iterator[Note]:
    """On complete data the exact test is Hotelling's, which shows how often Satterthwaite's would err."""
    if not analysis.model.residuals.visits or analysis.settings[DF] != "satterthwaite":
        return
    times, strata = analysis.model.z.width, analysis.model.strata
    individuals = int(np.bincount(strata.codes).min()) if strata else len(analysis.study.counts)
    k, df = max(times - 1, 1), max(individuals - len(analysis.curves.groups), times)
    exact_df = df - k + 1
    if f_tail(f_quantile(0.95, k, df) * exact_df / df, k, exact_df) > _TOO_LIBERAL:
        text = (
            f"An unstructured covariance of {times} times is poorly known from {individuals} individuals, and "
            "Satterthwaite's df do not make up for that: the p-values are too small. Use "
        ) + DF.remedy("kenward-roger")
        if METHOD in analysis.settings:
            text += " " + METHOD.remedy("reml")
        yield Note("unstructured-few", Weight.GRAVE, text + ".")


def _examined_rows(analysis: Analysis, group: int) -> Ints:
    counts = analysis.study.counts
    members = np.flatnonzero(analysis.curves.group_of_row[np.cumsum(counts) - 1] == group)
    return rows_of(counts, members[plots.spread_sample(len(members), cautions.MOST_CHECKED)])


def _swing_notes(analysis: Analysis, group: int) -> list[Note]:
    curves, study, fit, rows = analysis.curves, analysis.study, analysis.fit, _examined_rows(analysis, group)
    residuals = (
        study.owner[rows],
        study.times("A curve")[rows],
        fit.problem.y[rows] - fit.mean(fit.problem.x[:, rows].T),
    )
    return cautions.swing_notes(
        study.data, curves.mean(group).value_at, residuals, curves.name(group), analysis.as_measured
    )


def _extrapolation_notes(analysis: Analysis) -> list[Note]:
    curves, data = analysis.curves, analysis.study.data
    if AT in analysis.settings and (notes := extrapolation_notes(data, analysis.times, curves.period)):
        return notes
    short = [group for group, period in enumerate(curves.periods) if period != curves.period]
    notes = [
        each
        for group in short
        for each in extrapolation_notes(data, analysis.times, curves.periods[group], curves.name(group))
    ]
    return notes[:1]


def cautions_on(analysis: Analysis) -> Iterator[Note]:
    """A fit that did not converge gets none, as its residuals mean nothing."""
    if analysis.study.time is None or not analysis.fit.optimum.converged:
        return
    curves = analysis.curves
    if analysis.settings[ERRORS] != "robust":
        yield from _unstructured_notes(analysis)
        yield from _spread_notes(analysis)
    if curves.is_smooth:
        yield from next(
            filter(None, (_swing_notes(analysis, group) for group in range(len(curves.groups)))), []
        )
        yield from _extrapolation_notes(analysis)
    if unplaced := [peak for peak in analysis.peak_velocities() if not is_placed(peak)]:
        yield from unplaced_peak_notes(unplaced[0], curves.name(curves.groups.index(unplaced[0].group or "")))
