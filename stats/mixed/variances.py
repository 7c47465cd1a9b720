"""The fitted variances of one stratum, or of the clusters, in the user's own units."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats
from .correlation import Continuous
from .covariance import Covariance
from .optimise import Optimum

# An eigenvalue of D below this share of the residual variance is zero: an SD under lme4's limit of 1e-4.
_SINGULAR = 1e-8
_ROUNDING = 1e-15  # of D's largest eigenvalue
_NO_SPREAD = 1e-8  # of the largest SD at any time, so that its variance is lost in that one's rounding
# A residual variance has vanished below this share of y's, if it is also this many standard errors or fewer.
_VANISHED, _VANISHED_Z = 1e-11, 1e-3
# A correlation at the usual gap between visits counts as 1, or as 0, beyond these.
_ALL_BUT_ONE, _ALL_BUT_ZERO = 0.999, 1e-4


@dataclass(frozen=True)
class Variances:
    covariance: Covariance
    optimum: Optimum
    place: slice  # in the whole model's theta
    transform: Floats  # takes the scaled random effects to the user's columns
    unit: float
    beneath: float = 0.0  # for the clusters: the individuals' `reference`

    @property
    def theta(self) -> Floats:
        return self.optimum.point.theta[self.place]

    @cached_property
    def _eigen(self) -> tuple[Floats, Floats]:
        variances, axes = np.linalg.eigh(self.covariance.random(self.theta))
        return variances, axes

    @property
    def reference(self) -> float:
        """The scaled variance beside which a random effect's may be negligible."""
        if self.covariance.n_variances:
            return float(self.theta[self.covariance.variance_slice].max())
        if self.covariance.is_unstructured:
            return float(self.random.diagonal().min()) / self.unit**2
        return self.covariance.known_variance or self.beneath

    @cached_property
    def _eigenvalues(self) -> Floats:
        """Those of D, with the negligible ones at exactly zero."""
        variances = self._eigen[0]
        least = max(_SINGULAR * self.reference, _ROUNDING * variances.max(initial=0))
        return np.where(variances < least, 0, variances)

    @property
    def singular(self) -> bool:
        if not self.covariance.is_unstructured:
            return not self._eigenvalues.all()
        # The times may differ in variance by any factor, so it is their correlations that tell.
        sds = np.sqrt(self.random.diagonal())
        if sds.min() <= _NO_SPREAD * sds.max():
            return True
        return bool(np.linalg.eigvalsh(self.random / sds / sds[:, None])[0] < _SINGULAR)

    @cached_property
    def random(self) -> Floats:
        """D, or the clusters' G."""
        outward = self.transform * self.unit
        if self.covariance.is_unstructured:
            return np.asarray(outward @ self.covariance.random(self.theta) @ outward.T)
        root = outward @ self._eigen[1] * np.sqrt(self._eigenvalues)
        return np.asarray(root @ root.T)

    @cached_property
    def vanishing(self) -> list[int]:
        """The residual variances whose estimate is zero."""
        own = self.covariance.variance_slice
        variances, information = (
            self.theta[own],
            self.optimum.derivatives.expected.diagonal()[self.place][own],
        )
        return np.flatnonzero(
            (variances < _VANISHED) & (variances**2 * information < _VANISHED_Z**2)
        ).tolist()

    @property
    def residual(self) -> Floats:
        variances = self.theta[self.covariance.variance_slice] * self.unit**2
        variances[self.vanishing] = 0
        return variances

    @property
    def has_collapsed(self) -> bool:
        """Whether some residual variance has run to zero, settled there or not."""
        return bool((self.theta[self.covariance.variance_slice] < _VANISHED).any())

    @property
    def rho(self) -> float | None:
        serial = self.covariance.serial
        return serial.rho(float(self.theta[-1])) if serial else None

    @property
    def rho_boundary(self) -> int | None:
        """0 or 1, if the size of the residual correlation is at that end of its range."""
        if (serial := self.covariance.serial) is None:
            return None
        usual = abs(float(serial.at(float(self.theta[-1]), np.array(serial.usual_gap))[0]))
        if usual > _ALL_BUT_ONE:
            return 1
        return 0 if usual < _ALL_BUT_ZERO and isinstance(serial, Continuous) else None
