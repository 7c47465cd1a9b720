"""Errors and tests that take the fitted V as a working covariance only: CR2, and the HTZ joint test.

The independent pieces are the clusters, or the individuals where there are none.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ..algebra import stacks
from ..algebra.grouping import by_visit_count
from ..arrays import Floats, Ints
from ..inference.estimates import FTest
from ..inference.sandwich import ClusterBatch, Sandwich, cr2, gather
from .batches import Selection
from .effects import whitened_at
from .fit import MixedFit
from .inference import Inference
from .whitened import invertible

# The adjustment as published costs the cube of each cluster's rows. This sum of cubes takes a few seconds.
_MOST_CUBES = 2e8


class Robust(Inference):
    @cached_property
    def _sandwich(self) -> Sandwich:
        fit, rows = self.fit, self.fit.scaled.rows
        individual = np.repeat(np.arange(len(rows.counts)), rows.counts)
        cluster = rows.clusters_of(individual) if fit.between_clusters else individual
        affordable = (np.bincount(cluster).astype(float) ** 3).sum() <= _MOST_CUBES
        batches = _whole_clusters(fit, individual, cluster) if affordable else _whitened_rows(fit, cluster)
        return cr2(
            np.linalg.solve(fit.optimum.point.root, fit.scaled_coefficients) / fit.scaled.unit, batches
        )

    @property
    def covariance(self) -> Floats:
        return self._sandwich.covariance

    def _df(self, errors: Floats) -> Floats:
        known, df = np.isfinite(errors).all(axis=1), np.full(len(errors), np.nan)
        if known.any():
            df[known] = self._sandwich.combine(errors[known]).df
        return df

    def test(self, rows: Floats) -> FTest:
        """Gives NaN where the clusters are too few to test so many combinations at once."""
        return self._sandwich.test(self._uncorrelated(rows)[1]) or FTest(np.nan, len(rows), np.nan)


def _whole_clusters(fit: MixedFit, individual: Ints, cluster: Ints) -> Iterator[ClusterBatch]:
    """Forms each cluster's V, which the adjustment of Pustejovsky and Tipton (2018) needs."""
    data, structure, order = fit.scaled.rows, fit.scaled.structure, np.argsort(cluster, kind="stable")
    stratum = np.zeros_like(individual) if data.strata is None else data.strata[individual]
    for _, places in by_visit_count(np.bincount(cluster)):
        rows = order[places]
        batch, who = data.batch(Selection(individual[rows[0]], rows, 0)), individual[rows]
        g = structure.cluster.random(fit.theta[structure.cluster_place])
        v = stacks.product(g @ batch.w, stacks.transposed(batch.w))
        for each, own in enumerate(fit.strata):
            within = (who[:, None] == who) & (stratum[rows] == each)
            v += np.where(within, structure.individual.matrix(own.theta, batch), 0)
        factor = np.linalg.cholesky(invertible(v).transpose(2, 0, 1))
        columns = np.linalg.solve(factor, batch.columns.transpose(2, 0, 1) @ fit.optimum.point.rotation)
        yield ClusterBatch(columns[..., :-1], columns[..., -1], factor=factor)


def _whitened_rows(fit: MixedFit, cluster: Ints) -> Iterator[ClusterBatch]:
    """Gives any rows with each cluster's [X r]'V^-1 [X r], which is all that the whitened adjustment needs."""
    data, point = fit.scaled.rows, fit.optimum.point
    columns = np.empty((len(cluster), len(data.columns)))
    for chosen in data.selections():
        columns[chosen.rows] = whitened_at(fit.scaled.structure, point, data.batch(chosen)).columns.swapaxes(
            1, 2
        )
    if point.clusters:
        penalty = (point.rotation.T @ point.clusters.standard_effects).swapaxes(1, 2)
        columns = np.concatenate([columns, *penalty])
        cluster = np.concatenate([cluster, np.tile(np.arange(penalty.shape[1]), len(penalty))])
    return gather(columns[:, :-1], columns[:, -1], cluster)
