"""Reduces the data, once, to the few numbers on which the likelihood depends.

Two reductions leave the likelihood exactly as it was. With independent residuals an individual's rows
rotate into as many rows as there are random effects, plus rows of pure error, which pool. And
individuals who share a design can be replaced by any few with the same cross-products.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..algebra import stacks
from ..arrays import Floats, Ints
from .batches import PADDING, Batch, Rows, Selection
from .structure import Structure

# An eigenvalue this small beside the largest is the rounding error of a zero.
_NULL_EIGENVALUE = 1e-15
# A shared design needs at most as many stand-ins as one individual has numbers. Merging pays where at
# least twice so many share it, and looking for such designs pays in a batch of four times that.
_CROWD, _WORTH_A_LOOK = 2, 8


@dataclass(frozen=True)
class Reduced:
    individuals: list[tuple[Ints, Batch]]  # who they are, and their rows
    pure_error: list[Batch]

    def merged(self) -> list[Batch]:
        """Gives one batch for each stratum and number of rows, in order of cluster or with designs merged."""
        alike: dict[tuple[int, int], list[Batch]] = {}
        for batch in (*(batch for _, batch in self.individuals), *self.pure_error):
            alike.setdefault((batch.stratum, batch.n_rows), []).append(batch)
        return [
            batch.pick(np.argsort(batch.cluster)) if batch.w.size else _merge_designs(batch)
            for batch in map(Batch.joined, alike.values())
        ]


def reduce(data: Rows, structure: Structure, extra_ss: float = 0.0, extra_df: int = 0) -> Reduced:
    """Rotates each individual's rows, unless their residuals differ in a way that a rotation would mix up."""
    covariance = structure.individual
    if covariance.serial or covariance.is_unstructured or _level_changes_within_individuals(data):
        return Reduced([(each.members, data.batch(_by_time(data, each))) for each in data.selections()], [])
    shape, width = (structure.n_strata, max(covariance.n_variances, 1)), len(data.columns)
    scatter, df = np.zeros((*shape, width, width)), np.zeros(shape)
    scatter[0, 0, -1, -1], df[0, 0] = extra_ss, extra_df
    individuals = [
        (each.members, _rotate(data, each, scatter[each.stratum], df[each.stratum]))
        for each in data.selections()
    ]
    errors = [
        _pure_error(data, scatter[stratum, level], df[stratum, level], stratum, level)
        for stratum, level in np.argwhere(df > 0).tolist()
    ]
    return Reduced(individuals, errors)


def _level_changes_within_individuals(data: Rows) -> bool:
    if data.level is None:
        return False
    return bool((np.repeat(data.level[np.cumsum(data.counts) - 1], data.counts) != data.level).any())


def _by_time(data: Rows, chosen: Selection) -> Selection:
    if data.time is None or (np.diff(data.time[chosen.rows], axis=0) >= 0).all():
        return chosen
    order = np.argsort(data.time[chosen.rows], axis=0)
    return replace(chosen, rows=np.take_along_axis(chosen.rows, order, axis=0))


def _rotate(data: Rows, chosen: Selection, scatter: Floats, df: Floats) -> Batch:
    """Projects each individual's rows on the span of Z and W. What is left joins `scatter` and `df`, by level."""
    q, k, rows = len(data.z), len(data.w), chosen.rows
    span = max(q + k, 1)
    x_start = 0 if data.x_starts_with_z and not k else span
    matrix = np.empty((x_start + len(data.columns), *rows.shape))  # [Z W X y], or [X y] if X begins with Z
    if x_start:
        matrix[q + k : span] = 0
        data.z.take(rows, axis=1, out=matrix[:q], mode="clip")
        data.w.take(rows, axis=1, out=matrix[q : q + k], mode="clip")
    data.columns.take(rows, axis=1, out=matrix[x_start:], mode="clip")
    factor = stacks.gram_schmidt(matrix, span)
    present, level = stacks.diagonal(factor[:, :span]) > 0, data.levels_at(rows[0])
    df += np.bincount(level, len(rows) - present.sum(axis=0), len(df))
    outside = slice(span - x_start, None)  # the columns that can leave a residual
    for each in range(len(df)):
        error = matrix[span:] if len(df) == 1 else matrix[span:, :, level == each]
        scatter[each, outside, outside] += stacks.gram(error.reshape(len(error), -1))
    if not present[max(q, 1) :].any():  # W usually lies in the span of Z
        factor, present = factor[: max(q, 1)], present[: max(q, 1)]
    return Batch(
        z=factor[:, :q],
        w=factor[:, q : q + k],
        columns=factor[:, x_start:],
        level=np.where(present, level, PADDING),
        time=np.zeros(present.shape),
        frequency=np.ones(len(level)),
        cluster=data.clusters_of(chosen.members),
        stratum=chosen.stratum,
    )


def _square_roots(scatters: Floats) -> tuple[Floats, Ints]:
    """Gives as few columns as have each cross-product matrix, side by side, and how many they are."""
    sizes = np.sqrt(scatters.diagonal(axis1=1, axis2=2))[:, None]
    divisors = np.where(sizes > 0, sizes, 1)
    values, vectors = np.linalg.eigh(scatters / divisors / divisors.swapaxes(1, 2))
    kept = values >= _NULL_EIGENVALUE * values[:, -1:]
    return (vectors.swapaxes(1, 2) * sizes)[kept].T * np.sqrt(values[kept]), kept.sum(axis=1)


def _pure_error(data: Rows, scatter: Floats, df: float, stratum: int, level: int) -> Batch:
    """Stands in for the pooled errors with a few individuals of one row and no random effects."""
    root, _ = _square_roots(scatter[None])
    n_rows, count = max(len(data.z), 1), root.shape[1]
    columns, levels = np.zeros((n_rows, *root.shape)), np.full((n_rows, count), PADDING)
    columns[0], levels[0] = root, level
    z, w = np.zeros((n_rows, len(data.z), count)), np.zeros((n_rows, len(data.w), count))
    frequency, cluster = np.full(count, df / count), np.zeros(count, dtype=int)
    return Batch(z, w, columns, levels, np.zeros(levels.shape), frequency, cluster, stratum)


def _design(batch: Batch) -> tuple[Floats, Ints, Floats]:
    """All that an individual's V depends on, with a column for each individual."""
    return batch.z.reshape(-1, len(batch)), batch.level, batch.time


def _merge_designs(batch: Batch) -> Batch:
    """Replaces each crowd that shares a V by a few stand-ins with the same cross-products of [X y]."""
    n_rows, width, count = batch.columns.shape
    if count < _WORTH_A_LOOK * n_rows * width:
        return batch
    # Sorting by any irregular mixture of a design's numbers brings equal designs together.
    key = sum(
        np.einsum("dn,d->n", part, np.log(np.arange(len(part)) + np.pi + j / 7))
        for j, part in enumerate(_design(batch))
    )
    crowd, ordered = _CROWD * n_rows * width, np.sort(key)
    if not (ordered[crowd:] == ordered[:-crowd]).any():
        return batch
    batch = batch.pick(np.argsort(key))
    differs = np.any([(part[:, 1:] != part[:, :-1]).any(axis=0) for part in _design(batch)], axis=0)
    starts = np.flatnonzero(np.r_[True, differs])
    lengths = np.diff(starts, append=count)
    crowded, flat = lengths > crowd, batch.columns.reshape(n_rows * width, count)
    groups = zip(starts[crowded], lengths[crowded], strict=True)
    scatters = [stacks.gram(flat[:, start : start + length]) for start, length in groups]
    roots, needed = _square_roots(np.reshape(scatters, (-1, len(flat), len(flat))))
    stand_ins = replace(
        batch.pick(np.repeat(starts[crowded], needed)),
        columns=roots.reshape(n_rows, width, -1),
        frequency=np.repeat(np.add.reduceat(batch.frequency, starts)[crowded] / needed, needed),
    )
    return Batch.joined([stand_ins, batch.pick(np.flatnonzero(np.repeat(~crowded, lengths)))])
