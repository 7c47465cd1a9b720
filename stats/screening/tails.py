"""How large an error chance can give in these data, however heavy their tails."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..inference.distributions import t_quantile

# No real data are trusted to have the normal's tails. Heavier ones than these would excuse any slip.
_RIVAL_DF = (4, 5, 7, 10, 15, 25)
_FALSE_ALARMS = 0.01  # in a file whose errors follow the fitted t
_GROSS_FALSE_ALARMS = 0.002  # for each value: a gross slip must also fit, which chance seldom arranges
_LEAST_SCALE = 0.8  # the errors are standardised, so that a smaller scale comes of rounding or ties
_LEAST_LIMIT = 7.0  # standard deviations; true values in published growth data reach 6
_WILD = 12  # standard deviations


@dataclass(frozen=True)
class Tails:
    """Limits in standard deviations."""

    limit: float
    gross_limit: float  # for a value that a gross slip would explain

    @classmethod
    def of(cls, errors: Floats, residual_df: int, n_values: int) -> "Tails":
        """The worst error, and up to two more that are wild, may not excuse themselves by bending the fit."""
        sizes = np.sort(abs(errors))
        df, scale = _fit_t(sizes[: -np.clip(np.count_nonzero(sizes > _WILD), 1, 3)])
        # A robust estimate of spread is worth about half the degrees of freedom of the usual one.
        spread_df, level = residual_df / 2, 1 - _FALSE_ALARMS / n_values
        df, scale = min(df, spread_df), max(scale, _LEAST_SCALE)
        normal_limit = float(t_quantile(level, spread_df))
        gross_limit = max(normal_limit, scale * float(t_quantile(1 - _GROSS_FALSE_ALARMS, df)))
        return cls(max(_LEAST_LIMIT, gross_limit, scale * float(t_quantile(level, df))), gross_limit)


def _fit_t(errors: Floats) -> tuple[float, float]:
    """The df and scale of the heaviest-tailed t whose log-likelihood is within 1 of the best.

    The scale is found by EM (Lange, Little and Taylor 1989).
    """
    df, squares = np.array(_RIVAL_DF, dtype=float)[:, None], errors**2
    variance = np.ones_like(df)
    for _ in range(6):
        weights = 1 / (df + squares / variance)
        variance = np.maximum((weights @ squares / weights.sum(axis=1))[:, None], 1e-4)
    constants = np.array([math.lgamma((n + 1) / 2) - math.lgamma(n / 2) - math.log(n) / 2 for n in _RIVAL_DF])
    loglik = constants - (np.log(variance) + (df + 1) * np.log1p(squares / variance / df)).mean(axis=1) / 2
    heaviest = int(np.argmax(len(errors) * (loglik.max() - loglik) < 1))
    return _RIVAL_DF[heaviest], math.sqrt(variance[heaviest, 0])
