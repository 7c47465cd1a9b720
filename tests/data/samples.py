"""Small tables that the reader's tests share."""

from pathlib import Path
from typing import Any

import numpy as np

from gsrun.data.measure.measurements import Measurements
from gsrun.data.read import read
from gsrun.data.table.request import Request

GRID = np.array(
    [
        [25.2, 29.0, 33.6, np.nan],
        [27.3, 32.1, 37.0, 41.8],
        [26.3, np.nan, 36.1, 38.0],
        [26.0, 34.5, 39.0, 42.3],
        [np.nan, 29.5, 34.4, 38.3],
        [28.2, 32.5, 36.3, 42.3],
        [25.4, 33.4, 38.0, 42.7],
        [27.2, 34.8, 37.2, 44.0],
    ]
)


def wide(row: str = "{v}", delimiter: str = ",", gap: str = "NA") -> str:
    """GRID as lines. In `row`, {v} is the values, {i} counts from 1, {g} is a code and {s} a sex."""
    lines = []
    for i, values in enumerate(GRID, 1):
        cells = delimiter.join(gap if np.isnan(value) else str(value) for value in values)
        lines.append(row.format(v=cells, i=i, g=1 + i % 2, s="FM"[i % 2]) + "\n")
    return "".join(lines)


def long(row: str = "M{i},{t},{v}") -> str:
    """A line for each value of GRID, at the times 1 to 4."""
    cells = ((i + 1, t + 1, value) for (i, t), value in np.ndenumerate(GRID) if not np.isnan(value))
    return "".join(row.format(i=i, t=t, v=v, s="FM"[i % 2], day=7 * t) + "\n" for i, t, v in cells)


def read_text(folder: Path, text: str | bytes, name: str = "data.txt", **options: Any) -> Measurements:
    path = folder / name
    path.write_bytes(text.encode() if isinstance(text, str) else text)
    return read(path, Request(**options))


def assert_grid(data: Measurements, expected: Any = GRID) -> None:
    np.testing.assert_allclose(data.grid, expected, rtol=1e-14)
