"""Which method to trust with these gaps. It follows the simulation in docs/which-program.md."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ....data.table.notes import joined
from ....data.table.wording import listed
from ...core.shared_options import DEGREE
from ...report.numbers import number, plain
from ..common.curve import AverageCurve
from ..common.words import program
from ..missing.gap_account import UNSEEN, GapAccount
from ..missing.side_by_side import half_widths
from .analysis import COMPLETE, CY, MIXED, MULTIPLE, Method, Outcome

_WELL_INSIDE = 0.5  # of a half interval, or about one standard error


@dataclass(frozen=True)
class Advice:
    trusted: tuple[Method, ...]  # the first choice first
    sentences: tuple[str, ...]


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
    return (MIXED, MULTIPLE, CY), (
        "With gaps that fall by chance, complete cases are valid but waste data, and the intervals of "
        "single imputation are too narrow."
    )


def _agreement(curves: Mapping[Method, AverageCurve], best: Method) -> list[str]:
    others = [method for method in curves if method != best]
    if not others:
        return []
    reference = curves[best].marginal
    fits = np.array([[point.fit for point in curves[method].marginal] for method in others])
    apart = fits - [point.fit for point in reference]
    relative = np.abs(apart) / half_widths(reference)
    which, at = np.unravel_index(relative.argmax(), relative.shape)
    if relative.max() < _WELL_INSIDE:
        return [
            f"Here the choice matters little to the curve: all lie well inside the intervals of {best.name}."
        ]
    text = (
        f"The curve by {others[which].name} strays furthest from that of {best.name}: it is "
        f"{number(abs(apart[which, at]))} {'higher' if apart[which, at] > 0 else 'lower'} at "
        f"{curves[best].data.time_name} {plain(reference[at].time)}, "
        f"{'outside' if relative.max() > 1 else 'still inside'} the interval."
    )
    if best == MIXED and MULTIPLE in others and relative[others.index(MULTIPLE)].max() > 1:
        text += (
            " The mixed model and multiple imputation disagree, so the mixed model's degree or covariance "
            "may not suit these data: try a higher " + DEGREE.remedy() + "."
        )
    return [text]


def advise(account: GapAccount, outcomes: Mapping[Method, Outcome]) -> Advice:
    curves = {method: outcome.curve for method, outcome in outcomes.items() if outcome.curve}
    sound, why = _case(account)
    trusted = tuple(method for method in sound if method in curves and not outcomes[method].doubtful)
    if not trusted:
        names = listed(method.name for method in sound)
        verdict = (
            f"The methods to trust would be {names}, but these data support none of them at this degree."
        )
        return Advice((), (joined(why, verdict),))
    best, *others = trusted
    verdict = f"Use {best.name}" + (
        " (" + program(best.program) + best.how + ")." if best != COMPLETE else "."
    )
    if others:
        names = listed(method.name for method in others)
        verdict += f" {names[0].upper()}{names[1:]} can be trusted too."
    unseen = [UNSEEN] if account.study.summary.n_missing else []
    return Advice(trusted, (joined(verdict, why), *_agreement(curves, best), *unseen))
