"""Generalised least squares for the groups' curves, with the CR2 sandwich for its errors.

Each group, and each covariate, has a curve: a coefficient for each function of a basis in time.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..inference.comparisons import Independent, Joint
from ..inference.estimates import welch
from ..inference.sandwich import ClusterBatch, Sandwich, cr2, gather
from .sample import Sample

# A p-value. It is lenient, as a pooled covariance harms unlike groups more than own ones harm like groups.
_UNLIKE = 0.1


@dataclass(frozen=True)
class Whitened:
    """Some individuals of one group, after multiplying by the inverse root of their working covariance."""

    members: Ints
    basis: Floats  # patterns x rows x functions
    values: Floats  # members x rows
    pattern: Ints  # each member's

    def residuals(self, coefficients: Floats) -> Floats:
        return np.asarray(self.values - (self.basis @ coefficients)[self.pattern])


def are_unlike(groups: Sequence[Sequence[Whitened]]) -> bool:
    """Whether earlier values foretell later ones better in some groups than in others.

    That is what the allowance for dropout rests on. Whitened by a pooled covariance that suits it, a series
    has no correlation left. Each individual is scored for what is left, between neighbours and overall, and
    each group is set against the rest by Welch's test, which long tails do not mislead.
    """
    scores = []
    for parts in groups:
        coefficients = _least_squares(parts)
        residuals = [part.residuals(coefficients) for part in parts]
        neighbours = np.concatenate([(e[:, 1:] * e[:, :-1]).sum(axis=1) for e in residuals])
        overall = np.concatenate([(e[:, 1:] * e[:, :-1].cumsum(axis=1)).sum(axis=1) for e in residuals])
        scores.append(np.array([neighbours, overall]))
    p = [
        welch(own, rest).p[0]
        for group in range(len(groups) if len(groups) > 2 else 1)
        for own, rest in zip(scores[group], np.hstack(scores[:group] + scores[group + 1 :]), strict=True)
        if own.any() and rest.any()
    ]
    return bool(min(p, default=1) * max(len(p), 1) < _UNLIKE)


def fit_curves(sample: Sample, groups: Sequence[Sequence[Whitened]], free: Mask) -> Joint:
    """`free` marks the coefficients to estimate, curves x functions. The result has those, row by row."""
    if sample.is_tied:
        return _sandwich(sample, [_crossed(sample, part, free) for parts in groups for part in parts])
    return Independent(
        [
            _sandwich(sample, [replace(p, basis=p.basis[..., own]) for p in parts])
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


def _least_squares(parts: Sequence[Whitened]) -> Floats:
    """A function that no value bears on gets zero."""
    size = parts[0].basis.shape[-1]
    information, score = np.zeros((size, size)), np.zeros(size)
    for part in parts:
        count, rows = len(part.basis), part.basis.reshape(-1, size)
        sharing = np.bincount(part.pattern, minlength=count)
        sums = np.column_stack([np.bincount(part.pattern, column, count) for column in part.values.T])
        information += (rows.T * sharing.repeat(part.basis.shape[1])) @ rows
        score += sums.ravel() @ rows
    unused = np.flatnonzero(information.diagonal() == 0)
    information[unused, unused] = 1
    return np.linalg.solve(information, score)


def _sandwich(sample: Sample, parts: Sequence[Whitened]) -> Sandwich:
    value = _least_squares(parts)
    residuals = [part.residuals(value) for part in parts]
    if sample.cluster is None:
        return cr2(
            value, (ClusterBatch(p.basis, own, p.pattern) for p, own in zip(parts, residuals, strict=True))
        )
    x = np.concatenate([part.basis[part.pattern].reshape(-1, len(value)) for part in parts])
    cluster = np.concatenate([sample.cluster[part.members].repeat(part.values.shape[1]) for part in parts])
    return cr2(value, gather(x, np.concatenate([own.ravel() for own in residuals]), cluster))
