"""The predicted random effects with their error covariances: Eq. 3.5 of Laird and Ware (1982)."""

import numpy as np

from ..algebra import stacks
from ..arrays import Floats
from .batches import Batch
from .likelihood import Point
from .reduction import Reduced
from .scaling import Scaled
from .structure import Structure
from .whitened import Whitened


def whitened_at(structure: Structure, point: Point, batch: Batch) -> Whitened:
    """Whitens any of the data's batches by the fitted model. Its columns become [X r], as in `Point`."""
    part = Whitened.of(structure.individual, point.theta[structure.place(batch.stratum)], batch, fitted=True)
    if point.clusters:
        part = point.clusters.take_out(part)
    return part.with_columns(point.rotation.T @ part.columns)


def _outer(stack: Floats) -> Floats:
    return stacks.product(stack, stacks.transposed(stack))


def individual_effects(scaled: Scaled, reduced: Reduced, point: Point) -> tuple[Floats, Floats]:
    """With K = D Z'V^-1, gives b = K r and its error D - K Z D + K X C X'K', the individual as last axis."""
    structure, to_user = scaled.structure, scaled.z_transform * scaled.unit
    q, n = len(to_user), len(scaled.rows.counts)
    effects, errors = np.empty((q, n)), np.empty((q, q, n))
    for members, batch in reduced.in_pieces():
        d = structure.individual.random(point.theta[structure.place(batch.stratum)])
        part = whitened_at(structure, point, batch)
        predictor = stacks.transposed(to_user @ d @ part.z)
        predicted = stacks.product(predictor, part.columns)
        error = (to_user @ d @ to_user.T)[:, :, None] - _outer(predictor) + _outer(predicted[:, :-1])
        if point.clusters:
            error += _outer(stacks.product(predictor, point.clusters.u(part)))
        effects[:, members], errors[:, :, members] = predicted[:, -1], error
    return effects, errors


def cluster_effects(scaled: Scaled, point: Point) -> tuple[Floats, Floats]:
    """Gives the same for the clusters."""
    assert point.clusters is not None
    to_user = scaled.w_transform * scaled.unit
    predicted = np.tensordot(to_user, point.rotation.T @ point.clusters.effects, 1)
    return predicted[:, -1], _outer(np.tensordot(to_user, point.clusters.root, 1)) + _outer(predicted[:, :-1])
