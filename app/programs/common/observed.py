"""The observed number, mean and SD at each time, beside the fitted value."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ....data.measure.measurements import Measurements
from ....stats.arrays import Floats
from ....stats.diagnostics.observed import MOST_VISITS, Moments, Occasions
from ....stats.inference.mean_curve import OfTime
from ...core.result import Record
from ...report.blocks import Column, Table


@dataclass(frozen=True)
class Observed(Record):
    """The values at one visit or, if `pooled`, in a period whose mean time is `time`."""

    group: str | None
    time: float
    n: int
    mean: float
    sd: float
    fit: float
    pooled: bool


def _records(
    times: Floats, found: Moments, curve: OfTime, group: str | None, pooled: bool
) -> Iterator[Observed]:
    for time, n, mean, sd, fit in np.c_[times, found.n, found.mean, found.sd, curve(times)].tolist():
        if n:
            yield Observed(group, time, int(n), mean, sd, fit, pooled)


def observed_records(
    time: Floats, value: Floats, curve: OfTime, group: str | None = None
) -> Iterator[Observed]:
    occasions = Occasions.of(time)
    return _records(occasions.times, Moments.of(occasions.place, value), curve, group, occasions.pooled)


def everyone_observed(data: Measurements, curve: OfTime) -> Iterator[Observed]:
    if data.planned is not None and len(data.planned) <= MOST_VISITS and data.grid is not None:
        return _records(data.planned, Moments.of_columns(data.grid), curve, None, pooled=False)
    return observed_records(data.visits.time, data.visits.value, curve)


def observed_table(rows: Sequence[Observed], fitted: str = "Fitted value") -> Table:
    pooled, groups = any(row.pooled for row in rows), [row.group for row in rows]
    columns = [
        *([Column("Group", groups, "text")] if any(groups) else []),
        Column(
            "Mean time" if pooled else "Time point",
            [row.time for row in rows],
            "number" if pooled else "plain",
        ),
        Column("n", [row.n for row in rows], "plain"),
        Column("Observed mean", [row.mean for row in rows]),
        Column("SD", [row.sd for row in rows]),
        Column(fitted, [row.fit for row in rows]),
    ]
    footnote = ""
    if pooled:
        footnote = "The times are many, so each row pools the values of one period."
    elif any(np.ptp([row.n for row in rows if row.group == group]) for group in set(groups)):
        footnote = "An observed mean is of those measured then; the fit allows for those who were not."
    return Table("observed", "Observed and fitted means", columns, footnote)
