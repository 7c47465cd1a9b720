"""The data with their gaps filled, in the layout that they came in."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from pathlib import Path

import numpy as np

from ..formats.catalogue import ARCHIVE_SUFFIXES
from ..measure.choose import TRANSFORMS, chosen_rows
from ..measure.measurements import Measurements
from ..table.column import Flags, Floats, Ints
from ..table.contents import holds_numbers
from ..table.errors import DataError
from ..table.numbers import parse_number, show_number
from ..table.units import QuantityColumn, without_unit
from .added_rows import added_rows
from .store import csv_bytes
from .suffixes import NOT_TEXT, WRITABLE
from .writers import file_bytes


@dataclass(frozen=True, eq=False)
class _Form:
    """The cells to be saved, column by column, and where each gap of the grid stands among them."""

    cells: list[list[str]]
    rows: Ints  # the table's row for each saved one; -1 for a new one
    gaps: Flags
    places: list[tuple[int, int]]  # column and row, in the order of `grid[gaps]`

    def filled(self, texts: Iterable[str]) -> list[list[str]]:
        cells = [list(column) for column in self.cells]
        for (j, i), text in zip(self.places, texts, strict=True):
            cells[j][i] = text or cells[j][i]
        return cells


def default_name(data: Measurements) -> str:
    path = data.table.path
    if path is None:
        return "data-filled.csv"
    if path.suffix.lower() in ARCHIVE_SUFFIXES:
        path = path.with_suffix("") if Path(path.stem).suffix else path.with_suffix(".csv")
    suffix = path.suffix
    if data.table.unit != "line" and suffix.lower() not in WRITABLE:
        suffix = ".xlsx" if data.table.sheets else ".csv"
    elif data.table.unit == "line" and suffix.lower() in NOT_TEXT:
        suffix = ".csv"  # text under a workbook's name
    return Path(f"{path.stem}-filled{suffix}").name


def filled_file(data: Measurements, filled: Floats, suffix: str) -> bytes:
    """`filled` is on the scale of the analysis. Only the rows that `--where` chose are saved."""
    form = _form(data, ~np.isnan(filled))
    texts = _texts(data, filled[form.gaps], _decimals(data))
    if data.table.dialect.comma:
        texts = [text.replace(".", ",") for text in texts]
    unit = _unit_as_written(data)
    return file_bytes(data, form.filled(text and text + unit for text in texts), form.rows, suffix.lower())


def _unit_as_written(data: Measurements) -> str:
    """What follows the number in each cell, with its space."""
    for column in data.visit_columns or (data.roles.value,):
        if isinstance(column, QuantityColumn):
            return f" {column.unit}" if f" {column.unit}\n" in column.joined else column.unit
    return ""


def stacked_file(data: Measurements, completed: Iterable[Floats]) -> bytes:
    """CSV for R's `mice::as.mids`: the data with their gaps as `.imp` 0, then each completed copy."""
    assert data.grid is not None
    form = _form(data, np.broadcast_to(~np.isnan(data.grid).all(axis=0), data.grid.shape))
    measured = data.visit_columns or (data.roles.value,)
    present = ~np.isnan(data.grid) | _excluded_cells(data)
    observed = np.isin(form.rows, _rows_with(data, present))
    for column, cells in zip(data.table.columns, form.cells, strict=True):
        if column not in data.roles.id and holds_numbers(column, data.request):
            cells[:] = _plain_numbers(cells, column.unit, data.table.dialect.comma)
        else:
            cells[:] = [cell or "NA" for cell in cells]
        if column in measured:  # codes such as 9999
            seen = observed
            if data.visit_columns:
                seen = np.isin(form.rows, data.rows[present[:, measured.index(column)]])
            cells[:] = [cell if keep else "NA" for cell, keep in zip(cells, seen.tolist(), strict=True)]
    used = observed.copy()  # individuals that were left out have nothing to impute
    used[[i for _, i in form.places]] = True
    decimals = _decimals(data)

    def rows() -> Iterable[tuple[object, ...]]:
        yield from block(0, form.cells)
        for m, grid in enumerate(completed, 1):
            yield from block(m, form.filled(_texts(data, grid[form.gaps], decimals)))

    def block(m: int, cells: list[list[str]]) -> Iterable[tuple[object, ...]]:
        kept = (row for row, keep in zip(zip(*cells, strict=True), used.tolist(), strict=True) if keep)
        return ((m, i, *row) for i, row in enumerate(kept, 1))

    names = [column.name if column.title else f"V{column.position}" for column in data.table.columns]
    return csv_bytes([".imp", ".id", *names], rows())


def _rows_with(data: Measurements, present: Flags) -> Ints:
    """The table's rows that hold these cells of the grid."""
    if data.slots is None or data.planned is None:
        return data.rows[present.any(axis=1)]
    return data.slots.row[present[data.slots.individual, data.planned.searchsorted(data.slots.time)]]


def _plain_numbers(cells: list[str], unit: str, comma: bool) -> list[str]:
    numbers = {cell: parse_number(without_unit(cell, unit), comma) for cell in set(cells)}
    spelt = {cell: "NA" if math.isnan(number) else show_number(number) for cell, number in numbers.items()}
    return [spelt[cell] for cell in cells]


def _excluded_cells(data: Measurements) -> Flags:
    """These are gaps to the analysis, but a saved file keeps them as they were observed."""
    assert data.planned is not None
    cells = np.zeros((data.n_individuals, len(data.planned)), dtype=bool)
    for each in data.excluded:
        cells[np.ix_(data.rows == each.row, data.planned == each.time)] = True
    return cells


def _form(data: Measurements, wanted: Flags) -> _Form:
    if data.grid is None:
        raise DataError("Filled data can be saved only with planned times and one value at each.")
    table, gaps = data.table, np.isnan(data.grid) & wanted & ~_excluded_cells(data)
    chosen = chosen_rows(table, data.request, [])
    rows = np.arange(table.n_rows) if chosen is None else chosen
    individual, visit = np.nonzero(gaps)
    cells = [list(map(column.text, rows.tolist())) for column in table.columns]
    if not data.roles.long:
        columns = np.array([column.position - 1 for column in data.visit_columns])[visit]
        places = zip(columns.tolist(), rows.searchsorted(data.rows[individual]).tolist(), strict=True)
        return _Form(cells, rows, gaps, list(places))
    assert data.slots is not None and data.planned is not None and data.roles.value is not None
    slot = np.full(gaps.shape, -1)
    slot[data.slots.individual, data.planned.searchsorted(data.slots.time)] = data.slots.row
    new = slot[gaps] < 0
    added, beside = added_rows(data, slot, individual[new], visit[new])
    order = np.argsort(np.concatenate([rows, beside]), kind="stable")
    index = rows.searchsorted(slot[gaps])
    index[new] = len(rows) + np.arange(np.count_nonzero(new))
    merged = (old + more for old, more in zip(cells, added, strict=True))
    return _Form(
        [[column[i] for i in order.tolist()] for column in merged],
        np.concatenate([rows, np.full(len(beside), -1)])[order],
        gaps,
        [(data.roles.value.position - 1, i) for i in np.argsort(order)[index].tolist()],
    )


def _decimals(data: Measurements) -> int:
    """The most that an observed value has."""
    most, step = 0, max(1, data.n_observations // 5000)
    rows = np.unique(data.visits.row[::step]).tolist()
    for column in data.visit_columns or (data.roles.value,):
        assert column is not None
        for cell in {column.text(row) for row in rows} - data.missing_codes.keys():
            text = without_unit(cell, column.unit)
            plain = (
                text.replace(".", "").replace(",", ".") if data.table.dialect.comma else text.replace(",", "")
            )
            try:
                exponent = Decimal(plain.lower().replace("d", "e").lstrip("\u2212\u2013")).as_tuple().exponent
            except InvalidOperation:
                continue
            most = max(most, -exponent if isinstance(exponent, int) else 0)
    return min(most, 120)


def _texts(data: Measurements, values: Floats, decimals: int) -> list[str]:
    transform = data.request.transform
    if transform:
        # A square root below 0 stands for 0, not for its square.
        values = TRANSFORMS[transform][1](np.maximum(values, 0) if transform == "sqrt" else values)
    unit = 10.0**-decimals
    # Rounding must not carry a value out of the transform's domain.
    lowest = {"log": unit, "log1p": unit - 1}.get(transform or "", -math.inf)
    return [f"{v:z.{decimals}f}" if math.isfinite(v) else "" for v in np.maximum(values, lowest).tolist()]
