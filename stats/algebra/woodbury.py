"""Woodbury's identity for a stack of low-rank updates: (I + Z D Z')^-1 = I - Z K Z'."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from . import stacks


def square_root(covariance: Floats) -> Floats:
    """Gives an F with F F' = covariance, which may be singular. Rounding below zero counts as zero."""
    variances, axes = np.linalg.eigh(covariance)
    return np.asarray(axes * np.sqrt(np.maximum(variances, 0)))


@dataclass(frozen=True)
class Woodbury:
    """K = (D^-1 + Z'Z)^-1 is computed as F (I + F'Z'Z F)^-1 F', so that D = F F' may be singular."""

    whitener: Floats  # of I + F'Z'Z F
    root: Floats  # K = root root'

    @classmethod
    def of(cls, d: Floats, cross_products: Floats) -> "Woodbury":
        """Takes one D, and a stack of Z'Z."""
        f = square_root(d)
        inner = f.T @ stacks.transposed(f.T @ cross_products)
        stacks.diagonal(inner)[...] += 1
        whitener = stacks.whitener(inner)
        return cls(whitener, stacks.transposed(f @ whitener))

    @property
    def log_det(self) -> Floats:
        """Each ln det(I + Z D Z')."""
        return np.asarray(-2 * np.log(stacks.diagonal(self.whitener)).sum(axis=0))

    def half(self) -> Floats:
        """Gives the E for which H = I - U E U' has H'H = I - U U', where U = Z root."""
        identity = np.eye(len(self.whitener))[:, :, None]
        return stacks.transposed(stacks.invert_lower(identity + self.whitener))
