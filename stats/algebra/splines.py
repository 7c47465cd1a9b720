"""Spline bases, column for column as R's bs() and ns() give them. Each function is a row of the result."""

from typing import Any

import numpy as np

from ..arrays import Floats


def _basis(knots: Floats, ends: Floats, degree: int) -> Any:
    from scipy.interpolate import BSpline

    padded = np.r_[[ends[0]] * (degree + 1), knots, [ends[1]] * (degree + 1)]
    # The first function is left out, as the model has an intercept.
    return BSpline(padded, np.eye(len(knots) + degree + 1)[:, 1:], degree)


def b_splines(x: Floats, knots: Floats, ends: Floats, degree: int) -> Floats:
    """Beyond the ends the outermost polynomials continue."""
    return np.asarray(_basis(knots, ends, degree)(x).T)


def natural_splines(x: Floats, knots: Floats, ends: Floats) -> Floats:
    """Cubic splines with no bend at the ends, and straight beyond them."""
    basis, inside = _basis(knots, ends, 3), np.clip(x, ends[0], ends[1])
    unbent = np.linalg.qr(basis(ends, 2).T, mode="complete")[0][:, 2:]
    return np.asarray(((basis(inside) + (x - inside)[:, None] * basis(inside, 1)) @ unbent).T)
