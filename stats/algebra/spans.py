"""Whether some columns can be made from others, and how. Each column is a row of its array."""

import numpy as np

from ..arrays import Floats
from .columns import orthogonalise

_LEFT_OVER = 1e-8  # of a column of unit size: more than rounding leaves, and less than any real term adds
_ROUNDING = 1e-9  # of a weight that is exactly zero in theory


def spans(large: Floats, small: Floats) -> bool:
    """Judges each small column by what it adds to those before it, whatever its scale."""
    own, theirs = orthogonalise(large), orthogonalise(small)
    basis = own.transform.T @ large[own.kept]
    columns = theirs.transform.T @ small[theirs.kept]
    left = columns - (columns @ basis.T / large.shape[1]) @ basis
    return bool(((left**2).mean(axis=1) < _LEFT_OVER).all())


def recoding(new: Floats, old: Floats) -> Floats | None:
    """Finds the matrix that turns the coefficients of well-scaled old columns into those of new ones.

    There is none if the new columns do not span the old.
    """
    kept, change = orthogonalise(new).kept, np.zeros((len(new), len(old)))
    change[kept] = np.linalg.lstsq(new[kept].T, old.T)[0]
    if not np.allclose(change.T @ new, old, atol=_LEFT_OVER):
        return None
    change[np.abs(change) < _ROUNDING] = 0
    return change
