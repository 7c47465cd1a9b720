"""Simulated studies, with the monkeys' quadratic two-stage fit as the truth."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from gsrun.stats.algebra.polynomials import Polynomials
from gsrun.stats.arrays import Floats
from gsrun.stats.series import PlannedSeries
from gsrun.stats.two_stage.average import fit_two_stage
from gsrun.stats.two_stage.individuals import fit_individuals

SEED = 1993
DEGREE = 2
TIMES = np.arange(1.0, 6.0)
BASIS = Polynomials.over(TIMES, DEGREE)
SIZES = (12, 50, 200)
GAPS = ("none", "10%", "25%", "dropout")

# Schneiderman and Kowalski (1985): ramus height in mm.
MONKEYS = np.array(
    [
        [25.2, 29.0, 33.6, 35.2, 35.8],
        [27.3, 32.1, 37.0, 41.8, 43.5],
        [26.3, 30.7, 36.1, 38.0, 38.9],
        [26.0, 34.5, 39.0, 42.3, 44.4],
        [25.5, 29.5, 34.4, 38.3, 37.9],
        [28.2, 32.5, 36.3, 42.3, 43.8],
        [25.4, 33.4, 38.0, 42.7, 43.1],
        [27.2, 34.8, 37.2, 44.0, 44.0],
        [26.0, 34.5, 38.0, 43.5, 43.8],
        [28.5, 33.8, 38.0, 39.2, 42.0],
        [27.0, 31.2, 36.0, 41.7, 43.8],
        [26.0, 33.0, 40.2, 42.5, 43.8],
    ]
)


@cache
def truth() -> tuple[Floats, Floats]:
    """The coefficients in the working basis, and the covariance of a row."""
    fits = fit_individuals(PlannedSeries(TIMES, MONKEYS), DEGREE).of_degree(DEGREE)
    fit, w = fit_two_stage(fits, exact=True), BASIS.rows(TIMES)
    return fit.coefficients.value, w @ fit.between.used @ w.T + fits.sigma2 * np.eye(len(TIMES))


@dataclass(frozen=True)
class Cell:
    size: int
    gaps: str

    def sample(self, number: int) -> tuple[Floats, int]:
        """The values, which are the same for every method, and a seed for a method's own draws."""
        random = np.random.default_rng([SEED, self.size, GAPS.index(self.gaps), number])
        tau, covariance = truth()
        noise = random.standard_normal((self.size, len(TIMES))) @ np.linalg.cholesky(covariance).T
        values = BASIS.rows(TIMES) @ tau + noise
        if self.gaps == "dropout":
            # About a third leave after the third visit, and the smaller they are then, the likelier.
            score = noise[:, 2] / np.sqrt(covariance[2, 2])
            values[random.random(self.size) < 1 / (1 + np.exp(1 + 2 * score)), 3:] = np.nan
        elif self.gaps != "none":
            values[random.random(values.shape) < float(self.gaps.removesuffix("%")) / 100] = np.nan
        return values[~np.isnan(values).all(axis=1)], int(random.integers(2**32))


CELLS = [Cell(size, gaps) for size in SIZES for gaps in GAPS]
