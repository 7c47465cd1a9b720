"""Labels of visits as times: `Week 4`, with `Baseline` or `Month 3` beside it."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from .dates import DAYS_IN, month_number
from .names import BASELINES, find_series, is_time_name, time_unit_of, word_set, words
from .notes import Note, Remedy, Weight
from .wording import quoted

ARM = re.compile(r"_arm_(\d+)$|\s*\(Arm (\d+)\b[^)]*\)$", re.IGNORECASE)  # as REDCap ends an event's name
_NUMBER = re.compile(r"(?:(?<![\w.-])-)?\d{1,9}(?:[.,]\d+)?", re.ASCII)
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", re.ASCII)
_MONTH = re.compile(r"([^\W\d_]{3,10})\.?(?:[- ']{1,2}(\d\d))?")
_LETTERS = {"h": "hours", "d": "days", "w": "weeks", "m": "months", "y": "years"}
_FILLERS = word_set("at after follow followup fu post up visit")
_DAYS_IN = DAYS_IN | {"minutes": 1 / 1440, "seconds": 1 / 86400}
_FIRST_YEAR = 1900  # from which a number is a date, and no time since baseline


class Schedule(NamedTuple):
    times: tuple[float, ...]  # one for each label
    unit: str | None = None
    baseline: str | None = None  # the label that became time 0
    converted: bool = False  # the labels were in several units

    def notes(self) -> list[Note]:
        done = [f"{quoted(self.baseline)} was read as time 0 (baseline)"] if self.baseline else []
        if self.converted:
            done.append(f"The visits' units differ, so all became {self.unit} (a month is 30.4375 days)")
        return [
            Note("schedule", Weight.GUESS, f"{each}; " + Remedy("times") + " gives other times.")
            for each in done
        ]


class _Visit(NamedTuple):
    stem: tuple[str, ...]  # the words that say what was measured
    number: float | None  # None for a baseline
    unit: str | None = None
    by_letter: bool = False  # the w of w2 may as well be a weight


def _visit(label: str) -> _Visit | None:
    numbers, parts = _NUMBER.findall(label), [part for part in words(label) if part not in _FILLERS]
    if not numbers and not BASELINES.isdisjoint(parts):
        return _Visit(tuple(part for part in parts if part not in BASELINES), None)
    if len(numbers) != 1:
        return None
    number = float(numbers[0].replace(",", "."))
    spelt = [part for part in parts if time_unit_of(part)]
    if not (units := spelt or [part for part in parts if part in _LETTERS]):
        return _Visit(tuple(parts), number)
    stem = tuple(part for part in parts if part != units[0])
    doubtful = not spelt and (units[0] == "m" or not re.match(rf"{_NUMBER.pattern} ?[hdwy]", label))
    return _Visit(stem, number, time_unit_of(units[0]) or _LETTERS[units[0]], doubtful)


def is_timed_label(label: str) -> bool:
    """Whether it plainly names a visit: `Week 4`, `24h`, `1:30:00`, `Visit 2` or `Baseline`; not `M4`."""
    visit = _visit(label)
    if visit is None:
        return _CLOCK.fullmatch(label) is not None
    if visit.by_letter:
        return label[0].isdigit() and not label.isupper()
    return (
        visit.number is None
        or visit.unit is not None
        or is_time_name(" ".join(w for w in words(label) if len(w) > 1))
    )


def days_in_label(label: str) -> float:
    """In the unit that it names, if any."""
    units = (time_unit_of(word) or _LETTERS.get(word) for word in words(label))
    return _DAYS_IN[next(filter(None, units), "days")]


def time_unit_in_name(name: str) -> str | None:
    """`years` for `age_years`, and `hours` for `Time (h)`."""
    parts = words(name)
    lettered = [_LETTERS[part] for part in parts[1:] if part in ("h", "d", "y")]
    return next(filter(None, [*map(time_unit_of, parts), *lettered]), None)


def read_schedule(labels: Sequence[str], in_order: bool = False) -> Schedule | None:
    """None unless every label gives a time. `in_order` says that they stand in the order of time."""
    events = [ARM.sub("", label) for label in labels]
    distinct = list(dict.fromkeys(events))
    found = _numbered(distinct) or _clocked(distinct) or _monthly(distinct, in_order) or _mixed(distinct)
    if found is None:
        return None
    times = dict(zip(distinct, found.times, strict=True))
    return found._replace(times=tuple(times[event] for event in events))


def _numbered(labels: Sequence[str]) -> Schedule | None:
    """Labels that differ only in one number."""
    series = next(iter(find_series(labels)), None)
    if series is None or series.members != tuple(range(len(labels))):
        return None
    return Schedule(series.numbers, time_unit_in_name(labels[0]))


def _clocked(labels: Sequence[str]) -> Schedule | None:
    """`1:30:00`, as a plate reader gives the time since its start."""
    found = list(filter(None, map(_CLOCK.fullmatch, labels)))
    hours = [round(int(each[1]) + int(each[2]) / 60 + float(each[3] or 0) / 3600, 10) for each in found]
    return (
        Schedule(tuple(hours), "hours") if 1 < len(found) == len(labels) and hours == sorted(hours) else None
    )


def _monthly(labels: Sequence[str], in_order: bool) -> Schedule | None:
    """`Nov Dec Jan`, or `Nov-18 Dec-18 Jan-19` as Excel shows months. The first is month 1."""
    found = list(filter(None, map(_MONTH.fullmatch, labels)))
    months = [month_number(each[1]) for each in found]
    if len(found) < max(2, len(labels)) or not all(months):
        return None
    if all(each[2] for each in found):
        years = [int(each[2]) for each in found]
        if len(set(years)) == len(years) or max(years) - min(years) >= len(set(years)):
            return None  # they may be days of the month
    elif in_order and not any(each[2] for each in found):
        years = [0, *accumulate(1 if later <= earlier else 0 for earlier, later in pairwise(months))]
    else:
        return None
    counts = [12 * year + month for year, month in zip(years, months, strict=True)]
    return Schedule(tuple(float(count - min(counts) + 1) for count in counts), "months")


def _mixed(labels: Sequence[str]) -> Schedule | None:
    visits = list(filter(None, map(_visit, labels)))
    timed = [visit for visit in visits if visit.number is not None]
    if len(visits) < max(2, len(labels)) or not timed or not _agree(timed):
        return None
    baselines = [label for label, visit in zip(labels, visits, strict=True) if visit.number is None]
    if baselines and not _count_from_baseline(timed):
        return None
    days = {visit.unit: _DAYS_IN[visit.unit or "days"] for visit in timed}
    unit = min(days, key=days.__getitem__)
    times = tuple(round((v.number or 0) * days.get(v.unit, 0) / days[unit], 10) for v in visits)
    if len(set(times)) < len(times):
        return None
    return Schedule(times, unit, next(iter(baselines), None), len(days) > 1)


def _agree(timed: Sequence[_Visit]) -> bool:
    """Whether the labels are of one measure, and their units can be told."""
    units = {visit.unit for visit in timed}
    if len({visit.stem for visit in timed}) > 1:
        return False
    if len(units) == 1 or not any(visit.by_letter or visit.unit is None for visit in timed):
        return True
    # h1 h2 w1 w2 are heights and weights, and the m of 30m 1h is minutes.
    numbers = [visit.number for visit in timed]
    return None not in units and "hours" not in units and len(numbers) - len(set(numbers)) < 2


def _count_from_baseline(timed: Sequence[_Visit]) -> bool:
    """Not so for ages or calendar years, nor where `visit 2` follows and the baseline is visit 1."""
    stem, numbers = timed[0].stem, [visit.number or 0 for visit in timed]
    counted_on = timed[0].unit is None and sorted(numbers) == list(range(2, len(numbers) + 2))
    return "age" not in stem and max(numbers) < _FIRST_YEAR and not counted_on


def mixed_runs(names: Sequence[str]) -> list[list[int]]:
    """The places of names that are one schedule, though they differ in more than a number."""
    visits = list(map(_visit, names))
    stems: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for place, visit in enumerate(visits):
        if visit and (visit.stem or visit.number is not None):
            stems[visit.stem].append(place)
    found = []
    for places in stems.values():
        before = places[0] - 1
        run = [before, *places] if before >= 0 and visits[before] == _Visit((), None) else places
        labels = [names[place] for place in run]
        series = find_series(labels)
        plain = any(each.is_automatic or len(each.members) == len(run) for each in series)
        if not plain and _mixed(labels):
            found.append(run)
    return found
