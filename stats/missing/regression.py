"""Regression imputation (Schneiderman, Kowalski and Willis 1993)."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from .gaps import Gaps


@dataclass(frozen=True)
class Imputation:
    expected: Floats  # the matrix, with each gap at its conditional mean
    filled: Floats
    donors: Ints | None  # for each row, the complete row that lent its residual; -1 for a complete row


def expected_values(values: Floats, mean: Floats, root: Floats) -> Floats:
    """Puts mean_m + S_mo S_oo^-1 (x_o - mean_o) in every gap, where S = root'root."""
    gaps = Gaps(values)
    whitener = np.linalg.inv(root)
    covariances = gaps.conditional_covariances(whitener @ whitener.T)
    filled = np.ascontiguousarray(np.where(gaps.missing, mean, values))
    # The later passes win back the digits that nearly collinear times cost the first.
    for _ in range(3):
        gaps.move(filled, ((mean - filled) @ whitener) @ whitener.T, covariances)
    return filled


def impute(values: Floats, mean: Floats, root: Floats, random: np.random.Generator | None) -> Imputation:
    """Fills the gaps, adding the residual of a random complete row unless `random` is None."""
    expected = expected_values(values, mean, root)
    if random is None:
        return Imputation(expected, expected, None)
    missing = np.isnan(values)
    incomplete = missing.any(axis=1)
    donors = np.full(len(values), -1)
    donors[incomplete] = random.choice(np.flatnonzero(~incomplete), int(incomplete.sum()))
    return Imputation(expected, np.where(missing, expected + values[donors] - mean, values), donors)
