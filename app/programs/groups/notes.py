"""What the reader of a comparison should know, and the warnings that bear on it."""

from collections.abc import Iterator

import numpy as np

from ....data.table.notes import Note, Weight
from ....data.table.wording import listed
from ....stats.groups.skew import skew_with_spread
from ...core.shared_options import CLUSTER, TRANSFORM
from ...formula.covariates import with_category
from ...report.numbers import p_value, plain
from ..common.cautions import nesting_notes, quantity_notes
from ..common.pair_words import rounding
from .analysis import Analysis
from .options import COVARIATES

_FEWEST_CLUSTERS = 4  # in a group; with fewer, their spread is hardly known
# A lognormal with a coefficient of variation of 0.2 has 0.6, and small samples show less than they have.
_SKEWED, _VERY_SKEWED = 0.4, 0.7
_MUCH_MISSING = 0.3  # of a group at the last time, beyond which its mean owes much to the model
# With individual times anyone's last visit may come early, so it takes more: half, by two thirds of the way.
_MANY_EARLY, _EARLY = 0.5, 2 / 3
# With fewer df, where the smaller group varies more, Welch's test passes nearly twice the false differences.
_FEW_DF = 6


def _untested(analysis: Analysis) -> Iterator[Note]:
    """Names each visit that is shown without a test."""
    study, means, shown, words = analysis.study, analysis.means, analysis.schedule.shown, analysis.words
    times, groups = means.times[shown], slice(means.n_groups)
    places = [
        f"{words.name(name)} at {words.time} {listed(map(plain, times[~known]), most=5)}"
        for name, known in zip(study.groups, means.has_error[groups, shown], strict=True)
        if not known.all()
    ]
    if places:
        cause = "fewer than two clusters" if study.cluster_name else "fewer than two values"
        if study.terms:
            cause += ", or too few to adjust for the covariates"
        yield Note(
            "visit-untested", Weight.REMARK, f"Shown without a test, having {cause}: {listed(places)}."
        )
    if len(still := times[(means.curves.se[groups, shown] == 0).sum(axis=0) > 1]):
        text = f"At {words.time} {listed(map(plain, still))}, groups in which nobody varies are shown without a test."
        yield Note("visit-constant", Weight.REMARK, text)


def _early_end(analysis: Analysis) -> Iterator[Note]:
    words, covered, last = analysis.words, analysis.feature_times, analysis.schedule.regular[-1]
    known = zip(analysis.study.groups, analysis.means.has_error[:, last], strict=False)
    if len(covered) and (short := [words.name(name) for name, has_error in known if not has_error]):
        text = (
            f"Too few of {listed(short)} remain at {words.time} {plain(analysis.means.times[last])}. The last time "
            f"and the features use the span that every group covers, {plain(covered[0])} to {plain(covered[-1])}."
        )
        yield Note("group-runs-out", Weight.CAUTION, text)


def _clusters(analysis: Analysis) -> Iterator[Note]:
    study, sample = analysis.study, analysis.study.sample
    if (name := study.cluster_name) is None:
        group = np.full(study.data.n_individuals, -1)
        group[study.members] = sample.group
        used = [study.data.table.column(ref).name for ref in study.data.request.covariates]
        yield from nesting_notes(study.data, used, group)
        return
    counts = zip(study.groups, map(sample.count_units, sample.members), strict=True)
    if few := [
        f"{count} in {analysis.words.name(level)}" for level, count in counts if count < _FEWEST_CLUSTERS
    ]:
        text = (
            f"There are few clusters ({name}): {listed(few)}. The comparison rests on their number, not on the "
            "individuals', so only a large difference can show, and the p-values are rough."
        )
        yield Note("few-clusters", Weight.CAUTION, text)
    if sample.shares_clusters:
        both = f"{study.group_name},{name}".replace("/", ",")
        text = f"One {name} can hold several groups. If its numbering just starts again in each group, give "
        yield Note("clusters-shared", Weight.GUESS, text + CLUSTER.remedy(both) + ".")


def _covariates(analysis: Analysis) -> Iterator[Note]:
    study = analysis.study
    if study.baseline:
        text = (
            "Adjusting for the first value suits randomised groups only. Groups that differ from the start can "
            "seem to diverge, or not to, by the adjustment alone (Lord's paradox)."
        )
        yield Note("baseline", Weight.CAUTION, text)
    typed = analysis.settings[COVARIATES] or ""
    for trait in study.covariates:
        if trait.levels is None:
            yield from quantity_notes(
                trait.name, trait.values, COVARIATES.remedy(with_category(typed, trait.name))
            )


def _skew(analysis: Analysis) -> Iterator[Note]:
    data, lowest = analysis.data, analysis.data.value_range[0]
    if data.request.transform or lowest < 0:
        return
    skew = skew_with_spread(analysis.schedule.values, analysis.study.sample.group, analysis.means.observed)
    if skew > _SKEWED:
        text = (
            "The values are skewed, and their spread grows with their mean. A few large ones "
            "can then hide a difference or make one. Logs would suit them better: "
        )
        weight = Weight.CAUTION if skew > _VERY_SKEWED else Weight.GUESS
        yield Note("skewed", weight, text + TRANSFORM.remedy("log" if lowest > 0 else "log1p") + ".")


def _losses(analysis: Analysis) -> list[str]:
    """A sentence on the groups that have lost many, if any have."""
    study, words, rows = analysis.study, analysis.words, analysis.schedule.rows
    sizes = np.bincount(study.sample.group)
    if rows is None:
        what, most = f"are missing at {words.time} {plain(analysis.last_time)}", _MUCH_MISSING
        lost = sizes - analysis.means.observed.n[:, analysis.last]
    else:
        times = analysis.schedule.times[analysis.schedule.regular]
        early = times[int(_EARLY * (len(times) - 1))]
        what, most = f"were last seen before {words.time} {plain(early)}", _MANY_EARLY
        lost = np.bincount(study.sample.group[rows.owners[0]], rows.follow_up[1] < early).astype(int)
    heavy = [
        f"{lost[group]:,} of {sizes[group]:,} in {words.name(study.groups[group])}"
        for group in np.flatnonzero(lost > most * sizes)
    ]
    return [f"Many {what}: {listed(heavy, most=3)}."] if heavy else []


def _dropout(analysis: Analysis) -> Iterator[Note]:
    if not analysis.is_followed:
        return
    rows, words, said = analysis.dropout, analysis.words, _losses(analysis)
    first = min(rows, key=lambda row: row.p, default=None)
    if first and first.p * len(rows) < 1 - analysis.level:
        said.append(
            f"In {words.name(first.group)}, those who left after {words.time} {plain(first.time)} were then "
            f"{rounding(first.se)(abs(first.difference))} {'above' if first.difference > 0 else 'below'} those who "
            f"stayed (p {p_value(first.p, relation=True)})."
        )
    if said:
        trust = "The fitted means allow for this only if the values seen before explain who left."
        yield Note("dropout", Weight.CAUTION, " ".join([*said, trust]))


def _few_df(analysis: Analysis) -> Iterator[Note]:
    found, alpha = list(filter(analysis.words.differs, analysis.pairs)), 1 - analysis.level
    if found and all(row.df < _FEW_DF and row.adjusted_p > alpha / 2 for row in found):
        text = (
            f"The difference is narrowly shown, on fewer than {_FEW_DF} degrees of freedom. With so few, chance "
            "differences pass the test more often than its p-value says."
        )
        yield Note("few-df", Weight.CAUTION, text)


def notes_on(analysis: Analysis) -> list[Note]:
    checks = (_clusters, _untested, _early_end, _dropout, _skew, _few_df, _covariates)
    own = [note for check in checks for note in check(analysis)]
    return [*analysis.data.notes, *analysis.study.notes, *analysis.schedule.notes, *own]
