"""The first stage: a least-squares polynomial for each individual."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..algebra import stacks
from ..algebra.grouping import BATCH, by_visit_count, pieces
from ..algebra.polynomials import Polynomials
from ..arrays import Floats, Ints
from ..series import OwnSeries, PlannedSeries, Series

USUAL_TOP_DEGREE = 4
_TENTHS_KEPT = 9  # the step-up tests on fewer individuals too easily accept a low degree


@dataclass(frozen=True)
class IndividualFits:
    """Individuals with the same times share a design, which holds R of W = QR."""

    basis: Polynomials
    members: Ints  # the individuals with enough distinct times
    counts: Ints
    design: Ints
    factor: Floats  # (P, P, designs)
    coordinates: Floats  # Q'x, (P, members)
    rss: Floats

    @property
    def size(self) -> int:
        return len(self.members)

    @property
    def residual_df(self) -> int:
        return int(self.counts.sum()) - self.size * len(self.factor)

    @property
    def sigma2(self) -> float | None:
        return float(self.rss.sum()) / self.residual_df if self.residual_df else None

    def only(self, places: Ints) -> "IndividualFits":
        """Keeps the members at these places."""
        return replace(
            self,
            members=self.members[places],
            counts=self.counts[places],
            design=self.design[places],
            coordinates=self.coordinates[:, places],
            rss=self.rss[places],
        )

    @cached_property
    def design_sizes(self) -> Ints:
        return np.bincount(self.design, minlength=self.factor.shape[-1])

    @cached_property
    def inverse_factor(self) -> Floats:
        return np.ascontiguousarray(stacks.transposed(stacks.invert_lower(stacks.transposed(self.factor))))

    @cached_property
    def unscaled_covariance(self) -> Floats:
        """G = (W'W)^-1 for each design."""
        return stacks.product(self.inverse_factor, stacks.transposed(self.inverse_factor))

    @cached_property
    def coefficients(self) -> Floats:
        """(P, members), in the working basis."""
        result = np.empty(self.coordinates.shape)
        for piece in pieces(self.size, BATCH // len(result)):
            inverse = self.inverse_factor.take(self.design[piece], axis=-1)
            np.einsum("ijn,jn->in", inverse, self.coordinates[:, piece], out=result[:, piece])
        return result


@dataclass(frozen=True)
class NestedFits:
    """One decomposition, from which the fits of every degree up to the basis's follow."""

    series: Series
    basis: Polynomials
    design: Ints
    factor: Floats
    coordinates: Floats
    rss: Floats

    def of_degree(self, degree: int) -> IndividualFits:
        size = degree + 1
        solvable = stacks.diagonal(self.factor)[:size].min(axis=0) > 0
        able = (self.series.distinct_counts >= size) & solvable[self.design]
        members = np.flatnonzero(able)
        used = np.bincount(self.design[members], minlength=len(solvable)) > 0
        higher = self.coordinates[size:]
        return IndividualFits(
            self.basis.up_to(degree),
            members,
            self.series.counts[members],
            (np.cumsum(used) - 1)[self.design[members]],
            self.factor[:size, :size].compress(used, axis=-1),
            self.coordinates[:size].take(members, axis=1),
            (self.rss + np.einsum("pn,pn->n", higher, higher))[members],
        )


def fit_individuals(series: Series, degree: int) -> NestedFits:
    basis = Polynomials.over(series.basis_times, degree)
    if isinstance(series, PlannedSeries):
        return _fit_by_pattern(series, basis)
    return _fit_by_visit_count(series, basis)


def _fit_by_pattern(series: PlannedSeries, basis: Polynomials) -> NestedFits:
    seen, pattern = series.patterns
    size, (n_individuals, n_times) = basis.degree + 1, series.values.shape
    q = np.ascontiguousarray(basis.at(series.times)[:, :, None] * seen.T)
    factor = stacks.gram_schmidt(q, size)
    coordinates, rss = np.empty((size, n_individuals)), np.empty(n_individuals)
    for piece in pieces(n_individuals, BATCH // n_times):
        residual = series.values[piece].T.copy()
        np.putmask(residual, np.isnan(residual), 0)
        for j in range(size):
            column = q[j].take(pattern[piece], axis=1)
            coordinates[j, piece] = np.einsum("tn,tn->n", column, residual)
            column *= coordinates[j, piece]
            residual -= column
        rss[piece] = np.einsum("tn,tn->n", residual, residual)
    return NestedFits(series, basis, pattern, factor, coordinates, rss)


def _fit_by_visit_count(series: OwnSeries, basis: Polynomials) -> NestedFits:
    size, n_individuals = basis.degree + 1, len(series.counts)
    factor, rss = np.empty((size, size + 1, n_individuals)), np.empty(n_individuals)
    for members, rows in by_visit_count(series.counts):
        columns = np.concatenate([basis.at(series.times[rows]), series.values[rows][None]])
        factor[:, :, members] = stacks.gram_schmidt(columns, size)
        rss[members] = np.einsum("tn,tn->n", columns[-1], columns[-1])
    return NestedFits(series, basis, np.arange(n_individuals), factor[:, :-1], factor[:, -1], rss)


def individuals_kept(series: Series, degree: int) -> int:
    return int(np.count_nonzero(series.distinct_counts > degree))


def default_full_degree(series: Series, lowest: int) -> int:
    """Finds the highest usual degree that fits 90% of the individuals, keeps N > P and leaves sigma2 a df."""
    for degree in range(USUAL_TOP_DEGREE, lowest, -1):
        able = series.distinct_counts > degree
        kept = int(able.sum())
        if (
            10 * kept >= _TENTHS_KEPT * len(able)
            and kept > degree + 1
            and (series.counts[able] > degree + 1).any()
        ):
            return degree
    return lowest
