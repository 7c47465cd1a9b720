"""The answer in plain sentences."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....data.table.notes import joined
from ....data.table.wording import counted, listed
from ...core.shared_options import GROUP
from ...report.numbers import p_value, plain
from ...report.summary import Headline, Summary
from ..common.findings import CurveWords
from ..common.pair_words import PairWords, rounding
from ..common.pairs import Feature
from ..common.sample_words import one_sample, sample
from ..common.units import per_time, time_unit, time_word, value_unit, value_word
from ..common.words import percent
from .analysis import Analysis
from .methods import method_sentences
from .result import CurveResult, Landmark
from .shapes import LANDMARK_WORDS

_MOST_NAMED = 4  # groups whose estimates a sentence gives
_MOST_PAIRS = 2


def _interval(row: Landmark | Feature) -> str:
    number = rounding(row.se)
    if math.isinf(row.upper):
        return f"from {number(row.lower)}, with no upper end"
    return f"{number(row.lower)} to {number(row.upper)}"


@dataclass
class _Sentences:
    analysis: Analysis
    result: CurveResult
    has_named_level: bool = False  # only the first interval says what it is

    def _estimate(self, row: Landmark) -> str:
        data, unit = self.analysis.study.data, value_unit(self.analysis.study.data)
        units = {"peak_velocity": joined(unit, per_time(data)), "final_size": unit}
        label = "" if self.has_named_level else f"{percent(self.analysis.level)} interval "
        self.has_named_level = True
        number = rounding(row.se)(row.estimate)
        return joined(number, units.get(row.landmark, time_unit(data)), f"({label}{_interval(row)})")

    def who(self) -> str:
        study, counts = self.analysis.study, (self.result.n_individuals, self.result.n_observations)
        groups = f" in {len(study.groups)} groups by {study.group_name}"
        who = (
            sample(study.data, *counts, groups)
            if study.groups
            else one_sample(study.data, *counts, GROUP.remedy)
        )
        fitted = sum(math.isfinite(each.bic) for each in self.result.shapes)
        chosen = f", chosen from {fitted} shapes" if fitted > 1 else ""
        curve = self.analysis.words.with_article
        whose = "It shows how one typical individual grows, which can differ from the mean of all."
        return joined(who, f"The fit is {curve}{chosen}.", whose)

    def _peak(self, time: Landmark, velocity: Landmark) -> str:
        data = self.analysis.study.data
        what = "Growth is fastest" if velocity.estimate > 0 else "The fall is fastest"
        if not self.analysis.landmarks.is_fastest(0):
            what = "Though growth is faster at an end of the period, it has a spurt that peaks"
        when, pace = self._estimate(time), self._estimate(velocity)
        return f"{what} at {time_word(data)} {when}. The velocity of {value_word(data)} is then {pace}."

    def _course(self) -> str:
        data, curve = self.analysis.study.data, self.analysis.curves[0]
        ends = curve.at(np.array(curve.period))
        first, last = (
            f"{rounding(se)(value)} at {time_word(data)} {plain(time)}"
            for value, se, time in zip(ends.value, ends.se, curve.period, strict=True)
        )
        turns = CurveWords(time_word(data), value_word(data), self.analysis.level).turns(curve)
        return joined(f"The curve goes from {first} to {last}.", turns)

    def _own_peaks(self, typical: Landmark) -> str:
        peaks = self.analysis.own_landmarks["peak_time"].value
        if np.isnan(peaks).mean() > 0.1:
            return ""
        early, late = map(rounding(typical.se), np.nanpercentile(peaks, [10, 90]))
        time = time_word(self.analysis.study.data)
        return (
            f"Eight in ten individuals' fitted peaks lie between {time} {early} and {late}."
            if early != late
            else ""
        )

    def one_curve(self) -> Iterator[str]:
        found = {row.landmark: row for row in self.result.landmarks if math.isfinite(row.lower)}
        time, velocity = found.pop("peak_time", None), found.pop("peak_velocity", None)
        if time and velocity:
            yield self._peak(time, velocity)
        others = (
            f"The {LANDMARK_WORDS[name]} is {self._estimate(row)}."
            if math.isfinite(row.upper)
            else "No clear rise or fall was shown."
            for name, row in found.items()
        )
        yield joined(self._course(), *others)
        yield self._own_peaks(time) if time else "The velocity has no clear peak inside the data."

    def _tested(self, feature: str) -> list[Feature]:
        """Clearest first, with limits that allow for the other pairs, as the p-values do."""
        rows = (row for row in self.result.features if row.feature == feature)
        widened = (
            replace(row, lower=row.estimate - half, upper=row.estimate + half)
            for row, half in zip(rows, self.analysis.families[feature].adjusted_half.tolist(), strict=True)
        )
        return sorted((row for row in widened if math.isfinite(row.p)), key=lambda row: row.adjusted_p)

    def _differs(self, row: Feature) -> bool:
        return row.adjusted_p < 1 - self.analysis.level

    def _difference(self, row: Feature) -> str:
        study = self.analysis.study
        group, versus = (study.name_of(study.groups.index(each)) for each in (row.group, row.versus))
        p = f"{'adjusted p' if len(study.groups) > 2 else 'p'} {p_value(row.adjusted_p, relation=True)}"
        return f"{group} minus {versus} is {rounding(row.se)(row.estimate)} ({_interval(row)}; {p})"

    def _comparison(self, feature: str) -> str:
        if not (tested := self._tested(feature)):
            return ""
        if not (shown := list(filter(self._differs, tested))):
            which = "for the likeliest pair, " if len(tested) > 1 else ""
            return f"No difference was shown: {which}{self._difference(tested[0])}."
        more = f"; and {counted(len(shown) - _MOST_PAIRS, 'more pair')}" if len(shown) > _MOST_PAIRS else ""
        return f"They differ: {'; '.join(map(self._difference, shown[:_MOST_PAIRS]))}{more}."

    def _by_group(self, rows: Sequence[Landmark]) -> str:
        study = self.analysis.study
        known = [(study.name_of(group), row) for group, row in enumerate(rows) if math.isfinite(row.lower)]
        rest = "; the rest have none inside the data" if len(known) < len(rows) else ""
        if len(known) <= _MOST_NAMED:
            return f"is {listed(f'{self._estimate(row)} for {name}' for name, row in known)}{rest}"
        known.sort(key=lambda each: each[1].estimate)
        low, high = (f"{self._estimate(row)} for {name}" for name, row in (known[0], known[-1]))
        return f"runs from {low} to {high}{rest}"

    def _landmark(self, name: str) -> str:
        rows = [row for row in self.result.landmarks if row.landmark == name]
        if not any(math.isfinite(row.lower) for row in rows):
            return ""
        text = joined(f"The {LANDMARK_WORDS[name]} {self._by_group(rows)}.", self._comparison(name))
        if name == "peak_time" and not all(map(self.analysis.landmarks.is_fastest, range(len(rows)))):
            return text + " Growth is faster still at an end of the period."
        return text

    def _at_the_end(self) -> str:
        study, tested = self.analysis.study, [row for row in self.result.pairs if math.isfinite(row.p)]
        words = PairWords.of(study.data, study.group_name, self.analysis.level)
        return words.sizes(tested) if tested else "The curves could not be compared at any one time."

    def _parameters(self) -> str:
        names = (self.analysis.shape.names[j] for j in self.analysis.shape.individual)
        if not (clearest := [tested[0] for name in names if (tested := self._tested(name))]):
            return ""
        if differing := [row.feature for row in clearest if self._differs(row)]:
            return f"Of the curve's parameters, the groups differ in {listed(differing)}."
        return "None of the curve's parameters, taken alone, was shown to differ."

    def several_curves(self) -> Iterator[str]:
        """A paragraph for each landmark. Unless every group has a peak, the curves themselves come first."""
        have_peaks = np.isfinite(self.analysis.landmarks.of_groups["peak_time"].value).all()
        if not have_peaks:
            yield joined(self._at_the_end(), self._parameters())
        yield from map(self._landmark, self.analysis.found_landmarks)
        if have_peaks:
            yield self._at_the_end()


def _headline(analysis: Analysis, result: CurveResult) -> Headline | None:
    """What the first sentence of the answer rests on."""
    if not (group := analysis.study.group_name):
        row = next((row for row in result.landmarks if math.isfinite(row.upper)), None)
        if row is None:
            return None
        return Headline(f"the {LANDMARK_WORDS[row.landmark]}", row.estimate, row.lower, row.upper)
    peaks = [row.adjusted_p for row in result.features if row.feature == "peak_time"]
    if peaks and np.isfinite(peaks).all():
        return Headline(
            f"the groups' difference in the {LANDMARK_WORDS['peak_time']}", p=min(peaks), by=group
        )
    if not (tested := [row for row in result.pairs if math.isfinite(row.p)]):
        return None
    name = f"the groups' difference at {time_word(analysis.study.data)} {plain(tested[0].time)}"
    return Headline(name, p=min(row.adjusted_p for row in tested), feature=tested[0].time, by=group)


def summary(analysis: Analysis, result: CurveResult) -> Summary:
    sentences = _Sentences(analysis, result)
    answer = sentences.several_curves() if analysis.study.groups else sentences.one_curve()
    return Summary(
        sentences.who(),
        list(filter(None, answer)),
        lambda cite: joined(*method_sentences(analysis, cite)),
        _headline(analysis, result),
    )
