"""Workbooks (xlsx, xlsb, xls, ods) as tables."""

import io
from functools import partial

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ..table.errors import DataError, GsrunError
from ..table.notes import Note, Weight
from ..table.request import Request
from ..table.table import Table, check_width
from ..table.wording import listed, quoted
from .extents import inspect
from .sheets import Sheet, chosen_sheet, sheet_table
from .source import Source


def read_workbook(source: Source, content: bytes, request: Request) -> Table:
    try:
        errors = inspect(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        shown = [sheet for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible] or sheets
        names = book.sheet_names
        sheet, notes = chosen_sheet(
            names, [each.name for each in shown], partial(_sheet, book), request.sheet
        )
    except (GsrunError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise DataError(
            f"{source.name} is not a workbook that can be read ({quoted(str(error))}). If it has a password, "
            "save a copy without; otherwise save it as xlsx or CSV."
        ) from None
    if errors:
        text = f"The workbook has failed formulas ({listed(errors, 5)}); any in the table count as missing."
        notes.append(Note("failed-formulas", Weight.CAUTION, text))
    return sheet_table(source, sheet, names, notes, request)


def _sheet(book: CalamineWorkbook, name: str) -> Sheet:
    sheet = book.get_sheet_by_name(name)
    if not sheet.start:
        return Sheet(name)
    top, left = sheet.start
    merged = [
        (column - left, first + 1, last + 1)
        for (first, column), (last, end) in sheet.merged_cell_ranges or ()
        if column == end
    ]
    check_width(sheet.width)
    rows = enumerate(sheet.to_python(), top + 1)
    return Sheet(name, [(line, cells) for line, cells in rows if cells.count("") < len(cells)], merged)
