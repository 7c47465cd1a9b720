"""A large file's cells of text, kept as bytes of one width until the distinct ones are known.

An object for each cell would take several times as long to make and to compare, and most of the memory.
"""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..table.column import Ints, TextColumn, combine

_WORD = 8  # bytes that are compared at once
_SPARE = 4  # bytes for cells that are longer than any at the ends of the file
_WIDEST = 40  # bytes, beyond which objects take less room


def cell_type(sample: TextColumn) -> np.dtype[Any]:
    """Room for cells like the sample's."""
    width = max(len(level.encode()) for level in sample.levels) + _SPARE
    return np.dtype(f"S{width + -width % _WORD}" if width <= _WIDEST else object)


def may_be_cut(cells: NDArray[Any]) -> bool:
    """pandas cuts a longer cell to the width, in silence."""
    return cells.dtype.kind == "S" and bool(cells.view(np.uint8)[cells.itemsize - 1 :: cells.itemsize].any())


def distinct_texts(cells: NDArray[Any]) -> tuple[Ints, list[str]]:
    """Gives each cell's code, and the texts in order of first appearance."""
    if cells.dtype.kind != "S":
        codes, texts = pd.factorize(cells)
        return codes, texts.tolist()
    first, *others = cells.view(np.uint64).reshape(len(cells), -1).T
    codes = pd.factorize(first)[0]
    for words in filter(np.any, others):
        codes = pd.factorize(combine(codes, pd.factorize(words)[0]))[0]
    distinct = np.empty(codes.max() + 1, cells.dtype)
    distinct[codes] = cells
    return codes, list(map(bytes.decode, distinct.tolist()))
