"""Generalised least squares for the groups' curves, with the CR2 sandwich for its errors.

Each group, and each covariate, has a curve: a coefficient for each function of a basis in time.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..inference.comparisons import Independent, Joint
from ..inference.sandwich import ClusterBatch, Sandwich, cr2, gather
from .sample import Sample


@dataclass(frozen=True)
class Whitened:
    """Some individuals of one group, after multiplying by the inverse root of their working covariance."""

    members: Ints
    basis: Floats  # patterns x rows x functions
    values: Floats  # members x rows
    pattern: Ints  # each member's


def fit_curves(sample: Sample, groups: Sequence[Sequence[Whitened]], free: Mask) -> Joint:
    """`free` marks the coefficients to estimate, curves x functions. The result has those, row by row."""
    if sample.is_tied:
        return _sandwich(sample, [_crossed(sample, part, free) for parts in groups for part in parts])
    return Independent(
        [
            _sandwich(sample, [Whitened(p.members, p.basis[..., own], p.values, p.pattern) for p in parts])
            for parts, own in zip(groups, free, strict=True)
            if own.any()
        ]
    )


def _crossed(sample: Sample, part: Whitened, free: Mask) -> Whitened:
    """With the whole model's columns: each curve's functions, times the individual's entry for that curve."""
    curve, function = np.nonzero(free)
    basis = part.basis[..., function][part.pattern]
    basis *= sample.design[part.members][:, None, curve]
    return Whitened(part.members, basis, part.values, np.arange(len(basis)))


def _sandwich(sample: Sample, parts: Sequence[Whitened]) -> Sandwich:
    size = parts[0].basis.shape[-1]
    information, score = np.zeros((size, size)), np.zeros(size)
    for part in parts:
        count, rows = len(part.basis), part.basis.reshape(-1, size)
        sharing = np.bincount(part.pattern, minlength=count)
        sums = np.column_stack([np.bincount(part.pattern, column, count) for column in part.values.T])
        information += (rows.T * sharing.repeat(part.basis.shape[1])) @ rows
        score += sums.ravel() @ rows
    value = np.linalg.solve(information, score)
    residuals = [part.values - (part.basis @ value)[part.pattern] for part in parts]
    if sample.cluster is None:
        return cr2(
            value, (ClusterBatch(p.basis, own, p.pattern) for p, own in zip(parts, residuals, strict=True))
        )
    x = np.concatenate([part.basis[part.pattern].reshape(-1, size) for part in parts])
    cluster = np.concatenate([sample.cluster[part.members].repeat(part.values.shape[1]) for part in parts])
    return cr2(value, gather(x, np.concatenate([own.ravel() for own in residuals]), cluster))
