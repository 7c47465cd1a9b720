"""Tests and intervals for the fixed effects that allow for the variances being estimated."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..inference.estimates import Estimates, FTest
from .fit import MixedFit


@dataclass(frozen=True)
class Satterthwaite:
    """From the observed information, as lmerTest (Kuznetsova, Brockhoff and Christensen 2017)."""

    fit: MixedFit

    @property
    def theta_covariance(self) -> Floats:
        return self.fit.theta_covariance

    @property
    def slopes(self) -> Floats:
        return self.fit.optimum.derivatives.covariance_gradient

    def _df(self, errors: Floats) -> Floats:
        gradient = ((errors @ self.slopes) * errors).sum(axis=-1)
        return satterthwaite_df((errors**2).sum(axis=1), gradient, self.theta_covariance)

    def _covariance(self, errors: Floats) -> Floats:
        return errors

    def combine(self, rows: Floats) -> Estimates:
        errors = self.fit.error_rows(rows)
        variance = (self._covariance(errors) * errors).sum(axis=1)
        return Estimates(self.fit.mean(rows), np.sqrt(variance), self._df(errors))

    def _independent(self, rows: Floats) -> tuple[Floats, Floats]:
        """The hypothesis as uncorrelated contrasts of unit variance: their values and error rows."""
        turn, sizes, errors = np.linalg.svd(self.fit.error_rows(rows), full_matrices=False)
        return turn.T @ self.fit.mean(rows) / sizes, errors

    def test(self, rows: Floats) -> FTest:
        """That all these independent combinations are zero (Fai and Cornelius 1996)."""
        values, errors = self._independent(rows)
        each = self._df(errors)
        if np.ptp(each) < 1e-8 * each.max():
            df = each.mean()
        elif each.min() <= 2:
            df = 2.0
        else:
            df = 2 + len(each) / (1 / (each - 2)).sum()
        return FTest(float(values @ values) / len(each), len(each), float(df))

    def spanning_rows(self, rows: Floats) -> Floats:
        """As few combinations as span the rows, orthonormal over them."""
        turn, sizes, _ = np.linalg.svd(self.fit.scaled_rows(rows), full_matrices=False)
        return np.asarray(turn[:, sizes > 1e-7 * max(sizes.max(initial=0), 1e-3)].T @ rows)


class KenwardRoger(Satterthwaite):
    """Kenward and Roger (1997), from the expected information and without second derivatives of V."""

    @cached_property
    def theta_covariance(self) -> Floats:
        expected = self.fit.optimum.derivatives.expected_restricted
        sizes = np.sqrt(np.abs(np.diag(expected)))
        sizes[sizes == 0] = 1
        scale = np.outer(sizes, sizes)
        return np.asarray(2 * np.linalg.pinv(expected / scale, rcond=1e-14, hermitian=True) / scale)

    @cached_property
    def _inflation(self) -> Floats:
        w = self.theta_covariance
        q = self.fit.likelihood.weighted_second(self.fit.optimum.point, w)
        return np.asarray(
            np.eye(len(q)) + 2 * (q - (np.tensordot(w, self.slopes, 1) @ self.slopes).sum(axis=0))
        )

    def _covariance(self, errors: Floats) -> Floats:
        return errors @ self._inflation

    def test(self, rows: Floats) -> FTest:
        values, errors = self._independent(rows)
        k, w = len(values), self.theta_covariance
        wald = float(values @ np.linalg.solve(self._covariance(errors) @ errors.T, values)) / k
        if k == 1:
            return FTest(wald, 1, float(self._df(errors)[0]))
        slopes = errors @ self.slopes @ errors.T
        traces = np.einsum("jkk->j", slopes)
        a1, a2 = traces @ w @ traces, (np.tensordot(w, slopes, 1) * slopes).sum()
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
    """For variances whose gradients in theta are the columns of `gradient`."""
    uncertainty = ((theta_covariance @ gradient) * gradient).sum(axis=0)
    known = uncertainty <= 1e-12 * variance**2
    return np.where(known, 1e12, 2 * variance**2 / np.where(known, 1, uncertainty))
