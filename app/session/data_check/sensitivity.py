"""Whether the answer survives the loss of the suspects, and of any one individual."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ....data.measure.measurements import Measurements
from ....data.table.errors import GsrunError
from ....data.table.notes import joined
from ....stats.arrays import Floats, Ints
from ....stats.screening.influence import Feature, deciding_individuals, individual_features
from ...core.result import Result
from ...formula.variables import Factor
from ...programs.common.inputs import series_of
from ...programs.common.pair_words import rounding
from ...programs.common.words import percent
from ...report.numbers import p_value
from ...report.summary import Headline
from .suspects import Findings

Refit = Callable[[Sequence[str]], Result]  # with these further exclusions
_MOST_INDIVIDUALS = 10_000  # among more, none is worth the search
_MOST_REFITS = 3
_MUCH_NARROWER = 1.5  # the ratio of two intervals' widths


@dataclass(frozen=True)
class _Answer:
    data: Measurements
    headline: Headline

    @classmethod
    def of(cls, result: Result) -> "_Answer | None":
        headline = None if result._failed else result._summary.headline
        return cls(result._data, headline) if headline else None


@dataclass(frozen=True)
class _Change:
    """From the answer with some values to the answer without them."""

    old: Headline
    new: Headline
    level: float

    @property
    def turns_verdict(self) -> bool:
        old, new = self.old, self.new
        if old.p is None or new.p is None:
            return False
        alpha = old.alpha or 1 - self.level
        was_shown, is_shown = old.p < alpha, new.p < alpha
        return was_shown != is_shown or (is_shown and old.estimate * new.estimate < 0)

    @property
    def moves_estimate(self) -> bool:
        """Either estimate lies outside the other's interval."""
        pairs = (self.old, self.new), (self.new, self.old)
        return any(one.estimate < other.lower or one.estimate > other.upper for one, other in pairs)

    @property
    def narrows_interval(self) -> bool:
        return self.old.upper - self.old.lower > _MUCH_NARROWER * (self.new.upper - self.new.lower)

    @property
    def is_decisive(self) -> bool:
        return self.turns_verdict or self.moves_estimate

    def __str__(self) -> str:
        return _stated(self.new, self.level, self.old.p if self.turns_verdict else None)


def _stated(headline: Headline, level: float, old_p: float | None = None) -> str:
    test = "" if headline.p is None else f"p {p_value(headline.p, relation=True)}"
    if old_p is not None:
        test += f", not {p_value(old_p)}"
    if math.isnan(headline.estimate):
        return f"{headline.name} has {test}"
    show = rounding((headline.upper - headline.lower) / 4)
    interval = f"{percent(level)} interval {show(headline.lower)} to {show(headline.upper)}"
    return f"{headline.name} is {show(headline.estimate)} ({joined(interval, test, by='; ')})"


class Sensitivity:
    def __init__(self, result: Result, findings: Findings, refit: Refit, level: float) -> None:
        self.findings, self.refit, self.level = findings, refit, level
        self.answer = self.cleaned = _Answer.of(result)
        if findings.suspects:
            self.cleaned = self._without()

    @property
    def suspects_matter(self) -> bool:
        change = self._change(self.answer, self.cleaned)
        return change is None or change.is_decisive or change.narrows_interval

    def sentences(self) -> str:
        slips = "No value looks like a slip."
        if self.findings.suspects:
            slips = self._without_suspects()
        elif not self.findings.was_possible:
            slips = "The values are too few to check for slips."
        return joined(slips, self._without_anyone())

    def _without(self, *ids: str) -> _Answer | None:
        """The answer without the suspects, and without these individuals."""
        try:
            return _Answer.of(self.refit([*map(str, self.findings.suspects), *ids]))
        except GsrunError:
            return None

    def _change(self, old: _Answer | None, new: _Answer | None) -> _Change | None:
        """None unless both answer the same question."""
        if old and new and old.headline.name == new.headline.name:
            return _Change(old.headline, new.headline, self.level)
        return None

    def _without_suspects(self) -> str:
        those, change = self.findings.named(), self._change(self.answer, self.cleaned)
        if self.cleaned is None:
            return f"Whether the answer would change without {those} could not be worked out."
        if change is None:
            return f"Without {those}, {_stated(self.cleaned.headline, self.level)}."
        if change.is_decisive:
            return f"The answer changes without {those}: {change}."
        if change.narrows_interval:
            return f"The answer is much more precise without {those}: {change}."
        if math.isnan(change.new.estimate):
            return f"The verdict is the same without {those}, though the sizes may not be: {change}."
        return f"The answer is much the same without {those}: {change}."

    def _without_anyone(self) -> str:
        answer, is_second = self.cleaned, bool(self.findings.suspects)
        if answer is None or answer.data.n_individuals > _MOST_INDIVIDUALS:
            return ""
        if answer.data.n_observations == answer.data.n_individuals:
            return ""  # measured once each, they have no curves to be judged by
        for individual in _likeliest_to_decide(answer, answer.headline.alpha or 1 - self.level):
            change = self._change(answer, self._without(answer.data.ids[individual]))
            if change is None:
                return ""
            if change.is_decisive:
                return (
                    f"{'That' if is_second else 'The'} answer rests on one individual: without "
                    f"{answer.data.ids[individual]}, {change}. Keep it in, and report both results."
                )
        return f"{'That' if is_second else 'The'} answer does not seem to rest on any single individual."


def _likeliest_to_decide(answer: _Answer, alpha: float) -> list[int]:
    headline = answer.headline
    members, design = _design(answer.data, headline)
    # A test of whole curves can turn on more than the one feature that is quoted.
    features: list[Feature] = (
        [headline.feature] if design is None else [headline.feature, "change", "average"]
    )
    found = [
        int(members[place])
        for values in individual_features(series_of(answer.data), features)
        for place in deciding_individuals(values[members], design, headline.p, alpha)
    ]
    return list(dict.fromkeys(found))[:_MOST_REFITS]


def _design(data: Measurements, headline: Headline) -> tuple[Ints, Floats | None]:
    """The individuals whom the headline is about, and the columns that it tests."""
    # Crossed columns, and their levels, are named as in sex/diet.
    columns = [headline.by] if data.table.find(headline.by) else headline.by.split("/")
    if not headline.by or not all(map(data.table.find, columns)):
        return np.arange(data.n_individuals), None
    categorical = bool(headline.levels) or data.roles.group is data.table.find(columns[0])
    covariates = [data.covariate(column, categorical) for column in columns]
    if (numbers := covariates[0].numbers) is not None:
        members = np.flatnonzero(~np.isnan(numbers[data.rows]))
        return members, numbers[data.rows[members], None]
    own = np.array([each.codes[data.rows] for each in covariates if each.codes is not None])
    known = np.flatnonzero((own >= 0).all(axis=0))
    cells = Factor.crossed(
        [
            Factor.of(Factor(codes[known], each.levels or ()))
            for each, codes in zip(covariates, own, strict=True)
        ]
    )
    compared = [
        place for place, name in enumerate(cells.levels) if not headline.levels or name in headline.levels
    ]
    inside = np.isin(cells.codes, compared)
    return known[inside], (cells.codes[inside, None] == compared[1:]).astype(float)
