"""Tables in HTML or in Excel's old XML, as many a database's "export to Excel" writes them."""

from collections.abc import Iterator
from typing import Any

from lxml import etree

from ..table.errors import DataError
from ..table.numbers import parse_number
from ..table.request import Request
from ..table.table import Row, Table, check_width
from .decode import decode
from .sheets import Sheet, chosen_sheet, sheet_table
from .source import Source, too_large

_MOST_BYTES = 2**27  # the parser's tree takes about ten times the text
_OFFICE = "{urn:schemas-microsoft-com:office:spreadsheet}"


def read_markup(source: Source, content: bytes, request: Request) -> Table:
    if len(content) > _MOST_BYTES:
        raise too_large("A web page of over 128 MiB, once unpacked,")
    decoded = decode(content, request.encoding)
    office = _OFFICE[1:-1].encode() in decoded.body[:2000] and b"<Workbook" in decoded.body[:2000]
    options = {"encoding": "utf-8", "no_network": True, "recover": True}
    parser = etree.XMLParser(resolve_entities=False, **options) if office else etree.HTMLParser(**options)
    root = etree.fromstring(decoded.body.lstrip(), parser)
    sheets = {
        sheet.name: sheet for sheet in ([] if root is None else _office(root) if office else _html(root))
    }
    if not any(sheet.rows for sheet in sheets.values()):
        raise DataError(
            f"{source.name} is a web page or XML inside, whatever its name says, and holds no table. Open it in "
            "a spreadsheet, and save it as xlsx or CSV."
        )
    sheet, notes = chosen_sheet(list(sheets), list(sheets), sheets.__getitem__, request.sheet)
    return sheet_table(source, sheet, list(sheets), [*decoded.notes, *notes], request)


def _number(element: Any, attribute: str, default: int) -> int:
    text = element.get(attribute, "").strip()
    return int(text) if text.isdecimal() and len(text) < 10 else default


def _html(root: Any) -> Iterator[Sheet]:
    """A table that holds another only lays out the page."""
    for line_break in root.iter("br"):
        line_break.text = " "
    tables = [table for table in root.iter("table") if table.find(".//table") is None]
    for number, table in enumerate(tables, 1):
        rows, merged, taken = [], [], dict[int, int]()  # column -> the last row that a cell above spans
        for line, element in enumerate(table.iter("tr"), 1):
            cells: list[str] = []
            for cell in element.iterchildren("td", "th"):
                while taken.get(len(cells), 0) >= line:
                    cells.append("")
                width, last = max(1, _number(cell, "colspan", 1)), line + _number(cell, "rowspan", 1) - 1
                check_width(len(cells) + width)
                if last > line:
                    merged.append((len(cells), line, last))
                    taken |= dict.fromkeys(range(len(cells), len(cells) + width), last)
                cells += [" ".join("".join(cell.itertext()).split()), *[""] * (width - 1)]
            rows.append(Row(line, cells))
        yield Sheet(f"Table {number}", [row for row in rows if any(row.cells)], merged)


def _office(root: Any) -> Iterator[Sheet]:
    for number, worksheet in enumerate(root.iter(f"{_OFFICE}Worksheet"), 1):
        rows, merged, line = [], [], 0
        for element in worksheet.iter(f"{_OFFICE}Row"):
            line, cells = _number(element, f"{_OFFICE}Index", line + 1), list[Any]()
            for cell in element.iterchildren(f"{_OFFICE}Cell"):
                place, more = (
                    _number(cell, f"{_OFFICE}Index", len(cells) + 1),
                    _number(cell, f"{_OFFICE}MergeAcross", 0),
                )
                check_width(place + more)
                if down := _number(cell, f"{_OFFICE}MergeDown", 0):
                    merged.append((place - 1, line, line + down))
                cells += [
                    *[""] * (place - 1 - len(cells)),
                    _office_value(cell.find(f"{_OFFICE}Data")),
                    *[""] * more,
                ]
            rows.append((line, cells))
        yield Sheet(worksheet.get(f"{_OFFICE}Name", f"Sheet {number}"), rows, merged)


def _office_value(data: Any) -> str | float:
    text = "" if data is None else "".join(data.itertext())
    return parse_number(text) if text and data.get(f"{_OFFICE}Type") == "Number" else text
