"""The report's plots, most important first."""

from collections.abc import Iterator

import numpy as np

from ....data.table.notes import joined
from ....stats.algebra.grouping import rows_of
from ....stats.arrays import Floats, Ints
from ....stats.curves.shapes.sitar import Sitar
from ....stats.inference.mean_curve import Band
from ...report.blocks import Plot, Sampled, Trace
from ..common import plots as common
from ..common.units import rate_axis, time_axis, value_axis
from ..common.words import percent
from .analysis import Analysis

_MOST_GROUPS = 6
_POINTS = 121  # enough for a growth spurt to be drawn smooth
_OWN_POINTS = 41


def _drawn(analysis: Analysis) -> Iterator[tuple[int, str, Floats]]:
    """Each group that is drawn, with its label and the times of its curve."""
    for group, label in enumerate(analysis.study.labels[:_MOST_GROUPS]):
        yield group, label or "", np.linspace(*analysis.curves[group].period, _POINTS)


def _of_groups(
    analysis: Analysis, tab: str, title: str, y_label: str, layers: common.Layers, caption: str
) -> Plot:
    study, count = analysis.study, len(analysis.curves)
    if count > _MOST_GROUPS:
        caption = joined(caption, Sampled(f"The first {_MOST_GROUPS} of the {count} groups."))
    title += f", with marginal {percent(analysis.level)} bands"
    return Plot(
        tab, title, time_axis(study.data), y_label, layers, caption, True, legend_title=study.group_name
    )


def _curves(analysis: Analysis) -> Plot:
    means, layers = analysis.means, common.Layers()
    for group, label, times in _drawn(analysis):
        own = means.group == group
        layers += common.banded(analysis.marginal(times, group), label, group)
        layers.append(Trace(means.time[own], means.observed.mean[own], "points", "", group))
    title, caption = "The typical curve", "The points are the observed means."
    return _of_groups(analysis, "Curve", title, value_axis(analysis.study.data), layers, caption)


def _velocity(analysis: Analysis) -> Plot:
    study, found, layers = analysis.study, analysis.landmarks.of_groups, common.Layers()
    for group, label, times in _drawn(analysis):
        layers += common.banded(analysis.velocity(times, group), label, group)
        if np.isfinite(time := found["peak_time"].value[[group]]):
            layers.append(Trace(time, found["peak_velocity"].value[[group]], "stars", "", group))
    caption = "A star marks the peak." if "peak_time" in analysis.found_landmarks else ""
    y_label = rate_axis(study.data)
    return _of_groups(analysis, "Growth rate", "The velocity of growth", y_label, layers, caption)


def _forecast(analysis: Analysis) -> Iterator[Plot]:
    new, found, times = analysis.newcomers, analysis.forecast, analysis.times
    if new is None or found is None or analysis.new_groups is None:
        return
    data, own, first = analysis.study.data, slice(int(new.visits.counts[0])), slice(len(times))
    half = found.half_interval(analysis.level)
    forecast = Band(times, found.value[first], found.se[first], half[first])
    span = common.drawing_times(analysis.period, times, new.visits.time[own])
    layers: common.Layers = [
        common.ribbon(analysis.prediction(span, int(analysis.new_groups[0])), "population"),
        common.ribbon(forecast, "", 1, bars=True),
        Trace(times, forecast.value, "stars", "forecast", 1),
    ]
    if own.stop:
        layers.append(Trace(new.visits.time[own], new.visits.value[own], "points", "seen", 2))
    title = f"Forecast for individual {new.ids[0]}, with {percent(analysis.level)} prediction intervals"
    caption = "The first of the individuals to forecast." if new.n_individuals > 1 else ""
    yield Plot(
        "Forecast",
        title,
        time_axis(data),
        value_axis(data),
        common.with_data_ends(layers, analysis.period),
        caption,
        in_figure=True,
    )


def _individuals(analysis: Analysis) -> Iterator[Plot]:
    """Their own curves; or for SITAR their values, before and after each is moved onto the common curve."""
    sample, shape, data = analysis.study.sample, analysis.shape, analysis.study.data
    chosen, scales = common.spread_sample(sample.n_individuals, common.MOST_CURVES), sample.scales
    rows, parameters = rows_of(sample.counts, chosen), analysis.individuals.parameters
    owner, time, value = sample.owner[rows], sample.time[rows], sample.value[rows]
    sampled = common.sample_caption(len(chosen), sample.n_individuals, "individuals")

    def lines(place: Ints, x: Floats, y: Floats) -> Trace:
        return Trace(
            common.broken(place, scales.user_time(x)), common.broken(place, scales.unit * y), "faint"
        )

    def plot(tab: str, title: str, layers: common.Layers, caption: str) -> Plot:
        return Plot(tab, title, time_axis(data), value_axis(data), layers, joined(caption, sampled), True)

    if isinstance(shape, Sitar):
        aligned = shape.aligned_with(
            time, value, parameters[:, owner], analysis.solution.state.typical[:, :1]
        )
        typical = common.fit_trace(analysis.marginal(next(_drawn(analysis))[2], 0), "", 1)
        yield plot("Individuals", "The individuals, before alignment", [lines(owner, time, value)], "")
        caption = "Each one's size, timing and intensity are taken out. A good fit leaves one narrow curve."
        yield plot("Aligned", "The individuals, after alignment", [lines(owner, *aligned), typical], caption)
    else:
        first, last = sample.spans[:, chosen]
        times = np.linspace(first, last, _OWN_POINTS)
        own = lines(
            chosen.repeat(_OWN_POINTS), times.T.ravel(), shape.value(times, parameters[:, chosen]).T.ravel()
        )
        points = Trace(scales.user_time(time), scales.unit * value, "points")
        yield plot("Individuals", "The individuals' own curves", [own, points], "")


def _residuals(analysis: Analysis) -> list[Plot]:
    fit, sample = analysis.fit, analysis.study.sample
    residuals = fit.residuals / fit.residual_sd(fit.fitted)
    time, name = sample.scales.user_time(sample.time), time_axis(analysis.study.data)
    scatter = common.residual_plot(time, residuals, name, "Residuals, each over its SD")
    return [scatter, common.normality_plot(residuals)]


def plots(analysis: Analysis) -> list[Plot]:
    return [
        _curves(analysis),
        _velocity(analysis),
        *_forecast(analysis),
        *_individuals(analysis),
        *_residuals(analysis),
    ]
