"""The answer in plain sentences, and the paragraph for a paper's methods."""

import math

from ....data.table.notes import joined
from ....data.table.wording import counted, listed
from ...report import references
from ...report.numbers import p_value, plain
from ...report.references import Citations
from ...report.summary import Headline, Summary
from ..common.units import value_word
from ..common.words import percent
from .analysis import Analysis
from .options import AT

_MOST_SIZES = 6
_MOST_TIMES = 3
_MOST_GAINS = 2


def _who(analysis: Analysis) -> str:
    study, schedule, words = analysis.study, analysis.schedule, analysis.words
    sizes = [
        f"{name} (n = {len(own):,})" for name, own in zip(study.groups, study.sample.members, strict=True)
    ]
    text = f"{len(study.members):,} individuals"
    if study.sample.cluster is not None:
        text += f", in {study.sample.cluster.max() + 1:,} clusters by {study.cluster_name},"
    groups = listed(sizes) if len(sizes) <= _MOST_SIZES else f"{len(sizes)} groups"
    text += f" were compared by {study.group_name}: {groups}"
    times = schedule.times[schedule.shown]
    if len(times) > _MOST_TIMES:
        text += f", at {len(times)} times from {words.time} {plain(times[0])} to {plain(times[-1])}"
    else:
        text += f", at {words.time} {listed(map(plain, times))}"
    if study.reference is not None:
        text += f", each against {words.name(study.groups[study.reference])}"
    return f"{text}, adjusted for {_adjusted_for(analysis)}." if study.terms else f"{text}."


def _adjusted_for(analysis: Analysis) -> str:
    names = [trait.name for trait in analysis.study.covariates]
    return listed([*names, "the first value"] if analysis.study.baseline else names)


def _narrower(analysis: Analysis) -> str:
    """Where the last time leaves a doubt, and its intervals pay for the other times."""
    if len(analysis.schedule.shown) == 1 or all(map(analysis.words.differs, analysis.last_pairs)):
        return ""
    last = plain(analysis.last_time)
    return (
        f"If {analysis.words.time} {last} was the question from the start, "
        + AT.remedy(last)
        + " narrows its intervals."
    )


def _change(analysis: Analysis) -> list[str]:
    """Groups that differ from the start may yet grow alike, and the reverse."""
    words = analysis.words
    if not (rows := [row for row in analysis.features if row.feature == "change" and row.se > 0]):
        return []
    first, last = map(plain, analysis.feature_times[[0, -1]])
    opening = f"Tested on its own, the change from {words.time} {first} to {last}"
    p = f"p {p_value(min(row.adjusted_p for row in rows), relation=True)}"
    clear = sorted(filter(words.differs, rows), key=lambda row: -abs(row.estimate))
    if not clear:
        return [f"{opening} does not clearly differ between the groups ({p})."]
    gains = []
    for row in clear[:_MOST_GAINS]:
        more, less = (row.group, row.versus) if row.estimate > 0 else (row.versus, row.group)
        size = words.amount(abs(row.estimate), row.se)
        gains.append(
            f"{words.name(more)}'s is {size} {'times' if words.ratios else 'above'} {words.name(less)}'s"
        )
    if rest := len(clear) - len(gains):
        gains.append(counted(rest, "more pair differs", "more pairs differ"))
    return [f"{opening} differs ({p}): {listed(gains)}."]


def _fitted_mean(analysis: Analysis, group: str) -> str:
    """Says why a difference at the last time is not the one that a spreadsheet's averages give."""
    if analysis.is_logged:
        return ""
    mean = analysis.mean_record(analysis.study.groups.index(group), analysis.last)
    fit, observed = (analysis.words.amount(value, mean.se) for value in (mean.fit, mean.observed))
    return (
        "" if fit == observed else f", and its fitted mean is {fit} where those measured average {observed}"
    )


def _tipping(analysis: Analysis) -> list[str]:
    """The least shift of missing values that would undo one of the differences at the last time."""
    if not analysis.tipping:
        return []
    row, words = min(analysis.tipping, key=lambda each: abs(each.shift)), analysis.words
    if analysis.is_logged:
        size = f"{abs(math.expm1(min(row.shift, 50))):.0%}"
    else:
        size = words.amount(abs(row.shift), abs(row.shift))
    other = row.versus if row.shifted == row.group else row.group
    lost = analysis.missing_at_last[row.shifted]
    return [
        f"{words.name(row.shifted)} lacks {counted(lost, 'value')} at {words.time} {plain(analysis.last_time)}"
        f"{_fitted_mean(analysis, row.shifted)}. Were the missing {'one' if lost == 1 else 'ones'} {size} "
        f"{'higher' if row.shift > 0 else 'lower'} than the model expects, its difference from "
        f"{words.name(other)} would no longer be clear."
    ]


def _model(analysis: Analysis, cite: Citations) -> str:
    study, value = analysis.study, value_word(analysis.data)
    whose = "each group's own" if analysis.means.own_covariances else "a pooled"
    if analysis.schedule.rows is None:
        means, covariance = "at each visit", "unstructured working covariance"
    else:
        means, covariance = (
            "as a natural spline in time",
            f"mixed-model working covariance {cite(references.LAIRD_WARE)}",
        )
    adjusted = (
        f", adjusted for {_adjusted_for(analysis)} (with slopes free to change over time),"
        if study.terms
        else ""
    )
    return (
        f"Mean {value} was estimated for each {study.group_name} {means}{adjusted} by generalised least squares under "
        f"{whose} {covariance}, taking any gaps as missing at random."
    )


def _methods(analysis: Analysis, cite: Citations) -> str:
    study = analysis.study
    pairs = (
        "all pairs"
        if study.reference is None
        else f"the comparisons with {analysis.words.name(study.groups[study.reference])}"
    )
    ratios = (
        " Differences of logarithms are given as ratios of geometric means." if analysis.is_logged else ""
    )
    return (
        f"{_model(analysis, cite)} Standard errors are CR2 sandwiches over {study.cluster_name or 'individuals'} "
        f"{cite(references.BELL_MCCAFFREY, references.PUSTEJOVSKY_TIPTON)}, with Satterthwaite's df. P-values and "
        f"{percent(analysis.level)} intervals are adjusted over {pairs} at all times shown, by the largest |z| "
        f"{cite(references.HOTHORN)}.{ratios}"
    )


def summary(analysis: Analysis) -> Summary:
    words, p = analysis.words, analysis.family.overall_p
    tested = [row for row in analysis.pairs if row.adjusted_p == p]
    headline = None
    if tested:
        best = tested[0]
        headline = Headline(
            "the overall test of the groups",
            p=p,
            feature=best.time,
            by=words.group,
            levels=(best.group, best.versus),
        )
    verdict, *rest = words.answer(analysis.pairs, analysis.last_time, _narrower(analysis))
    answer = [verdict, joined(*rest, *_change(analysis)), *_tipping(analysis)]
    answer = [text for text in answer if text]
    return Summary(_who(analysis), answer, lambda cite: _methods(analysis, cite), headline)
