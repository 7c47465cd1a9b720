"""Which method to trust with these gaps, and the summary that says so.

The advice follows the simulation in docs/simulations.md.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ....data.table.notes import Note, Weight, joined
from ....data.table.wording import listed
from ...core.shared_options import DEGREE
from ...report.numbers import plain
from ...report.references import (
    CARTER_YANG,
    KENWARD_ROGER,
    LAIRD_WARE,
    LITTLE,
    RUBIN,
    SCHNEIDERMAN,
    Citations,
)
from ...report.summary import Summary
from ..common.curve import AverageCurve
from ..common.curve_summary import words_for
from ..common.pair_words import rounding
from ..common.sample_words import one_sample, sample
from ..common.units import time_word
from ..common.words import program, shape
from ..missing.gap_account import UNSEEN, GapAccount
from ..missing.side_by_side import half_widths
from .analysis import COMPLETE, CY, MIXED, MULTIPLE, SINGLE, Method, Outcome

_WELL_INSIDE = 0.5  # of a half interval, or about one standard error


@dataclass(frozen=True)
class Advice:
    trusted: tuple[Method, ...]  # the first choice first
    choice: str
    reason: str = ""
    agreement: str = ""  # a `Note` where the methods disagree
    caveat: str = ""

    @property
    def sentences(self) -> tuple[str, ...]:
        return tuple(filter(None, (joined(self.choice, self.reason), self.agreement, self.caveat)))


def _case(account: GapAccount) -> tuple[tuple[Method, ...], str]:
    """Gives the methods whose intervals hold with such gaps, and what is wrong with the others."""
    summary = account.study.summary
    harm = (
        "biases complete cases badly and Carter-Yang somewhat; single imputation's intervals are too narrow"
    )
    if not summary.n_missing:
        return (COMPLETE, MIXED, CY), "With no gaps there is nothing to impute, and " + program(
            "2stg"
        ) + " is exact."
    if account.depends_on_values:
        return (MIXED, MULTIPLE), (f"The gaps depend on the values, which {harm}.")
    if summary.over_half_dropout:
        return (MIXED, MULTIPLE), (
            f"Dropout often depends on earlier values, even where the tests miss it. That {harm}."
        )
    found = (
        "No test shows that your gaps depend on the values"
        if account.test
        else "Your gaps could not be tested"
    )
    return (MIXED, MULTIPLE, CY), (
        f"{found}. If they fell by chance, complete cases are valid but waste data, and the intervals of "
        "single imputation are too narrow."
    )


def _agreement(curves: Mapping[Method, AverageCurve], best: Method) -> str:
    """Words the largest gap between any two methods: as a warning, if any curve leaves the best's intervals."""
    if len(methods := list(curves)) == 1:
        return ""
    reference, data = curves[best].marginal, curves[best].data
    fits = np.array([[point.fit for point in curves[method].marginal] for method in methods])
    relative = np.abs(fits - fits[methods.index(best)]) / half_widths(reference)
    at = int(np.ptp(fits, axis=0).argmax())
    low, high = int(fits[:, at].argmin()), int(fits[:, at].argmax())
    written = rounding(reference[at].se)
    gap = (
        f"by up to {written(np.ptp(fits[:, at]))}, at {time_word(data)} {plain(reference[at].time)}: "
        f"{written(fits[low, at])} by {methods[low].name} against {written(fits[high, at])} by {methods[high].name}"
    )
    if relative.max() <= 1:
        matter = "little" if relative.max() < _WELL_INSIDE else "somewhat"
        return f"Here the choice matters {matter}. The curves differ {gap}. All lie inside the advised intervals."
    text = f"The methods disagree, {gap}."
    if best == MIXED and MULTIPLE in curves and relative[methods.index(MULTIPLE)].max() > 1:
        text += " Even the mixed model and multiple imputation do, so try a higher " + DEGREE.remedy() + "."
    else:
        text += f" Trust {best.name} (" + program(best.program) + best.how + ")."
    return Note("methods-disagree", Weight.CAUTION, text)


def advise(account: GapAccount, outcomes: Mapping[Method, Outcome]) -> Advice:
    curves = {method: outcome.curve for method, outcome in outcomes.items() if outcome.curve}
    sound, why = _case(account)
    trusted = tuple(method for method in sound if method in curves and not outcomes[method].doubtful)
    if not trusted:
        names = listed(method.name for method in sound)
        verdict = (
            f"The methods to trust would be {names}, but these data support none of them at this degree."
        )
        return Advice((), joined(why, verdict))
    best, *others = trusted
    verdict = f"Use {best.name}" + (
        " (" + program(best.program) + best.how + ")." if best != COMPLETE else "."
    )
    if others:
        names = listed(method.name for method in others)
        verdict += f" {names[0].upper()}{names[1:]} can be trusted too."
    return Advice(
        trusted, verdict, why, _agreement(curves, best), UNSEEN if account.study.summary.n_missing else ""
    )


def quoted_method(outcomes: Mapping[Method, Outcome], advice: Advice) -> tuple[Method, AverageCurve] | None:
    """Picks the first method advised, or failing that the first that ran."""
    ran = ((method, outcomes[method].curve) for method in (*advice.trusted, *outcomes))
    return next(((method, curve) for method, curve in ran if curve), None)


def _methods(account: GapAccount, outcomes: Mapping[Method, Outcome], degree: int, cite: Citations) -> str:
    data, ran = account.study.data, [method for method, outcome in outcomes.items() if outcome.curve]
    works = {CY: CARTER_YANG, SINGLE: SCHNEIDERMAN, MULTIPLE: RUBIN, MIXED: LAIRD_WARE}
    names = listed(
        f"{method.name} {cite(works[method])}" if method in works else method.name for method in ran
    )
    return joined(
        sample(data, data.n_individuals, data.n_observations),
        f"To see how far the result depends on the handling of missing values, a polynomial of degree {degree} in "
        f"{time_word(data)} was fitted by {names or 'no method'}.",
        f"The mixed model was fitted by REML, with Kenward-Roger intervals {cite(KENWARD_ROGER)}."
        if MIXED in ran
        else "",
        f"The gaps were examined by Little's test {cite(LITTLE)}." if account.test else "",
    )


def summary(account: GapAccount, outcomes: Mapping[Method, Outcome], advice: Advice, degree: int) -> Summary:
    data, headline = account.study.data, None
    answer: list[str] = [joined(advice.choice, advice.reason)]
    if advice.trusted and (curve := outcomes[advice.trusted[0]].curve):
        words = words_for(curve)
        answer.append(
            joined(f"It fits {shape(degree)}.", words.change(curve.change), words.turns(curve.mean))
        )
        headline = words.headline(curve.change)
    if advice.agreement and not isinstance(advice.agreement, Note):
        answer.append(advice.agreement)
    who = one_sample(data, data.n_individuals, data.n_observations)
    return Summary(who, answer, lambda cite: _methods(account, outcomes, degree, cite), headline)
