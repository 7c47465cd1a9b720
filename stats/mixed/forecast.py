"""Forecasts of an individual's values from those already seen, and the residuals' serial correlation."""

from dataclasses import dataclass

import numpy as np

from ..algebra import stacks
from ..algebra.grouping import by_visit_count, pieces
from ..arrays import Floats, Ints
from ..inference.estimates import Estimates
from .fit import MixedFit
from .inference import satterthwaite_df
from .reduction import Rows

_LAG_SAMPLE = 40_000
_LONGEST_SERIES = 400


@dataclass(frozen=True)
class Cases:
    """Rows sorted by individual: first each one's observed values, then `n_wanted` rows to forecast."""

    counts: Ints  # of all rows
    n_wanted: int
    y: Floats  # not used in the rows to forecast
    x: Floats
    z: Floats
    level: Ints
    time: Floats


def forecast(fit: MixedFit, cases: Cases) -> Estimates:
    """Each individual's wanted rows in turn, with Satterthwaite's df for the whole variance."""
    covariance, unit, wanted = fit.scaled.covariance, fit.scaled.unit, cases.n_wanted
    mean = fit.mean(cases.x.T)
    columns = np.vstack([fit.error_rows(cases.x.T).T, np.nan_to_num(cases.y - mean)]) / unit
    data = Rows(cases.counts, fit.scaled.z_transform.T @ cases.z, columns, cases.level, cases.time)
    value, variance, df = np.empty((3, len(cases.counts), wanted))
    for everyone, all_rows in by_visit_count(cases.counts):
        size = len(all_rows)
        seen = size - wanted
        for piece in pieces(len(everyone), 500_000 // (size**2 * len(fit.theta))):
            members, rows = everyone[piece], all_rows[:, piece]
            batch = data.batch(rows)
            v = fit.covariance_of(batch)
            whitener = stacks.whitener(v[:seen, :seen])
            shared = stacks.product(v[seen:, :seen], stacks.transposed(whitener))
            predictor = stacks.product(shared, whitener)
            # `left` turns the rows into whitened observations, then the errors of the forecasts.
            left = np.zeros(v.shape)
            left[:seen, :seen], left[seen:, :seen] = whitener, -predictor
            stacks.diagonal(left)[seen:] = 1
            x = stacks.product(left, batch.columns[:, :-1])
            total = stacks.diagonal(v)[seen:] - (shared**2).sum(axis=1) + (x[seen:] ** 2).sum(axis=1)
            total[total < 1e-12 * stacks.diagonal(v)[seen:]] = 0
            changes = covariance.derivatives(fit.theta, batch, left)
            gradient = (
                stacks.diagonal(changes)[:, seen:]
                - 2 * (stacks.product(changes[:, seen:, :seen], x[:seen]) * x[seen:]).sum(axis=2)
                + (fit.optimum.derivatives.covariance_gradient[:, None] @ x[seen:] * x[seen:]).sum(axis=2)
            ) * (total > 0)
            shift = stacks.product(predictor, batch.columns[:seen, -1:])[:, 0]
            value[members], variance[members] = (mean[rows[seen:]] + unit * shift).T, total.T
            each = satterthwaite_df(total.ravel(), gradient.reshape(len(gradient), -1), fit.theta_covariance)
            df[members] = each.reshape(total.shape).T
    return Estimates(value.ravel(), unit * np.sqrt(variance.ravel()), df.ravel())


def lag_correlations(fit: MixedFit, most_lags: int) -> tuple[Floats, Ints]:
    """The correlation of residuals 1, 2, .. visits apart once the fitted V is taken out, and the pairs.

    If the model's covariance is right they are all near zero. Large studies are sampled evenly.
    """
    data = fit.scaled.rows
    stride = max(len(data.level) // _LAG_SAMPLE, 1)
    products, pairs, squares, count = np.zeros(most_lags), np.zeros(most_lags, dtype=int), 0.0, 0
    for _, rows in by_visit_count(data.counts):
        batch = data.batch(rows[:_LONGEST_SERIES, ::stride])
        whitener = stacks.whitener(fit.covariance_of(batch))
        residual = stacks.product(whitener, fit.optimum.point.rotation.T[-1:] @ batch.columns)[:, 0]
        squares, count = squares + float((residual**2).sum()), count + residual.size
        for lag in range(1, min(most_lags + 1, len(residual))):
            products[lag - 1] += (residual[lag:] * residual[:-lag]).sum()
            pairs[lag - 1] += residual[lag:].size
    known = pairs > 0
    return products[known] / pairs[known] / (squares / count), pairs[known]
