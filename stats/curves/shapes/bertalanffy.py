"""The curve of von Bertalanffy (1938) for length: A (1 - exp(-k (t - t0)))."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Floats
from .shape import SIZES, Dimension, Parameter, Shape, bounded_exp, slows_down


class Bertalanffy(Shape):
    name = "bertalanffy"
    parameters = (
        Parameter("asymptote", Dimension.VALUE, SIZES),
        Parameter("rate", Dimension.RATE, (0.02, 200)),
        Parameter("origin", Dimension.TIME, (-30, 1)),
    )
    has_asymptote = True

    def value(self, times: Floats, parameters: Floats) -> Floats:
        asymptote, rate, origin = parameters
        return np.asarray(asymptote * (1 - bounded_exp(rate * (origin - times))))

    def gradient(self, times: Floats, parameters: Floats) -> Sequence[Floats]:
        asymptote, rate, origin = parameters
        left = bounded_exp(rate * (origin - times))
        return 1 - left, asymptote * left * (times - origin), -asymptote * rate * left

    def suits(self, course: Floats) -> bool:
        return slows_down(course)

    def grid(self) -> dict[str, Floats]:
        origins = np.r_[0.1, 0.05, 0, -np.geomspace(0.02, 6, 24)]
        return {"rate": np.geomspace(0.3, 20, 14), "origin": origins}

    def final_size(self, parameters: Floats) -> Floats:
        return np.where(parameters[1] > 0, parameters[0], np.nan)
