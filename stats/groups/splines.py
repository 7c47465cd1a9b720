"""Individual times: a natural spline for each group, under the covariance of a mixed model."""

from dataclasses import dataclass

import numpy as np

from ..algebra import stacks
from ..algebra.grouping import by_visit_count
from ..algebra.splines import natural_splines
from ..arrays import Floats, Progress, silent
from ..diagnostics.observed import Moments
from ..failures import FitError
from ..mixed.fit import fit_mixed
from ..mixed.problem import Problem, RandomTerm
from ..mixed.starts import Start
from .means import GroupMeans
from .regression import Whitened, are_unlike, fit_curves
from .rows import Rows
from .sample import Sample

_MOST_PIECES = 8
_FEWEST_IN_PIECE = 6  # values of a group, so that a piece has residuals to judge it by
_MOST_EFFECTS = 3  # each individual's own level, slope and bend
_OWN_COVARIANCE = 8  # individuals in a group, below which it cannot estimate a covariance of its own
_MOST_POOLED = 20_000  # individuals, who fix its few parameters to within a per cent
_STEPS = 4  # of Newton's method; a working covariance need not be the very best
_LEAST_NOISE = 1e-6  # beside the individuals' variance, so that every covariance can be inverted


@dataclass(frozen=True)
class Spline:
    """The basis that all groups share, so that what it cannot follow cancels from their differences."""

    knots: Floats
    ends: Floats

    @classmethod
    def of(cls, rows: Rows, groups: list[Rows], sample: Sample, span: tuple[float, float]) -> "Spline":
        """The pieces grow in number with the fourth root of the values that the smallest curve has."""
        values = min(len(own.time) for own in groups) * sample.n_groups / sample.design.shape[1]
        distinct = min(len(np.unique(own.time)) for own in groups)
        pieces = min(round(1.2 * values**0.25), int(values // _FEWEST_IN_PIECE), distinct - 1, _MOST_PIECES)
        inside = rows.time[(rows.time > span[0]) & (rows.time < span[1])]
        knots = np.quantile(inside, np.linspace(0, 1, pieces + 1)[1:-1]) if len(inside) else inside
        return cls(np.unique(knots), np.array(span))

    def __call__(self, times: Floats) -> Floats:
        """Times x functions."""
        return np.column_stack([np.ones(len(times)), natural_splines(times, self.knots, self.ends).T])

    def effects(self, times: Floats, count: int) -> Floats:
        """The individuals' own polynomial terms, effects x times."""
        scaled = (2 * times - self.ends.sum()) / np.ptp(self.ends)
        return np.polynomial.legendre.legvander(scaled, count - 1).T


def spline_means(
    rows: Rows,
    sample: Sample,
    span: tuple[float, float],
    times: Floats,
    observed: Moments,
    progress: Progress = silent,
) -> GroupMeans:
    """`span` is the period that all groups cover, beyond which the splines are straight."""
    each = [rows.where(sample.group[rows.individual] == group) for group in range(sample.n_groups)]
    if any(sample.count_units(own.owners[0]) < 2 or np.ptp(own.time) == 0 for own in each):
        raise FitError
    spline = Spline.of(rows, each, sample, span)
    pooled = _pooled_covariance(rows, sample, spline, progress)
    groups = [_whiten(own, spline, pooled) for own in each]
    if own_covariances := are_unlike(groups):
        groups = [
            _whiten(own, spline, _own_covariance(own, sample, spline, pooled, progress)) for own in each
        ]
    n_curves, basis = sample.design.shape[1], spline(times)
    model = fit_curves(sample, groups, np.ones((n_curves, basis.shape[1]), dtype=bool))
    loadings = np.kron(np.eye(n_curves), basis).reshape(n_curves, len(times), -1)
    shape = loadings.shape[:2]
    return GroupMeans(
        times, observed, model, np.zeros(shape), loadings, np.ones(shape, bool), own_covariances
    )


def _fixed_columns(rows: Rows, sample: Sample, spline: Spline) -> Floats:
    """Those of the curves that these rows bear on, as the mixed engine takes them."""
    design, basis = sample.design[rows.individual], spline(rows.time)
    return np.asarray(design.T[design.any(axis=0), None] * basis.T).reshape(-1, len(basis))


def _mixed_covariance(rows: Rows, x: Floats, z: Floats, start: Start | None, progress: Progress) -> Start:
    problem = Problem(rows.owners[1], rows.value, x, (RandomTerm(z),))
    fit = fit_mixed(problem, start=start, most_steps=_STEPS, progress=progress)
    between = fit.random_covariance
    return Start(between, max(float(fit.residual_variances[0]), _LEAST_NOISE * float(np.trace(between))))


def _pooled_covariance(rows: Rows, sample: Sample, spline: Spline, progress: Progress) -> Start:
    """With as many random effects as the individuals' visits can bear."""
    rows = rows.where(rows.individual % (len(sample.group) // _MOST_POOLED + 1) == 0)
    x = _fixed_columns(rows, sample, spline)
    for count in range(min(int(np.quantile(rows.owners[1], 0.75)) - 1, _MOST_EFFECTS), 0, -1):
        try:
            return _mixed_covariance(rows, x, spline.effects(rows.time, count), None, progress)
        except FitError:
            continue
    return Start(np.zeros((1, 1)), 1.0)


def _own_covariance(rows: Rows, sample: Sample, spline: Spline, pooled: Start, progress: Progress) -> Start:
    """The individuals' part is shrunk towards the pooled one, as with planned visits."""
    if len(rows.owners[0]) < _OWN_COVARIANCE:
        return pooled
    try:
        z = spline.effects(rows.time, len(pooled.random_covariance))
        own = _mixed_covariance(rows, _fixed_columns(rows, sample, spline), z, pooled, progress)
    except FitError:
        return pooled
    counts, between = rows.owners[1], pooled.random_covariance
    weight = counts.mean() / (counts.mean() + len(counts) - 1)
    scale = np.trace(own.random_covariance) / (np.trace(between) or 1)
    return Start((1 - weight) * own.random_covariance + weight * scale * between, own.residual_variance)


def _whiten(rows: Rows, spline: Spline, covariance: Start) -> list[Whitened]:
    owners, counts = rows.owners
    z = spline.effects(rows.time, len(covariance.random_covariance))
    columns, parts = np.vstack([spline(rows.time).T, rows.value]), []
    for members, places in by_visit_count(counts):
        v = np.einsum("arn,ab,bsn->rsn", z[:, places], covariance.random_covariance, z[:, places])
        stacks.diagonal(v)[...] += covariance.residual_variance
        white = stacks.product(stacks.whitener(v), columns[:, places].swapaxes(0, 1)).transpose(2, 0, 1)
        parts.append(Whitened(owners[members], white[..., :-1], white[..., -1], np.arange(len(members))))
    return parts
