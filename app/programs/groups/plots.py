"""The groups' means, and their differences."""

from dataclasses import replace

import numpy as np

from ....stats.inference.mean_curve import Band
from ...report.blocks import Plot, Ribbon, Sampled, Trace
from ...report.numbers import plain
from ..common.plots import Layers, banded, zero_line
from ..common.units import time_axis, time_word, value_axis
from ..common.words import percent
from .analysis import Analysis

_MOST_PAIRS = 6  # that colours and lines can keep apart
_PAIRS_IN_TEXT = 3  # one row of panels
_MOST_BARS = 10


def means_plot(analysis: Analysis) -> Plot:
    times, curves, data = analysis.schedule.times, analysis.means.curves, analysis.data
    half, layers = curves.half_interval(analysis.level), Layers()
    for group, name in enumerate(analysis.study.groups):
        # A mean with no interval is still drawn.
        band = Band(times, curves.value[group], curves.se[group], np.nan_to_num(half[group]))
        layers += banded(band, name, group)
    title = f"Fitted means, with {percent(analysis.level)} intervals"
    return Plot(
        "Means",
        title,
        time_axis(data),
        value_axis(data),
        layers,
        in_figure=True,
        legend_title=analysis.study.group_name,
    )


def differences_plot(analysis: Analysis) -> Plot:
    """Of the very comparisons that the verdict rests on."""
    if len(analysis.schedule.shown) == 1:
        return _differences(analysis, _MOST_BARS)
    return replace(_differences(analysis, _MOST_PAIRS), excerpt=_differences(analysis, _PAIRS_IN_TEXT))


def _differences(analysis: Analysis, most: int) -> Plot:
    family, names, data = analysis.family, analysis.study.groups, analysis.data
    times = analysis.schedule.times[analysis.schedule.shown]
    value, se, half, p = (
        each.reshape(-1, len(times))
        for each in (family.estimates.value, family.estimates.se, family.adjusted_half, family.adjusted_p)
    )
    drawn = np.sort(np.argsort(np.fmin.reduce(p, axis=1), kind="stable")[:most])
    labels = [
        f"{names[group]} - {names[versus]}" for group, versus in (analysis.compared[pair] for pair in drawn)
    ]
    title = f"Differences, with simultaneous {percent(analysis.level)} intervals"
    caption = Sampled(f"The {len(drawn)} clearest of {len(p)} pairs.") if len(drawn) < len(p) else ""
    y_label = f"difference in {value_axis(data)}"
    if len(times) == 1:
        x, centre, reach = np.arange(float(len(drawn))), value[drawn, 0], half[drawn, 0]
        layers: Layers = [
            zero_line(np.array([-0.4, x[-1] + 0.4])),
            Ribbon(x, centre - reach, centre + reach, bars=True),
            Trace(x, centre, "points"),
        ]
        x_label = f"{analysis.study.group_name}, at {time_word(data)} {plain(times[0])}"
        return Plot("Differences", title, x_label, y_label, layers, caption, True, dict(enumerate(labels)))
    layers = [zero_line(times)]
    for series, (pair, label) in enumerate(zip(drawn, labels, strict=True)):
        layers += banded(Band(times, value[pair], se[pair], half[pair]), label, series)
    return Plot(
        "Differences",
        title,
        time_axis(data),
        y_label,
        layers,
        caption,
        True,
        legend_title=analysis.study.group_name,
    )
