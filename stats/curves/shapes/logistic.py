"""The logistic curve of Verhulst (1838): A / (1 + exp(-(t - m) / s))."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Floats
from .shape import Sigmoid, bounded_exp


class Logistic(Sigmoid):
    name = "logistic"

    def value(self, times: Floats, parameters: Floats) -> Floats:
        asymptote, midpoint, scale = parameters
        return np.asarray(asymptote / (1 + bounded_exp((midpoint - times) / scale)))

    def gradient(self, times: Floats, parameters: Floats) -> Sequence[Floats]:
        asymptote, midpoint, scale = parameters
        x = (times - midpoint) / scale
        share = 1 / (1 + bounded_exp(-x))
        velocity = asymptote / scale * share * (1 - share)
        return share, -velocity, -velocity * x
