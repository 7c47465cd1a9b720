"""The summary and the further sentences of a program that fits one average polynomial."""

from collections.abc import Sequence

import numpy as np

from ....data.table.notes import joined
from ....stats.inference.mean_curve import Band
from ...core.result import DegreeTest
from ...core.shared_options import ALPHA, BASIS, CENTER, TRANSFORM, VELOCITY
from ...report.numbers import number, plain
from ...report.summary import Methods, Summary
from .curve import AverageCurve
from .findings import CurveWords, no_peak
from .pair_words import rounding
from .units import per_time, time_word, value_unit, value_word
from .words import equation, percent, shape

# Farther than this many periods from time 0, a raw polynomial's terms cancel beyond the digits shown.
_FAR_FROM_ZERO = 5


def words_for(curve: AverageCurve) -> CurveWords:
    data, ratios = curve.data, curve.settings[TRANSFORM] == "log"
    return CurveWords(time_word(data), value_word(data), curve.level, ratios, value_unit(data))


def _shape(curve: AverageCurve, tests: Sequence[DegreeTest]) -> str:
    """Names the degree, and says how far the tests bear it out."""
    text = f"The curve is {shape(curve.basis.degree)}"
    if not tests:
        return f"{text}; no other degree was tested."
    if tests[-1].p > curve.settings[ALPHA]:
        return f"{text}, the simplest that the tests find adequate."
    return f"{text}, the highest allowed: no simpler one is adequate, and this one is untested."


def _slope(curve: AverageCurve) -> str:
    if curve.basis.degree != 1:
        return ""
    slope = curve.mean.velocity.band(np.array(curve.mean.period[:1]), curve.level)
    value, se, lower, upper = (float(each[0]) for each in (slope.value, slope.se, slope.lower, slope.upper))
    limits = words_for(curve).interval(lower, upper, se)
    return joined(
        "It changes by", rounding(se)(value), value_unit(curve.data), per_time(curve.data), f"({limits})."
    )


def _peak(curve: AverageCurve) -> str:
    if not curve.settings[VELOCITY]:
        return ""
    top = curve.peak_velocity
    return words_for(curve).peak(curve.mean.velocity, top) if top else no_peak(curve.basis.degree)


def _individuals(curve: AverageCurve) -> str:
    last = np.array(curve.mean.period[1:])
    if (new := curve.predict(curve.basis.rows(last))) is None:
        return ""
    band, written = Band.of(last, new, curve.level), rounding(float(new.se[0]))
    return (
        f"Individuals vary: at {time_word(curve.data)} {plain(last[0])}, a new one should lie between "
        f"{written(band.lower[0])} and {written(band.upper[0])} ({percent(curve.level)} prediction interval)."
    )


def curve_summary(
    who: str,
    curve: AverageCurve,
    tests: Sequence[DegreeTest],
    methods: Methods,
    more: Sequence[str] = (),
    verdict: str = "",
    gloss: str = "",
) -> Summary:
    """`verdict` stands before the change in the average and `gloss` after it, and `more` before the lesser findings."""
    words = words_for(curve)
    course = joined(words.change(curve.change), words.turns(curve.mean))
    answer = [
        joined(verdict, course, gloss),
        _peak(curve),
        *more,
        joined(_shape(curve, tests), _slope(curve)),
        _individuals(curve),
    ]
    return Summary(who, [text for text in answer if text], methods, words.headline(curve.change))


def degree_method(curve: AverageCurve, tests: Sequence[DegreeTest]) -> str:
    """Names the polynomial, for a methods paragraph."""
    text = f"a polynomial of degree {curve.basis.degree} in {curve.data.time_name}"
    return f"{text} (chosen by step-up tests at the {curve.settings[ALPHA]:g} level)" if tests else text


def written_out(curve: AverageCurve) -> str:
    """Gives the equation, if it is in plain powers."""
    if curve.settings[BASIS] != "raw":
        return ""
    values, terms = zip(*((number(each.estimate), each.term) for each in curve.coefficients), strict=True)
    text = f"The average curve is {shape(curve.basis.degree)}: {curve.data.value_name} = {equation(values, terms)}."
    first, last = curve.mean.period
    far = min(abs(first), abs(last)) > _FAR_FROM_ZERO * (last - first)
    if far and curve.basis.degree and not curve.settings[CENTER]:
        text += (
            " Time 0 is so far away that rounded coefficients lose the curve: use " + CENTER.remedy() + "."
        )
    return text
