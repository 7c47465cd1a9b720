"""Comparisons between groups, with intervals and p-values that allow for how many are made.

They are written against any estimate with a covariance and degrees of freedom. The allowance is the
single-step one of Hothorn, Bretz and Westfall (2008), with each t first turned into the z of the same tail,
so that every comparison keeps its own df.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate, combinations, pairwise
from typing import Protocol

import numpy as np

from ..algebra.grouping import pieces
from ..arrays import Floats
from .distributions import chi_square_tails, normal_quantile, t_quantile
from .estimates import Estimates, quadratic_forms

_DRAWS = 2**15  # for a standard error of 0.001 at p = 0.05, and of about 0.002 at worst
_SEED = 1993  # fixed, so that the same data always give the same p
_BINS = 128
_EXPLAINED = 1e-6  # a share of a comparison's variance too small to move a p-value
_AT_ONCE = 2**18  # numbers in a temporary array


class Joint(Protocol):
    """An estimated vector. Each linear combination of it has a standard error and df."""

    @property
    def covariance(self) -> Floats: ...
    def combine(self, rows: Floats) -> Estimates: ...


@dataclass(frozen=True)
class Independent:
    """Estimates from separate samples, end to end. Combinations have Welch's (1947) degrees of freedom."""

    parts: Sequence[Joint]

    @cached_property
    def _places(self) -> list[slice]:
        ends = accumulate((len(part.covariance) for part in self.parts), initial=0)
        return [slice(start, end) for start, end in pairwise(ends)]

    @cached_property
    def covariance(self) -> Floats:
        whole = np.zeros((self._places[-1].stop, self._places[-1].stop))
        for part, place in zip(self.parts, self._places, strict=True):
            whole[place, place] = part.covariance
        return whole

    def combine(self, rows: Floats) -> Estimates:
        value, variance, noise = np.zeros((3, len(rows)))
        for part, place in zip(self.parts, self._places, strict=True):
            if (used := rows[:, place].any(axis=1)).any():
                own = part.combine(rows[used, place])
                value[used] += own.value
                variance[used] += own.se**2
                noise[used] += np.where(own.se > 0, own.se**4 / own.df, 0)
        return Estimates(value, np.sqrt(variance), variance**2 / np.where(noise > 0, noise, np.nan))


@dataclass(frozen=True)
class Family:
    """Comparisons that are judged together. One that has no standard error has NaN for the rest."""

    estimates: Estimates
    level: float
    adjusted_p: Floats
    adjusted_half: Floats  # of intervals that all hold at once

    @property
    def overall_p(self) -> float:
        """For the hypothesis that every difference is zero."""
        return float(np.fmin.reduce(self.adjusted_p))


def group_pairs(n_groups: int, reference: int | None = None) -> list[tuple[int, int]]:
    """(group, versus): each group against the reference, or else against each earlier one."""
    if reference is not None:
        return [(group, reference) for group in range(n_groups) if group != reference]
    return [(group, versus) for versus, group in combinations(range(n_groups), 2)]


def difference_rows(rows: Floats, pairs: Sequence[tuple[int, int]]) -> Floats:
    """From rows shaped groups x points x coefficients, those of the differences: by pair, then point."""
    return np.concatenate([rows[group] - rows[versus] for group, versus in pairs])


def compare(model: Joint, rows: Floats, level: float) -> Family:
    return adjust(model.combine(rows), rows, model.covariance, level)


def adjust(estimates: Estimates, rows: Floats, covariance: Floats, level: float) -> Family:
    """Makes a family of estimates whose errors are `rows` times those of a vector with this covariance."""
    tested = (estimates.se > 0) & (estimates.df > 0)
    estimates = Estimates(
        estimates.value, np.where(tested, estimates.se, np.nan), np.where(tested, estimates.df, np.nan)
    )
    adjusted_p, own_level = estimates.p, level
    if tested.sum() > 1:
        largest = _LargestZ.of(_correlation_root(rows[tested], covariance))
        adjusted_p[tested] = largest.tail(adjusted_p[tested])
        own_level = 1 - largest.threshold(1 - level)
    return Family(estimates, level, adjusted_p, t_quantile(own_level, estimates.df) * estimates.se)


def _correlation_root(rows: Floats, covariance: Floats) -> Floats:
    """F with F F' the rows' correlations, and as few columns as their rank, by pivoted Cholesky.

    Unlike eigenvectors it has no arbitrary signs, so rounding and units cannot change the simulation.
    """
    rows = rows / np.sqrt(quadratic_forms(rows, covariance))[:, None]
    root, unexplained = np.zeros((len(rows), min(rows.shape))), np.ones(len(rows))
    tie_break = np.linspace(1, 1 - 1e-4, len(rows))
    for rank in range(root.shape[1]):
        pivot = int(np.argmax(unexplained * tie_break))
        if unexplained[pivot] < _EXPLAINED:
            return root[:, :rank]
        column = rows @ (covariance @ rows[pivot]) - root @ root[pivot]
        root[:, rank] = column / np.sqrt(unexplained[pivot])
        unexplained -= root[:, rank] ** 2
    return root


@lru_cache(maxsize=64)
def _normal_draws(dimension: int) -> Floats:
    """Kept, since drawing them takes longer than the rest of a small study's analysis."""
    return np.random.default_rng([_SEED, dimension]).standard_normal(_DRAWS, dtype=np.float32)


@dataclass(frozen=True)
class _LargestZ:
    """The distribution of the largest |z| in a family.

    Only the direction of the normal vector is simulated. Its length is a chi, whose tail is known
    (Deak 1980), which makes small p-values smooth and far more exact than counting would.
    """

    count: int
    rank: int
    reach: Floats  # the largest |z| of a vector of length 1, in narrow bins
    share: Floats  # of the directions in each bin

    @classmethod
    def of(cls, root: Floats) -> "_LargestZ":
        (count, rank), single, reach = root.shape, root.astype(np.float32), np.empty(_DRAWS)
        draws = np.array([_normal_draws(dimension) for dimension in range(rank)])
        for piece in pieces(_DRAWS, max(_AT_ONCE // count, 256)):
            reach[piece] = np.abs(single @ draws[:, piece]).max(axis=0)
        reach /= np.sqrt(np.einsum("rd,rd->d", draws, draws))
        bins = (reach / reach.max() * _BINS).astype(np.intp)
        sizes, sums = np.bincount(bins), np.bincount(bins, reach)
        return cls(count, rank, sums[sizes > 0] / sizes[sizes > 0], sizes[sizes > 0] / _DRAWS)

    def tail(self, p: Floats) -> Floats:
        """The chance that some p-value of the family is as small as each of these."""
        lengths = normal_quantile(p / 2)[:, None] / self.reach
        return np.clip(chi_square_tails(lengths**2, self.rank) @ self.share, p, np.minimum(self.count * p, 1))

    def threshold(self, alpha: float) -> float:
        """The p-value whose tail is alpha. On log scales the tail is nearly a line, so secants soon find it."""
        p = np.array([alpha / self.count, alpha])
        for _ in range(20):
            misses = np.log(self.tail(p) / alpha)
            if np.abs(misses).min() < 1e-12:
                break
            p = np.array([p[1], p[1] * (p[0] / p[1]) ** (misses[1] / (misses[1] - misses[0]))])
        return float(p[np.argmin(np.abs(np.log(self.tail(p) / alpha)))])
