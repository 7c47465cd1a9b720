"""Jenss and Bayley's (1937) curve for infancy: a + b t - exp(c - k t), with t from the first time."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Floats
from .shape import Dimension, Parameter, Shape, bounded_exp, slows_down


class Jenss(Shape):
    name = "jenss"
    parameters = (
        Parameter("level", Dimension.VALUE),
        Parameter("slope", Dimension.VELOCITY),
        Parameter("deficit", Dimension.LOG_VALUE, (-7, 2)),
        Parameter("rate", Dimension.RATE, (0.5, 200)),
    )

    def value(self, times: Floats, parameters: Floats) -> Floats:
        level, slope, deficit, rate = parameters
        return np.asarray(level + slope * times - bounded_exp(deficit - rate * times))

    def gradient(self, times: Floats, parameters: Floats) -> Sequence[Floats | float]:
        _, _, deficit, rate = parameters
        shortfall = bounded_exp(deficit - rate * times)
        return 1.0, times, -shortfall, shortfall * times

    def suits(self, course: Floats) -> bool:
        return slows_down(course)

    def grid(self) -> dict[str, Floats]:
        return {"deficit": np.linspace(-4.5, 1.5, 31), "rate": np.geomspace(1, 30, 12)}
