"""The table of outputs. A row gives batch mode its flag, the results screen its key, and Python its argument."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from ...data.table.errors import OptionError
from ...data.write.store import Content
from ...data.write.suffixes import NOT_TEXT, WRITABLE
from ..report.contents import Contents
from .options import Option, Settings, switch
from .panels import PANEL, X_LABEL, Y_LABEL, chosen_figure, labelled

# Each file of an output, with the way to make its bytes.
Files = Mapping[Path, Callable[[], Content]]


@dataclass(frozen=True)
class Output:
    option: Option[str | None]  # names the file or folder; its question names the output in messages
    key: str  # on the results screen
    prompt: str  # there, above the name
    suggest: Callable[[Contents], str | None]  # a name; None where a result has no such output
    files: Callable[[Contents, Path, Settings], Files]  # imports what it needs when it is called
    details: tuple[Option[Any], ...] = ()  # further options that shape it
    then: Callable[[Contents, Path], None] = lambda contents, path: None  # once it is saved
    folder: bool = False  # the name is of a folder, which is made if need be

    @property
    def options(self) -> tuple[Option[Any], ...]:
        return (self.option, *self.details)


def _named(
    name: str, label: str, help: str, parse: Callable[[str], str] = str, metavar: str = "FILE"
) -> Option[str | None]:
    return Option(name, parse, None, label, help, metavar=metavar, writes=True)


def _ending_in(*suffixes: str) -> Callable[[str], str]:
    choice = " or ".join(filter(None, [", ".join(suffixes[:-1]), suffixes[-1]]))

    def parse(text: str) -> str:
        if not text.lower().endswith(suffixes):
            raise ValueError(f"a file name that ends in {choice}")
        return text

    return parse


def _text_name(text: str) -> str:
    if text.lower().endswith(NOT_TEXT):
        raise ValueError("the name of a text file, such as CY.OUT")
    return text


def _data_name(text: str) -> str:
    name = text.lower()
    if name.endswith((*NOT_TEXT, ".html", ".htm", ".xml", ".json")) and not name.endswith(WRITABLE):
        raise ValueError("the name of a text file such as .csv, or end in .xlsx, .sav or .dta")
    return text


def _figure(contents: Contents, path: Path, settings: Settings) -> Files:
    from ..report.figure import figure_bytes

    return {path: lambda: figure_bytes(lambda: chosen_figure(contents, settings), path.suffix)}


def _document(contents: Contents, path: Path, settings: Settings) -> Files:
    from ..report.documents.outline import outline

    with suppress(OptionError):  # a plot that is not there costs the figure alone
        contents = labelled(contents, settings)
    if path.suffix.lower() == ".docx":
        from ..report.documents.word import word_bytes

        return {path: lambda: word_bytes(outline(contents))}
    from ..report.documents.page import web_page

    return {path: lambda: web_page(outline(contents)).encode()}


def _workbook(contents: Contents, path: Path, settings: Settings) -> Files:
    from ..report.workbook import tables_workbook

    return {path: lambda: tables_workbook(contents.tables())}


def _tables(contents: Contents, folder: Path, settings: Settings) -> Files:
    from ..report.csv_tables import csv_pieces

    return {folder / f"{table.name}.csv": partial(csv_pieces, table) for _, table in contents.tables()}


def _filled(contents: Contents, path: Path, settings: Settings) -> Files:
    assert contents.filled is not None
    return {path: partial(contents.filled.content, path.suffix)}


def _mark_filled(contents: Contents, path: Path) -> None:
    assert contents.filled is not None
    contents.filled.mark(path)


BATCH = switch("batch", "Batch", "ask nothing, and print the report", writes=True)
JSON = switch("json", "JSON", "ask nothing, and print the results as JSON", writes=True)
OUT = _named("out", "Transcript", "where to write the transcript", _text_name)
NO_OUT = switch("no_out", "No transcript", "write no transcript", writes=True)

FIGURE = Output(
    _named("figure", "Figure", "save a figure as .svg, .pdf or .png", _ending_in(".svg", ".pdf", ".png")),
    key="f",
    prompt="A figure fit for print. End its name in .pdf, .svg or .png.",
    suggest=lambda contents: f"{contents.program}.pdf",
    files=_figure,
    details=(PANEL, X_LABEL, Y_LABEL),
)
REPORT = Output(
    _named(
        "report",
        "Report",
        "save summary, methods, figures and tables as .docx or .html",
        _ending_in(".docx", ".html"),
    ),
    key="w",
    prompt="Summary, methods, figures and tables, for a paper. End the name in .docx for Word, or in .html.",
    suggest=lambda contents: f"{contents.program}.docx",
    files=_document,
    details=(X_LABEL, Y_LABEL),
)
WORKBOOK = Output(
    _named("workbook", "Workbook", "save every table, whole, in an .xlsx workbook", _ending_in(".xlsx")),
    key="e",
    prompt="Every table is saved whole, on a sheet of its own. End the name in .xlsx.",
    suggest=lambda contents: f"{contents.program}-tables.xlsx",
    files=_workbook,
)
TABLES = Output(
    _named("tables", "Tables", "save every table, whole, as CSV files in a folder", metavar="DIR"),
    key="t",
    prompt="Every table is saved whole, as CSV, in this folder.",
    suggest=lambda contents: f"{contents.program}-tables",
    files=_tables,
    folder=True,
)
FILLED = Output(
    _named(
        "save",
        "Filled-in data",
        "save the filled-in data; with imputations, all of them stacked for R's mice",
        _data_name,
    ),
    key="s",
    prompt="Save them under this name? Esc lets you look first.",
    suggest=lambda contents: contents.filled.suggested_name if contents.filled else None,
    files=_filled,
    then=_mark_filled,
)

_OF_EVERY_PROGRAM = (FIGURE, REPORT, WORKBOOK, TABLES)
# A program that has one of the others lists its option among its own.
OUTPUTS = (*_OF_EVERY_PROGRAM, FILLED)
OUTPUT_OPTIONS: tuple[Option[Any], ...] = (
    BATCH,
    JSON,
    OUT,
    NO_OUT,
    *dict.fromkeys(option for output in _OF_EVERY_PROGRAM for option in output.options),
)


def wanted_outputs(contents: Contents, settings: Settings) -> dict[Output, str]:
    """Those that the options name. A detail that none of them takes asks for its output under the usual name."""
    wanted = {output: name for output in OUTPUTS if (name := settings[output.option])}
    for output in OUTPUTS:
        taken = {detail for each in wanted for detail in each.details}
        if any(detail in settings and detail not in taken for detail in output.details):
            wanted[output] = str(output.suggest(contents))
    return wanted
