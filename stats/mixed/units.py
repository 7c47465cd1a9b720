"""Reduces the data, once, to the few numbers on which the likelihood depends.

Two reductions leave the likelihood exactly as it was. With independent residuals an individual's rows
rotate into as many rows as there are random effects, plus rows of pure error, which pool. And
individuals who share a design can be replaced by any few with the same cross-products.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from .. import stacks
from ..arrays import Floats, Ints
from ..grouping import by_visit_count, pieces

PADDING = -1


@dataclass(frozen=True)
class Units:
    """A stack of individuals, or of stand-ins for them, with the same number of rows."""

    z: Floats  # (rows, random effects, units)
    columns: Floats  # X, then y: (rows, fixed effects + 1, units)
    level: Ints  # which residual variance each row has, or PADDING
    time: Floats
    weight: Floats  # how many individuals a unit counts as

    def __len__(self) -> int:
        return len(self.weight)

    def _arrays(self) -> tuple[Floats, Floats, Ints, Floats, Floats]:
        return self.z, self.columns, self.level, self.time, self.weight

    def pick(self, chosen: Ints | slice) -> "Units":
        z, columns, level, time, weight = self._arrays()
        return Units(
            np.ascontiguousarray(z[..., chosen]),
            np.ascontiguousarray(columns[..., chosen]),
            np.ascontiguousarray(level[..., chosen]),
            np.ascontiguousarray(time[..., chosen]),
            weight[chosen],
        )

    def split(self, size: int) -> list["Units"]:
        return [self] if len(self) <= size else [self.pick(piece) for piece in pieces(len(self), size)]


def join(parts: Iterable[Units]) -> Units:
    arrays = zip(*(part._arrays() for part in parts), strict=True)
    return Units(*(np.concatenate(each, axis=-1) for each in arrays))


@dataclass(frozen=True)
class Rows:
    """Observations sorted by individual. Each column is a row of `z` or `columns`."""

    counts: Ints
    z: Floats
    columns: Floats
    level: Ints
    time: Floats

    def units(self, rows: Ints) -> Units:
        z, columns = (np.ascontiguousarray(a[:, rows].swapaxes(0, 1)) for a in (self.z, self.columns))
        return Units(z, columns, self.level[rows], self.time[rows], np.ones(rows.shape[1]))


@dataclass(frozen=True)
class Reduced:
    individuals: list[tuple[Ints, Units]]  # who, and a unit for each of them
    pure_error: list[Units]

    def merged(self) -> list[Units]:
        """Everything, with shared designs merged: one stack for each number of rows."""
        by_size: dict[int, list[Units]] = {}
        for _, units in self.individuals:
            by_size.setdefault(len(units.z), []).append(units)
        merged = [_merge_designs(join(parts)) for parts in by_size.values()]
        return [join([*merged, *self.pure_error])] if self.pure_error else merged


def keep_rows(data: Rows) -> Reduced:
    """For residuals that a rotation would mix up."""
    return Reduced([(members, data.units(rows)) for members, rows in by_visit_count(data.counts)], [])


def rotate_rows(data: Rows, n_levels: int, extra_ss: float = 0.0, extra_df: int = 0) -> Reduced:
    """For independent residuals with one variance for each individual."""
    q, width = len(data.z), len(data.columns)
    size = max(q, 1)
    scatter, df = np.zeros((n_levels, width, width)), np.zeros(n_levels)
    scatter[0, -1, -1], df[0] = extra_ss, extra_df
    individuals = []
    for members, rows in by_visit_count(data.counts):
        both = np.zeros((size + width, *rows.shape))
        data.z.take(rows, axis=1, out=both[:q], mode="clip")
        data.columns.take(rows, axis=1, out=both[size:], mode="clip")
        factor = stacks.gram_schmidt(both, size)
        present, level = stacks.diagonal(factor[:, :size]) > 0, data.level[rows[0]]
        df += np.bincount(level, len(rows) - present.sum(axis=0), n_levels)
        for each in range(n_levels):
            error = (both[size:] if n_levels == 1 else both[size:, :, level == each]).reshape(width, -1)
            scatter[each] += error @ error.T
        levels, ones = np.where(present, level, PADDING), np.ones(len(members))
        units = Units(factor[:, :q], factor[:, size:], levels, np.zeros(present.shape), ones)
        individuals.append((members, units))
    errors = [_pure_error(scatter[each], df[each], each, q) for each in range(n_levels) if df[each] > 0]
    return Reduced(individuals, errors)


def _square_root(scatter: Floats) -> Floats:
    """As few columns as have the given cross-product matrix."""
    sizes = np.sqrt(np.diag(scatter))
    sizes[sizes == 0] = 1
    values, vectors = np.linalg.eigh(scatter / np.outer(sizes, sizes))
    kept = values >= 1e-15 * values[-1]
    return np.asarray(sizes[:, None] * vectors[:, kept] * np.sqrt(values[kept]))


def _pure_error(scatter: Floats, df: float, level: int, q: int) -> Units:
    root = _square_root(scatter)
    size, count = max(q, 1), root.shape[1]
    columns, levels = np.zeros((size, *root.shape)), np.full((size, count), PADDING)
    columns[0], levels[0] = root, level
    weight = np.full(count, df / count)
    return Units(np.zeros((size, q, count)), columns, levels, np.zeros((size, count)), weight)


def _merge_designs(units: Units) -> Units:
    size, width, count = units.columns.shape
    if count < 8 * size * width:
        return units
    design = np.concatenate([units.z.reshape(-1, count), units.level, units.time])
    key = np.einsum("dn,d->n", design, np.sqrt(np.arange(2.0, len(design) + 2)) + np.pi)
    ordered = np.sort(key)
    starts = np.flatnonzero(np.r_[True, ordered[1:] != ordered[:-1], True])
    crowded = np.flatnonzero(np.diff(starts) > 2 * size * width)
    if not len(crowded):
        return units
    order, alone = np.argsort(key), np.ones(count, dtype=bool)
    flat = units.columns.reshape(size * width, count)
    models, roots, weights = [], [], []
    for group in crowded:
        members = order[starts[group] : starts[group + 1]]
        members = members[(design.take(members, axis=1) == design[:, members[:1]]).all(axis=0)]
        alone[members] = False
        theirs = flat.take(members, axis=1)
        roots.append(_square_root(theirs @ theirs.T))
        needed = roots[-1].shape[1]
        models.append(np.full(needed, members[0]))
        weights.append(np.full(needed, len(members) / needed))
    model, columns = units.pick(np.concatenate(models)), np.hstack(roots).reshape(size, width, -1)
    stand_ins = Units(model.z, columns, model.level, model.time, np.concatenate(weights))
    return join([stand_ins, units.pick(np.flatnonzero(alone))])
