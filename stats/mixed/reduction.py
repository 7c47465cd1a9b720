"""Reduces the data, once, to the few numbers on which the likelihood depends.

Two reductions leave the likelihood exactly as it was. With independent residuals an individual's rows
rotate into as many rows as there are random effects, plus rows of pure error, which pool. And
individuals who share a design can be replaced by any few with the same cross-products.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..algebra import stacks
from ..algebra.grouping import by_visit_count, pieces
from ..arrays import Floats, Ints

PADDING = -1


@dataclass(frozen=True)
class Batch:
    """A stack of individuals, or of stand-ins for them, with the same number of rows."""

    z: Floats  # (rows, random effects, batch)
    columns: Floats  # X, then y: (rows, fixed effects + 1, batch)
    level: Ints  # which residual variance each row has, or PADDING
    time: Floats
    frequency: Floats  # how many individuals a unit counts as

    def __len__(self) -> int:
        return len(self.frequency)

    def _arrays(self) -> tuple[Floats, Floats, Ints, Floats, Floats]:
        return self.z, self.columns, self.level, self.time, self.frequency

    @cached_property
    def lags(self) -> tuple[Floats, Ints]:
        """The distinct times between two rows, and for each pair of rows its place among them."""
        lags = np.abs(self.time[:, None] - self.time)
        distinct, place = np.unique(lags.ravel(), return_inverse=True)
        return distinct, place.reshape(lags.shape)

    def pick(self, chosen: Ints | slice) -> "Batch":
        """A slice shares its memory with this stack."""

        def part(array: NDArray[Any]) -> NDArray[Any]:
            return array[..., chosen] if isinstance(chosen, slice) else array.take(chosen, axis=-1)

        return Batch(*map(part, self._arrays()))

    def split(self, size: int) -> list["Batch"]:
        return [self] if len(self) <= size else [self.pick(piece) for piece in pieces(len(self), size)]


def join(parts: Iterable[Batch]) -> Batch:
    arrays = zip(*(part._arrays() for part in parts), strict=True)
    return Batch(*(np.ascontiguousarray(np.concatenate(each, axis=-1)) for each in arrays))


@dataclass(frozen=True)
class Rows:
    """Observations sorted by individual. Each column is a row of `z` or `columns`."""

    counts: Ints
    z: Floats
    columns: Floats
    level: Ints
    time: Floats
    x_starts_with_z: bool = False

    def batch(self, rows: Ints) -> Batch:
        z, columns = (np.ascontiguousarray(a[:, rows].swapaxes(0, 1)) for a in (self.z, self.columns))
        return Batch(z, columns, self.level[rows], self.time[rows], np.ones(rows.shape[1]))


@dataclass(frozen=True)
class Reduced:
    individuals: list[tuple[Ints, Batch]]  # who, and a unit for each of them
    pure_error: list[Batch]

    def merged(self) -> list[Batch]:
        """Everything, with shared designs merged: one stack for each number of rows."""
        by_size: dict[int, list[Batch]] = {}
        for batch in (*(batch for _, batch in self.individuals), *self.pure_error):
            by_size.setdefault(len(batch.z), []).append(batch)
        return [_merge_designs(join(parts)) for parts in by_size.values()]


def keep_rows(data: Rows) -> Reduced:
    """For residuals that a rotation would mix up."""
    return Reduced([(members, data.batch(rows)) for members, rows in by_visit_count(data.counts)], [])


def rotate_rows(data: Rows, n_levels: int, extra_ss: float = 0.0, extra_df: int = 0) -> Reduced:
    """For independent residuals with one variance for each individual."""
    q, width = len(data.z), len(data.columns)
    size = max(q, 1)
    scatter, df = np.zeros((n_levels, width, width)), np.zeros(n_levels)
    scatter[0, -1, -1], df[0] = extra_ss, extra_df
    first = 0 if data.x_starts_with_z else size  # where X begins, in one array with Z
    outside = slice(size - first, None)  # the columns that can leave a residual on Z
    individuals = []
    for members, rows in by_visit_count(data.counts):
        both = np.empty((first + width, *rows.shape))
        if first:
            both[q:first] = 0
            data.z.take(rows, axis=1, out=both[:q], mode="clip")
        data.columns.take(rows, axis=1, out=both[first:], mode="clip")
        factor = stacks.gram_schmidt(both, size)
        present, level = stacks.diagonal(factor[:, :size]) > 0, data.level[rows[0]]
        df += np.bincount(level, len(rows) - present.sum(axis=0), n_levels)
        for each in range(n_levels):
            error = both[size:] if n_levels == 1 else both[size:, :, level == each]
            scatter[each, outside, outside] += stacks.gram(error.reshape(len(error), -1))
        levels, ones = np.where(present, level, PADDING), np.ones(len(members))
        batch = Batch(factor[:, :q], factor[:, first:], levels, np.zeros(present.shape), ones)
        individuals.append((members, batch))
    errors = [_pure_error(scatter[each], df[each], each, q) for each in range(n_levels) if df[each] > 0]
    return Reduced(individuals, errors)


def _square_roots(scatters: Floats) -> tuple[Floats, Ints]:
    """For each cross-product matrix, as few columns as have it: side by side, and how many they are."""
    sizes = np.sqrt(scatters.diagonal(axis1=1, axis2=2))[:, None]
    divisors = np.where(sizes > 0, sizes, 1)
    values, vectors = np.linalg.eigh(scatters / divisors / divisors.swapaxes(1, 2))
    kept = values >= 1e-15 * values[:, -1:]
    return (vectors.swapaxes(1, 2) * sizes)[kept].T * np.sqrt(values[kept]), kept.sum(axis=1)


def _pure_error(scatter: Floats, df: float, level: int, q: int) -> Batch:
    root, _ = _square_roots(scatter[None])
    size, count = max(q, 1), root.shape[1]
    columns, levels = np.zeros((size, *root.shape)), np.full((size, count), PADDING)
    columns[0], levels[0] = root, level
    weight = np.full(count, df / count)
    return Batch(np.zeros((size, q, count)), columns, levels, np.zeros((size, count)), weight)


def _merge_designs(batch: Batch) -> Batch:
    size, width, count = batch.columns.shape
    if count < 8 * size * width:
        return batch
    design = (batch.z.reshape(-1, count), batch.level, batch.time)
    # Sorting by any irregular mixture of a design's numbers brings equal designs together.
    key = sum(
        np.einsum("dn,d->n", part, np.log(np.arange(len(part)) + np.pi + j / 7))
        for j, part in enumerate(design)
    )
    crowd, ordered = 2 * size * width, np.sort(key)
    if not (ordered[crowd:] == ordered[:-crowd]).any():
        return batch
    batch = batch.pick(np.argsort(key))
    design = (batch.z.reshape(-1, count), batch.level, batch.time)
    differs = np.any([(part[:, 1:] != part[:, :-1]).any(axis=0) for part in design], axis=0)
    starts = np.flatnonzero(np.r_[True, differs])
    lengths = np.diff(starts, append=count)
    crowded, flat = lengths > crowd, batch.columns.reshape(size * width, count)
    groups = zip(starts[crowded], lengths[crowded], strict=True)
    scatters = [stacks.gram(flat[:, start : start + length]) for start, length in groups]
    roots, needed = _square_roots(np.reshape(scatters, (-1, len(flat), len(flat))))
    model = batch.pick(np.repeat(starts[crowded], needed))
    weight = np.repeat(np.add.reduceat(batch.frequency, starts)[crowded] / needed, needed)
    stand_ins = Batch(model.z, roots.reshape(size, width, -1), model.level, model.time, weight)
    return join([stand_ins, batch.pick(np.flatnonzero(np.repeat(~crowded, lengths)))])
