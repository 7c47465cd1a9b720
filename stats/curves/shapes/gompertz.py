"""The curve of Gompertz (1825): A exp(-exp(-(t - m) / s))."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Floats
from .shape import Sigmoid, bounded_exp


class Gompertz(Sigmoid):
    name = "gompertz"

    def value(self, times: Floats, parameters: Floats) -> Floats:
        asymptote, midpoint, scale = parameters
        return np.asarray(asymptote * bounded_exp(-bounded_exp((midpoint - times) / scale)))

    def gradient(self, times: Floats, parameters: Floats) -> Sequence[Floats]:
        asymptote, midpoint, scale = parameters
        x = (times - midpoint) / scale
        decay = bounded_exp(-x)
        share = np.exp(-decay)
        velocity = asymptote / scale * share * decay
        return share, -velocity, -velocity * x
