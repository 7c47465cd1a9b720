"""Variances and correlations, with Wald intervals on the log and Fisher-z scales."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..inference.distributions import normal_quantile
from .fit import MixedFit
from .variances import Variances


@dataclass(frozen=True)
class Component:
    estimate: float
    lower: float = np.nan
    upper: float = np.nan


@dataclass(frozen=True)
class Components:
    random: dict[tuple[int, int], Component]  # a variance at (i, i), a correlation at (i, j)
    residual: list[Component]
    rho: Component | None


def variance_components(fit: MixedFit, part: Variances, level: float, to_shown: Floats) -> Components:
    """`to_shown` turns the random effects into those reported. A part on the boundary gets no intervals."""
    covariance, uncertainty = part.covariance, fit.theta_covariance[part.place, part.place]
    basis, outward = np.eye(covariance.size), to_shown @ part.transform * part.unit
    d = to_shown @ part.random @ to_shown.T
    of_d = np.array([outward @ covariance.random(each) @ outward.T for each in basis])
    regular = fit.optimum.converged and not part.singular and not part.vanishing

    def interval(centre: float, gradient: Floats, back: Callable[[float], float]) -> Component:
        if not regular:
            return Component(float(back(centre)))
        half = normal_quantile((1 + level) / 2) * np.sqrt(gradient @ uncertainty @ gradient)
        with np.errstate(over="ignore"):
            return Component(*(float(back(centre + side * float(half))) for side in (0, -1, 1)))

    def variance(value: float, gradient: Floats) -> Component:
        return interval(np.log(value), gradient / value, np.exp) if value > 0 else Component(0.0)

    def correlation(a: int, b: int) -> Component:
        scale = np.sqrt(d[a, a] * d[b, b])
        if scale == 0:
            return Component(np.nan)
        r = float(np.clip(d[a, b] / scale, -1, 1))
        if abs(r) == 1:
            return Component(r)
        gradient = of_d[:, a, b] / scale - r / 2 * (of_d[:, a, a] / d[a, a] + of_d[:, b, b] / d[b, b])
        return interval(np.arctanh(r), gradient / (1 - r**2), np.tanh)

    pairs = sorted(covariance.pairs, key=lambda pair: (pair[0] != pair[1], pair[1], pair[0]))
    residual = zip(part.residual, basis[covariance.variance_slice], strict=True)
    rho = interval(part.theta[-1], basis[-1], covariance.serial.rho) if covariance.serial else None
    return Components(
        {(b, a): variance(d[a, a], of_d[:, a, a]) if a == b else correlation(a, b) for a, b in pairs},
        [variance(float(value), own * part.unit**2) for value, own in residual],
        Component(rho.estimate) if rho and part.rho_boundary is not None else rho,
    )
