"""The plot of each individual's characteristic against a covariate."""

import numpy as np

from ....stats.arrays import Floats, Ints
from ....stats.inference.distributions import t_quantile
from ...report.blocks import Plot, Ribbon, Trace
from ..common import plots
from ..common.traits import Trait
from ..common.words import percent
from .analysis import Analysis

_MOST_SHOWN = 80
_CATEGORY_WIDTH = 0.7  # of the room between two categories


def _positions(trait: Trait | None, members: Ints, values: Floats) -> tuple[Floats, dict[float, str], str]:
    """Places each individual on the x axis: side by side within a category, or in order of size."""
    if trait is None:
        return values.argsort().argsort() + 1.0, {}, "individuals, in order"
    x = trait.values[members]
    if trait.levels is None:
        return x, {}, trait.name
    levels, place = np.unique(x, return_inverse=True)
    x = place.astype(float)
    for each in range(len(levels)):
        count = int((place == each).sum())
        x[place == each] += _CATEGORY_WIDTH * ((np.arange(count) + 0.5) / count - 0.5)
    return x, {float(j): trait.levels[int(level)] for j, level in enumerate(levels)}, trait.name


def feature_plot(analysis: Analysis, place: int, trait: Trait | None, level: float) -> Plot:
    model, shown = analysis.model, plots.spread_sample(analysis.model.fits.size, _MOST_SHOWN)
    values, what = analysis.own.values[place, shown], model.chosen[place]
    half = t_quantile(level, analysis.own.residual_df) * analysis.own_se[place, shown]
    x, ticks, x_label = _positions(trait, model.fits.members[shown], values)
    fitted, order = analysis.fit.beta.value @ model.design.z[place][:, shown], x.argsort()
    fit = Trace(x, fitted, "stars", "model")
    if len(model.traits) <= 1 and model.design.common is not None:
        parts = (np.round(x) if ticks else np.zeros(len(x))).astype(int)[order]
        fit = Trace(plots.broken(parts, x[order]), plots.broken(parts, fitted[order]), "curve", "model")
    bars = Ribbon(x, values - half, values + half, f"{percent(level)} interval", bars=True)
    title = f"{what.words[0].upper()}{what.words[1:]} of each individual"
    caption = plots.sample_caption(len(shown), model.fits.size, "individuals")
    layers: list[Trace | Ribbon] = [bars, fit, Trace(x, values, "points", "individual")]
    return Plot("Feature", title, x_label, what.name, layers, caption, in_figure=True, x_ticks=ticks)
