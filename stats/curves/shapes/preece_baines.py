"""Model 1 of Preece and Baines (1978), for height from childhood to adulthood.

h - 2 (h - g) / (exp(r (t - m)) + exp(u (t - m))), where r is the early rate and u the spurt's.
"""

from collections.abc import Sequence

import numpy as np

from ...arrays import Floats
from .shape import SIZES, Dimension, Parameter, Shape, bounded_exp

_CHILD_TO_ADULT = 0.25  # a child of eight is larger than this share of an adult, even by weight


class PreeceBaines(Shape):
    name = "preece-baines"
    parameters = (
        Parameter("adult", Dimension.VALUE, SIZES),
        Parameter("spurt_size", Dimension.VALUE),
        Parameter("early_rate", Dimension.RATE, (0, 200)),
        Parameter("spurt_rate", Dimension.RATE, (1, 200)),
        Parameter("spurt_time", Dimension.TIME, (-0.5, 1.5)),
    )
    has_asymptote = True

    def value(self, times: Floats, parameters: Floats) -> Floats:
        adult, spurt_size, early_rate, spurt_rate, spurt_time = parameters
        x = times - spurt_time
        total = bounded_exp(early_rate * x) + bounded_exp(spurt_rate * x)
        return np.asarray(adult - 2 * (adult - spurt_size) / total)

    def gradient(self, times: Floats, parameters: Floats) -> Sequence[Floats]:
        adult, spurt_size, early_rate, spurt_rate, spurt_time = parameters
        x = times - spurt_time
        early, spurt = bounded_exp(early_rate * x), bounded_exp(spurt_rate * x)
        left = 2 / (early + spurt)
        slope = (adult - spurt_size) * left**2 / 2
        early, spurt = slope * early, slope * spurt
        return 1 - left, left, early * x, spurt * x, -(early_rate * early + spurt_rate * spurt)

    def suits(self, course: Floats) -> bool:
        first, _, last = course
        return bool(_CHILD_TO_ADULT * last < first < last)

    def grid(self) -> dict[str, Floats]:
        return {
            "early_rate": np.geomspace(0.3, 3, 5),
            "spurt_rate": np.geomspace(5, 35, 6),
            "spurt_time": np.linspace(0.1, 1, 13),
        }

    def peak_time(self, parameters: Floats) -> Floats:
        """With w = exp((u - r)(t - m)), the acceleration vanishes where u^2 w^2 - b w + r^2 = 0.

        Here b = r^2 + u^2 - 4 r u. The larger root is the peak, and the smaller the take-off before it.
        """
        r, u = parameters[2:4].min(axis=0), parameters[2:4].max(axis=0)
        b = r**2 + u**2 - 4 * r * u
        with np.errstate(invalid="ignore", divide="ignore"):
            w = (b + np.sqrt(b**2 - (2 * r * u) ** 2)) / (2 * u**2)
            return np.asarray(parameters[4] + np.log(w) / (u - r))

    def final_size(self, parameters: Floats) -> Floats:
        return np.where(parameters[2:4].max(axis=0) > 0, parameters[0], np.nan)
