"""Workbooks (xlsx, xlsb, xls, ods) as tables."""

import io
import re
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import Any, NamedTuple

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from ..locate.locate import Located, locate
from ..locate.split import Row
from ..table.errors import DataError, GsrunError, OptionError
from ..table.notes import Note, Remedy, Weight
from ..table.numbers import is_number, uses_decimal_comma
from ..table.request import Request
from ..table.table import Layout, Table, check_width
from ..table.wording import listed, quoted
from .cells import given_comma, text_columns
from .frames import cell_text
from .source import MAX_BYTES, Source, too_large

_MAX_CELLS = MAX_BYTES // 32  # what calamine spends on each cell of a sheet's rectangle, empty or not
_FAR_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{2,3})\d+"[^>]*(?<!/)>')
_FAILED = re.compile(rb'<c r="(\w+)"[^>]*t="e"[^>]*>(?:<f[^>]*/>|<f[^<]*</f>)?<v>(#(?!N/A)[A-Z/0!?]+)')
_CELL_ROW = re.compile(rb'c r="[A-Z]+(\d+)"')


class _Sheet(NamedTuple):
    name: str
    cells: list[list[Any]]
    top: int = 1  # the row of the first cells
    merged: Sequence[tuple[int, int, int]] = ()  # down a column of the cells: its index, first and last row


def read_workbook(source: Source, request: Request) -> Table:
    try:
        errors = _inspect(source.content) if source.content.startswith(b"PK") else []
        book = CalamineWorkbook.from_filelike(io.BytesIO(source.content))
        sheet, notes = _choose_sheet(book, request.sheet)
    except (GsrunError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise DataError(
            f"{source.name} is not a workbook that can be read ({quoted(str(error))}). If it is a zip archive, "
            "unpack it; if it has a password, save a copy without; otherwise save it as xlsx or CSV."
        ) from None
    if errors:
        notes.append(
            Note(
                "failed-formulas",
                Weight.CAUTION,
                f"The workbook has failed formulas ({listed(errors, 5)}); any in the table count as missing.",
            )
        )
    comma = given_comma(request)
    if comma is None:
        # Only numbers that were typed as text have a decimal mark.
        comma = uses_decimal_comma(
            [{c.strip() for row in sheet.cells for c in row if isinstance(c, str)}], None
        )
    texts = ([_text(cell, comma) for cell in row] for row in sheet.cells)
    rows = [Row(line, row) for line, row in enumerate(texts, sheet.top) if any(row)]
    found = locate(rows, request.header, "row", keep_summaries=request.keep_summaries)
    notes += _fill_merged(found, sheet)
    columns, _ = text_columns(found, comma, None)
    return Table(
        name=source.name,
        columns=tuple(columns),
        n_rows=len(found.rows),
        has_header=found.header.source is not None,
        path=source.path,
        content=source.content,
        sheets=tuple(book.sheet_names),
        notes=(*notes, *found.notes),
        layout=Layout(delimiter=";" if comma else ",", comma=comma, sheet=sheet.name),
        line=[row.line for row in found.rows].__getitem__,
    )


def _fill_merged(found: Located, sheet: _Sheet) -> list[Note]:
    """A cell that is merged down a column, such as a group's name, belongs to each of its rows."""
    lines, places = [row.line for row in found.rows], set()
    for index, first, last in sheet.merged:
        rows, j = found.rows[bisect_left(lines, first) : bisect_right(lines, last)], index - found.margin
        if len(rows) > 1 and rows[0].line == first and 0 <= j < len(rows[0].cells) and rows[0].cells[j]:
            places.add(j)
            for row in rows:
                row.cells[j] = rows[0].cells[j]
    names = listed(found.header.names[j] or f"column {j + 1}" for j in sorted(places))
    return (
        [
            Note(
                "merged-cells",
                Weight.REMARK,
                f"Merged cells in {names} were read as holding for each of their rows.",
            )
        ]
        if places
        else []
    )


def _text(cell: object, comma: bool) -> str:
    if not isinstance(cell, float):
        return cell_text(cell)
    text = f"{cell:.15g}"  # as a spreadsheet shows it
    return text.replace(".", ",") if comma else text


def _inspect(content: bytes) -> list[str]:
    """Refuse what is too large, and name the error values, which calamine gives as empty cells."""
    errors = []
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
            raise too_large("The unpacked workbook")
        for name in archive.namelist():
            if "worksheets/" in name and name.endswith(".xml"):
                with archive.open(name) as part:
                    errors += _inspect_sheet(part)
    return errors


def _inspect_sheet(part: Any) -> list[str]:
    """One stray cell in a far corner would cost gigabytes."""
    width, height, rest = 26, 0, b""
    errors: dict[str, None] = {}
    while chunk := part.read(2**22):
        chunk = rest + chunk
        for letters in set(_FAR_CELL.findall(chunk)):
            width = max(width, sum((letter - 64) * 26**k for k, letter in enumerate(reversed(letters))))
        if b't="e"' in chunk:
            errors |= {f"{text.decode()} in {cell.decode()}": None for cell, text in _FAILED.findall(chunk)}
        filled = max(chunk.rfind(b"v>"), chunk.rfind(b"is>"), 0)
        if last := _CELL_ROW.match(chunk, max(0, chunk.rfind(b'c r="', 0, filled))):
            height = max(height, int(last[1]))
        rest = chunk[-200:]
    check_width(width)
    if width * height > _MAX_CELLS:
        raise too_large(f"A sheet that reaches row {height:,} and column {width:,}, once unpacked,")
    return list(errors)


def _sheet(book: CalamineWorkbook, name: str) -> _Sheet:
    sheet = book.get_sheet_by_name(name)
    check_width(sheet.width)
    if not sheet.start:
        return _Sheet(name, [])
    top, left = sheet.start
    merged = [
        (column - left, first + 1, last + 1)
        for (first, column), (last, end) in sheet.merged_cell_ranges or ()
        if column == end
    ]
    return _Sheet(name, sheet.to_python(), top + 1, merged)


def _weight(cells: list[list[Any]]) -> int:
    """How many numbers stand in rows that have several."""
    counts = (
        sum(is_number(cell.strip()) if isinstance(cell, str) else True for cell in row[:50])
        for row in cells[:500]
    )
    return sum(count for count in counts if count > 1)


def _choose_sheet(book: CalamineWorkbook, wanted: str | None) -> tuple[_Sheet, list[Note]]:
    names = book.sheet_names
    if wanted is not None:
        key = wanted.strip().casefold()
        places = {str(place): name for place, name in enumerate(names, 1)}
        name = (places | {name.strip().casefold(): name for name in names}).get(key)
        if name is None:
            sheets = listed([quoted(name) for name in names], 20)
            raise OptionError(
                f"There is no sheet {quoted(wanted)} (" + Remedy("sheet") + f"). The sheets are {sheets}.",
                "sheet",
            )
        return _sheet(book, name), []
    shown = [
        sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible
    ] or names
    weights: dict[str, int] = {}
    best: _Sheet | None = None
    for name in shown:
        try:
            sheet = _sheet(book, name)
        except Exception:
            if len(shown) == 1:
                raise
            sheet = _Sheet(name, [])  # a chart has no cells
        weights[name] = _weight(sheet.cells)
        # The first sheet of numbers, unless a later one dwarfs it, as data do a sheet of notes.
        if best is None or weights[name] > 3 * weights[best.name]:
            best = sheet
    if best is None:
        raise DataError("The workbook is empty: it has no data.")
    others = [quoted(name) for name in shown if name != best.name and weights[name]]
    note = f"Sheet {quoted(best.name)} was read" + (f", and not {listed(others)}" if others else "")
    return best, [Note("sheet", Weight.GUESS, f"{note}; " + Remedy("sheet") + " chooses another.")] if len(
        names
    ) > 1 else []
