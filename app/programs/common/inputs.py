"""From measurements to the arrays that the methods take, refusing the data that they cannot."""

from collections.abc import Callable, Sequence

import numpy as np

from ....data.measure.measurements import Measurements
from ....data.read import measure
from ....data.table.errors import ModelError
from ....data.table.notes import Note, Weight
from ....data.table.request import Request
from ....data.table.wording import counted, listed
from ....stats.arrays import Floats, Ints
from ....stats.failures import DependentColumnsError
from ....stats.series import OwnSeries, PlannedSeries, Series
from ...core.result import Lazy, LeftOut
from ...core.shared_options import COLUMNS, TIME
from ...report.numbers import plain
from .words import program, programs


def as_requested(data: Measurements, request: Request) -> Measurements:
    """The wizard reads the data before it has the answers that give more columns a role."""
    return data if request == data.request else measure(data.table, request)


def series_of(data: Measurements) -> Series:
    if data.planned is not None and data.grid is not None:
        return PlannedSeries(data.planned, data.grid)
    visits = data.visits
    return OwnSeries(visits.counts, visits.time, visits.value, data.planned)


def left_out(
    data: Measurements, individuals: Ints | Sequence[int] = (), reason: Callable[[int], str] = str
) -> Sequence[LeftOut]:
    """Lists those whom the reader left out, then these individuals."""
    return Lazy(
        lambda: [
            *(LeftOut(*each) for each in data.left_out),
            *(LeftOut(data.ids[int(each)], reason(int(each))) for each in individuals),
        ]
    )


def named(data: Measurements, individuals: Ints) -> str:
    """Names them, as in '2 individuals (4 and 9)'."""
    ids = listed((data.ids[int(each)] for each in individuals), count=len(individuals))
    return f"{counted(len(individuals), 'individual')} ({ids})"


def planned_matrix(data: Measurements, user: str) -> tuple[Floats, Floats, list[Note]]:
    """Gives the attended times, the individuals x times matrix, and a note on any visit nobody attended.

    `user` is the program that needs them.
    """
    if data.repeated:
        who, time = data.repeated
        raise ModelError(
            f"Individual {who} has two values at time {plain(time)}, and {user} needs one value a time. "
            "Remove one, or use " + programs("cy", "mixed") + ", which take them as repeats."
        )
    if data.planned is None or data.grid is None:
        raise ModelError(
            f"The times differ between individuals, and {user} needs the same times for all. "
            "Use " + programs("cy", "mixed", "glgc") + "."
        )
    attended = ~np.isnan(data.grid).all(axis=0)
    if attended.sum() < 2:
        raise ModelError(
            "Only one time has values, and a curve needs two or more. Check "
            + COLUMNS.remedy()
            + " or "
            + TIME.remedy()
            + "."
        )
    if attended.all():
        return data.planned, data.grid, []
    note = f"{user} sets aside time {listed(map(plain, data.planned[~attended]))}, as it has no value."
    return (
        data.planned[attended],
        np.ascontiguousarray(data.grid[:, attended]),
        [Note("time-set-aside", Weight.REMARK, note)],
    )


def complete_matrix(data: Measurements, user: str) -> tuple[Floats, Floats, list[Note]]:
    """Does as `planned_matrix`, for a program that allows no gaps."""
    times, values, notes = planned_matrix(data, user)
    if (gaps := np.isnan(values)).any():
        raise ModelError(
            f"{user} needs complete data, but there are gaps: {counted(int(gaps.sum()), 'value')} of "
            f"{named(data, np.flatnonzero(gaps.any(axis=1)))}. Use "
            + program("cy")
            + ", which allows gaps, or fill "
            "them in first with " + program("missing") + "."
        )
    return times, values, notes


def singular_times(error: DependentColumnsError, times: Floats) -> ModelError:
    which = listed(plain(times[column]) for column in error.columns)
    cause = f"the values at time {which} are the same for everyone"
    if len(error.columns) > 1:
        cause = f"the values at times {which} do not vary, or follow exactly from one another"
    return ModelError(
        f"The covariance matrix is singular: {cause}. Leave out such a time with "
        + COLUMNS.remedy()
        + ", or use "
        + programs("cy", "mixed")
        + ", which do not need this matrix."
    )
