"""What a mean curve shows, in tables and in plain sentences: its change, and the peak of its growth rate."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....data.table.notes import Note, Weight, joined
from ....stats.diagnostics.turns import stretches
from ....stats.inference.mean_curve import MeanCurve
from ...core.result import Peak
from ...report.blocks import Block, Column, Heading, Paragraph, Table
from ...report.numbers import p_value, plain
from ...report.summary import Headline
from .bands import band_rows, limit_columns
from .pair_words import rounding
from .words import percent, program

FASTER_AT_AN_END = "The rate is higher still at an end of the period."
LOWEST_DEGREE_WITH_PEAK = 3
_WORTH_NAMING = 0.1  # a turn that goes this share of the curve's range beyond both of its ends


def further_findings(*texts: str) -> list[Block]:
    """Closes a report with what did not belong in its summary, a paragraph for each text that is not empty."""
    paragraphs = [Paragraph(text) for text in texts if text]
    return [Heading("Further findings"), *paragraphs] if paragraphs else []


@dataclass(frozen=True)
class Change:
    """From the first time with data to the last."""

    start: float
    end: float
    start_value: float
    end_value: float
    se: float
    lower: float
    upper: float
    p: float

    @classmethod
    def of(cls, curve: MeanCurve, level: float, period: tuple[float, float] | None = None) -> "Change":
        ends = period or curve.period
        found, (first, last) = curve.change(*ends), curve.at(np.array(ends)).value.tolist()
        se, half = float(found.se[0]), float(found.half_interval(level)[0])
        p = float(found.p[0]) if se > 0 else math.nan
        return cls(*ends, first, last, se, last - first - half, last - first + half, p)

    @property
    def size(self) -> float:
        return self.end_value - self.start_value


def change_table(changes: Sequence[Change], level: float, groups: Sequence[str] = ()) -> Table:
    columns = [
        *([Column("Group", groups, "text")] if any(groups) else []),
        Column("From", [each.start for each in changes], "plain"),
        Column("To", [each.end for each in changes], "plain"),
        Column("Change", [each.size for each in changes]),
        Column("Std error", [each.se for each in changes]),
        *limit_columns(changes, level),
        Column("p", [each.p for each in changes], "p"),
    ]
    return Table("change", "Change in the average over the period", columns)


def peak_of(rate: MeanCurve, level: float) -> Peak | None:
    """Finds where a growth rate is highest inside its period."""
    if (time := rate.peak()) is None:
        return None
    _, velocity, _, lower, upper = band_rows(rate.band(np.array([time]), level))[0]
    return Peak(time, velocity, lower, upper, *rate.peak_limits(time, level))


def peak_table(peaks: Sequence[Peak], level: float, groups: Sequence[str] = ()) -> Table:
    columns = [
        *([Column("Group", groups, "text")] if any(groups) else []),
        Column("Time", [each.time for each in peaks], "number"),
        Column("Earliest", [each.time_lower for each in peaks], "number"),
        Column("Latest", [each.time_upper for each in peaks], "number"),
        Column("Rate", [each.velocity for each in peaks]),
        *limit_columns(peaks, level),
    ]
    footnote = (
        f"Earliest and Latest are {percent(level)} limits for the time. A dash: the data set no such limit."
    )
    return Table("peak", "The peak of the growth rate", columns, footnote)


def is_faster_at_an_end(rate: MeanCurve, peak: Peak) -> bool:
    return bool((rate.value_at(np.array(rate.period)) > peak.velocity).any())


def is_placed(peak: Peak) -> bool:
    return math.isfinite(peak.time_upper - peak.time_lower)


def unplaced_peak_notes(peak: Peak | None, whose: str = "") -> list[Note]:
    if peak is None or is_placed(peak):
        return []
    lacking = "rise before" if math.isnan(peak.time_lower) else "fall after"
    text = (
        f"The peak of the growth rate{f' of {whose}' if whose else ''} has no interval, and may not exist: the "
        f"rate does not clearly {lacking} it. A growth function may place it better: use "
    )
    return [Note("peak-unplaced", Weight.CAUTION, text + program("curve") + ".")]


@dataclass(frozen=True)
class CurveWords:
    """The user's names for the time and the value. With `ratios`, the values are logarithms."""

    time: str
    value: str
    level: float
    ratios: bool = False
    unit: str = ""  # of the value

    def interval(self, lower: float, upper: float, se: float) -> str:
        written = rounding(se)
        return f"{percent(self.level)} interval {written(lower)} to {written(upper)}"

    def change(self, change: Change) -> str:
        written, (start, end) = rounding(change.se), map(plain, (change.start, change.end))
        ends = f"from {written(change.start_value)} at {self.time} {start} to {written(change.end_value)} at {end}"
        if math.isnan(change.p):
            return f"The average {self.value} is fitted as constant, at {change.start_value:.4g}."
        limits = (
            f"{self.interval(change.lower, change.upper, change.se)}, p {p_value(change.p, relation=True)}"
        )
        size = joined(written(change.size), self.unit)
        if change.lower <= 0 <= change.upper:
            return (
                f"The average {self.value} goes {ends}, a change of {size} ({limits}). No "
                "difference between these two times was shown, but none in that range is ruled out."
            )
        text = f"The average {self.value} {'rises' if change.size > 0 else 'falls'} {ends}"
        text += f", a change of {size} ({limits})"
        return f"{text}, or a factor of {math.exp(change.size):.3g}." if self.ratios else f"{text}."

    def headline(self, change: Change) -> Headline | None:
        name = f"the change from {self.time} {plain(change.start)} to {plain(change.end)}"
        return (
            None
            if math.isnan(change.p)
            else Headline(name, change.size, change.lower, change.upper, change.p)
        )

    def turns(self, curve: MeanCurve) -> str:
        """Names a highest or lowest point inside the period, which the change from end to end would hide."""
        parts = stretches(curve.value_at, *curve.period)
        ends = parts[0].start_value, parts[-1].end_value
        highest, lowest = (pick(parts, key=lambda part: part.end_value) for pick in (max, min))
        span = max(highest.end_value, *ends) - min(lowest.end_value, *ends)
        size, time = rounding(span / 10), rounding((curve.period[1] - curve.period[0]) / 5)
        found = [
            f"{word} near {self.time} {time(part.end)} ({size(part.end_value)})"
            for word, part, beyond in (
                ("highest", highest, highest.end_value - max(ends)),
                ("lowest", lowest, min(ends) - lowest.end_value),
            )
            if beyond > _WORTH_NAMING * span
        ]
        return f"In between, the fitted curve is {' and '.join(found)}." if found else ""

    def peak_time(self, peak: Peak, period: tuple[float, float]) -> str:
        written = rounding((peak.time_upper - peak.time_lower) / 4, (period[1] - period[0]) / 5)
        limits = (
            f"{written(peak.time_lower)} to {written(peak.time_upper)}" if is_placed(peak) else "no interval"
        )
        return f"{written(peak.time)} ({limits})"

    def peak(self, rate: MeanCurve, peak: Peak) -> str:
        size = rounding((peak.upper - peak.lower) / 4)
        text = (
            f"The average curve's growth rate peaks at {self.time} {self.peak_time(peak, rate.period)}, at "
            f"{size(peak.velocity)} ({percent(self.level)} interval {size(peak.lower)} to {size(peak.upper)})."
        )
        return f"{text} {FASTER_AT_AN_END}" if is_faster_at_an_end(rate, peak) else text


def no_peak(degree: int | None) -> str:
    too_simple = degree is not None and degree < LOWEST_DEGREE_WITH_PEAK
    return f"The growth rate has no peak {'below degree 3' if too_simple else 'inside the times observed'}."
