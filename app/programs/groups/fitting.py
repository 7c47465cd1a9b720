"""Fits the groups' means: visit by visit where the times are shared, and as splines where they are not."""

from dataclasses import dataclass

import numpy as np

from ....data.table.errors import ModelError, OptionError
from ....data.table.notes import Note, Weight
from ....data.table.wording import counted, listed
from ....stats.arrays import Floats, Ints, Progress
from ....stats.diagnostics.observed import MOST_VISITS
from ....stats.failures import FitError
from ....stats.groups.means import GroupMeans, observed_moments
from ....stats.groups.rows import Rows
from ....stats.groups.visits import visit_means
from ...report.numbers import plain, round_ticks
from ..common.words import program
from .options import AT, BASELINE
from .study import Study

_MOST_ROUND_TIMES = 11
_SLACK = (
    0.05  # of the shared span, by which a time may miss it, as day 21 does when the last visit is at 20.9
)
_MUCH_UNUSED = 0.1  # of the values


@dataclass(frozen=True)
class Schedule:
    """The times of the means, and the values that were measured then."""

    times: Floats
    values: Floats  # individuals x times; under splines, the mean of those near each time
    shown: Ints  # the places of the times at which the groups are compared
    regular: Ints  # of those that the features use: the visits, or the round times
    rows: Rows | None  # what the splines are fitted to; None for planned visits
    span: tuple[float, float]  # in which every group is followed
    n_observations: int
    notes: tuple[Note, ...] = ()


def _rows(study: Study) -> Rows:
    """The members' values, without any that serves as the baseline."""
    visits, place = study.data.visits, np.full(study.data.n_individuals, -1)
    place[study.members] = np.arange(len(study.members))
    rows = Rows(place[visits.individual], visits.time, visits.value)
    used = rows.individual >= 0
    if study.baseline:
        used &= visits.time > visits.time[np.cumsum(visits.counts) - visits.counts][visits.individual]
    rows = rows if used.all() else rows.where(used)
    followed = np.bincount(study.sample.group[rows.owners[0]], minlength=len(study.groups))
    if followed.min() < 2:
        raise ModelError(
            f"Fewer than two of {study.group_name} {study.groups[followed.argmin()]} were measured again after "
            "the first visit. Leave out " + BASELINE.remedy() + ".",
            BASELINE.name,
        )
    return rows


def _visit_places(times: Floats, at: tuple[float, ...], study: Study) -> Ints:
    """A time may be typed as the report prints it."""
    places = {plain(time): place for place, time in enumerate(times)}
    if others := [plain(time) for time in at if plain(time) not in places]:
        later = " after the first" if study.baseline else ""
        raise OptionError(
            f"There is no visit{later} at {study.data.time_name} {listed(others)}. Give "
            + AT.remedy()
            + f" one or more of {listed(places, most=MOST_VISITS)}.",
            AT.name,
        )
    return np.unique([places[plain(time)] for time in at])


def _planned(
    study: Study, rows: Rows, span: tuple[float, float], at: tuple[float, ...] | None
) -> Schedule | None:
    """None unless most of the values lie at a few times that the groups share."""
    data = study.data
    if data.planned is None:
        return None
    visit = data.planned.searchsorted(rows.time)
    attended = np.bincount(visit, minlength=len(data.planned)) > 0
    if attended.sum() > MOST_VISITS:
        return None
    times = data.planned[attended]
    values = rows.by_visit((np.cumsum(attended) - 1)[visit], len(study.members), len(times))
    counts = np.array([(~np.isnan(values[own])).sum(axis=0) for own in study.sample.members])
    within = (times >= span[0]) & (times <= span[1])
    if 2 * counts[:, counts.min(axis=0) > 1].sum() < counts[:, within].sum():
        return None
    notes = []
    if data.repeated:
        who, time = data.repeated
        text = f"Repeated values at one time, such as individual {who}'s at {plain(time)}, were averaged."
        notes.append(Note("repeats-averaged", Weight.GUESS, text))
    every = np.arange(len(times))
    shown = _visit_places(times, at, study) if at else every
    return Schedule(times, values, shown, every, None, span, len(rows.time), tuple(notes))


def _individual(
    study: Study, rows: Rows, span: tuple[float, float], at: tuple[float, ...] | None
) -> Schedule:
    sample, time_name = study.sample, study.data.time_name
    period = f"{time_name} {plain(span[0])} to {plain(span[1])}"
    slack = _SLACK * (span[1] - span[0])
    if outside := [plain(time) for time in at or () if not span[0] - slack <= time <= span[1] + slack]:
        refusal = (
            f"Not every group has data at {listed(outside)}. Give " + AT.remedy() + f" times from {period}."
        )
        raise OptionError(refusal, AT.name)
    inner = rows.shared_span(sample, witnessed=True)
    ticks = np.array(round_ticks(*(inner if inner[1] > inner[0] else span), _MOST_ROUND_TIMES), dtype=float)
    reach = (ticks[1] - ticks[0] if len(ticks) > 1 else span[1] - span[0]) / 2
    has_data = observed_moments(rows.near(ticks, reach, len(study.members)), sample).n.min(axis=0) > 0
    ticks = ticks[has_data] if has_data.any() else ticks
    times = np.union1d(ticks, at or ())
    used, notes = rows.around(span), []
    if beyond := len(rows.time) - len(used.time):
        text = f"Only {period} is covered by every group. Not used, as far outside it: {counted(beyond, 'value')}."
        weight = Weight.CAUTION if beyond > _MUCH_UNUSED * len(rows.time) else Weight.REMARK
        notes.append(Note("group-runs-out", weight, text))
    shown, regular = (times.searchsorted(np.unique(each)) for each in (at or ticks, ticks))
    values = rows.near(times, reach, len(study.members))
    return Schedule(times, values, shown, regular, used, span, len(used.time), tuple(notes))


def schedule_of(study: Study, at: tuple[float, ...] | None) -> Schedule:
    rows = _rows(study)
    span = rows.shared_span(study.sample)
    planned = _planned(study, rows, span, at) if span[0] <= span[1] else None
    if not planned and span[0] >= span[1]:
        raise ModelError(
            f"The groups were not measured over any common period of {study.data.time_name}, so they cannot be "
            "compared without assuming a shape for their curves, as " + program("mixed") + " does."
        )
    return planned or _individual(study, rows, span, at)


def fit_means(study: Study, schedule: Schedule, progress: Progress) -> GroupMeans:
    try:
        if schedule.rows is None:
            return visit_means(schedule.times, schedule.values, study.sample, progress)
        from ....stats.groups.splines import spline_means

        observed = observed_moments(schedule.values, study.sample)
        return spline_means(schedule.rows, study.sample, schedule.span, schedule.times, observed, progress)
    except (FitError, np.linalg.LinAlgError):
        fewer = ", or adjust for less" if study.terms else ""
        raise ModelError(
            f"The groups cannot be compared: within them, the values of {study.data.value_name} are too few or "
            f"do not vary. Check the columns that were read{fewer}."
        ) from None
