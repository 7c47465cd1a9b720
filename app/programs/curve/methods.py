"""The paragraph for a paper's methods."""

from collections.abc import Iterator

from ....data.table.wording import listed
from ...report import references
from ...report.references import Citations
from ..common.sample_words import gaps_taken_as_they_are
from ..common.words import percent
from .analysis import Analysis
from .options import AUTO, SHAPE, SPLINE_DF
from .shapes import SPREAD_WORDS


def _chosen(analysis: Analysis) -> Iterator[str]:
    if analysis.settings[SHAPE] == AUTO:
        yield "the shape"
    if analysis.wishes.random is None:
        yield "the random effects"
    if analysis.wishes.spread is None and analysis.study.sample.is_positive:
        yield "the residual spread"


def method_sentences(analysis: Analysis, cite: Citations) -> Iterator[str]:
    study, data, words, sample = analysis.study, analysis.study.data, analysis.words, analysis.study.sample
    curve = f"{words.with_article} {cite(words.source)}" if words.source else words.with_article
    if analysis.shape.is_flexible:
        curve += f" with a spline of {analysis.settings[SPLINE_DF]} degrees of freedom"
    yield (
        f"The course of {data.value_name} over {data.time_name} ({sample.n_individuals:,} individuals, "
        f"{len(sample.time):,} measurements) was modelled by {curve}, as a nonlinear mixed model with normal random "
        f"effects on {listed(analysis.random_terms)}, and a residual standard deviation that was "
        f"{SPREAD_WORDS[analysis.solution.model.spread]}."
    )
    if study.groups:
        varying = listed(analysis.shape.names[j] for j in analysis.shape.individual)
        yield f"Each level of {study.group_name} had its own {varying}."
    yield f"It was fitted by maximum likelihood, by alternating linearisation {cite(references.LINDSTROM_BATES)}."
    yield gaps_taken_as_they_are(data, "at random")
    if chosen := listed(_chosen(analysis)):
        yield f"BIC guided the choice of {chosen}; the intervals do not allow for that choice."
    yield f"The {percent(analysis.level)} intervals are by the delta method, with t on {analysis.fit.df:,} df."
    if study.groups:
        yield f"Groups were compared with CR2 sandwich errors over individuals {cite(references.BELL_MCCAFFREY)}."
    if len(study.groups) > 2:
        yield f"Within each feature, p-values were adjusted for the number of pairs {cite(references.HOTHORN)}."
