"""The summary and the methods paragraph of missing."""

from ....data.table.notes import joined
from ....data.table.wording import counted
from ...report.references import BARNARD_RUBIN, HOTHORN, LITTLE, RUBIN, SCHNEIDERMAN, Citations
from ...report.summary import Headline, Summary
from ..common.curve_summary import curve_summary, degree_method
from ..common.pair_words import rounding
from ..common.sample_words import one_sample, sample
from ..common.words import percent, shape
from .analysis import Analysis
from .by_group import GroupCurves
from .options import NOISE
from .single import SingleImputation


def _methods(analysis: Analysis, cite: Citations) -> str:
    data, single, multiple = analysis.study.data, analysis.single, analysis.multiple
    parts = [sample(data, data.n_individuals, data.n_observations)]
    if single and not analysis.study.summary.n_missing:
        return joined(*parts, single.before.method(cite))
    if multiple:
        parts.append(
            f"Missing values were assumed to be missing at random, and were imputed {multiple.count} times by data "
            f"augmentation under a multivariate normal model (seed {multiple.seed}). In each completed table, each "
            f"individual was fitted by {degree_method(multiple.curve, analysis.degree_tests)}. The mean coefficients "
            f"were pooled by Rubin's rules {cite(RUBIN, BARNARD_RUBIN)}, "
            f"with {percent(multiple.curve.level)} t intervals."
        )
        if by_group := multiple.by_group:
            parts.append(
                f"{by_group.note} Each group was pooled apart, and their differences "
                f"were adjusted over all pairs and times by the largest |z| {cite(HOTHORN)}."
            )
    elif single:
        noise = ""
        if analysis.settings[NOISE] == "donor":
            noise = f", plus the residual of a randomly drawn complete individual (seed {analysis.seed})"
        parts.append(
            f"Each missing value was filled in once, by its regression on the individual's other values as estimated "
            f"from the {len(analysis.study.complete_rows):,} complete individuals{noise} {cite(SCHNEIDERMAN)}. "
            f"{single.after.method(cite)} They take the filled-in values as if they had been measured."
        )
    if analysis.account.test:
        parts.append(
            f"Whether values were missing completely at random was examined by Little's test {cite(LITTLE)}."
        )
    return joined(*parts)


def _group_summary(analysis: Analysis, by_group: GroupCurves, count: int) -> Summary:
    data, groups, pairs = analysis.study.data, by_group.groups, by_group.pairs
    who = sample(
        data, data.n_individuals, data.n_observations, f" in {len(groups.levels)} groups by {groups.name}"
    )
    verdict, *details = by_group.words.answer(pairs)
    pooling = (
        f"These results pool {count} random imputations made within the groups, so their intervals allow for the gaps. "
        f"Each group's curve is {shape(analysis.degree)}."
    )
    headline = None
    if tested := [row for row in pairs if row.se > 0]:
        best = min(tested, key=lambda row: row.adjusted_p)
        headline = Headline(
            "the overall test of the groups",
            p=best.adjusted_p,
            feature=best.time,
            by=groups.name,
            levels=(best.group, best.versus),
        )
    return Summary(who, [verdict, pooling, *details], lambda cite: _methods(analysis, cite), headline)


def _beside_plain_means(single: SingleImputation) -> str:
    """Rao's curve weighs the times by their covariance, so it can pass well clear of a column's mean."""
    change = single.after.curve.change
    written = rounding(change.se)
    first, last = map(written, single.imputation.filled[:, [0, -1]].mean(axis=0).tolist())
    if (first, last) == (written(change.start_value), written(change.end_value)):
        return ""
    return f"That is Rao's fitted curve; the filled-in table's plain means are {first} and {last}."


def summary(analysis: Analysis) -> Summary:
    data, single, multiple = analysis.study.data, analysis.single, analysis.multiple
    if multiple and multiple.by_group:
        return _group_summary(analysis, multiple.by_group, multiple.count)
    tests, verdict, gloss, more = analysis.degree_tests, "", "", []
    if gaps := analysis.study.summary.n_missing:
        more = [analysis.account.verdict()]
        if multiple:
            verdict = f"These results pool {multiple.count} random imputations, so their intervals allow for the gaps."
        elif single:
            chance = "" if analysis.seed is None else ", partly at random: another seed gives other numbers"
            verdict = f"{counted(gaps, 'value was', 'values were')} filled in, once{chance}."
            tests, gloss = single.after.tests, _beside_plain_means(single)
    who = one_sample(data, data.n_individuals, data.n_observations)
    return curve_summary(
        who, analysis.quoted, tests, lambda cite: _methods(analysis, cite), more, verdict, gloss
    )
