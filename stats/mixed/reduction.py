"""Reduces the data, once, to the few numbers on which the likelihood depends.

Two reductions leave the likelihood exactly as it was. With independent residuals an individual's rows
rotate into as many rows as there are random effects, plus rows of pure error, which pool. And
individuals who share a design can be replaced by any few with the same cross-products.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..algebra import stacks
from ..algebra.grouping import BATCH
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

    def in_pieces(self) -> Iterator[tuple[Ints, Batch]]:
        """Yields the individuals a few thousand at a time, which bounds the memory of work on them."""
        for members, batch in self.individuals:
            yield from zip(
                np.split(members, range(BATCH, len(members), BATCH)), batch.split(BATCH), strict=True
            )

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
    everyone, individuals, errors = list(data.selections()), [], []
    for stratum in range(structure.n_strata):
        selections = [each for each in everyone if each.stratum == stratum]
        members, batch, scatter, df = _rotate(data, selections, max(covariance.n_variances, 1))
        if stratum == 0:
            scatter[0, -1, -1] += extra_ss
            df[0] += extra_df
        individuals.append((members, batch))
        errors += [
            _pure_error(batch, scatter[level], df[level], level) for level in range(len(df)) if df[level] > 0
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


def _rotate(data: Rows, selections: list[Selection], n_levels: int) -> tuple[Ints, Batch, Floats, Floats]:
    """Projects the rows of one stratum's individuals on the span of their Z and W.

    Gives who they are, the projections, and for each level the cross-products and df of what is left.
    """
    q, k, width = len(data.z), len(data.w), len(data.columns)
    span = max(q + k, 1)
    x_start = 0 if data.x_starts_with_z and not k else span
    outside = slice(span - x_start, None)  # the columns that can leave a residual
    members = np.concatenate([each.members for each in selections])
    level = data.levels_at(np.concatenate([each.rows[0] for each in selections]))
    factor, scatter, at = (
        np.empty((span, x_start + width, len(members))),
        np.zeros((n_levels, width, width)),
        0,
    )
    for each in selections:
        own = slice(at, at := at + len(each.members))
        matrix = np.empty((x_start + width, *each.rows.shape))  # [Z W X y], or [X y] if X begins with Z
        if x_start:
            matrix[q + k : span] = 0
            data.z.take(each.rows, axis=1, out=matrix[:q], mode="clip")
            data.w.take(each.rows, axis=1, out=matrix[q : q + k], mode="clip")
        data.columns.take(each.rows, axis=1, out=matrix[x_start:], mode="clip")
        factor[..., own] = stacks.gram_schmidt(matrix, span)
        for one in range(n_levels):
            error = matrix[span:] if n_levels == 1 else matrix[span:, :, level[own] == one]
            scatter[one, outside, outside] += stacks.gram(error.reshape(len(error), -1))
    present = stacks.diagonal(factor[:, :span]) > 0
    df = np.bincount(level, data.counts[members] - present.sum(axis=0), n_levels).astype(float)
    if not present[max(q, 1) :].any():  # W usually lies in the span of Z
        factor, present = factor[: max(q, 1)], present[: max(q, 1)]
    batch = Batch(
        z=factor[:, :q],
        w=factor[:, q : q + k],
        columns=factor[:, x_start:],
        level=np.where(present, level, PADDING),
        time=np.zeros((0, len(members))),
        frequency=np.ones(len(members)),
        cluster=data.clusters_of(members),
        stratum=selections[0].stratum,
    )
    return members, batch, scatter, df


def _square_roots(scatters: Floats) -> tuple[Floats, Ints]:
    """Gives as few columns as have each cross-product matrix, side by side, and how many they are."""
    sizes = np.sqrt(scatters.diagonal(axis1=1, axis2=2))[:, None]
    divisors = np.where(sizes > 0, sizes, 1)
    values, vectors = np.linalg.eigh(scatters / divisors / divisors.swapaxes(1, 2))
    kept = values >= _NULL_EIGENVALUE * values[:, -1:]
    return (vectors.swapaxes(1, 2) * sizes)[kept].T * np.sqrt(values[kept]), kept.sum(axis=1)


def _pure_error(individuals: Batch, scatter: Floats, df: float, level: int) -> Batch:
    """Stands in for the pooled errors with a few more individuals, of one row and no random effects."""
    root, _ = _square_roots(scatter[None])
    count = root.shape[1]
    z, w, columns, time = (
        np.zeros((*like.shape[:-1], count))
        for like in (individuals.z, individuals.w, individuals.columns, individuals.time)
    )
    levels = np.full((individuals.n_rows, count), PADDING)
    columns[0], levels[0] = root, level
    return Batch(
        z,
        w,
        columns,
        levels,
        time,
        np.full(count, df / count),
        np.zeros(count, dtype=int),
        individuals.stratum,
    )


def _merge_designs(batch: Batch) -> Batch:
    """Replaces each crowd that shares a V by a few stand-ins with the same cross-products of [X y]."""
    n_rows, width, count = batch.columns.shape
    if count < _WORTH_A_LOOK * n_rows * width:
        return batch
    # Sorting by any irregular mixture of a design's numbers brings equal designs together.
    design, crowd = (
        np.concatenate([batch.z.reshape(-1, count), batch.level, batch.time]),
        _CROWD * n_rows * width,
    )
    key = np.einsum("dn,d->n", design, np.log(np.arange(len(design)) + np.pi))
    ordered = np.sort(key)
    if not (ordered[crowd:] == ordered[:-crowd]).any():
        return batch
    order = np.argsort(key)
    design, flat = design.take(order, axis=1), batch.columns.reshape(-1, count).take(order, axis=1)
    starts = np.flatnonzero(np.r_[True, (design[:, 1:] != design[:, :-1]).any(axis=0)])
    lengths = np.diff(starts, append=count)
    crowded = lengths > crowd
    groups = zip(starts[crowded].tolist(), lengths[crowded].tolist(), strict=True)
    scatters = [stacks.gram(flat[:, start : start + length]) for start, length in groups]
    roots, needed = _square_roots(np.reshape(scatters, (-1, len(flat), len(flat))))
    merged = batch.pick(
        order[np.r_[np.repeat(starts[crowded], needed), np.flatnonzero(np.repeat(~crowded, lengths))]]
    )
    stand_ins, totals = slice(needed.sum()), np.add.reduceat(batch.frequency[order], starts)[crowded]
    merged.columns[..., stand_ins] = roots.reshape(n_rows, width, -1)
    merged.frequency[stand_ins] = np.repeat(totals / needed, needed)
    return merged
