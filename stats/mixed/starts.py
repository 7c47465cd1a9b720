"""Where the search for the variance parameters begins. In the scaled data, y has a variance of 1."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..algebra import stacks
from ..arrays import Floats
from ..failures import ExactFitError
from .batches import Batch
from .covariance import Covariance
from .scaling import Scaled
from .structure import Structure

_EVEN_SHARE = 0.5  # of y's variance for the residuals, where nothing tells more
_NULL_COLUMN = 1e-7  # the root mean square of a column that rotation has left only rounding of
# A sum of squares is rounding error below these: beside that of the pure error, and for each of its df.
_EXACT_RELATIVE, _EXACT_ABSOLUTE = 1e-13, 1e-22
_OFF_THE_BOUNDARY = 0.01  # of the residual variance, added to each random effect's
_CLUSTERS_SHARE = 0.1  # of y's variance for each effect of the clusters: usual, and soon corrected
_NEARLY_COLLINEAR = 100  # a variance inflation factor


@dataclass(frozen=True)
class Start:
    """Variances in the user's own units, usually an earlier fit's, at which to begin."""

    random_covariance: Floats
    residual_variance: float

    def theta(self, scaled: Scaled) -> Floats:
        structure, inward = scaled.structure, np.linalg.inv(scaled.z_transform * scaled.unit)
        d, sigma2 = inward @ self.random_covariance @ inward.T, self.residual_variance / scaled.unit**2
        return _with_clusters(structure, [_packed(structure.individual, d, sigma2)] * structure.n_strata)


def first_start(structure: Structure, data: list[Batch], pure_error: list[Batch]) -> Floats:
    """Estimates each stratum's variances by moments."""
    covariance, strata = structure.individual, []
    for stratum in range(structure.n_strata):
        sigma2 = covariance.known_variance or _residual_start(_in_stratum(pure_error, stratum))
        d = _random_start(covariance, _in_stratum(data, stratum), sigma2)
        strata.append(_packed(covariance, d, sigma2))
    return _with_clusters(structure, strata)


def _in_stratum(data: list[Batch], stratum: int) -> list[Batch]:
    return [batch for batch in data if batch.stratum == stratum]


def _packed(covariance: Covariance, d: Floats, sigma2: float) -> Floats:
    serial = covariance.serial.starts()[:1] if covariance.serial else []
    return covariance.pack(d, *np.full(covariance.n_variances, sigma2), *serial)


def _with_clusters(structure: Structure, strata: list[Floats], share: float = _CLUSTERS_SHARE) -> Floats:
    if structure.has_clusters:
        strata = [*strata, structure.cluster.pack(share * np.eye(structure.cluster.n_effects))]
    return np.concatenate(strata)


def _residual_start(pure_error: list[Batch]) -> float:
    """Gives the residual variance of the pure-error rows, where they have one."""
    if not pure_error:
        return _EVEN_SHARE
    rows = np.concatenate([batch.columns[0] for batch in pure_error], axis=1)
    df = sum(batch.n_observations for batch in pure_error)
    axes, sizes, _ = np.linalg.svd(rows[:-1].T, full_matrices=False)
    explained = axes[:, sizes > _NULL_COLUMN * df**0.5]
    df -= explained.shape[1]
    if round(df) < 1:
        return _EVEN_SHARE
    residual = rows[-1] - explained @ (explained.T @ rows[-1])
    if residual @ residual <= _EXACT_RELATIVE * rows[-1] @ rows[-1] + _EXACT_ABSOLUTE * df:
        raise ExactFitError
    return float(residual @ residual / df)


def _design(data: list[Batch]) -> Floats:
    """Gives Z'Z."""
    return np.asarray(sum(stacks.cross(batch.z * batch.frequency, batch.z) for batch in data))


def _random_start(covariance: Covariance, data: list[Batch], sigma2: float) -> Floats:
    """Gives D from the spread of Z'r over the individuals, as if they all had the average Z'Z."""
    q = covariance.n_effects
    spread, sizes, count = np.zeros((q, q)), np.zeros(q), 0.0
    for batch in data:
        spread += stacks.gram(np.einsum("iqn,in->qn", batch.z, batch.columns[:, -1]))
        squares = np.einsum("iqn,iqn->qn", batch.z, batch.z)
        sizes += squares @ batch.frequency
        count += float(batch.frequency @ squares.any(axis=0))
    sizes[sizes == 0] = 1  # an effect that this stratum lacks, which is refused once there is a start
    d = spread * count / np.outer(sizes, sizes) / max(len(covariance.block_sizes), 1)
    d += np.eye(q) * _OFF_THE_BOUNDARY * min(sigma2, 1)
    # Pairs of times that were seen in different individuals need not fit together.
    return np.diag(np.diag(d)) if covariance.is_unstructured else d


def collinear_starts(structure: Structure, data: list[Batch], first: Floats) -> Iterator[Floats]:
    """Uncorrelated effects of nearly collinear columns, such as 1 and a calendar year, have a second valley.

    There the variances are huge, and all but cancel.
    """
    covariance = structure.individual
    if len(covariance.block_sizes) > 1:
        design = _design(data)
        rests = [first[structure.place(each)][len(covariance.pairs) :] for each in range(structure.n_strata)]
        for last in range(2, len(design) + 1):
            inflation = np.ones(len(design))
            inflation[:last] = np.diag(np.linalg.pinv(design[:last, :last])) * np.diag(design)[:last]
            if inflation[last - 1] > _NEARLY_COLLINEAR:
                yield _with_clusters(
                    structure, [covariance.pack(np.diag(inflation), *rest) for rest in rests]
                )


def other_starts(structure: Structure, first: Floats, thorough: bool) -> Iterator[Floats]:
    """Yields starts in other valleys, as the likelihood of a small or singular fit may have several."""
    firsts = [first[structure.place(stratum)] for stratum in range(structure.n_strata)]
    for strata in zip(*(_other_starts(structure.individual, own, thorough) for own in firsts), strict=True):
        yield _with_clusters(structure, list(strata))
    if thorough and structure.has_clusters:
        yield from (_with_clusters(structure, firsts, _CLUSTERS_SHARE * factor) for factor in (0.01, 30))


def _other_starts(covariance: Covariance, first: Floats, thorough: bool) -> Iterator[Floats]:
    """Each gives most of the variance to another source. The factors need only be far from 1."""
    d, variances = covariance.random(first), first[covariance.variance_slice]
    serial = covariance.serial.starts() if covariance.serial else []
    for correlation in serial[1:]:
        yield covariance.pack(d * 0.1, *variances, correlation)
    if not thorough or not len(d) or covariance.is_unstructured:
        return
    unit, identity = float(variances.mean()) if len(variances) else 1.0, np.eye(len(d))
    yield covariance.pack(identity * unit * 0.01, *np.ones_like(variances), *serial[:1])
    yield covariance.pack(d * 3 + identity * unit * 10, *variances * 0.3, *serial[:1])
    for effect in identity if len(d) > 1 else ():
        yield covariance.pack(np.diag(effect + 0.001 * unit), *variances, *serial[:1])
