"""Estimates as the records of a result, and those records as tables."""

from collections.abc import Iterable, Sequence
from typing import Protocol

import numpy as np

from ....data.measure.measurements import Measurements
from ....data.table.notes import Note, Weight, joined
from ....data.table.wording import listed
from ....stats.arrays import Floats
from ....stats.inference.estimates import Estimates
from ....stats.inference.mean_curve import Band
from ...core.options import Settings
from ...core.result import BandPoint, Coefficient, GroupBandPoint, Matrix
from ...core.shared_options import AT, BASIS, CENTER
from ...report.blocks import Column, Table
from ...report.numbers import plain, round_ticks
from .units import time_word
from .words import percent

BAND_TITLES = {
    "marginal": "Marginal confidence band",
    "simultaneous": "Simultaneous confidence band",
    "prediction": "Prediction intervals",
    "velocity": "Growth rate",
}
EACH_ALONE = "Each interval holds for its own time alone."
NEW_INDIVIDUAL = "Where one new individual's measurement should fall."
_MOST_ROUND_TIMES = 10


class _Timed(Protocol):
    @property
    def time(self) -> float: ...
    @property
    def extrapolated(self) -> bool: ...


def period(data: Measurements) -> tuple[float, float]:
    """Finds the first and last time with a value."""
    if data.planned is not None and data.grid is not None:
        first, last = (
            next(float(data.planned[j]) for j in order if not np.isnan(data.grid[:, j]).all())
            for order in (range(len(data.planned)), reversed(range(len(data.planned))))
        )
        return first, last
    return float(data.visits.time.min()), float(data.visits.time.max())


def band_times(data: Measurements, settings: Settings) -> Floats:
    """Gives the times asked for, else the planned times, else round times within the data."""
    if at := settings[AT]:
        return np.array(at)
    return np.array(round_ticks(*period(data), _MOST_ROUND_TIMES)) if data.planned is None else data.planned


def extrapolation_notes(
    data: Measurements, times: Floats, own: tuple[float, float] | None = None, whose: str = ""
) -> list[Note]:
    """Names the times shown that lie outside the data, or outside the `own` period of the group `whose`."""
    first, last = own or period(data)
    if not len(outside := times[(times < first) | (times > last)]):
        return []
    curve, source = (f"The curve of {whose}", "its data") if whose else ("The curve", "the data")
    text = (
        f"{curve} at {time_word(data)} {listed(map(plain, outside), most=4)} is an extrapolation: {source} run from "
        f"{plain(first)} to {plain(last)}, and a curve can go far astray outside them. "
    )
    return [Note("extrapolation", Weight.CAUTION, text + AT.remedy() + " sets other times.")]


def term_names(degree: int, time: str, settings: Settings, mean_time: float) -> list[str]:
    if settings[BASIS] != "raw":
        return ["(Intercept)", *(f"P{power}({time})" for power in range(1, degree + 1))]
    if settings[CENTER]:
        time = f"({time} {'-' if mean_time >= 0 else '+'} {plain(abs(mean_time))})"
    return ["(Intercept)", time, *(f"{time}^{power}" for power in range(2, degree + 1))][: degree + 1]


def basis_footnote(time: str, settings: Settings, mean_time: float) -> str:
    if settings[BASIS] != "raw":
        return f"Coefficients of {settings[BASIS]} polynomials in {time}."
    return f"Coefficients of powers of {term_names(1, time, settings, mean_time)[1]}."


def coefficient_records(terms: Sequence[str], estimates: Estimates, level: float) -> tuple[Coefficient, ...]:
    value, half = estimates.value, estimates.half_interval(level)
    numbers = np.array([value, estimates.se, estimates.df, value - half, value + half]).T.tolist()
    return tuple(Coefficient(term, *row) for term, row in zip(terms, numbers, strict=True))


def band_rows(band: Band) -> list[list[float]]:
    """Gives the time, value, standard error and limits of each point."""
    rows: list[list[float]] = np.c_[band.times, band.value, band.se, band.lower, band.upper].tolist()
    return rows


def band_records(band: Band, period: tuple[float, float], group: str | None = None) -> tuple[BandPoint, ...]:
    """`period` holds the first and last time with data."""
    points = (
        BandPoint(time, fit, se, lower, upper, extrapolated=not period[0] <= time <= period[1])
        for time, fit, se, lower, upper in band_rows(band)
    )
    return tuple(point if group is None else GroupBandPoint(**vars(point), group=group) for point in points)


def time_column(points: Sequence[_Timed], title: str = "Time point") -> Column:
    """Marks the times outside the data, which `outside_footnote` explains."""
    outside = np.array([point.extrapolated for point in points])
    return Column(title, [point.time for point in points], "plain", outside if outside.any() else None)


def outside_footnote(footnote: str, points: Sequence[_Timed]) -> str:
    outside = any(point.extrapolated for point in points)
    return joined(footnote, "* beside a time: it is outside those of the data.") if outside else footnote


class _Interval(Protocol):
    @property
    def lower(self) -> float: ...
    @property
    def upper(self) -> float: ...


def limit_columns(rows: Sequence[_Interval], level: float) -> list[Column]:
    return [
        Column(f"{percent(level)} lower", [row.lower for row in rows]),
        Column(f"{percent(level)} upper", [row.upper for row in rows]),
    ]


def interval_columns(
    rows: Sequence[BandPoint | Coefficient], level: float, inflation: float = 1
) -> list[Column]:
    return [
        Column("Std error", [row.se * inflation for row in rows]),
        *limit_columns(rows, level),
        Column("Half interval", [(row.upper - row.lower) / 2 for row in rows]),
    ]


def coefficient_table(
    rows: Sequence[Coefficient],
    level: float,
    footnote: str = "",
    name: str = "coefficients",
    title: str = "Coefficients of the average curve",
) -> Table:
    """Tabulates the coefficients of one polynomial, which go by their degree."""
    degrees, values = Column("Degree", range(len(rows)), "plain"), Column("Coeff", [r.estimate for r in rows])
    return Table(name, title, [degrees, values, *interval_columns(rows, level)], footnote)


def rate_footnote(value: str, time: str) -> str:
    return f"The change in {value} for each unit of {time}."


def band_table(
    kind: str,
    band: Sequence[BandPoint],
    level: float,
    footnote: str = "",
    inflation: float = 1,
    prefix: str = "",
) -> Table:
    """Tabulates a band of a kind in `BAND_TITLES`. Points that have a `group` get a column for it."""
    groups = [getattr(point, "group", None) for point in band]
    columns = [
        *([Column("Group", groups, "text")] if any(groups) else []),
        time_column(band),
        Column("Rate" if kind == "velocity" else "Fitted value", [point.fit for point in band]),
        *interval_columns(band, level, inflation),
    ]
    return Table(prefix + kind, BAND_TITLES[kind], columns, outside_footnote(footnote, band))


def matrix_table(
    name: str, title: str, corner: str, labels: Iterable[float | str], values: Floats | Matrix
) -> Table:
    names = [label if isinstance(label, str) else plain(label) for label in labels]
    columns = [Column(label, column) for label, column in zip(names, np.array(values).T, strict=True)]
    return Table(name, title, [Column(corner, names, "text"), *columns])
