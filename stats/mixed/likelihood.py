"""The deviance (-2 log-likelihood) with the fixed effects profiled out, and its derivatives."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..algebra import stacks
from ..arrays import Floats
from .batches import Batch
from .clusters import ClusterStep, add_by_cluster
from .structure import Structure
from .traces import Traces, TraceSums
from .whitened import Whitened, is_long_series

# The numbers in the largest array of one piece of work: about the size of the processor's cache.
_WORKING_SET = 120_000
# Small matrices are worked on across the batch, which needs this many of them to pay for each call.
_FEWEST_SMALL = 256
_FEWEST_LARGE = 8  # with fewer along the last axis, numpy's inner loops are shorter than for one alone
# The sums for sigma2 can be had by subtraction, which loses as many digits as sigma2 is small beside D.
_SUBTRACTION_IS_SAFE = 1e-3
_LOG_2_PI = math.log(2 * math.pi)


@dataclass(frozen=True)
class Point:
    """The likelihood at one theta.

    [X y] @ rotation has the residual as its last column, and before it columns with X'V^-1 X = I. In
    these coordinates C = I, so no formula that follows needs an inverse.
    """

    theta: Floats
    deviance: float
    residual_ss: float  # r'V^-1 r
    rotation: Floats
    whitened: list[Whitened]
    clusters: ClusterStep | None

    @property
    def estimate(self) -> Floats:
        return -self.rotation[:-1, -1]

    @property
    def root(self) -> Floats:
        """C = root root'."""
        return self.rotation[:-1, :-1]

    def rotated(self) -> Iterator[Whitened]:
        """Yields each batch with the columns [X r]."""
        return (part.with_columns(self.rotation.T @ part.columns) for part in self.whitened)


@dataclass(frozen=True)
class Derivatives:
    """The deviance's derivatives in theta. The information matrices are half of `observed` and `expected`."""

    gradient: Floats
    observed: Floats
    expected: Floats
    expected_full: Floats  # under ML and under REML, whichever is being fitted
    expected_restricted: Floats
    covariance_gradient: Floats  # dC / d theta_j, in the coordinates where C = I


class Likelihood:
    def __init__(self, data: list[Batch], structure: Structure, restricted: bool) -> None:
        self.structure, self.restricted = structure, restricted
        self.width = data[0].columns.shape[1]
        self.data = [piece for batch in data for piece in batch.split(self._piece_size(batch))]
        self.n_observations = round(sum(batch.n_observations for batch in data))
        self._n_clusters = 1 + max(int(batch.cluster[-1]) for batch in data)

    def _piece_size(self, batch: Batch) -> int:
        covariance, rows = self.structure.individual, batch.n_rows
        columns = covariance.n_effects + self.width
        if not is_long_series(covariance, batch):
            columns = max(columns, rows)
        size = _WORKING_SET // (max(covariance.n_residual_parameters, 1) * rows * columns)
        if rows <= stacks.LARGE:
            return max(size, _FEWEST_SMALL)
        return size if size >= _FEWEST_LARGE else 1

    def at(self, theta: Floats) -> Point | None:
        """Gives None where theta gives no positive definite V."""
        try:
            point = self._at(theta)
        except np.linalg.LinAlgError:
            return None
        return point if math.isfinite(point.deviance) else None

    def _at(self, theta: Floats) -> Point:
        """The deviance is n ln 2 pi + ln det V + r'V^-1 r, to which REML adds ln det(X'V^-1 X / 2 pi)."""
        structure, clusters = self.structure, None
        parts = [
            Whitened.of(structure.individual, theta[structure.place(batch.stratum)], batch)
            for batch in self.data
        ]
        log_det, gram = sum(part.whitening.log_det for part in parts), np.zeros((self.width, self.width))
        if structure.has_clusters:
            g = structure.cluster.random(theta[structure.cluster_place])
            clusters = ClusterStep.of(g, parts, self._n_clusters)
            parts = [clusters.take_out(part) for part in parts]
            log_det += clusters.log_det
            gram += stacks.cross(clusters.standard_effects, clusters.standard_effects)
        for part in parts:
            gram += stacks.cross(part.columns, part.columns)
        lower = np.linalg.cholesky(gram)
        pivots, rotation = lower.diagonal(), np.linalg.inv(lower.T)
        rotation[:, -1] *= pivots[-1]
        deviance = self.n_observations * _LOG_2_PI + log_det + pivots[-1] ** 2
        if self.restricted:
            deviance += 2 * np.log(pivots[:-1]).sum() - (self.width - 1) * _LOG_2_PI
        return Point(theta, float(deviance), float(pivots[-1] ** 2), rotation, parts, clusters)

    def derivatives(self, point: Point) -> Derivatives:
        """Follows Harville (1977), section 5, with V whitened to I and X'V^-1 X = I."""
        traces = self._traces(point)
        full, fixed, residual = traces.second
        of_c, mixed = traces.first[:, :-1, :-1], traces.first[:, :-1, -1]
        restricted = full - 2 * fixed + stacks.inner_products(of_c)
        gradient, expected = traces.plain - traces.first[:, -1, -1], full
        if self.restricted:
            gradient, expected = gradient - of_c.trace(axis1=1, axis2=2), restricted
        observed = 2 * (residual - mixed @ mixed.T) - expected
        if self.structure.individual.serial:
            observed += self._curvature(point)
        return Derivatives(gradient, observed, expected, full, restricted, of_c)

    def _traces(self, point: Point) -> Traces:
        structure, theta = self.structure, point.theta
        by_subtraction = structure.is_plain and theta[-1] > _SUBTRACTION_IS_SAFE * theta.max()
        sums = [TraceSums(structure.individual, self.width) for _ in range(structure.n_strata)]
        for part in point.rotated():
            own, frequency, across = sums[part.batch.stratum], part.batch.frequency, stacks.transposed(part.z)
            scores = stacks.product(across, part.columns)
            own.add_random(stacks.product(across, part.z), scores, frequency)
            if structure.individual.n_residual_parameters and not by_subtraction:
                own.add_residual(part.whitening, part.z, part.columns, scores, frequency)
        if by_subtraction:
            sums[0].complete_plain(theta, self.n_observations, point.residual_ss)
        strata = [own.totals() for own in sums]
        if point.clusters:
            return point.clusters.complete(structure, strata, point.rotated(), point.rotation)
        return Traces.of_parts(strata)

    def _curvature(self, point: Point) -> Floats:
        """Gives the part of the observed information that comes from R's second derivatives."""
        structure = self.structure
        result = np.zeros((structure.size, structure.size))
        for part in point.rotated():
            columns = part.columns if self.restricted else part.columns[:, -1:]
            if point.clusters:
                columns = np.concatenate([point.clusters.u(part), columns], axis=1)
            end = structure.place(part.batch.stratum).stop
            own = slice(end - structure.individual.n_residual_parameters, end)
            result[own, own] += part.whitening.curvature(columns)
        return result

    def weighted_second(self, point: Point, weights: Floats) -> Floats:
        """Sums weights[j, k] X'V^-1 V_j V^-1 V_k V^-1 X over j and k, for Kenward and Roger's adjustment."""

        def weighted(moved: Floats, among: Floats) -> Floats:
            return np.asarray(stacks.cross(np.tensordot(among, moved, 1), moved).sum(axis=0))

        structure, clusters, p = self.structure, point.clusters, self.width - 1
        total = np.zeros((p, p))
        through_u = np.zeros((structure.size, structure.cluster.n_effects, p, self._n_clusters))
        for part in point.rotated():
            own, between, cluster = (
                structure.place(part.batch.stratum),
                structure.cluster_place,
                part.batch.cluster,
            )
            moved = part.moved(part.columns[:, :-1])
            if clusters:
                scores = point.rotation.T[:-1] @ clusters.scores.take(cluster, axis=-1)
                by_g, across = (
                    structure.cluster.random_derivatives(part.w, scores),
                    stacks.transposed(clusters.u(part)),
                )
                add_by_cluster(through_u[own], stacks.product(across, moved), cluster)
                add_by_cluster(through_u[between], stacks.product(across, by_g), cluster)
                moved = np.concatenate([moved, by_g])
            places = np.r_[own, between]
            total += weighted(moved, weights[np.ix_(places, places)])
        return total - weighted(through_u, weights)
