"""The t, F, chi-square and normal distributions.

They come from scipy.special, imported on first use: scipy.stats takes over a second to load.
"""

from typing import Any

import numpy as np

from ..arrays import Floats

_NO_EVIDENCE = 1e-12  # a statistic whose tail is 1 to every digit shown
_BISECTIONS = 80  # exhaust a float's digits
_PATH_POINTS = 1500  # by which the integrand has died away


def _special() -> Any:
    import scipy.special

    return scipy.special


def t_quantile(level: float, df: float | Floats) -> Floats:
    """Gives the multiplier of a two-sided interval."""
    return np.asarray(_special().stdtrit(df, (1 + level) / 2))


def t_tails(statistic: Floats, df: float | Floats) -> Floats:
    return np.asarray(2 * _special().stdtr(df, -np.abs(statistic)))


def f_quantile(level: float, df1: float, df2: float) -> float:
    return float(_special().fdtri(df1, df2, level))


def f_tail(statistic: float, df1: float, df2: float) -> float:
    return float(_special().fdtrc(df1, df2, statistic))


def chi_square_tail(statistic: float, df: float) -> float:
    return float(_special().chdtrc(df, max(statistic, 0.0)))


def chi_square_tails(statistics: Floats, df: float) -> Floats:
    return np.asarray(_special().chdtrc(df, statistics))


def normal_quantile(probability: float | Floats) -> Floats:
    return np.asarray(_special().ndtri(probability))


def normal_scores(values: Floats, most: int) -> tuple[Floats, Floats]:
    """Pairs normal quantiles with the ordered values over their SD.

    Many values are thinned evenly on the normal scale, so that they keep their tails.
    """
    n = len(values)
    quantiles, ordered = normal_quantile((np.arange(n) + 0.5) / n), np.sort(values) / (values.std() or 1)
    if n <= most:
        return quantiles, ordered
    shown = np.unique(quantiles.searchsorted(np.linspace(quantiles[0], quantiles[-1], most)).clip(max=n - 1))
    return quantiles[shown], ordered[shown]


def normal_tail(statistic: float) -> float:
    return float(_special().ndtr(-statistic))


def beta_product_tail(statistic: float, a: Floats, b: Floats) -> float:
    """Gives P(-ln(product of independent Beta(a, b)) > statistic).

    Inverts the moment generating function along a parabola through its saddle point, where the
    integrand neither oscillates nor cancels.
    """
    if statistic <= _NO_EVIDENCE:
        return 1.0
    special, pole = _special(), float(a.min())
    low, high = -float(b.sum()) / statistic - float((a + b).max()), pole
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        slope = (special.digamma(a + b - middle) - special.digamma(a - middle)).sum()
        low, high = (middle, high) if slope < statistic else (low, middle)
    spread = np.sqrt((special.polygamma(1, a - low) - special.polygamma(1, a + b - low)).sum())
    clearance = min(0.5 / spread, pole / 2)  # from the pole of 1/s at zero
    centre = low if abs(low) > clearance else clearance
    step = min(abs(centre), pole - centre, 1 / spread) / 8
    t = (np.arange(_PATH_POINTS) + 0.5) * step
    bend = 1 / (4 * (pole - centre))
    s = centre + 1j * t + bend * t**2
    log_moment = sum(
        special.loggamma(a_j - s) - special.loggamma(a_j + b_j - s) + special.gammaln(a_j + b_j)
        for a_j, b_j in zip(a, b, strict=True)
    )
    integrand = np.exp(log_moment - special.gammaln(a).sum() - s * statistic) / s * (1 - 2j * bend * t)
    residue = 1 if centre < 0 else 0  # of the pole at zero, which the path then leaves on its right
    return float(np.clip(integrand.real.sum() * step / np.pi + residue, 0, 1))
