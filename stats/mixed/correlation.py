"""Serial correlation of the residuals, as a function of one unbounded parameter u."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats

# Correlations at the usual gap between visits, from which the search starts.
_MILD, _STRONG, _FAINT = 0.3, 0.8, 0.01
_ON_THE_GRID = 1e-6  # of a step: how far rounding may take a time off it
_LAG_DECIMALS = 5  # which takes such a lag back to a whole number of steps
# A step this many times finer than the usual gap is an accident of rounding, unless it is a whole number
# (of days, say); and at the second ratio even then.
_FINEST, _FINEST_WHOLE = 50, 1000


@dataclass(frozen=True)
class Autoregressive:
    """The correlation is rho^(lag / step), with rho = tanh(u)."""

    step: float
    usual_gap: float

    def rho(self, u: float) -> float:
        return float(np.tanh(u))

    def starts(self) -> list[float]:
        mild, strong = np.arctanh(np.array([_MILD, _STRONG]) ** (self.step / self.usual_gap))
        return [mild, strong, -mild]

    def at(self, u: float, lag: Floats) -> tuple[Floats, Floats, Floats]:
        """Gives the correlation, and its first two derivatives in u."""
        rho, d = self.rho(u), np.round(lag / self.step, _LAG_DECIMALS)

        def power(exponent: Floats) -> Floats:
            # The cosine is the sign, and carries a negative rho to forecasts between the steps.
            size = abs(rho) ** exponent
            return np.asarray(size * np.cos(np.pi * exponent) if rho < 0 else size)

        first = d * power(np.where(d > 0, d - 1, 0))
        second = d * (d - 1) * power(np.maximum(d - 2, 0))
        chain = 1 - rho**2
        return power(d), first * chain, (second * chain - 2 * rho * first) * chain


@dataclass(frozen=True)
class Continuous:
    """The correlation is rho^lag, with rho^usual_gap = exp(-exp(-u))."""

    usual_gap: float

    def rho(self, u: float) -> float:
        return float(np.exp(-np.exp(-u) / self.usual_gap))

    def starts(self) -> list[float]:
        return list(-np.log(-np.log([_MILD, _STRONG, _FAINT])))

    def at(self, u: float, lag: Floats) -> tuple[Floats, Floats, Floats]:
        decay = lag * (np.exp(-u) / self.usual_gap)
        correlation = np.exp(-decay)
        return correlation, correlation * decay, correlation * decay * (decay - 1)


Serial = Autoregressive | Continuous


def common_step(gaps: Floats) -> float | None:
    """Finds the greatest common step of positive gaps, or None if only their rounding gives them one."""
    usual, distinct = float(np.median(gaps)), np.unique(gaps)
    step = float(distinct[0])
    while step > usual / _FINEST_WHOLE:
        misses = np.abs(distinct - step * np.round(distinct / step))
        if misses.max() <= _ON_THE_GRID * step:
            step = float(f"{distinct[-1] / np.round(distinct[-1] / step):.9g}")
            return step if usual <= _FINEST * step or step.is_integer() else None
        step = float(misses[misses > _ON_THE_GRID * step].min())
    return None
