"""Gathers individuals who can be computed together: by number of visits, or by pattern of gaps."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Ints, Mask

# Values in a batch: few enough that a batch's arrays stay in the processor's cache.
BATCH = 16384


def pieces(count: int, size: int) -> Iterator[slice]:
    size = max(size, 1)
    return (slice(start, start + size) for start in range(0, count, size))


def by_visit_count(counts: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Batches of (individuals, their rows as visits x individuals), for rows sorted by individual."""
    starts = np.cumsum(counts) - counts
    for count in np.flatnonzero(np.bincount(counts)):
        members = np.flatnonzero(counts == count)
        for piece in pieces(len(members), BATCH // max(int(count), 1)):
            yield members[piece], starts[members[piece]] + np.arange(count)[:, None]


def rows_of(counts: Ints, individuals: Ints) -> Ints:
    """Lists these individuals' rows in turn, for rows sorted by individual."""
    own = counts[individuals]
    return np.asarray(np.arange(own.sum()) + np.repeat(np.cumsum(counts)[individuals] - np.cumsum(own), own))


def patterns(seen: Mask) -> tuple[Mask, Ints]:
    """The distinct rows of an individuals x times mask, and each individual's place among them."""
    n_times = seen.shape[1]
    if n_times > 16:
        packed = np.ascontiguousarray(np.packbits(seen, axis=1))
        _, first, place = np.unique(
            packed.view(f"V{packed.shape[1]}").ravel(), return_index=True, return_inverse=True
        )
        return seen[first], place
    bits = (1 << np.arange(n_times)).astype(np.uint16)
    code = np.einsum("nt,t->n", seen.view(np.uint8), bits).astype(np.intp)
    present = np.bincount(code) > 0
    return np.flatnonzero(present)[:, None] & bits > 0, (np.cumsum(present) - 1)[code]
