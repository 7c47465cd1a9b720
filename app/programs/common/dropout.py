"""Whether those who left a study differed from those who stayed."""

from collections.abc import Iterable
from dataclasses import dataclass

from ....stats.arrays import Floats
from ....stats.missing.mechanism import Departure
from ...core.result import Record


@dataclass(frozen=True)
class Dropout(Record):
    """At one time: the mean of those last seen then, less that of those seen again."""

    time: float
    n_left: int
    n_stayed: int
    difference: float
    se: float
    p: float


def dropout_records(times: Floats, departures: Iterable[Departure]) -> tuple[Dropout, ...]:
    return tuple(
        Dropout(
            float(times[each.time]),
            each.left,
            each.stayed,
            *(float(x[0]) for x in (each.difference.value, each.difference.se, each.difference.p)),
        )
        for each in departures
    )
