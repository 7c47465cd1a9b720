"""What a fit shows of its individuals, its residuals and its boundaries."""

import numpy as np

from ..arrays import Floats
from .correlation import Continuous
from .fit import MixedFit

# A correlation at the usual gap between visits counts as 1, or as 0, beyond these.
_ALL_BUT_ONE, _ALL_BUT_ZERO = 0.999, 1e-4


def effects_in_basis(fit: MixedFit, change: Floats) -> tuple[Floats, Floats]:
    """Gives the individuals' random effects and their standard errors, a row for each effect."""
    effects, errors = fit.effects
    variances = (np.tensordot(change, errors, 1) * change[:, :, None]).sum(axis=1)
    return change @ effects, np.sqrt(np.maximum(variances, 0))


def remoteness(effects: Floats) -> Floats:
    """Measures each individual's squared Mahalanobis distance from zero, up to a common factor."""
    if not len(effects):
        return np.zeros(effects.shape[1])
    return np.asarray(((np.linalg.pinv(effects @ effects.T, hermitian=True) @ effects) * effects).sum(axis=0))


def correlation_boundary(fit: MixedFit) -> int | None:
    """Gives 0 or 1, if the size of the residual correlation is at that end of its range."""
    if (serial := fit.problem.serial) is None:
        return None
    usual = abs(float(serial.at(float(fit.theta[-1]), np.array(serial.usual_gap))[0]))
    if usual > _ALL_BUT_ONE:
        return 1
    return 0 if usual < _ALL_BUT_ZERO and isinstance(serial, Continuous) else None


def standardised_residuals(fit: MixedFit) -> Floats:
    """Puts the residuals on one scale, where their variance differs between levels."""
    residuals = fit.problem.y - fit.fitted[1]
    if fit.problem.level is not None and fit.residual_variances.all():
        residuals = residuals / np.sqrt(fit.residual_variances)[fit.problem.level]
    return residuals
