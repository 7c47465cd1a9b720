"""What the numbers of glgc say, in a few plain sentences."""

from ...core.options import Settings
from ...core.result import Coefficient
from ...core.shared_options import ALPHA, LEVEL
from ...report.blocks import Block, Paragraph
from ...report.numbers import number, p_value
from ..common.words import percent
from .analysis import Analysis
from .result import GlgcResult

_MOST_SENTENCES = 8


def _effect(row: Coefficient, p: float, words: str, when: str, level: float) -> str:
    size = f"{number(abs(row.estimate))} {'lower' if row.estimate < 0 else 'higher'}"
    interval = f"{percent(level)} interval {number(row.lower)} to {number(row.upper)}"
    verdict = ": the data are consistent with no effect" if row.lower <= 0 <= row.upper else ""
    return f"{when}, {words} is {size} ({interval}, p {p_value(p, relation=True)}){verdict}."


def sentences(result: GlgcResult, analysis: Analysis, settings: Settings) -> list[Block]:
    model, level, sentences = analysis.model, settings[LEVEL], []
    for j, (row, p) in enumerate(zip(result.coefficients, analysis.beta.p, strict=True)):
        if model.design.common is None:
            break
        what = model.chosen[j // model.design.length]
        term = row.term.removeprefix(f"{what.name}: ")
        if not model.traits:
            interval = f"{percent(level)} interval {number(row.lower)} to {number(row.upper)}"
            sentences.append(f"On average {what.words} is {number(row.estimate)} ({interval}).")
        for trait in model.traits:
            if term == trait.name:
                sentences.append(_effect(row, float(p), what.words, f"For each unit of {term}", level))
            elif trait.levels and term.startswith(f"{trait.name}["):
                reference = trait.levels[int(trait.values[model.fits.members].min())]
                when = f"For {trait.name} {term[len(trait.name) + 1 : -1]} against {reference}"
                sentences.append(_effect(row, float(p), what.words, when, level))
    exact = result.variation_tests[-1].p
    variation = (
        "Individuals differ by more than" if exact <= settings[ALPHA] else "Nothing shows more variation than"
    )
    explained = (
        "measurement error and the covariates explain" if model.traits else "measurement error explains"
    )
    sentences = [
        *sentences[:_MOST_SENTENCES],
        f"{variation} {explained} (p {p_value(exact, relation=True)}).",
    ]
    if standard := result.versus_standard:
        worst = max(standard, key=lambda each: abs(each.bias) / each.se)
        sentences.append(
            f"The standard model '{worst.model}' is the most biased: by "
            f"{abs(worst.bias) / worst.se:.1f} of its standard errors, in {worst.term}."
        )
    return [Paragraph(sentence) for sentence in sentences]
