"""The report's plots, most important first: the saved figure holds the first six."""

from collections.abc import Callable

import numpy as np

from ....stats.algebra.grouping import rows_of
from ....stats.arrays import Floats
from ....stats.inference.mean_curve import Band
from ....stats.mixed.diagnostics import remoteness, standardised_residuals
from ...core.shared_options import PREDICT, VELOCITY
from ...report.blocks import Plot, Ribbon, Sampled, Trace
from ..common import plots as common
from ..common.plots import Layers, zero_line
from ..common.units import per_time, time_axis, value_axis
from ..common.words import percent
from .analysis import Analysis
from .forecasts import Forecaster
from .options import CORRELATION

_MOST_GROUPS = 6
_MOST_NAMED = 3


def _value_axis(analysis: Analysis) -> str:
    """A formula may transform the values, and then names them itself."""
    data, response = analysis.study.data, analysis.model.response
    return value_axis(data) if response == data.value_name else response


def _curves(analysis: Analysis) -> list[Plot]:
    curves, grid, level = analysis.curves, analysis.curves.grid, percent(analysis.level)
    time, value = time_axis(analysis.study.data), _value_axis(analysis)
    groups = list(enumerate(curves.groups))[:_MOST_GROUPS]
    caption = ""
    if len(curves.groups) > _MOST_GROUPS:
        caption = Sampled(f"The first {_MOST_GROUPS} of the {len(curves.groups)} groups.")

    def plot(tab: str, title: str, y_label: str, layers: Layers) -> list[Plot]:
        named = curves.group_name or ""
        return [Plot(tab, title, time, y_label, layers, caption, True, legend_title=named)] if layers else []

    def by_group(band: Callable[[Floats, int], Band], first: int = 0) -> Layers:
        return [
            layer
            for group, name in groups[first:]
            for layer in common.with_data_ends(
                common.banded(band(grid, group), name, group, smooth=curves.is_smooth),
                curves.periods[group],
                group,
            )
        ]

    if curves.group_name:
        title = f"The average curves, with marginal {level} bands"
        drawn = plot("Curves", title, value, by_group(curves.marginal))
        if layers := by_group(curves.difference, first=1):
            title = f"Each group minus {curves.groups[0]}, with simultaneous {level} bands"
            drawn += plot("Differences", title, f"difference in {value}", [zero_line(grid), *layers])
    else:
        prediction = curves.prediction(grid, 0)
        if not np.isfinite(prediction.value).all():
            prediction = curves.prediction(curves.visits, 0)
        layers = [
            *common.limits(prediction, "dotted", "prediction"),
            *common.limits(curves.simultaneous(grid, 0), "dashed", "simultaneous"),
            *common.banded(curves.marginal(grid, 0), "average", 0, "marginal", curves.is_smooth),
        ]
        drawn = plot("Curve", f"The average curve, with {level} bands", value, layers)
    if analysis.settings[VELOCITY]:
        title = f"The growth rate, with marginal {level} bands"
        drawn += plot(
            "Growth rate", title, f"{value} {per_time(analysis.study.data)}", by_group(curves.velocity)
        )
    return drawn


def _forecast(analysis: Analysis, forecaster: Forecaster) -> Plot:
    curves, times, values = analysis.curves, np.unique(analysis.times), forecaster.seen[1]
    own = slice(int(forecaster.new.visits.counts[0]))
    seen = forecaster.new.visits.time[own]
    found = Band.of(times, forecaster.at(times, 1)[0], analysis.level)
    group = curves.groups.index(forecaster.first_level(curves.group_name, times)) if curves.group_name else 0
    population = curves.prediction(common.drawing_times(curves.period, times, seen), group)
    if not np.isfinite(population.value).all():
        population = curves.prediction(np.unique(np.r_[curves.visits, times]), group)
    layers: Layers = []
    if len((known := population.known()).times):
        name = f"population ({curves.groups[group]})" if curves.group_name else "population"
        layers.append(common.ribbon(known, name))
    layers += [common.ribbon(found, series=1, bars=True), Trace(times, found.value, "stars", "forecast", 1)]
    if len(seen):
        layers.append(Trace(seen, values[own], "points", "seen", 2))
    layers = common.with_data_ends(layers, curves.period)
    title = f"Forecast for individual {forecaster.new.ids[0]}, with {percent(analysis.level)} prediction intervals"
    caption = (
        "The first individual in the " + PREDICT.remedy() + " file."
        if forecaster.new.n_individuals > 1
        else ""
    )
    return Plot(
        "Forecast", title, time_axis(analysis.study.data), _value_axis(analysis), layers, caption, True
    )


def _individuals(analysis: Analysis, time: Floats) -> Plot:
    """Draws a sample's fitted curves; and the most extreme individuals', with their values."""
    study, y, fitted = analysis.study, analysis.fit.problem.y, analysis.fit.fitted
    effects, varies = analysis.fitted.effects[0], bool(analysis.model.blocks)
    sample = common.spread_sample(len(study.counts), common.MOST_CURVES // 2)
    rows = rows_of(study.counts, sample)
    own, owner = (fitted[1] if varies else y)[rows], study.owner[rows]
    layers: Layers = [Trace(common.broken(owner, time[rows]), common.broken(owner, own), "faint")]
    distance = remoteness(effects)
    farthest = np.argsort(-distance, kind="stable")[:_MOST_NAMED].tolist() if distance.any() else []
    for series, who in enumerate(farthest, 1):
        rows = rows_of(study.counts, np.array([who]))
        layers.append(Trace(time[rows], fitted[1][rows], "curve", study.id_of_row(rows[0]), series))
        layers.append(Trace(time[rows], y[rows], "points", "", series))
    title = "Fitted curves, the most extreme named" if varies else "The individuals' values"
    caption = common.sample_caption(len(sample), len(study.counts), "individuals")
    return Plot("Individuals", title, time_axis(study.data), _value_axis(analysis), layers, caption, True)


def _lags(correlations: Floats, chance: Floats) -> Plot:
    lags = np.arange(1.0, len(correlations) + 1)
    layers: Layers = [
        zero_line(np.array([0.5, len(lags) + 0.5])),
        Ribbon(lags, -chance, chance, "", bars=True),
        Trace(lags, correlations, "stars", "", 1),
    ]
    caption = (
        "After the fitted covariance is taken out. One well outside its bar calls for "
        + CORRELATION.remedy()
        + "."
    )
    ticks = {float(lag): f"{lag:.0f}" for lag in lags}
    return Plot(
        "Lags",
        "Correlation left in the residuals, against the range of chance",
        "visits apart",
        "correlation",
        layers,
        caption,
        True,
        ticks,
    )


def _residuals(analysis: Analysis) -> list[Plot]:
    fitted = analysis.fit.fitted[1]
    residuals = analysis.fit.problem.y - fitted
    scatter = common.residual_plot(fitted, residuals, "fitted value", "Residuals against fitted values")
    return [scatter, common.normality_plot(standardised_residuals(analysis.fit))]


def plots(analysis: Analysis) -> list[Plot]:
    if (time := analysis.study.time) is None:
        return _residuals(analysis)
    return [
        *_curves(analysis),
        *([_forecast(analysis, analysis.forecaster)] if analysis.forecaster else []),
        _individuals(analysis, time),
        *([_lags(*analysis.lags)] if len(analysis.lags[0]) else []),
        *_residuals(analysis),
    ]
