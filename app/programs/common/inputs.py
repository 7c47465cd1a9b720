"""From measurements to the arrays that the methods take, refusing the data that they cannot."""

from collections.abc import Callable, Sequence

import numpy as np

from ....data.measure.measurements import Measurements
from ....data.table.errors import ModelError
from ....data.table.wording import counted, listed
from ....stats.arrays import Floats, Ints
from ....stats.failures import DependentColumnsError
from ....stats.series import OwnSeries, PlannedSeries, Series
from ...core.result import Lazy, LeftOut
from ...report.numbers import plain


def series_of(data: Measurements) -> Series:
    if data.planned is not None and data.grid is not None:
        return PlannedSeries(data.planned, data.grid)
    visits = data.visits
    return OwnSeries(visits.counts, visits.time, visits.value, data.planned)


def left_out(
    data: Measurements, individuals: Ints | Sequence[int] = (), reason: Callable[[int], str] = str
) -> Sequence[LeftOut]:
    """Those whom the reader left out, then these individuals."""
    return Lazy(
        lambda: [
            *(LeftOut(*each) for each in data.left_out),
            *(LeftOut(data.ids[int(each)], reason(int(each))) for each in individuals),
        ]
    )


def named(data: Measurements, individuals: Ints) -> str:
    """Such as '2 individuals (4 and 9)'."""
    ids = listed((data.ids[int(each)] for each in individuals), count=len(individuals))
    return f"{counted(len(individuals), 'individual')} ({ids})"


def planned_matrix(data: Measurements, program: str) -> tuple[Floats, Floats, list[str]]:
    """The attended times, the individuals x times matrix, and a note on any visit nobody attended."""
    if data.repeated:
        who, time = data.repeated
        raise ModelError(
            f"Individual {who} has two values at time {plain(time)}, and {program} needs one value a time. "
            "Remove one, or use gsrun cy or gsrun mixed, which take them as repeats."
        )
    if data.planned is None or data.grid is None:
        raise ModelError(
            f"The times differ between individuals, and {program} needs the same times for all. "
            "Use gsrun cy, gsrun mixed or gsrun glgc."
        )
    attended = ~np.isnan(data.grid).all(axis=0)
    if attended.sum() < 2:
        raise ModelError(
            "Only one time has values, and a curve needs two or more. Check --columns or --time."
        )
    if attended.all():
        return data.planned, data.grid, []
    note = f"{program} sets aside time {listed(map(plain, data.planned[~attended]))}, as it has no value."
    return data.planned[attended], np.ascontiguousarray(data.grid[:, attended]), [note]


def complete_matrix(data: Measurements, program: str) -> tuple[Floats, Floats, list[str]]:
    """As `planned_matrix`, for a program that allows no gaps."""
    times, values, notes = planned_matrix(data, program)
    if (gaps := np.isnan(values)).any():
        raise ModelError(
            f"{program} needs complete data, but there are gaps: {counted(int(gaps.sum()), 'value')} of "
            f"{named(data, np.flatnonzero(gaps.any(axis=1)))}. Use gsrun cy, which allows gaps, or fill "
            "them in first with gsrun missing."
        )
    return times, values, notes


def singular_times(error: DependentColumnsError, times: Floats) -> ModelError:
    which = listed(plain(times[column]) for column in error.columns)
    cause = f"the values at time {which} are the same for everyone"
    if len(error.columns) > 1:
        cause = f"the values at times {which} do not vary, or follow exactly from one another"
    return ModelError(
        f"The covariance matrix is singular: {cause}. Leave out such a time with --columns, or use "
        "gsrun cy or gsrun mixed, which do not need this matrix."
    )
