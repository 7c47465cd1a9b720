"""What the user should know of a fit: what was chosen, and where it may mislead."""

from collections.abc import Iterator

import numpy as np

from ....data.table.notes import Note, Weight
from ....data.table.wording import listed
from ....stats.curves.adequacy import unbent_groups
from ....stats.curves.choice import Verdict
from ...report.numbers import plain
from ..common.bands import extrapolation_notes
from ..common.cautions import cluster_in_mixed, nesting_notes, swing_notes
from ..common.forecasts import newcomer_notes
from ..common.inputs import named
from ..common.pair_words import rounding
from ..common.units import time_word
from ..common.words import program, programs
from .analysis import Analysis
from .options import AUTO, RANDOM, SHAPE, SPLINE_DF, SPREAD
from .shapes import SPREAD_WORDS

# Fewer individuals than this for each curve say little about how individuals vary.
_FEW = 5
# An exponential curve whose velocity changes by less than this factor over the data is all but straight.
_STRAIGHT = 1.5
# A bias of this many standard errors brings the cover of a 95% interval down to 83%.
_KNOT_SHIFT = 1.0


def _way_out(analysis: Analysis) -> str:
    """From a shape that does not suit."""
    free = program("groups") if analysis.study.groups else programs("mixed")
    if analysis.settings[SHAPE] == AUTO:
        return "No shape here did better: see " + free + "."
    if analysis.shape.is_flexible:
        return "Try a larger " + SPLINE_DF.remedy() + ", or " + free + "."
    return "Try " + SHAPE.remedy(AUTO) + "."


def _whose(analysis: Analysis, groups: list[int]) -> str:
    study = analysis.study
    if len(groups) == len(study.groups):
        return " of each group"
    return f" of {listed(map(study.name_of, groups), most=3)}" if study.groups else ""


def _convergence(analysis: Analysis) -> Iterator[Note]:
    solution, shape = analysis.solution, analysis.shape
    if not solution.converged:
        fewer = (
            "Name fewer parameters in " + RANDOM.remedy() + ". "
            if len(analysis.wishes.random or ()) > 1
            else ""
        )
        text = f"No start led to a settled {analysis.words.title} curve, which seldom happens where the shape suits. "
        yield Note("not-converged", Weight.GRAVE, text + fewer + _way_out(analysis))
    elif solution.at_limit:
        ran = [
            shape.names[j]
            for j in np.flatnonzero(solution.model.at_limit(solution.state.typical).any(axis=1))
        ]
        text = (
            f"The data do not have the shape of {analysis.words.with_article}: its {listed(ran)} ran on without "
            "end, and was stopped. Read the curve within the data, but do not quote its parameters. "
        )
        yield Note("at-limit", Weight.GRAVE, text + _way_out(analysis))


def _asymptote(analysis: Analysis) -> Iterator[Note]:
    if len(groups := unbent_groups(analysis.solution)):
        text = (
            f"The asymptote{_whose(analysis, groups.tolist())} is a guess: the data stop short of where the curves "
            "level off. Any final size, and its interval, rests on the formula and not on measurements."
        )
        yield Note("asymptote-guess", Weight.CAUTION, text)


def _peak_near_edge(analysis: Analysis) -> Iterator[Note]:
    found = analysis.fit.by_group(analysis.landmarks.of_groups["peak_time"])
    half, (first, last) = (
        found.half_interval(analysis.level),
        np.transpose([c.period for c in analysis.curves]),
    )
    if len(groups := np.flatnonzero((found.value - half < first) | (found.value + half > last))):
        text = (
            f"The peak{_whose(analysis, groups.tolist())} may lie outside the data: the interval for its time runs "
            "past them, so they do not show that growth both quickens and slows."
        )
        yield Note("peak-near-edge", Weight.CAUTION, text)


def _swings(analysis: Analysis) -> Iterator[Note]:
    """Only a spline can turn where the data do not."""
    study, sample = analysis.study, analysis.study.sample
    if not analysis.shape.is_flexible:
        return
    way_out = "a smaller " + SPLINE_DF.remedy() + " or another " + SHAPE.remedy() + " may do better."
    for group, curve in enumerate(analysis.curves):
        own = sample.group[sample.owner] == group
        residuals = sample.owner[own], sample.scales.user_time(sample.time[own]), analysis.fit.residuals[own]
        whose = study.name_of(group) if study.groups else ""
        if notes := swing_notes(study.data, curve.value_at, residuals, whose, way_out=way_out):
            yield from notes
            return


def _knots(analysis: Analysis) -> Iterator[Note]:
    """A spline's peak is drawn towards a knot, and its interval takes the knots as given."""
    sample, df = analysis.study.sample, analysis.settings[SPLINE_DF] + 1
    if not analysis.shape.is_flexible or "peak_time" not in analysis.found_landmarks:
        return
    found = analysis.fit.by_group(analysis.found_landmarks["peak_time"])
    other = analysis.landmarks.with_finer_spline(analysis.shape.for_times(sample.time, df))
    shifts = np.nan_to_num(np.abs(other - found.value) / found.se)
    if shifts[group := int(shifts.argmax())] > _KNOT_SHIFT:
        time = rounding(found.se[group])
        text = (
            f"The time of the peak depends on the spline more than its interval allows. The peak"
            f"{_whose(analysis, [group])} moves from {time(found.value[group])} to {time(other[group])} with "
        )
        yield Note(
            "peak-follows-knots", Weight.CAUTION, text + SPLINE_DF.remedy(df) + ". Say so where you quote it."
        )


def _misses(analysis: Analysis) -> Iterator[Note]:
    means, data = analysis.means, analysis.study.data
    if not len(misses := means.misses):
        return
    worst = misses[0]
    size, time = rounding(abs(means.residual.mean[worst])), plain(float(f"{means.time[worst]:.6g}"))
    text = (
        f"The curve misses {len(misses)} of the {len(means.time)} observed means. At {time_word(data)} {time} the "
        f"mean{_whose(analysis, [int(means.group[worst])])} is {size(means.observed.mean[worst])}, where the fit gives "
        f"{size(means.fitted[worst])}. "
    )
    yield Note("misses-means", Weight.CAUTION, text + _way_out(analysis))


def _choices(analysis: Analysis) -> Iterator[Note]:
    model, shape, wishes = analysis.solution.model, analysis.shape, analysis.wishes
    retreated = bool(analysis.choice.search and analysis.choice.search.retreated)
    ground = "As a fuller model did not converge" if retreated else "By BIC"
    if wishes.random is None:
        fixed = [shape.names[j] for j in shape.individual if j not in model.random]
        rest = f", and share their {listed(fixed)}" if fixed else ""
        text = f"{ground}, individuals differ in {listed(analysis.random_terms)}{rest}. "
        yield Note("random-chosen", Weight.GUESS, text + RANDOM.remedy() + " names others.")
    if wishes.spread is None:
        why = ground if model.sample.is_positive else "As some values are zero or below"
        other = " " + SPREAD.remedy() + " sets another." if model.sample.is_positive else ""
        yield Note(
            "spread-chosen", Weight.GUESS, f"{why}, the residual SD is {SPREAD_WORDS[model.spread]}." + other
        )
    if (count := analysis.choice.n_choosing) < model.sample.n_individuals and None in (
        wishes.random,
        wishes.spread,
    ):
        text = f"Models were compared on a sample of {count:,} individuals, and the chosen one fitted to all."
        yield Note("chosen-on-sample", Weight.REMARK, text)
    for other_shape in analysis.choice.candidates:
        if other_shape.verdict is Verdict.NEEDLESS_SPLINE:
            text = (
                f"A spline has a lower BIC, but the {analysis.words.title} curve follows the observed means, and its "
                "parameters say more. " + SHAPE.remedy(other_shape.shape.name) + " fits the spline."
            )
            yield Note("spline-passed-over", Weight.GUESS, text)


def _model(analysis: Analysis) -> Iterator[Note]:
    solution, study, shape = analysis.solution, analysis.study, analysis.shape
    if solution.singular:
        text = (
            "The covariance of the random parameters is singular: one hardly varies, or follows from the others. "
            "That is a result, not a failure, and the curve stands."
        )
        yield Note("singular", Weight.REMARK, text)
    if held := [shape.names[j] for j in solution.model.held]:
        text = (
            f"The typical {listed(held)}{_whose(analysis, [0])} are held at zero, as the data cannot tell them from "
            "a change in the spline."
        )
        yield Note("held", Weight.REMARK, text)
    if shape.name == "exponential" and np.abs(solution.state.typical[1]).max() < np.log(_STRAIGHT):
        text = "The curve is all but straight over these times, and far from doubling. A line would say as much: see "
        yield Note("no-bend", Weight.CAUTION, text + program("mixed") + ".")
    sizes = np.bincount(study.sample.group)
    if len(few := np.flatnonzero(sizes < _FEW)):
        text = f"The curve{_whose(analysis, few.tolist())} rests on under {_FEW} individuals, so intervals are rough."
        yield Note("few-individuals", Weight.CAUTION, text)


def _outside(analysis: Analysis) -> Iterator[Note]:
    study, times, (first, last) = analysis.study, analysis.times, analysis.period
    yield from extrapolation_notes(study.data, times)
    for group in range(len(study.groups)):
        within = times[(times >= first) & (times <= last)]
        yield from extrapolation_notes(
            study.data, within, analysis.curves[group].period, study.name_of(group)
        )
    if analysis.newcomers:
        yield from newcomer_notes(analysis.newcomers, analysis.period)


def _design(analysis: Analysis) -> Iterator[Note]:
    study, data = analysis.study, analysis.study.data
    if len(lacking := np.delete(np.arange(data.n_individuals), study.members)):
        yield Note(
            "group-missing",
            Weight.CAUTION,
            f"Left out for want of {study.group_name}: {named(data, lacking)}.",
        )
    group = np.full(data.n_individuals, -1)
    group[study.members] = study.sample.group
    yield from nesting_notes(data, (), group, cluster_in_mixed)


def notes_on(analysis: Analysis) -> Iterator[Note]:
    yield from analysis.study.data.notes
    yield from analysis.study.notes
    for notes in (
        _convergence,
        _misses,
        _swings,
        _knots,
        _asymptote,
        _peak_near_edge,
        _model,
        _design,
        _outside,
        _choices,
    ):
        yield from notes(analysis)
