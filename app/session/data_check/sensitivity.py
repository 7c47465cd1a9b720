"""Whether the answer survives the loss of the suspects, and of any one individual."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....data.measure.exclusions import without
from ....data.measure.measurements import Measurements
from ....data.table.errors import GsrunError
from ....data.table.notes import joined
from ....data.table.wording import counted
from ....stats.arrays import Floats, Ints, Mask
from ....stats.screening.influence import Feature, deciding_individuals, individual_features
from ...core.result import Result
from ...programs.common.inputs import series_of
from ...programs.common.pair_words import rounding
from ...programs.common.words import percent
from ...report.numbers import p_value
from ...report.summary import Headline
from .suspects import Findings

Refit = Callable[[Measurements], Result]
_MOST_INDIVIDUALS = 10_000  # among more, none is worth the search
_MOST_REFITS = 3
_MUCH_NARROWER = 1.5  # the ratio of two intervals' widths


@dataclass(frozen=True)
class _Answer:
    data: Measurements
    headline: Headline

    @classmethod
    def of(cls, result: Result) -> "_Answer | None":
        headline = result._summary.headline if result._summarise and not result._failed else None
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
        was_shown, is_shown = old.p < 1 - self.level, new.p < 1 - self.level
        return was_shown != is_shown or (is_shown and old.estimate * new.estimate < 0)

    @property
    def moves_estimate(self) -> bool:
        """Either estimate lies outside the other's interval."""
        pairs = (self.old, self.new), (self.new, self.old)
        return any(one.estimate < other.lower or one.estimate > other.upper for one, other in pairs)

    @property
    def narrows_interval(self) -> bool:
        return self.old.upper - self.old.lower > _MUCH_NARROWER * (self.new.upper - self.new.lower)

    def __str__(self) -> str:
        old, new = self.old, self.new
        tests = "" if old.p is None or new.p is None else f"p {p_value(new.p, True)}"
        if tests and old.p is not None and self.turns_verdict:
            tests += f", not {p_value(old.p)}"
        if math.isnan(new.estimate):
            return f"{new.name} has {tests}"
        show = rounding((new.upper - new.lower) / 4)
        interval = f"{percent(self.level)} interval {show(new.lower)} to {show(new.upper)}"
        return f"{new.name} is {show(new.estimate)} ({joined(interval, tests, by='; ')})"


@dataclass(frozen=True)
class Sensitivity:
    result: Result
    findings: Findings
    refit: Refit
    level: float

    @property
    def suspects_matter(self) -> bool:
        change = self._suspects_change
        return bool(change and (change.turns_verdict or change.moves_estimate or change.narrows_interval))

    def sentences(self) -> str:
        if self.findings.suspects:
            return joined(self._without_suspects(), self._without_anyone())
        slips = (
            "No value looks like a slip."
            if self.findings.was_possible
            else "Values are too few to check for slips."
        )
        return joined(slips, self._without_anyone())

    @cached_property
    def _answer(self) -> _Answer | None:
        return _Answer.of(self.result)

    @cached_property
    def _cleaned(self) -> _Answer | None:
        """The answer without the suspects."""
        if self._answer and self.findings.suspects:
            return self._refitted(self._answer, self.findings.visits_to_drop())
        return self._answer

    @cached_property
    def _suspects_change(self) -> _Change | None:
        if self._answer and self._cleaned and self.findings.suspects:
            return _Change(self._answer.headline, self._cleaned.headline, self.level)
        return None

    def _refitted(self, answer: _Answer, dropped: Mask) -> _Answer | None:
        """None if the rest of the data give no answer to the same question."""
        try:
            other = _Answer.of(self.refit(without(answer.data, dropped)))
        except GsrunError:
            return None
        return other if other and other.headline.name == answer.headline.name else None

    def _without_suspects(self) -> str:
        suspects, change = self.findings.suspects, self._suspects_change
        those = f"the suspect value ({self.findings.where(suspects[0])})"
        if not self.findings.allows_gaps:
            ids = {each.id for each in suspects}
            those = f"the {counted(len(ids), 'individual')} with suspect values"
            those = f"individual {suspects[0].id}, who has a suspect value" if len(ids) == 1 else those
        elif len(suspects) > 1:
            those = f"the {len(suspects):,} suspect values"
        if change is None:
            return f"Whether the answer would change without {those} could not be worked out."
        if change.turns_verdict or change.moves_estimate:
            return f"The answer changes without {those}: {change}."
        if change.narrows_interval:
            return f"The answer is much more precise without {those}: {change}."
        return f"The answer is much the same without {those}: {change}."

    def _without_anyone(self) -> str:
        answer = self._cleaned
        if answer is None or answer.data.n_individuals > _MOST_INDIVIDUALS:
            return ""
        for individual in _likeliest_to_decide(answer, 1 - self.level):
            if (other := self._refitted(answer, answer.data.visits.individual == individual)) is None:
                return ""
            change = _Change(answer.headline, other.headline, self.level)
            if change.turns_verdict or change.moves_estimate:
                which = "That answer" if self.findings.suspects else "The answer"
                return (
                    f"{which} rests on one individual: without {answer.data.ids[individual]}, {change}. "
                    "That is no reason to exclude it."
                )
        return f"No one individual decides {'that' if self.findings.suspects else answer.headline.name}."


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
    cells, cell = np.unique(own, axis=1, return_inverse=True)
    compared = []
    for place, codes in enumerate(cells.T.tolist()):
        if min(codes) >= 0:
            name = "/".join((each.levels or ())[code] for each, code in zip(covariates, codes, strict=True))
            if name in headline.levels or not headline.levels:
                compared.append(place)
    members = np.flatnonzero(np.isin(cell, compared))
    return members, (cell.ravel()[members, None] == compared[1:]).astype(float)
