"""The questions that every program asks about its data: their format and their gaps."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from math import isnan
from typing import TYPE_CHECKING, Any

from ....data.table.errors import GsrunError
from ....data.table.request import Request
from ....data.table.wording import counted
from ...core import shared_options as shared
from ...core.options import Option, Settings
from ...core.program import Choice, Pick
from ...core.shared_options import EXCLUDE, MISSING, TRANSFORM, WHERE
from ...report.blocks import Block, Column, Paragraph, Table
from ..pages.browse import first_lines
from ..pages.form import Questions
from .dataset import TABLE_OPTIONS, Dataset

if TYPE_CHECKING:
    from ....data.measure.measurements import Measurements

DATE_OPTIONS = (shared.DATE_ORDER, shared.ORIGIN, shared.TIME_UNIT)
GAP_OPTIONS = (MISSING, WHERE, TRANSFORM, EXCLUDE)
_ROWS = 100


def _aligned(cells: Sequence[str], title: str) -> list[str]:
    size = min(max(map(len, [*cells, title[1:]])), 16)
    return [cell.rjust(size) for cell in cells]


def _cells(file: Dataset, settings: Settings, codes: Sequence[str] | None) -> Table:
    """The first rows as the file has them. With `codes`, the gaps among the measurements are marked."""
    import numpy as np

    from ....data.table.numbers import any_number

    table, roles = file.table(settings), file.roles(settings)
    count, columns = min(table.n_rows, _ROWS), list[Column]()
    for column in table.columns:
        cells, marked = [column.text(row) for row in range(count)], None
        if codes is not None and column in (*roles.measurements, roles.value):
            numbers = column.numbers[:count]
            marked = np.isnan(numbers) | np.isin(numbers, [any_number(code) for code in codes])
        title = column.title or str(column.position)
        cells = _aligned(cells, title)
        columns.append(Column(title.rjust(len(cells[0]) if cells else 0), cells, "text", marked))
    more = f"The first {count} of {table.n_rows:,} rows." if count < table.n_rows else ""
    return Table("", "", columns, more, listing=True)


def has_dates(file: Dataset, settings: Settings) -> bool:
    from ....data.measure.date_numbers import counts_days
    from ....data.table.contents import holds_dates

    time = file.roles(settings).time
    return time is not None and (holds_dates(time) or counts_days(time, Request()))


def format_questions(file: Dataset, settings: Settings, extra: Sequence[Option[Any]]) -> Questions:
    """`extra` are options that stop the reading, and that no other screen could then change."""
    options: list[Option[Any]] = list(TABLE_OPTIONS)
    offers = dict.fromkeys((shared.HEADER.name, shared.DECIMAL.name, shared.DATE_ORDER.name), "auto")
    offers[shared.TIME_UNIT.name] = "days"
    sheets: Sequence[str] = ()
    with suppress(GsrunError):
        table = file.table(settings.only(o for o in TABLE_OPTIONS if o not in extra))
        sheets = table.sheets
        offers[shared.SHEET.name] = table.dialect.sheet or ""
        unused = (shared.ENCODING,) if sheets else (shared.SHEET,)
        options = [option for option in options if option not in unused or option in settings]
        if has_dates(file, settings):
            options = [*DATE_OPTIONS, *options]
    given = [option for option in DATE_OPTIONS if option in settings]
    options = list(dict.fromkeys([*extra, *options, *given]))
    lists = {shared.SHEET.name: Pick([Choice(sheet, sheet) for sheet in sheets])}

    def panel(settings: Settings) -> list[Block]:
        with suppress(GsrunError):
            return [_cells(file, settings, None)]
        text = Column("The file begins", first_lines(file.source), "text")
        return [Table("", "", [text], listing=True)]

    is_format = set(extra) <= {*TABLE_OPTIONS, *DATE_OPTIONS}
    title = "Format of the file" if is_format else "The data cannot be read with these answers"
    return Questions(title, options, lambda settings: offers, panel, file.table, lambda settings: lists)


def _filters(file: Dataset, settings: Settings) -> Pick:
    """Each level of each column that looks like a treatment."""
    from ...core.picks import level_list, treatment_columns

    data = file.data(settings.set(WHERE, None))
    levels = [
        Choice(f"{name}={level.value}", f"{name} is {level.label}", level.detail)
        for name in map(data.table.reference, treatment_columns(data))
        for level in level_list(data, name).choices
    ]
    return Pick([Choice("", "all rows"), *levels])


def _gaps_sentence(data: Measurements) -> str:
    codes = data.missing_codes
    read = f"{counted(data.n_individuals, 'individual')}, {counted(data.n_observations, 'value')}"
    each = ", ".join(
        f"{count:,} as '{code}'" if code else f"{count:,} empty" for code, count in codes.items()
    )
    gaps = f"{counted(sum(codes.values()), 'cell')} missing, marked *: {each}" if codes else "No cell missing"
    return f"{read}. {gaps}."


def gap_questions(file: Dataset, given: Settings, wanted: str) -> Questions:
    """What was left out is shown only if there is something, or if its option is the one `wanted`."""

    def offers(settings: Settings) -> dict[str, str]:
        from ....data.table.numbers import any_number

        found = file.data(settings).missing_codes
        return {MISSING.name: "; ".join(code for code in found if not isnan(any_number(code)))}

    def panel(settings: Settings) -> list[Block]:
        try:
            data = file.data(settings)
        except GsrunError:
            return [_cells(file, settings, settings[MISSING])]
        return [Paragraph(_gaps_sentence(data)), _cells(file, settings, list(data.missing_codes))]

    shows_left_out = EXCLUDE in given or wanted == EXCLUDE.name
    return Questions(
        "Missing values",
        [option for option in GAP_OPTIONS if option is not EXCLUDE or shows_left_out],
        offers,
        panel,
        check=file.data,
        lists=lambda settings: {WHERE.name: _filters(file, settings)},
    )
