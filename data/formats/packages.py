"""SPSS, Stata and SAS files as tables, with their own codes for missing values and their labels."""

import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pyreadstat

from ..table.column import Column, NumberColumn
from ..table.errors import DataError, GsrunError
from ..table.notes import Note, Remedy, Weight
from ..table.numbers import show_number
from ..table.table import Table, check_width
from ..table.wording import quoted
from .frames import make_column
from .package_dates import as_moments
from .source import MAX_BYTES, Source, too_large

_MAKERS = {"sav": "SPSS", "por": "SPSS", "dta": "Stata", "sas7bdat": "SAS", "xport": "SAS"}


def read_package(source: Source, content: bytes, kind: str, encoding: str | None) -> Table:
    try:
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            path = source.path
            if path is None or not path.is_file() or content is not source.content:
                path = Path(folder) / "data"
                path.write_bytes(content)
            frame, meta = _load(str(path), kind, encoding)
    except (GsrunError, MemoryError):
        raise
    except Exception as error:
        raise DataError(
            f"{source.name} could not be read as a file of {_MAKERS[kind]} ({quoted(str(error))}). If its "
            "text is in an old code page, give " + Remedy("encoding") + "; otherwise export it as CSV."
        ) from None
    if not frame.size:
        raise DataError("The file is empty: it has no data.")
    numbered = enumerate(frame.items(), 1)
    columns = tuple(_column(name, j, values, meta, _MAKERS[kind]) for j, (name, values) in numbered)
    declared = any(column.declared for column in columns)
    return Table(
        name=source.name,
        columns=columns,
        n_rows=len(frame),
        has_header=True,
        path=source.path,
        content=source.content,
        notes=(
            Note(
                "declared-codes",
                Weight.REMARK,
                f"The {_MAKERS[kind]} file's own codes for missing values were applied.",
            ),
        )
        if declared
        else (),
    )


def _load(path: str, kind: str, encoding: str | None) -> Any:
    read = getattr(pyreadstat, f"read_{kind}")
    options: dict[str, Any] = {"encoding": encoding} if encoding and kind != "por" else {}
    meta = read(path, metadataonly=True, **options)[1]
    check_width(meta.number_columns)
    if 8 * meta.number_columns * (meta.number_rows or 0) > MAX_BYTES:
        raise too_large("The unpacked file")
    if kind in ("sav", "dta", "sas7bdat"):
        options["user_missing"] = True
    return read(path, **options)


def _column(name: str, position: int, values: Any, meta: Any, maker: str) -> Column:
    declared: dict[int, str] = {}
    if letters := meta.missing_user_values.get(name):  # Stata's .a and SAS's .A
        marked = values.isin(letters)
        declared = {int(row): f".{values.iloc[row]}" for row in np.flatnonzero(marked)}
        values = values.mask(marked).infer_objects()
    for span in meta.missing_ranges.get(name, ()):
        text = isinstance(span["lo"], str)
        if not text and values.dtype.kind not in "iuf":
            continue
        marked = values == span["lo"] if text else values.between(span["lo"], span["hi"])
        if not text:
            declared |= {int(row): show_number(values.iloc[row]) for row in np.flatnonzero(marked)}
        values = values.mask(marked)
    if values.dtype.kind in "iuf":
        moments = as_moments(values.to_numpy(float), maker, meta.original_variable_types.get(name))
        values = values if moments is None else moments
    column = make_column(name, position, values)
    if isinstance(column, NumberColumn):
        column.declared = declared
    labels = meta.variable_value_labels.get(name, {})
    column.labels = {float(code): str(label) for code, label in labels.items() if not isinstance(code, str)}
    return column
