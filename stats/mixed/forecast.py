"""Forecasts of an individual's values from those already seen. Its cluster, if it has one, is a new one."""

from dataclasses import dataclass

import numpy as np

from ..algebra import stacks
from ..algebra.grouping import pieces
from ..arrays import Floats, Ints
from ..inference.estimates import Estimates
from .batches import Batch, Rows
from .fit import MixedFit
from .inference import satterthwaite_df
from .whitened import invertible

_AT_ONCE = 500_000  # numbers in the derivatives of V
_FULLY_KNOWN = 1e-12  # a forecast's variance is rounding error below this share of the value's own


@dataclass(frozen=True)
class Cases:
    """Rows sorted by individual: first each one's observed values, then `n_wanted` rows to forecast."""

    counts: Ints  # of all rows
    n_wanted: int
    y: Floats  # not used in the rows to forecast
    x: Floats
    z: Floats  # followed by W, where there are clusters
    level: Ints
    time: Floats
    strata: Ints | None = None  # for each individual


def forecast(fit: MixedFit, cases: Cases) -> Estimates:
    """Gives each individual's wanted rows in turn, with Satterthwaite's df for the whole variance."""
    scaled, wanted, mean = fit.scaled, cases.n_wanted, fit.mean(cases.x.T)
    value, variance, df = np.full((3, len(cases.counts), wanted), np.nan)
    if fit.has_no_maximum:
        return Estimates(value.ravel(), variance.ravel(), df.ravel())
    columns = np.vstack([fit.error_rows(cases.x.T).T, np.nan_to_num(cases.y - mean)]) / scaled.unit
    z, w = np.split(cases.z, [len(scaled.z_transform)])
    z = np.vstack([scaled.z_transform.T @ z, scaled.w_transform.T @ w])
    data = Rows(cases.counts, z, z[:0], columns, cases.level, cases.time, cases.strata)
    for everyone in data.selections():
        for piece in pieces(len(everyone.members), _AT_ONCE // (len(everyone.rows) ** 2 * len(fit.theta))):
            chosen = everyone.part(piece)
            shift, total, gradient = _conditional(fit, data.batch(chosen), len(chosen.rows) - wanted)
            each = satterthwaite_df(total.ravel(), gradient.reshape(len(gradient), -1), fit.theta_covariance)
            value[chosen.members] = (mean[chosen.rows[-wanted:]] + scaled.unit * shift).T
            variance[chosen.members], df[chosen.members] = total.T, each.reshape(total.shape).T
    return Estimates(value.ravel(), scaled.unit * np.sqrt(variance.ravel()), df.ravel())


def _conditional(fit: MixedFit, batch: Batch, seen: int) -> tuple[Floats, Floats, Floats]:
    """Gives the later rows' expected residuals given the first, their error variances and those's gradients."""
    covariance, places = fit.scaled.structure.alone(batch.stratum)
    v = invertible(covariance.matrix(fit.theta[places], batch))
    whitener = stacks.whitener(v[:seen, :seen])
    shared = stacks.product(v[seen:, :seen], stacks.transposed(whitener))
    regression = stacks.product(shared, whitener)
    # `left` turns the rows into whitened observations, then the errors of the forecasts.
    left = np.zeros(v.shape)
    left[:seen, :seen], left[seen:, :seen] = whitener, -regression
    stacks.diagonal(left)[seen:] = 1
    x = stacks.product(left, batch.columns[:, :-1])
    total = stacks.diagonal(v)[seen:] - (shared**2).sum(axis=1) + (x[seen:] ** 2).sum(axis=1)
    known = total < _FULLY_KNOWN * stacks.diagonal(v)[seen:]
    of_v = covariance.derivatives(fit.theta[places], batch, left)
    gradient = (fit.optimum.derivatives.covariance_gradient[:, None] @ x[seen:] * x[seen:]).sum(axis=2)
    gradient[places] += stacks.diagonal(of_v)[:, seen:]
    gradient[places] -= 2 * (stacks.product(of_v[:, seen:, :seen], x[:seen]) * x[seen:]).sum(axis=2)
    shift = stacks.product(regression, batch.columns[:seen, -1:])[:, 0]
    return shift, np.where(known, 0, total), np.where(known, 0, gradient)
