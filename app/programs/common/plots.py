"""The plots that most programs draw."""

from collections.abc import Sequence

import numpy as np

from ....data.measure.measurements import Measurements
from ....stats.arrays import Floats, Ints
from ...core.result import BandPoint
from ...report.blocks import Plot, Ribbon, Trace

MOST_CURVES = 60
MOST_POINTS = 2000
GRID = 61


def spread_sample(count: int, most: int) -> Ints:
    """Seeded, so that a transcript can be made again, and not periodic, as the data may be."""
    if count <= most:
        return np.arange(count)
    return np.sort(np.random.default_rng(0).choice(count, most, replace=False))


def sample_caption(shown: int, count: int, what: str) -> str:
    return f"A sample of {shown:,} of the {count:,} {what}." if shown < count else ""


def observed(data: Measurements, individuals: Ints) -> tuple[Ints, Floats, Floats]:
    """These individuals' values in turn: each one's place in `individuals`, its time and the value."""
    if data.planned is not None and data.grid is not None:
        values = data.grid[individuals]
        place, time = np.nonzero(~np.isnan(values))
        return place, data.planned[time], values[place, time]
    visits = data.visits
    counts, ends = visits.counts[individuals], np.cumsum(visits.counts)[individuals]
    rows = np.arange(counts.sum()) + np.repeat(ends - np.cumsum(counts), counts)
    return np.repeat(np.arange(len(individuals)), counts), visits.time[rows], visits.value[rows]


def broken(place: Ints, values: Floats) -> Floats:
    """With a NaN between individuals, so that one trace draws a line for each."""
    return np.insert(np.asarray(values, dtype=float), np.flatnonzero(np.diff(place)) + 1, np.nan)


def individuals_plot(data: Measurements) -> Plot:
    chosen = spread_sample(data.n_individuals, MOST_CURVES)
    place, time, value = observed(data, chosen)
    layers = [Trace(broken(place, time), broken(place, value), "faint"), Trace(time, value, "points")]
    caption = sample_caption(len(chosen), data.n_individuals, "individuals")
    title = "The individuals' curves"
    return Plot("Individuals", title, data.time_name, data.value_name, layers, caption, in_figure=True)


def residual_plot(x: Floats, residuals: Floats, x_label: str, title: str, caption: str = "") -> Plot:
    chosen = spread_sample(len(x), MOST_POINTS)
    zero = Trace(np.array([x.min(), x.max()]), np.zeros(2), "dotted")
    caption = caption or sample_caption(len(chosen), len(x), "residuals")
    advice = "A good fit scatters evenly about zero, with no bend or funnel."
    layers = [zero, Trace(x[chosen], residuals[chosen], "points")]
    return Plot(
        "Residuals", title, x_label, "residual", layers, f"{advice} {caption}".strip(), in_figure=True
    )


def band_arrays(band: Sequence[BandPoint]) -> Floats:
    """Rows of times, fits, lower and upper limits."""
    return np.array([[point.time, point.fit, point.lower, point.upper] for point in band]).T


def fit_trace(band: Sequence[BandPoint], label: str, series: int = 0) -> Trace:
    time, fit, _, _ = band_arrays(band)
    return Trace(time, fit, "curve", label, series)


def ribbon(band: Sequence[BandPoint], label: str, series: int = 0) -> Ribbon:
    time, _, lower, upper = band_arrays(band)
    return Ribbon(time, lower, upper, label, series)


def limits(band: Sequence[BandPoint]) -> tuple[Floats, Floats]:
    """The x and y of one trace that draws both limits."""
    time, _, lower, upper = band_arrays(band)
    return np.r_[time, np.nan, time], np.r_[lower, np.nan, upper]
