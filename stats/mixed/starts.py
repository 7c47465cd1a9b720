"""Where the search for the variance parameters begins."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..algebra import stacks
from ..arrays import Floats
from ..failures import ExactFitError
from .covariance import Covariance, rows_counted
from .problem import Scaled
from .reduction import Batch, Reduced


@dataclass(frozen=True)
class Start:
    """Variances in the user's own units, usually an earlier fit's, at which to begin."""

    random_covariance: Floats
    residual_variance: float

    def theta(self, scaled: Scaled) -> Floats:
        covariance, inward = scaled.covariance, np.linalg.inv(scaled.z_transform * scaled.unit)
        variances = [self.residual_variance / scaled.unit**2] * covariance.n_variances
        serial = covariance.serial.starts()[:1] if covariance.serial else []
        return covariance.pack(inward @ self.random_covariance @ inward.T, *variances, *serial)


def residual_start(reduced: Reduced) -> float:
    """The residual variance of the pure-error rows, where they give one."""
    if not reduced.pure_error:
        return 0.5
    rows = np.hstack([batch.columns[0] for batch in reduced.pure_error])
    df = sum(rows_counted(batch) for batch in reduced.pure_error)
    axes, sizes, _ = np.linalg.svd(rows[:-1].T, full_matrices=False)
    explained = axes[:, sizes > 1e-7 * df**0.5]
    df -= explained.shape[1]
    if df < 0.5:
        return 0.5
    residual = rows[-1] - explained @ (explained.T @ rows[-1])
    if residual @ residual <= 1e-13 * rows[-1] @ rows[-1] + 1e-22 * df:
        raise ExactFitError
    return float(residual @ residual / df)


def _design(data: list[Batch]) -> Floats:
    """Z'Z."""
    return np.asarray(sum(stacks.cross(batch.z * batch.frequency, batch.z) for batch in data))


def first_start(data: list[Batch], covariance: Covariance, sigma2: float) -> Floats:
    """D from the spread of Z'r over the individuals, as if they all had the average Z'Z."""
    q = sum(covariance.block_sizes)
    spread, design, count = np.zeros((q, q)), _design(data), 0.0
    for batch in data:
        spread += stacks.gram(stacks.product(stacks.transposed(batch.z), batch.columns[:, -1:])[:, 0])
        count += float(batch.frequency @ batch.z.any(axis=(0, 1)))
    sizes = np.diag(design)
    d = spread * count / np.outer(sizes, sizes) / max(len(covariance.block_sizes), 1)
    d += np.eye(q) * 0.01 * min(sigma2, 1)
    if covariance.known_variance == 0:
        d = np.diag(np.diag(d))  # pairs of times seen in different individuals need not fit together
    serial = covariance.serial.starts()[:1] if covariance.serial else []
    return covariance.pack(d, *[sigma2] * covariance.n_variances, *serial)


def collinear_starts(data: list[Batch], covariance: Covariance, first: Floats) -> Iterator[Floats]:
    """Uncorrelated effects of nearly collinear columns, such as 1 and a calendar year, have a second valley.

    There the variances are huge, and all but cancel.
    """
    if len(covariance.block_sizes) > 1:
        design = _design(data)
        for last in range(2, len(design) + 1):
            inflation = np.ones(len(design))
            inflation[:last] = np.diag(np.linalg.pinv(design[:last, :last])) * np.diag(design)[:last]
            if inflation[last - 1] > 100:
                yield covariance.pack(np.diag(inflation), *first[len(covariance.pairs) :])


def other_starts(covariance: Covariance, first: Floats, thorough: bool) -> Iterator[Floats]:
    """Starts in other valleys, as the likelihood of a small or singular fit may have several."""
    d, variances = covariance.random(first), first[covariance.variance_slice]
    serial = covariance.serial.starts() if covariance.serial else []
    for u in serial[1:]:
        yield covariance.pack(d * 0.1, *variances, u)
    if not thorough or not len(d) or covariance.known_variance == 0:
        return
    unit, identity = float(variances.mean()) if len(variances) else 1.0, np.eye(len(d))
    yield covariance.pack(identity * unit * 0.01, *np.ones_like(variances), *serial[:1])
    yield covariance.pack(d * 3 + identity * unit * 10, *variances * 0.3, *serial[:1])
    for effect in identity if len(d) > 1 else ():
        yield covariance.pack(np.diag(effect + 0.001 * unit), *variances, *serial[:1])
