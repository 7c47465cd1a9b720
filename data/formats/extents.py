"""How far a workbook's sheets reach. calamine holds a sheet's whole rectangle, so one stray cell costs gigabytes."""

import io
import re
import struct
import zipfile
from dataclasses import dataclass
from typing import IO
from xml.parsers import expat

from ..table.errors import DataError
from ..table.table import check_width
from .source import MAX_BYTES, too_large

_CHUNK = 2**22
_CELL, _ODS_CELL = 32, 96  # bytes that calamine spends on each cell, empty or not
_MOST_WASTED = MAX_BYTES // 4  # on a rectangle that is nearly all empty
_LEAST_FILLED = 0.01
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)\d+"[^>]*(?<!/)>')
_FAILED = re.compile(rb'<c r="(\w+)"[^>]*t="e"[^>]*>(?:<f[^>]*/>|<f[^<]*</f>)?<v>(#(?!N/A)[A-Z/0!?]+)')
_CELL_ROW = re.compile(rb'c r="[A-Z]+(\d+)"')
_XLS_DIMENSIONS = re.compile(rb"\x00\x02\x0e\x00(.{12})\x00\x00", re.DOTALL)  # MS-XLS 2.4.90
_XLS_CELL = 6  # bytes of the file that a cell takes, at the least
_XLSB_ROW, _XLSB_VALUES = 0, range(2, 12)  # kinds of record, in MS-XLSB 2.3.2


@dataclass
class Extent:
    height: int = 0
    width: int = 0
    filled: int = 0
    cost: int = _CELL

    def reach(self, row: int, column: int, cells: int = 1) -> None:
        self.height, self.width, self.filled = (
            max(self.height, row),
            max(self.width, column),
            self.filled + cells,
        )

    def check(self) -> None:
        check_width(self.width)
        cells, sheet = (
            self.height * self.width,
            f"A sheet that reaches row {self.height:,} and column {self.width:,}",
        )
        if self.cost * cells > _MOST_WASTED and self.filled < _LEAST_FILLED * cells:
            raise DataError(
                f"{sheet} is nearly empty, but too large to unpack within the limit of 1 GiB. Delete the stray "
                "cells far from the table, or copy the table to a new workbook."
            )
        if self.cost * cells > MAX_BYTES:
            raise too_large(f"{sheet}, once unpacked,")


def inspect(content: bytes) -> list[str]:
    """Refuses what is too large, and names the error values, which calamine gives as empty cells."""
    if not content.startswith(b"PK"):
        for found in _XLS_DIMENSIONS.finditer(content):
            height, width = struct.unpack("<4xI2xH", found[1])
            if height <= 2**16 and width <= 2**8:  # or it only looks like that record
                Extent(height, width, len(content) // _XLS_CELL).check()
        return []
    errors = []
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
            raise too_large("The unpacked workbook")
        for name in archive.namelist():
            with archive.open(name) as part:
                if "worksheets/" in name and name.endswith(".xml"):
                    errors += _inspect_xlsx(part)
                elif re.search(r"worksheets/\w+\.bin$", name):
                    _inspect_xlsb(part.read())
                elif name == "content.xml":
                    _OdsWalk().inspect(part)
    return errors


def _inspect_xlsx(part: IO[bytes]) -> list[str]:
    extent, rest = Extent(), b""
    errors: dict[str, None] = {}
    while chunk := part.read(_CHUNK):
        chunk = rest + chunk
        columns = _FILLED_CELL.findall(chunk)
        widths = (
            sum((letter - 64) * 26**k for k, letter in enumerate(reversed(each))) for each in set(columns)
        )
        last = _CELL_ROW.match(
            chunk, max(0, chunk.rfind(b'c r="', 0, max(chunk.rfind(b"v>"), chunk.rfind(b"is>"), 0)))
        )
        extent.reach(int(last[1]) if last else 0, max(widths, default=0), len(columns))
        if b't="e"' in chunk:
            errors |= {f"{text.decode()} in {cell.decode()}": None for cell, text in _FAILED.findall(chunk)}
        rest = chunk[-200:]
    extent.check()
    return list(errors)


def _inspect_xlsb(records: bytes) -> None:
    extent, at, row = Extent(), 0, 0
    while at < len(records):
        kind, at = _varint(records, at)
        size, at = _varint(records, at)
        if kind == _XLSB_ROW:
            row = struct.unpack_from("<I", records, at)[0] + 1
        elif kind in _XLSB_VALUES:
            extent.reach(row, struct.unpack_from("<I", records, at)[0] + 1)
        at += size
    extent.check()


def _varint(records: bytes, at: int) -> tuple[int, int]:
    """Seven bits a byte, the lowest first; and where the next field starts."""
    value = shift = 0
    while records[at] >= 0x80:
        value, shift, at = value | (records[at] & 0x7F) << shift, shift + 7, at + 1
    return value | records[at] << shift, at + 1


class _OdsWalk:
    """Rows and cells say how often they repeat, so a few bytes can stand for millions."""

    def __init__(self) -> None:
        self.extent, self.row, self.column = Extent(cost=_ODS_CELL), 0, 0

    def inspect(self, part: IO[bytes]) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.ParseFile(part)
        self.extent.check()

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.extent.check()
            self.extent, self.row = Extent(cost=_ODS_CELL), 0
        elif tag == "table:table-row":
            self.row, self.column = self.row + int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self.column += int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes:
                self.extent.reach(self.row, self.column)
