"""The plots that most programs draw."""

from typing import Literal

import numpy as np

from ....data.measure.measurements import Measurements
from ....data.table.notes import joined
from ....stats.algebra.grouping import rows_of
from ....stats.arrays import Floats, Ints
from ....stats.diagnostics.observed import Moments, Occasions
from ....stats.inference.distributions import normal_scores
from ....stats.inference.mean_curve import Band
from ...report.blocks import Plot, Ribbon, Sampled, Trace
from .units import time_axis, value_axis

MOST_CURVES = 60
MOST_POINTS = 2000
GRID = 61
_MOST_QUANTILES = 400
_MOST_GROUPS = 8  # as many as have a colour of their own

Layers = list[Trace | Ribbon]


def spread_sample(count: int, most: int) -> Ints:
    """Samples with a fixed seed, so that a transcript can be made again, and not by a stride, as data may have one."""
    if count <= most:
        return np.arange(count)
    return np.sort(np.random.default_rng(0).choice(count, most, replace=False))


def sample_caption(shown: int, count: int, what: str) -> str:
    return Sampled(f"A sample of {shown:,} of the {count:,} {what}.") if shown < count else ""


def observed(data: Measurements, individuals: Ints) -> tuple[Ints, Floats, Floats]:
    """Gives these individuals' values in turn: each one's place in `individuals`, its time and the value."""
    if data.planned is not None and data.grid is not None:
        values = data.grid[individuals]
        place, time = np.nonzero(~np.isnan(values))
        return place, data.planned[time], values[place, time]
    visits = data.visits
    counts, rows = visits.counts[individuals], rows_of(visits.counts, individuals)
    return np.repeat(np.arange(len(individuals)), counts), visits.time[rows], visits.value[rows]


def broken(place: Ints, values: Floats) -> Floats:
    """Puts a NaN between individuals, so that one trace draws a line for each."""
    return np.insert(np.asarray(values, dtype=float), np.flatnonzero(np.diff(place)) + 1, np.nan)


def individuals_plot(data: Measurements) -> Plot:
    chosen = spread_sample(data.n_individuals, MOST_CURVES)
    place, time, value = observed(data, chosen)
    layers = [Trace(broken(place, time), broken(place, value), "faint"), Trace(time, value, "points")]
    caption = sample_caption(len(chosen), data.n_individuals, "individuals")
    title = "The individuals' curves"
    return Plot("Individuals", title, time_axis(data), value_axis(data), layers, caption, in_figure=True)


def first_look(data: Measurements) -> Plot:
    """For a question about groups: their observed means, which hide one another less than individuals do."""
    if data.roles.group is None:
        return individuals_plot(data)
    group, visits = data.covariate(data.table.reference(data.roles.group), categorical=True), data.visits
    assert group.codes is not None and group.levels is not None
    codes, occasions, layers = group.codes[visits.row], Occasions.of(visits.time), Layers()
    for code in np.unique(codes[codes >= 0])[:_MOST_GROUPS].tolist():
        own = codes == code
        means = Moments.of(occasions.place[own], visits.value[own], len(occasions.times))
        seen = means.n > 0
        layers.append(Trace(occasions.times[seen], means.mean[seen], "curve", group.levels[code], code))
    if not layers:
        return individuals_plot(data)
    caption = sample_caption(len(layers), len(np.unique(codes[codes >= 0])), "groups")
    title = "The groups' observed means"
    return Plot("Means", title, time_axis(data), value_axis(data), layers, caption, legend_title=group.name)


def zero_line(x: Floats) -> Trace:
    return Trace(np.array([x.min(), x.max()]), np.zeros(2), "dotted")


def residual_plot(x: Floats, residuals: Floats, x_label: str, title: str, caption: str = "") -> Plot:
    chosen = spread_sample(len(x), MOST_POINTS)
    caption = caption or sample_caption(len(chosen), len(x), "residuals")
    advice = "A good fit scatters evenly about zero, with no bend or funnel."
    layers = [zero_line(x), Trace(x[chosen], residuals[chosen], "points")]
    return Plot("Residuals", title, x_label, "residual", layers, joined(advice, caption), in_figure=True)


def normality_plot(residuals: Floats) -> Plot:
    quantiles, ordered = normal_scores(residuals, _MOST_QUANTILES)
    ends = quantiles[[0, -1]]
    layers = [Trace(ends, ends, "dotted"), Trace(quantiles, ordered, "points")]
    caption = "Normal residuals lie along the line."
    title = "Normal quantile plot of the residuals"
    return Plot("Normality", title, "normal quantile", "residual / SD", layers, caption, True)


def drawing_times(*times: Floats | tuple[float, float]) -> Floats:
    """Spreads enough times for a smooth line over the range of all those given."""
    within = np.concatenate(times)
    return np.linspace(within.min(), within.max(), GRID)


def fit_trace(band: Band, label: str, series: int = 0) -> Trace:
    return Trace(band.times, band.value, "curve", label, series)


def ribbon(band: Band, label: str = "", series: int = 0, bars: bool = False) -> Ribbon:
    return Ribbon(band.times, band.lower, band.upper, label, series, bars)


def banded(band: Band, label: str, series: int = 0, band_label: str = "", smooth: bool = True) -> Layers:
    """Draws a curve in its band, where it is known. One that is not smooth gets points with bars."""
    known = band.known()
    if not len(known.times):
        return []
    bars = not smooth or len(known.times) < 2
    layers: Layers = [ribbon(known, band_label, series, bars), fit_trace(known, label, series)]
    if bars:
        layers.append(Trace(known.times, known.value, "points", "", series))
    return layers


def with_data_ends(layers: Layers, period: tuple[float, float], series: int = 0) -> Layers:
    """Adds an upright line at each end of the data that the layers run past."""
    if not layers:
        return layers
    x = np.concatenate([layer.x for layer in layers])
    y = np.concatenate(
        [np.r_[each.lower, each.upper] if isinstance(each, Ribbon) else each.y for each in layers]
    )
    ends = [end for end in period if np.nanmin(x) < end < np.nanmax(x)]
    if not ends:
        return layers
    heights = np.tile([np.nanmin(y), np.nanmax(y), np.nan], len(ends))
    return [Trace(np.repeat(ends, 3), heights, "dotted", "end of the data", series), *layers]


def limits(band: Band | None, style: Literal["dashed", "dotted"], label: str) -> Layers:
    """Draws both limits of a band, if any are known, as one trace."""
    if band is None or not np.isfinite(band.lower).any():
        return []
    x, y = np.r_[band.times, np.nan, band.times], np.r_[band.lower, np.nan, band.upper]
    return [Trace(x, y, style, label)]
