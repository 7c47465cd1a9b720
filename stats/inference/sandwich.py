"""Standard errors that do not trust the working covariance: the CR2 sandwich, with its degrees of freedom.

Bell and McCaffrey (2002), as generalised by Pustejovsky and Tipton (2018). Everything is whitened by the
working covariance, so the fit is least squares. Q is the whitened design with orthonormal columns.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..algebra.columns import triangular_factor
from ..algebra.grouping import by_visit_count, pieces
from ..arrays import Floats, Ints
from .estimates import Estimates, FTest, quadratic_forms

# A cluster whose leverage is this near 1 alone decides some coefficient, and has no residual there.
_FULL_LEVERAGE = 1e-9
# Below this leverage, four terms of the series for (1 - h)^(-1/2) are exact to 3e-13.
_SLIGHT_LEVERAGE = 1e-3
_AT_ONCE = 2**20  # numbers in a temporary array


@dataclass(frozen=True)
class ClusterBatch:
    """Independent clusters with equally many whitened rows. Rows of zeros may pad the shorter ones.

    The paper's adjustment is symmetric in the data's own coordinates, for which it needs `factor`, and
    then agrees with clubSandwich. Without it the adjustment is symmetric in the whitened ones: as unbiased,
    the same in a balanced design, and of a cost that does not grow with the cluster.
    """

    x: Floats  # designs x rows x coefficients
    residuals: Floats  # clusters x rows
    design: Ints | None = None  # each cluster's, where clusters share designs
    factor: Floats | None = None  # designs x rows x rows: the L of V = L L' whose inverse did the whitening

    @cached_property
    def sharing(self) -> Floats:
        """How many clusters have each design."""
        if self.design is None:
            return np.ones(len(self.x))
        return np.bincount(self.design, minlength=len(self.x)).astype(float)


def gather(x: Floats, residuals: Floats, cluster: Ints) -> Iterator[ClusterBatch]:
    """Whitened rows in any order, each with its cluster's number, as batches."""
    order, sizes = np.argsort(cluster, kind="stable"), np.bincount(cluster)
    for _, places in by_visit_count(sizes[sizes > 0]):
        rows = order[places.T]
        batch = np.concatenate([x[rows], residuals[rows][..., None]], axis=-1)
        if rows.shape[1] > x.shape[1]:
            # A rotation leaves only as many rows as coefficients with a part in the design.
            batch = triangular_factor(batch)[:, :-1]
        yield ClusterBatch(batch[..., :-1], batch[..., -1])


@dataclass(frozen=True)
class _Adjusted:
    """For each design: Q, and A'Q, where the matrix A undoes the shrinkage of the cluster's residuals."""

    q: Floats
    adjusted: Floats
    sharing: Floats


@dataclass(frozen=True)
class Sandwich:
    value: Floats
    covariance: Floats
    _root: Floats  # of the model's own covariance
    _designs: tuple[_Adjusted, ...]

    def combine(self, rows: Floats) -> Estimates:
        """Each row's estimate, with Satterthwaite's df."""
        se = np.sqrt(quadratic_forms(rows, self.covariance))
        some = pieces(len(rows), _AT_ONCE // self.covariance.size)
        df = np.concatenate([np.empty(0), *(self._wishart_df(rows[piece, None]) for piece in some)])
        return Estimates(rows @ self.value, se, df)

    def test(self, rows: Floats) -> FTest | None:
        """The approximate Hotelling test (HTZ) that independent rows are all zero, if the clusters suffice."""
        count, value = len(rows), rows @ self.value
        df = float(self._wishart_df(rows[None])[0])
        if not df > count - 1:
            return None
        wald = float(value @ np.linalg.solve(rows @ self.covariance @ rows.T, value))
        return FTest(wald * (df - count + 1) / (df * count), count, df - count + 1)

    def _wishart_df(self, tests: Floats) -> Floats:
        """For each set of rows, the df of the Wishart with the mean and total variance of its sandwich.

        Pustejovsky and Tipton (2018), Section 4. For a single row it is Satterthwaite's df.
        """
        n_tests, count, size = tests.shape
        weights = tests @ self._root
        weights = _inverse_root(weights @ self._expected @ weights.mT, 0.0) @ weights
        own, crossed = np.zeros(n_tests), np.zeros((n_tests, count * size, count * size))
        for batch in self._designs:
            for piece in pieces(len(batch.q), _AT_ONCE // weights.size):
                sharing = batch.sharing[piece]
                # The estimates' weights on a cluster's residuals, and the part that the fit takes away.
                g = weights.reshape(-1, size) @ batch.adjusted[piece].mT
                h = g @ batch.q[piece]
                g, h = (each.reshape(len(sharing), n_tests, count, -1) for each in (g, h))
                gg, hh = (np.einsum("dtsk,dtuk->dtsu", each, each) for each in (g, h))
                own += sharing @ (_wishart_variance(gg - hh) - _wishart_variance(hh))
                h = h.reshape(len(sharing), n_tests, -1).swapaxes(0, 1)
                crossed += h.mT @ (h * sharing[:, None])
        crossed = crossed.reshape(n_tests, count, size, count, size)
        total = own + np.einsum("tsaub,tsaub->t", crossed, crossed + crossed.swapaxes(1, 3))
        return np.asarray(count * (count + 1) / np.where(total > 0, total, np.nan))

    @cached_property
    def _expected(self) -> Floats:
        """The mean of the sandwich's filling under the working model: I, unless some leverage is 1."""
        total = np.zeros(self.covariance.shape)
        for batch in self._designs:
            kept = batch.adjusted - batch.q @ batch.q.mT @ batch.adjusted
            total += _summed_products(batch.adjusted, kept, batch.sharing)
        return total


def _wishart_variance(scale: Floats) -> Floats:
    """The summed variances of the entries of z z', for a normal z with this covariance."""
    return np.asarray(np.einsum("...su,...su->...", scale, scale) + np.einsum("...ss->...", scale) ** 2)


def _summed_products(left: Floats, right: Floats, sharing: Floats) -> Floats:
    size = left.shape[-1]
    return (left * sharing[:, None, None]).reshape(-1, size).T @ right.reshape(-1, size)


def _inverse_root(matrices: Floats, least: float) -> Floats:
    """Symmetric, and with Moore and Penrose's zero for each eigenvalue that is not above `least`."""
    values, vectors = np.linalg.eigh(matrices)
    return np.asarray(vectors / np.sqrt(np.where(values > least, values, np.inf))[..., None, :] @ vectors.mT)


def _adjusted_design(q: Floats, factor: Floats | None) -> Floats:
    """A'Q, for an A with A (I - Q Q') A' = I."""
    hat = q @ q.mT
    if factor is None and np.einsum("dii->d", hat).max() < _SLIGHT_LEVERAGE:
        return np.asarray(q + hat @ (q / 2 + hat @ (3 / 8 * q + hat @ (5 / 16 * q))))
    left = np.eye(q.shape[1]) - hat
    undone = _inverse_root(left, _FULL_LEVERAGE)
    if factor is None:
        return undone @ q
    # The paper's A is that one followed by a rotation. Its polar form avoids squaring V's condition.
    u, _, vt = np.linalg.svd(factor.mT @ factor @ left @ undone)
    return np.asarray(undone @ (u @ vt).mT @ q)


def cr2(value: Floats, batches: Iterable[ClusterBatch]) -> Sandwich:
    """The sandwich for the generalised least-squares estimate `value`, whose residuals the batches hold."""
    batches = list(batches)
    information = np.sum([_summed_products(batch.x, batch.x, batch.sharing) for batch in batches], axis=0)
    root = np.linalg.inv(np.linalg.cholesky(information)).T
    filling, designs = np.zeros(root.shape), []
    for batch in batches:
        q = (batch.x.reshape(-1, len(root)) @ root).reshape(batch.x.shape)
        adjusted = _adjusted_design(q, batch.factor)
        for piece in pieces(len(batch.residuals), _AT_ONCE // q[0].size):
            own = adjusted[piece] if batch.design is None else adjusted[batch.design[piece]]
            scores = np.einsum("cr,crp->cp", batch.residuals[piece], own)
            filling += scores.T @ scores
        designs.append(_Adjusted(q, adjusted, batch.sharing))
    return Sandwich(value, root @ filling @ root.T, root, tuple(designs))
