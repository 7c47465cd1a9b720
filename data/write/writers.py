"""Cells as the bytes of a text file, a workbook, or a file of SPSS or Stata."""

import math
import re
import tempfile
from collections.abc import Iterable
from datetime import datetime
from pathlib import Path
from typing import Any

from ..measure.measurements import Measurements
from ..table.column import Column, Ints
from ..table.errors import OutputError
from ..table.numbers import is_missing, parse_number
from ..table.units import without_unit
from ..table.wording import quoted
from .arrangement import Arrangement, as_in_file, as_read
from .store import defuse

_ISO = re.compile(r"\d{4}-\d\d-\d\d( \d\d:\d\d:\d\d)?")
_NAME = re.compile(r"0\d.*|\d+[eEdD]\d+|\d{16,}")  # would not survive as a number


def file_bytes(data: Measurements, cells: list[list[str]], rows: Ints, suffix: str) -> bytes:
    """`cells` holds the text of each column, and `rows` the table's row for each of its rows."""
    if suffix in (".sav", ".dta"):
        return _package(data, as_read(data, cells), suffix)
    saved = as_in_file(data, cells, rows)
    return _workbook(data, saved) if suffix == ".xlsx" else _text(data, saved, suffix)


def _text(data: Measurements, saved: Arrangement, suffix: str) -> bytes:
    table, dialect = data.table, data.table.dialect
    delimiter = dialect.delimiter
    if suffix == ".tsv" or (table.unit != "line" and suffix != ".csv"):
        delimiter = "\t"
    elif suffix == ".csv" and delimiter is None:
        delimiter = ";" if dialect.comma else ","
    special = re.compile(r'[\s"]' if delimiter is None else rf'[{re.escape(delimiter)}"\n\r]')

    def spelt(texts: Iterable[str]) -> list[str]:
        safe = {}
        for text in set(texts):
            cell = defuse(text) or ("" if delimiter else ".")
            safe[text] = '"' + cell.replace('"', '""') + '"' if special.search(cell) else cell
        return [safe[text] for text in texts]

    def heading(names: list[str]) -> tuple[str, ...]:
        short = (
            not names[0]
            and delimiter == dialect.delimiter
            and (dialect.row_names or (table.turn and not delimiter))
        )
        return tuple(spelt(names[1:] if short else names))

    rows = saved.with_headings(zip(*map(spelt, saved.cells), strict=True), heading)
    text = "".join((delimiter or " ").join(row) + dialect.newline for row in rows)
    try:
        return text.encode(dialect.encoding)
    except UnicodeError:
        return text.encode("utf-8", "replace")


def _typed(data: Measurements, saved: Arrangement, column: Column, texts: list[str]) -> list[Any]:
    """Numbers and dates as such, so that a spreadsheet can reckon with them; None for a gap."""
    distinct = set(texts)
    named = column in data.roles.id or column is data.roles.group
    values = None
    if not (named and any(text and (is_missing(text) or _NAME.fullmatch(text)) for text in distinct)):
        known = [text for text in distinct if not is_missing(text)]
        values = _numbers(known, data.table.dialect.comma, column in saved.measured) or _dates(known)
    return [text or None for text in texts] if values is None else [values.get(text) for text in texts]


def _numbers(texts: list[str], comma: bool, measured: bool) -> dict[str, Any] | None:
    """None unless all are numbers. Among measurements, though, a word stays beside the numbers."""
    numbers = {text: parse_number(text, comma) for text in texts}
    if not measured and any(map(math.isnan, numbers.values())):
        return None
    return {text: text if math.isnan(number) else number for text, number in numbers.items()}


def _dates(texts: list[str]) -> dict[str, Any] | None:
    if not all(map(_ISO.fullmatch, texts)):
        return None
    try:
        return {text: datetime.fromisoformat(text) for text in texts}
    except ValueError:
        return None


def _workbook(data: Measurements, saved: Arrangement) -> bytes:
    from .sheets import MOST_ROWS, Sheet, workbook_bytes

    table = data.table
    if len(saved.cells[0]) >= MOST_ROWS:
        raise OutputError(f"A sheet holds at most {MOST_ROWS:,} rows. Save the data as .csv instead.")
    typed = (
        _typed(data, saved, column, texts) for column, texts in zip(saved.columns, saved.cells, strict=True)
    )
    rows = saved.with_headings(zip(*typed, strict=True), lambda names: tuple(name or None for name in names))
    name = data.request.sheet or table.dialect.sheet or "Data"
    return workbook_bytes([Sheet(name, None, rows)])


def _package(data: Measurements, saved: Arrangement, suffix: str) -> bytes:
    import pandas as pd
    import pyreadstat

    columns, labels = {}, {}
    for column, texts in zip(saved.columns, saved.cells, strict=True):
        name = column.name if column.title else f"V{column.position}"
        if name in columns or not name.replace(".", "_" if suffix == ".sav" else ".").isidentifier():
            raise OutputError(
                f"A {suffix} file cannot have a column called {quoted(name)}. Save as .xlsx or .csv."
            )
        bare = [without_unit(text, column.unit) for text in texts]
        values = _typed(data, saved, column, bare)
        if column in saved.measured:
            values = [None if isinstance(value, str) else value for value in values]
        if any(isinstance(value, str) for value in values):
            columns[name] = pd.Series(texts, dtype=object)
        else:
            columns[name] = pd.Series(values, dtype=None if any(values) else float)
        if column.labels:
            labels[name] = {
                int(code) if code % 1 == 0 else code: text for code, text in column.labels.items()
            }
    write = pyreadstat.write_sav if suffix == ".sav" else pyreadstat.write_dta
    try:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / f"data{suffix}"
            write(pd.DataFrame(columns), str(path), variable_value_labels=labels)
            return path.read_bytes()
    except (OSError, MemoryError):
        raise
    except Exception as error:
        raise OutputError(f"The data do not fit a {suffix} file ({error}). Save as .xlsx or .csv.") from None
