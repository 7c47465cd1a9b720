"""The report's plots, most important first: the saved figure holds the first six."""

import numpy as np

from ....stats.arrays import Floats, Ints
from ....stats.inference.distributions import normal_quantile
from ...core.shared_options import VELOCITY
from ...report.blocks import Plot, Ribbon, Trace
from ..common import plots as common
from ..common.words import percent
from .analysis import Analysis
from .curves import Band
from .forecasts import Forecaster

Layers = list[Trace | Ribbon]
_MOST_GROUPS = 6
_MOST_NAMED = 3


def _limits(band: Band, label: str, dotted: bool) -> Layers:
    x, y = np.r_[band.times, np.nan, band.times], np.r_[band.lower, np.nan, band.upper]
    return [Trace(x, y, "dotted" if dotted else "dashed", label)] if np.isfinite(y).any() else []


def _banded(analysis: Analysis, band: Band, label: str, series: int = 0, band_label: str = "") -> Layers:
    known = np.isfinite(band.lower)
    if not known.any():
        return []
    bars = not analysis.curves.is_smooth or known.sum() < 2
    times, value = band.times[known], band.value[known]
    ribbon = Ribbon(times, band.lower[known], band.upper[known], band_label, series, bars)
    return [
        ribbon,
        Trace(times, value, "curve", label, series),
        *[Trace(times, value, "points", "", series)] * int(bars),
    ]


def _zero(x: Floats) -> Trace:
    return Trace(np.array([x.min(), x.max()]), np.zeros(2), "dotted")


def _curves(analysis: Analysis) -> list[Plot]:
    curves, grid, level = analysis.curves, analysis.curves.grid, percent(analysis.level)
    time, value = analysis.study.data.time_name, analysis.model.response
    groups = list(enumerate(curves.groups))[:_MOST_GROUPS]
    caption = f"The first {_MOST_GROUPS} of the {len(curves.groups)} groups." * (
        len(curves.groups) > _MOST_GROUPS
    )

    def plot(tab: str, title: str, y_label: str, layers: Layers) -> list[Plot]:
        return [Plot(tab, title, time, y_label, layers, caption, in_figure=True)] if layers else []

    if curves.group_name:
        layers = [each for g, name in groups for each in _banded(analysis, curves.marginal(grid, g), name, g)]
        drawn = plot("Curves", f"The average curves, with marginal {level} bands", value, layers)
        layers = [
            each for g, name in groups[1:] for each in _banded(analysis, curves.difference(grid, g), name, g)
        ]
        title = f"Each group minus {curves.groups[0]}, with simultaneous {level} bands"
        drawn += plot("Differences", title, f"difference in {value}", layers and [_zero(grid), *layers])
    else:
        prediction = curves.prediction(grid, 0)
        if not np.isfinite(prediction.value).all():
            prediction = curves.prediction(curves.visits, 0)
        layers = [
            *_limits(prediction, "prediction", dotted=True),
            *_limits(curves.simultaneous(grid, 0), "simultaneous", dotted=False),
            *_banded(analysis, curves.marginal(grid, 0), "average", band_label="marginal"),
        ]
        drawn = plot("Curve", f"The average curve, with {level} bands", value, layers)
    if analysis.settings[VELOCITY]:
        layers = [each for g, name in groups for each in _banded(analysis, curves.velocity(grid, g), name, g)]
        drawn += plot(
            "Growth rate", f"The growth rate, with marginal {level} bands", f"{value} per unit", layers
        )
    return drawn


def _forecast(analysis: Analysis, forecaster: Forecaster) -> Plot:
    curves, times, values = analysis.curves, np.unique(analysis.times), forecaster.seen[1]
    own = slice(int(forecaster.new.visits.counts[0]))
    seen = forecaster.new.visits.time[own]
    found = forecaster.at(times, 1)[0]
    half = found.half_interval(analysis.level)
    group = curves.groups.index(forecaster.first_level(curves.group_name, times)) if curves.group_name else 0
    span = np.r_[curves.period, times, seen]
    population = curves.prediction(np.linspace(span.min(), span.max(), common.GRID), group)
    if not np.isfinite(population.value).all():
        population = curves.prediction(np.unique(np.r_[curves.visits, times]), group)
    layers: Layers = []
    if (known := np.isfinite(population.value)).any():
        name = f"population ({curves.groups[group]})" if curves.group_name else "population"
        layers.append(Ribbon(population.times[known], population.lower[known], population.upper[known], name))
    layers += [
        Ribbon(times, found.value - half, found.value + half, "", 1, bars=True),
        Trace(times, found.value, "stars", "forecast", 1),
        *[Trace(seen, values[own], "points", "seen", 2)] * bool(len(seen)),
    ]
    title = f"Forecast for individual {forecaster.new.ids[0]}, with {percent(analysis.level)} prediction intervals"
    caption = "The first individual in the --predict file." * (forecaster.new.n_individuals > 1)
    return Plot(
        "Forecast", title, analysis.study.data.time_name, analysis.model.response, layers, caption, True
    )


def _rows_of(counts: Ints, individuals: Ints) -> Ints:
    own = counts[individuals]
    return np.asarray(np.arange(own.sum()) + np.repeat(np.cumsum(counts)[individuals] - np.cumsum(own), own))


def _individuals(analysis: Analysis, time: Floats) -> Plot:
    """A sample's fitted curves; and the most extreme individuals', with their values."""
    study, y, fitted = analysis.study, analysis.fit.problem.y, analysis.fit.fitted
    effects, varies = analysis.fitted.effects[0], bool(analysis.model.blocks)
    sample = common.spread_sample(len(study.counts), common.MOST_CURVES // 2)
    rows = _rows_of(study.counts, sample)
    own, owner = (fitted[1] if varies else y)[rows], study.owner[rows]
    layers: Layers = [Trace(common.broken(owner, time[rows]), common.broken(owner, own), "faint")]
    spread = np.linalg.pinv(effects @ effects.T, hermitian=True) if varies else np.empty((0, 0))
    distance = ((spread @ effects) * effects).sum(axis=0)
    for series, who in enumerate(
        np.argsort(-distance, kind="stable")[: _MOST_NAMED * bool(distance.any())], 1
    ):
        rows = _rows_of(study.counts, np.array([who]))
        layers.append(Trace(time[rows], fitted[1][rows], "curve", study.id_of_row(rows[0]), series))
        layers.append(Trace(time[rows], y[rows], "points", "", series))
    title = "Fitted curves, the most extreme named" if varies else "The individuals' values"
    caption = common.sample_caption(len(sample), len(study.counts), "individuals")
    return Plot("Individuals", title, study.data.time_name, analysis.model.response, layers, caption, True)


def _lags(correlations: Floats, chance: Floats) -> Plot:
    lags = np.arange(1.0, len(correlations) + 1)
    layers: Layers = [
        _zero(np.array([0.5, len(lags) + 0.5])),
        Ribbon(lags, -chance, chance, "", bars=True),
        Trace(lags, correlations, "stars", "", 1),
    ]
    caption = "After the fitted covariance is taken out. One well outside its bar calls for --correlation."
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
    fit, levels = analysis.fit, analysis.model.residuals.levels
    residuals = fit.problem.y - fit.fitted[1]
    scatter = common.residual_plot(
        fit.fitted[1], residuals, "fitted value", "Residuals against fitted values"
    )
    if levels and fit.residual_variances.all():
        residuals = residuals / np.sqrt(fit.residual_variances)[levels.codes]
    ordered, n = np.sort(residuals) / (residuals.std() or 1), len(residuals)
    # Evenly spaced on the normal scale, so that a large study keeps its tails.
    quantiles = normal_quantile((np.arange(n) + 0.5) / n)
    shown = np.unique(quantiles.searchsorted(np.linspace(quantiles[0], quantiles[-1], 400)).clip(max=n - 1))
    shown = np.arange(n) if n <= 400 else shown
    ends = quantiles[[0, -1]]
    layers = [Trace(ends, ends, "dotted"), Trace(quantiles[shown], ordered[shown], "points")]
    caption = "Normal residuals lie along the line."
    title = "Normal quantile plot of the residuals"
    return [scatter, Plot("Normality", title, "normal quantile", "residual / SD", layers, caption, True)]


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
