"""Growth, or decay, at a constant relative rate: a exp(k t), with t from the first time in the data."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Floats
from .shape import Dimension, Parameter, Shape, bounded_exp


class Exponential(Shape):
    name = "exponential"
    parameters = (Parameter("start", Dimension.VALUE), Parameter("rate", Dimension.RATE))

    def value(self, times: Floats, parameters: Floats) -> Floats:
        start, rate = parameters
        return np.asarray(start * bounded_exp(rate * times))

    def gradient(self, times: Floats, parameters: Floats) -> Sequence[Floats]:
        start, rate = parameters
        growth = bounded_exp(rate * times)
        return growth, start * growth * times

    def grid(self) -> dict[str, Floats]:
        rates = np.geomspace(0.05, 20, 25)
        return {"rate": np.r_[rates, -rates]}

    def doubling_time(self, parameters: Floats) -> Floats:
        """Negative for a curve that falls: then it is minus the time to halve."""
        return np.asarray(np.log(2) / parameters[1])
