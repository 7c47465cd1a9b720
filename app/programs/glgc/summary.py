"""The summary and the methods paragraph of glgc."""

from collections.abc import Iterator
from typing import Literal

from ....data.measure.measurements import Measurements
from ....data.table.notes import joined
from ....data.table.wording import counted, listed
from ...core.options import Settings
from ...core.result import Coefficient
from ...core.shared_options import ALPHA, DEGREE, LEVEL
from ...formula.design import Part
from ...report.numbers import p_value, plain
from ...report.references import DEMIDENKO_STUKEL, Citations
from ...report.summary import Headline, Summary
from ..common.findings import CurveWords
from ..common.pair_words import level_name, rounding
from ..common.sample_words import gaps_taken_as_they_are, sample
from ..common.units import per_time, time_word, value_unit, value_word
from ..common.words import capitalised, percent, shape
from .analysis import Analysis
from .characteristics import Characteristic
from .options import METHOD
from .result import GlgcResult

_MOST_SIZED = 4  # coefficients of one term
_ESTIMATORS = {
    "moments": "the unbiased method of moments",
    "simple-moments": "the simple method of moments",
    "second-stage": "maximum likelihood in the second stage",
    "ml": "maximum likelihood",
}
Row = tuple[Coefficient, float]  # with its p


def _size(row: Row, words: CurveWords, where: str, first: bool = True) -> str:
    """Such as '0.30 higher in Male (95% interval 0.04 to 0.57, p = 0.03)'."""
    (found, p), written = row, rounding(row[0].se)
    lower, upper = (found.lower, found.upper) if found.estimate >= 0 else (-found.upper, -found.lower)
    limits = words.interval(lower, upper, found.se) if first else f"{written(lower)} to {written(upper)}"
    side = "higher" if found.estimate >= 0 else "lower"
    return f"{written(abs(found.estimate))} {side} {where} ({limits}, p {p_value(p, relation=True)})"


def _levels(term: tuple[Part, ...]) -> list[str]:
    """Of a lone category, in words. Other terms have none."""
    if len(term) != 1 or not (variable := term[0].variable).is_category:
        return []
    return [level_name(variable.label, name[len(variable.label) + 1 : -1]) for name in variable.names]


def _term(term: tuple[Part, ...], names: list[str], rows: list[Row], what: str, words: CurveWords) -> str:
    if not term:
        found = rows[0][0]
        limits = words.interval(found.lower, found.upper, found.se)
        return f"On average {what} is {rounding(found.se)(found.estimate)} ({limits})."
    start = str(capitalised(what))
    places = [f"for each unit of {name}" for name in names]
    if levels := _levels(term):
        start, places = f"Compared with {levels[0]}, {what}", [f"in {level}" for level in levels[1:]]
    sizes = [
        _size(row, words, place, not at) for at, (row, place) in enumerate(zip(rows, places, strict=True))
    ]
    text = f"{start} is {listed(sizes, _MOST_SIZED)}."
    if all(found.lower <= 0 <= found.upper for found, _ in rows):
        return f"No effect of {':'.join(part.variable.label for part in term)} was shown. {text}"
    return text


def _feature(what: Characteristic) -> Literal["change", "average"] | float:
    if what.name.startswith(("value", "intercept")) and what.times:
        return what.times[0]
    return "average" if what.name.startswith(("mean", "intercept")) else "change"


def _named(what: Characteristic, words: CurveWords, data: Measurements) -> str:
    if what.name.startswith(("slope", "velocity")):
        return f"{what.words} ({joined(value_unit(data) or f'change in {words.value}', per_time(data))})"
    if what.name.startswith("value"):
        return f"the {words.value} at {words.time} {plain(what.times[0])}"
    return what.words if words.value == "value" else f"{what.words} ({words.value})"


def _effect_name(term: tuple[Part, ...], coefficient: str, what: Characteristic) -> str:
    """Names a term's last coefficient."""
    if levels := _levels(term):
        return f"{what.words} of {levels[-1]} minus that of {levels[0]}"
    return f"the effect of {coefficient} on {what.words}" if term else what.words


def _findings(
    data: Measurements, analysis: Analysis, result: GlgcResult, level: float
) -> Iterator[tuple[str, Headline]]:
    """Words each term that is part of no interaction, for each characteristic."""
    words = CurveWords(time_word(data), value_word(data), level)
    model, rows = analysis.model, list(zip(result.coefficients, analysis.beta.p.tolist(), strict=True))
    if (design := model.design.common) is None:
        for row in rows[:_MOST_SIZED]:
            found = row[0]
            text = f"The characteristics are {_size(row, words, f'for each unit of {found.term}')}."
            yield text, Headline(found.term, found.estimate, found.lower, found.upper, row[1])
        return
    variables = [{part.variable for part in term} for term in design.terms]
    for place, what in enumerate(model.chosen):
        for term, span, own in zip(design.terms, design.spans, variables, strict=True):
            if any(own < other for other in variables):
                continue
            chosen = rows[place * design.width :][span]
            (found, p), by = chosen[-1], term[0].variable.columns[0] if term else ""
            name = _effect_name(term, design.names[span][-1], what)
            headline = Headline(name, found.estimate, found.lower, found.upper, p, _feature(what), by)
            yield _term(term, design.names[span], chosen, _named(what, words, data), words), headline


def _variation(analysis: Analysis, result: GlgcResult, alpha: float) -> str:
    p = result.variation_tests[-1].p
    start = "Individuals differ by more than" if p <= alpha else "Nothing shows more variation than"
    causes = (
        "measurement error and the covariates explain"
        if analysis.model.traits
        else "measurement error explains"
    )
    return f"{start} {causes} (p {p_value(p, relation=True)})."


def _bias(result: GlgcResult) -> str:
    if not result.versus_standard:
        return ""
    worst = max(result.versus_standard, key=lambda each: abs(each.bias) / each.se)
    return (
        f"The standard model '{worst.model}' is the most biased: by "
        f"{abs(worst.bias) / worst.se:.1f} of its standard errors, in {worst.term}."
    )


def summary(data: Measurements, settings: Settings, analysis: Analysis, result: GlgcResult) -> Summary:
    model, who = analysis.model, sample(data, result.n_individuals, result.n_observations)
    findings = list(_findings(data, analysis, result, settings[LEVEL]))
    covariates = (
        listed(model.design.common.labels[1:], most=20) if model.design.common else "the given design"
    )

    def methods(cite: Citations) -> str:
        chosen = "" if DEGREE in settings else ", chosen by step-up tests"
        return joined(
            who,
            f"A polynomial in {time_word(data)} (degree {result.degree}{chosen}) was fitted to each individual.",
            f"In the general linear growth curve model {cite(DEMIDENKO_STUKEL)}, "
            f"{listed(each.words for each in model.chosen)} {'was' if len(model.chosen) == 1 else 'were'} "
            f"{f'regressed on {covariates}' if covariates else 'averaged'} by generalised least squares, "
            "leaving the rest of each curve free.",
            f"The variation between individuals was estimated by {_ESTIMATORS[settings[METHOD]]}.",
            gaps_taken_as_they_are(data, "completely at random"),
            f"Intervals are {percent(settings[LEVEL])} t intervals, each for its own coefficient alone.",
        )

    rest = f"Each individual's curve is {shape(result.degree)}."
    if (count := len(result.coefficients) - len(model.chosen)) > 1:
        rest = f"The p-values do not allow for there being {counted(count, 'comparison')}. {rest}"
    answer = [
        *(text for text, _ in findings),
        _bias(result),
        f"{rest} {_variation(analysis, result, settings[ALPHA])}",
    ]
    return Summary(who, [text for text in answer if text], methods, findings[0][1])
