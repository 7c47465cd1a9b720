"""The curve of Richards (1959): A (1 + v exp(-(t - m) / s))^(-1/v).

It is the logistic at v = 1 and tends to Gompertz's as v nears 0. Between -1 and 0 it leaves zero at a
finite time, and is zero before that.
"""

from collections.abc import Sequence

import numpy as np

from ...arrays import Floats
from .shape import Dimension, Parameter, Sigmoid, bounded_exp

# Below this, a term of a series is more exact than the difference that it stands for.
_SERIES = 1e-5
# Keeps the logarithm finite before the curve leaves zero.
_JUST_ABOVE_MINUS_ONE = -1 + 1e-15


def _log_ratio(w: Floats) -> Floats:
    """log(1 + w) / w, which is 1 at zero."""
    small = np.abs(w) < _SERIES
    safe = np.where(small, 1, w)
    return np.where(small, 1 - w / 2, np.log1p(np.maximum(safe, _JUST_ABOVE_MINUS_ONE)) / safe)


class Richards(Sigmoid):
    name = "richards"
    is_general = True
    parameters = (*Sigmoid.parameters, Parameter("asymmetry", Dimension.NONE, (-0.9, 50)))

    def value(self, times: Floats, parameters: Floats) -> Floats:
        asymptote, midpoint, scale, asymmetry = parameters
        decay = bounded_exp((midpoint - times) / scale)
        return np.asarray(asymptote * np.exp(-decay * _log_ratio(asymmetry * decay)))

    def gradient(self, times: Floats, parameters: Floats) -> Sequence[Floats]:
        asymptote, midpoint, scale, asymmetry = parameters
        x = (times - midpoint) / scale
        decay = bounded_exp(-x)
        w = asymmetry * decay
        ratio, small = _log_ratio(w), np.abs(w) < _SERIES
        share = np.exp(-decay * ratio)
        damping = 1 / np.where(w > _JUST_ABOVE_MINUS_ONE, 1 + w, np.inf)
        velocity = asymptote / scale * share * decay * damping
        bend = np.where(small, 0.5 - 2 * w / 3, (ratio - damping) / np.where(small, 1, w))
        return share, -velocity, -velocity * x, asymptote * share * decay * (decay * bend)

    def grid(self) -> dict[str, Floats]:
        return {**super().grid(), "asymmetry": np.array([0.2, 1.0, 2.5])}
