"""The mean and covariance of incomplete multivariate normal rows, by EM."""

from dataclasses import dataclass

import numpy as np

from ..algebra import stacks
from ..arrays import Floats, Progress, silent
from ..failures import DependentColumnsError
from .gaps import Gaps

_SINGULAR = 1e-9  # an eigenvalue of the standardised covariance, below which EM is collapsing


@dataclass(frozen=True)
class Standardised:
    """Rows with each time's observed values at mean 0 and variance 1, and zeros in the gaps."""

    rows: Floats
    gaps: Gaps
    centre: Floats
    spread: Floats

    @classmethod
    def of(cls, values: Floats) -> "Standardised":
        gaps = Gaps(values)
        if (constant := np.nanmax(values, axis=0) == np.nanmin(values, axis=0)).any():
            raise DependentColumnsError(np.flatnonzero(constant))
        centre, spread = np.nanmean(values, axis=0), np.nanstd(values, axis=0, ddof=1)
        rows = np.ascontiguousarray(np.where(gaps.missing, 0, (values - centre) / spread))
        return cls(rows, gaps, centre, spread)


def mean_and_scatter(rows: Floats) -> tuple[Floats, Floats]:
    """Gives the mean and centred cross-products of standardised rows, whose small means cancel no digits."""
    mean = np.einsum("nt->t", rows) / len(rows)
    return mean, stacks.gram(rows.T) - len(rows) * mean[:, None] * mean


@dataclass(frozen=True)
class NormalFit:
    mean: Floats
    covariance: Floats
    rate: float  # the share of its error that a late step leaves: the worst fraction of missing information
    converged: bool


def fit_normal(
    data: Standardised, *, ridge: float, tolerance: float, most_steps: int, progress: Progress = silent
) -> NormalFit:
    """Runs EM (Dempster, Laird and Rubin 1977). `ridge` weighs, in individuals, a prior of independent times."""
    n, t = data.rows.shape
    mean: Floats = np.zeros(t)
    filled, covariance = data.rows.copy(), np.eye(t)
    pull, change, rate = np.empty((n, t)), np.inf, 0.0
    for _ in range(most_steps):
        progress(0.0)
        variances, axes = np.linalg.eigh(covariance)
        if variances[0] < _SINGULAR:
            break
        whitener = axes / np.sqrt(variances)
        precision = whitener @ whitener.T
        conditional = data.gaps.conditional_covariances(precision)
        for part in stacks.stretches(n):
            pull[part] = (mean - filled[part]) @ precision
        data.gaps.move(filled, pull, conditional)
        new_mean, scatter = mean_and_scatter(filled)
        new_covariance = (scatter + data.gaps.total_covariance(conditional) + ridge * np.eye(t)) / (n + ridge)
        # Measured in the covariance's own metric, a collapse to singularity never looks like convergence.
        moved = np.linalg.norm(whitener.T @ (new_covariance - covariance) @ whitener)
        moved += np.linalg.norm((new_mean - mean) @ whitener)
        mean, covariance, rate, change = new_mean, new_covariance, float(moved / change), float(moved)
        if change < tolerance:
            return NormalFit(mean, covariance, rate, converged=True)
    return NormalFit(mean, covariance, rate, converged=False)
