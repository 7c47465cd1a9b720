"""New individuals to forecast: reading their file, and the forecasts as records and as a table."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....data.measure.measurements import Measurements
from ....data.read import read
from ....data.table.contents import holds_labels
from ....data.table.errors import DataError, GsrunError
from ....data.table.notes import Note, Weight
from ....data.table.numbers import any_number
from ....stats.arrays import Floats
from ....stats.inference.estimates import Estimates
from ....stats.inference.mean_curve import Band
from ...core.result import Record
from ...core.shared_options import PREDICT
from ...report.blocks import Column, Table
from .bands import band_rows, limit_columns, outside_footnote, time_column
from .words import prefixed


@dataclass(frozen=True)
class Forecast(Record):
    id: str
    time: float
    fit: float
    se: float
    lower: float
    upper: float
    extrapolated: bool


def refusal(reason: str) -> DataError:
    return DataError("In the " + PREDICT.remedy() + " file: " + reason, PREDICT.name)


def read_newcomers(data: Measurements, source: object, unused: Collection[str] = ()) -> Measurements:
    """Reads with every role as in the fitted file, so that a small file needs no guess. It may lack the `unused`."""
    roles, request = data.roles, data.request
    codes = tuple(code for code in data.missing_codes if math.isfinite(any_number(code)))
    request = replace(
        request,
        id=tuple(column.name for column in roles.id),
        missing=request.missing or codes,
        header=data.table.has_header,
        covariates=tuple(name for name in request.covariates if name not in unused),
        where=(),
        sheet=None,
        new_individuals=True,
    )
    if roles.time and roles.value:
        request = replace(request, time=roles.time.name, value=roles.value.name, times=None)
        if data.slots and roles.origin is None and holds_labels(roles.time):
            times = zip(map(roles.time.text, data.slots.row.tolist()), data.slots.time.tolist(), strict=True)
            request = replace(request, visit_times=tuple(dict(times).items()))
    elif data.planned is not None:
        columns = tuple(column.name for column in data.visit_columns)
        request = replace(request, columns=columns, times=tuple(data.planned.tolist()), start=None, step=None)
    try:
        new = read(source, request)
    except GsrunError as error:
        raise refusal(error.message + " It must be laid out like the data.") from None
    if not data.table.has_header and len(new.table.columns) != len(data.table.columns):
        raise refusal(
            f"it needs the data's {len(data.table.columns)} columns. Write . for a visit not yet made."
        )
    return new


def newcomer_notes(new: Measurements, period: tuple[float, float]) -> Iterator[Note]:
    file, seen = "the " + PREDICT.remedy() + " file", new.visits.time
    yield from (prefixed("In " + file + ": ", note) for note in new.notes)
    if ((seen < period[0]) | (seen > period[1])).any():
        text = "Some values in " + file + " lie outside the times of the data: an extrapolation."
        yield Note("extrapolation", Weight.CAUTION, text)


def forecast_records(
    new: Measurements, times: Floats, found: Estimates, level: float, period: tuple[float, float]
) -> Iterator[Forecast]:
    """From estimates for each individual in turn, at each of the times."""
    band = Band.of(np.tile(times, new.n_individuals), found, level)
    for at, (time, fit, se, lower, upper) in enumerate(band_rows(band)):
        yield Forecast(
            new.ids[at // len(times)], time, fit, se, lower, upper, not period[0] <= time <= period[1]
        )


def forecast_table(rows: Sequence[Forecast], level: float) -> Table:
    columns = [
        Column("Individual", [row.id for row in rows], "text"),
        time_column(rows),
        Column("Forecast", [row.fit for row in rows]),
        Column("Std error", [row.se for row in rows]),
        *limit_columns(rows, level),
    ]
    footnote = outside_footnote("Where a new measurement should fall.", rows)
    return Table("forecasts", "Forecasts", columns, footnote, listing=True)
