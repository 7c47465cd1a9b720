"""Rows as the bytes of an Excel workbook, in which text never becomes a formula."""

import errno
import io
import os
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from lxml.etree import SerialisationError
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

MOST_ROWS = 2**20  # of a sheet, with its header
_LONGEST_NAME = 31
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Sheet:
    name: str
    header: Sequence[str | None] | None
    rows: Iterable[Sequence[Any]]  # of text, numbers, dates and None
    widths: Sequence[float] = ()  # of the columns, in characters
    formats: Sequence[str | None] = ()  # of the columns' numbers, such as "0.000"
    prose: bool = False  # long texts wrap within their cells


def sheet_names(wanted: Iterable[str]) -> list[str]:
    """As Excel allows them: short, distinct in any letter case, and without certain signs."""
    names: dict[str, str] = {}
    for text in wanted:
        name = stem = (
            re.sub(r"[][\\/*?:]", " ", _NOT_IN_XML.sub(" ", text))[:_LONGEST_NAME].strip("' ") or "Sheet"
        )
        count = 1
        while name.casefold() in names:
            count += 1
            name = f"{stem[: _LONGEST_NAME - len(str(count)) - 1]}-{count}"
        names[name.casefold()] = name
    return list(names.values())


def _cell(page: Any, value: Any) -> Any:
    if not isinstance(value, str):
        return WriteOnlyCell(page, value)
    cell = WriteOnlyCell(page, _NOT_IN_XML.sub("?", value))
    cell.data_type = "s"  # or text that starts with = would be a formula
    return cell


def _fill(page: Any, sheet: Sheet) -> None:
    for place, width in enumerate(sheet.widths, 1):
        page.column_dimensions[get_column_letter(place)].width = width
    if sheet.header is not None:
        page.freeze_panes = "A2"
        titles = [_cell(page, title) for title in sheet.header]
        for title in titles:
            title.font = Font(bold=True)
        page.append(titles)
    for row in sheet.rows:
        cells = [_cell(page, value) if isinstance(value, str) or sheet.formats else value for value in row]
        for cell, shown in zip(cells, sheet.formats, strict=False):
            cell.number_format = shown or cell.number_format
            if sheet.prose:
                cell.alignment = Alignment(wrap_text=True, vertical="top")
        page.append(cells)


def workbook_bytes(sheets: Sequence[Sheet]) -> bytes:
    book, content = Workbook(write_only=True), io.BytesIO()
    try:
        for name, sheet in zip(sheet_names(sheet.name for sheet in sheets), sheets, strict=True):
            _fill(book.create_sheet(name), sheet)
        book.save(content)
    except SerialisationError as error:  # lxml gives the system's error by name, as in IO_ENOSPC
        code = getattr(errno, str(error).removeprefix("IO_"), errno.EIO)
        raise OSError(code, os.strerror(code)) from None
    finally:
        # Each sheet goes through a temporary file. One left open on a full disk would complain at the exit.
        for page in book.worksheets:
            with suppress(Exception):
                page.close()
    return content.getvalue()
