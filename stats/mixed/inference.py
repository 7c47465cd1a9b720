"""Tests and intervals for the fixed effects that allow for the variances being estimated.

Everything is in the coordinates of `MixedFit.error_rows`, where the model's own covariance C is I.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..inference.estimates import Estimates, FTest
from .fit import MixedFit

_AS_IF_KNOWN = 1e12  # the df of a variance that has no uncertainty: infinite, but a number that JSON can hold
_SAME_DF = 1e-8  # a relative difference that is rounding
# A direction is rounding below this share of the largest, which counts as at least `_LEAST_SPAN`.
_NOT_SPANNED, _LEAST_SPAN = 1e-7, 1e-3
_NO_INFORMATION = 1e-14  # an eigenvalue of the information, relative to the largest


@dataclass(frozen=True)
class Inference(ABC):
    fit: MixedFit

    @property
    def covariance(self) -> Floats:
        """The covariance of the fixed effects that the standard errors come from."""
        return np.eye(len(self.fit.scaled.kept))

    @abstractmethod
    def _df(self, errors: Floats) -> Floats: ...

    @abstractmethod
    def test(self, rows: Floats) -> FTest:
        """Tests that all these independent combinations are zero."""

    def combine(self, rows: Floats) -> Estimates:
        errors = self.fit.error_rows(rows)
        variance = (errors @ self.covariance * errors).sum(axis=1)
        return Estimates(self.fit.mean(rows), np.sqrt(np.maximum(variance, 0)), self._df(errors))

    def spanning_rows(self, rows: Floats) -> Floats:
        """Gives as few combinations as span the rows, orthonormal over them."""
        turn, sizes, _ = np.linalg.svd(self.fit.scaled_rows(rows), full_matrices=False)
        return np.asarray(turn[:, sizes > _NOT_SPANNED * max(sizes.max(initial=0), _LEAST_SPAN)].T @ rows)

    def _uncorrelated(self, rows: Floats) -> tuple[Floats, Floats]:
        """Restates a hypothesis as uncorrelated contrasts of unit variance: their values and error rows."""
        turn, sizes, errors = np.linalg.svd(self.fit.error_rows(rows), full_matrices=False)
        return turn.T @ self.fit.mean(rows) / sizes, errors


class Untestable(Inference):
    """A likelihood with no maximum gives no standard error, interval or test."""

    @property
    def covariance(self) -> Floats:
        return super().covariance * np.nan

    def _df(self, errors: Floats) -> Floats:
        return np.full(len(errors), np.nan)

    def test(self, rows: Floats) -> FTest:
        return FTest(np.nan, len(rows), np.nan)


@dataclass(frozen=True)
class Satterthwaite(Inference):
    """By default from the observed information, as in Kuznetsova, Brockhoff and Christensen (2017)."""

    observed: bool = True

    @cached_property
    def theta_covariance(self) -> Floats:
        if self.observed:
            return self.fit.theta_covariance
        expected = self.fit.optimum.derivatives.expected
        sizes = np.sqrt(np.abs(np.diag(expected)))
        sizes[sizes == 0] = 1
        scale = np.outer(sizes, sizes)
        return np.asarray(2 * np.linalg.pinv(expected / scale, rcond=_NO_INFORMATION, hermitian=True) / scale)

    @property
    def _covariance_gradient(self) -> Floats:
        return self.fit.optimum.derivatives.covariance_gradient

    def _df(self, errors: Floats) -> Floats:
        gradient = ((errors @ self._covariance_gradient) * errors).sum(axis=-1)
        return satterthwaite_df((errors**2).sum(axis=1), gradient, self.theta_covariance)

    def test(self, rows: Floats) -> FTest:
        """Matches the mean of F to that of the sum of its squared t's (Fai and Cornelius 1996)."""
        values, errors = self._uncorrelated(rows)
        each = self._df(errors)
        if np.ptp(each) < _SAME_DF * each.max():
            df = each.mean()
        elif each.min() <= 2:
            df = 2.0
        else:
            df = 2 + len(each) / (1 / (each - 2)).sum()
        return FTest(float(values @ values) / len(each), len(each), float(df))


@dataclass(frozen=True)
class KenwardRoger(Satterthwaite):
    """Kenward and Roger (1997) for a REML fit, without second derivatives of V.

    The expected information is the paper's and pbkrtest's; SAS and mmrm take the observed.
    """

    observed: bool = False

    @cached_property
    def covariance(self) -> Floats:
        w, p = self.theta_covariance, self._covariance_gradient
        q = self.fit.likelihood.weighted_second(self.fit.optimum.point, w)
        return np.asarray(np.eye(len(q)) + 2 * (q - (np.tensordot(w, p, 1) @ p).sum(axis=0)))

    def test(self, rows: Floats) -> FTest:
        """Scales Wald's F and matches its first two moments. The letters are the paper's."""
        values, errors = self._uncorrelated(rows)
        k, w = len(values), self.theta_covariance
        wald = float(values @ np.linalg.solve(errors @ self.covariance @ errors.T, values)) / k
        if k == 1:
            return FTest(wald, 1, float(self._df(errors)[0]))
        gradient = errors @ self._covariance_gradient @ errors.T
        traces = np.einsum("jkk->j", gradient)
        a1, a2 = traces @ w @ traces, (np.tensordot(w, gradient, 1) * gradient).sum()
        b = (a1 + 6 * a2) / (2 * k)
        g = ((k + 1) * a1 - (k + 4) * a2) / ((k + 2) * a2)
        c1, c2, c3 = np.array([g, k - g, k + 2 - g]) / (3 * k + 2 * (1 - g))
        with np.errstate(all="ignore"):
            rho = ((1 - a2 / k) / (1 - c2 * b)) ** 2 * (1 + c1 * b) / (k * (1 - c3 * b))
            df = 4 + (k + 2) / (k * rho - 1)
            scale = df * (1 - a2 / k) / (df - 2)
        if not (df > 0 and 0 < scale < np.inf):
            # With very few individuals the moments that the method matches do not exist.
            return FTest(wald, k, float(self._df(errors).min()))
        return FTest(wald * float(scale), k, float(df))


def satterthwaite_df(variance: Floats, gradient: Floats, theta_covariance: Floats) -> Floats:
    """Gives 2 v^2 / var(v) for variances whose gradients in theta are the columns of `gradient`."""
    uncertainty = ((theta_covariance @ gradient) * gradient).sum(axis=0)
    known = uncertainty * _AS_IF_KNOWN <= variance**2
    return np.where(known, _AS_IF_KNOWN, 2 * variance**2 / np.where(known, 1, uncertainty))
