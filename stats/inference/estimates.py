"""Estimates with intervals, and tests: the forms in which every method answers."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .distributions import chi_square_tail, f_tail, t_quantile, t_tails


@dataclass(frozen=True)
class Estimates:
    value: Floats
    se: Floats
    df: Floats

    def half_interval(self, level: float) -> Floats:
        return t_quantile(level, self.df) * self.se

    @property
    def p(self) -> Floats:
        return t_tails(self.value / self.se, self.df)


@dataclass(frozen=True)
class FTest:
    f: float
    df1: int
    df2: float

    @property
    def p(self) -> float:
        return f_tail(self.f, self.df1, self.df2)


@dataclass(frozen=True)
class ChiSquareTest:
    statistic: float
    df: int
    p: float

    @classmethod
    def of(cls, statistic: float, df: int) -> "ChiSquareTest":
        return cls(statistic, df, chi_square_tail(statistic, df))


@dataclass(frozen=True)
class Coefficients:
    """A coefficient vector whose every linear combination has the same degrees of freedom."""

    value: Floats
    covariance: Floats
    df: int

    def combine(self, rows: Floats) -> Estimates:
        se = np.sqrt(quadratic_forms(rows, self.covariance))
        return Estimates(rows @ self.value, se, np.full(len(rows), float(self.df)))


def quadratic_forms(rows: Floats, matrix: Floats) -> Floats:
    """Gives w M w' for each row w; rounding never takes one below zero."""
    return np.asarray(np.maximum(((rows @ matrix) * rows).sum(axis=-1), 0))


def hotelling(t_squared: float, dimension: int, individuals: int) -> FTest:
    f = t_squared * (individuals - dimension) / (dimension * (individuals - 1))
    return FTest(float(f), dimension, individuals - dimension)


def welch(first: Floats, second: Floats) -> Estimates:
    """Compares two means without assuming equal variances (Welch 1947)."""
    sizes = np.array([len(first), len(second)])
    variances = np.array([first.var(ddof=1), second.var(ddof=1)]) / sizes
    df = variances.sum() ** 2 / (variances**2 / (sizes - 1)).sum()
    return Estimates(np.array([first.mean() - second.mean()]), np.sqrt([variances.sum()]), np.array([df]))
