"""Multiple imputation by data augmentation (Tanner and Wong 1987), and Rubin's rules."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from ..algebra import stacks
from ..arrays import Floats, Ints, Progress, silent
from ..inference.estimates import Estimates, quadratic_forms
from .normal_em import Standardised, fit_normal, mean_and_scatter

_LEFT_OF_THE_LAST_DRAW = 0.05  # the correlation that is allowed between successive imputations
_THINNING = (3, 100)  # the fewest and the most steps between them


@dataclass(frozen=True)
class Augmentation:
    """A Markov chain over the missing values, the mean and the covariance, started from EM."""

    values: Floats
    data: Standardised
    mean: Floats
    covariance: Floats
    thinning: int
    sizes: tuple[int, ...]  # of successive groups of rows, each with a mean of its own

    @classmethod
    def start(
        cls, values: Floats, progress: Progress = silent, sizes: tuple[int, ...] = ()
    ) -> "Augmentation":
        data = Standardised.of(values)
        em = fit_normal(data, ridge=1, tolerance=1e-3, most_steps=500, progress=progress)
        steps = np.log(_LEFT_OF_THE_LAST_DRAW) / np.log(np.clip(em.rate, 0.01, 0.999))
        thinning = int(np.clip(np.ceil(steps), *_THINNING))
        return cls(values, data, em.mean, em.covariance, thinning, sizes or (len(values),))

    @property
    def burn_in(self) -> int:
        return 2 * self.thinning

    @property
    def is_slow(self) -> bool:
        """Whether EM called for more steps between imputations than are taken."""
        return self.thinning == _THINNING[1]

    def draws(self, count: int, seed: int | Sequence[int], progress: Progress = silent) -> Iterator[Floats]:
        """Draws the completed matrices. The same seed gives the same ones."""
        random, gaps = np.random.default_rng(seed), self.data.gaps
        n, t = self.values.shape
        filled, pull = self.data.rows.copy(), np.empty((n, t))
        groups = [slice(*ends) for ends in pairwise(accumulate(self.sizes, initial=0))]
        means = [self.mean] * len(groups)
        root = np.linalg.inv(np.linalg.cholesky(self.covariance)).T  # root root' is the precision
        ridge, below, chi_df = np.eye(t), np.tri(t, k=-1), n - len(groups) + 1 - np.arange(t)
        total = self.burn_in + count * self.thinning
        for step in range(1, total + 1):
            progress(step / total)
            for group, size, mean in zip(groups, self.sizes, means, strict=True):
                for part in stacks.stretches(size):
                    distances = (mean - filled[group][part]) @ root
                    pull[group][part] = (distances + random.standard_normal(distances.shape)) @ root.T
            gaps.move(filled, pull, gaps.conditional_covariances(root @ root.T))
            if step > self.burn_in and step % self.thinning == 0:
                yield np.where(gaps.missing, filled * self.data.spread + self.data.centre, self.values)
            averages, scatters = zip(*(mean_and_scatter(filled[group]) for group in groups), strict=True)
            # Bartlett's decomposition of the Wishart(N, scatter^-1) precision.
            bartlett = random.standard_normal((t, t)) * below + ridge * np.sqrt(random.chisquare(chi_df))
            root = np.linalg.solve(np.linalg.cholesky(sum(scatters) + ridge).T, bartlett)
            means = [
                average + np.linalg.solve(root.T, random.standard_normal(t)) / size**0.5
                for average, size in zip(averages, self.sizes, strict=True)
            ]


@dataclass(frozen=True)
class Pooled:
    """Rubin's (1987) rules, with the degrees of freedom of Barnard and Rubin (1999)."""

    count: int
    value: Floats
    within: Floats
    between: Floats
    complete_df: int

    @property
    def covariance(self) -> Floats:
        return self.within + (1 + 1 / self.count) * self.between

    def _variance(self, rows: Floats) -> tuple[Floats, Floats]:
        """Gives the total variance, and the share of it that is due to the gaps."""
        added = (1 + 1 / self.count) * quadratic_forms(rows, self.between)
        total = quadratic_forms(rows, self.within) + added
        return total, added / np.where(total > 0, total, 1)

    def combine(self, rows: Floats) -> Estimates:
        total, share = self._variance(rows)
        observed_df = (self.complete_df + 1) / (self.complete_df + 3) * self.complete_df * (1 - share)
        df = 1 / (share**2 / (self.count - 1) + 1 / observed_df)
        return Estimates(rows @ self.value, np.sqrt(total), df)

    def missing_information(self, rows: Floats) -> Floats:
        _, share = self._variance(rows)
        return np.asarray(share + (1 - share) * 2 / (self.combine(rows).df + 3))


def pool_two_stage(completed: Iterator[Floats], w: Floats, groups: Sequence[Ints] = ()) -> list[Pooled]:
    """Analyses each matrix by the complete-data two-stage model, and pools: all rows, then each group's."""
    projector = np.linalg.pinv(w)
    fits = []
    for matrix in completed:
        own = projector @ matrix.T
        fits.append([_mean_coefficients(own), *(_mean_coefficients(own[:, members]) for members in groups)])
    pooled = []
    for draws in zip(*fits, strict=True):
        means, covariances, dfs = zip(*draws, strict=True)
        between = np.atleast_2d(np.cov(means, rowvar=False))
        pooled.append(
            Pooled(len(means), np.mean(means, axis=0), np.mean(covariances, axis=0), between, dfs[0])
        )
    return pooled


def _mean_coefficients(own: Floats) -> tuple[Floats, Floats, int]:
    """The mean of the individuals' coefficients, its covariance and its df."""
    n, mean = own.shape[1], own.mean(axis=1)
    return mean, stacks.gram(own - mean[:, None]) / ((n - 1) * n), n - 1
