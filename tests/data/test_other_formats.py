"""Workbooks, statistics packages' files, and text large enough for pandas."""

from contextlib import suppress

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from openpyxl import Workbook

from gsrun.data import large, text
from gsrun.data.errors import DataError, OptionError
from gsrun.data.read import read
from gsrun.data.request import Request
from tests.data.samples import GRID, assert_grid, read_text


def workbook(path, **cells):
    book = Workbook()
    book.active.title = "Notes"
    book.active.append(["Version", 2, 2021])
    sheet = book.create_sheet("Heights")
    for row in (["Monkeys"], [], ["id", 8, 10, 12, 14]):
        sheet.append(row)
    for i, row in enumerate(GRID):
        sheet.append([f"M{i}", *(None if np.isnan(value) else value for value in row)])
    for place, value in cells.items():
        sheet[place] = value
    book.save(path)
    return path


def test_the_sheet_of_numbers_is_found(tmp_path):
    data = read(workbook(tmp_path / "a.xlsx", B4="25,2", E4="#DIV/0!"), Request())
    assert_grid(data)
    assert data.planned.tolist() == [8, 10, 12, 14]
    assert "Heights" in data.notes[0] and "#DIV/0! in E4" in data.notes[1]
    with pytest.raises(OptionError, match="Heights"):
        read(tmp_path / "a.xlsx", Request(sheet="Weights"))


@pytest.mark.parametrize(("place", "pattern"), [("C6", "row 6"), ("XFD9", "2,000"), ("ALL1000000", "1 GiB")])
def test_stray_cells(tmp_path, place, pattern):
    with pytest.raises(DataError, match=pattern):
        read(workbook(tmp_path / "a.xlsx", **{place: "x"}), Request())


@pytest.mark.parametrize("kind", ["sav", "dta", "xport", "por"])
def test_packages(tmp_path, kind):
    frame = pd.DataFrame(GRID, columns=["w1", "w2", "w3", "w4"]).assign(sex=[1, 2] * 4)
    options = {"variable_value_labels": {"sex": {1: "male", 2: "female"}}} if kind in ("sav", "dta") else {}
    if kind == "sav":
        frame, options["missing_ranges"] = frame.fillna(30), {name: [30] for name in frame.columns[:4]}
    if kind == "dta":
        frame["w1"] = frame["w1"].astype(object).fillna("a")
        options["missing_user_values"] = {"w1": ["a"]}
    getattr(pyreadstat, f"write_{kind}")(frame, str(tmp_path / "a"), **options)
    data = read(tmp_path / "a", Request())
    assert_grid(data)
    if options:
        assert data.covariate("sex").levels == ("male", "female")
        assert_grid(read(tmp_path / "a", Request(where=("sex=female",))), GRID[1::2])


def many_lines(delimiter, gap):
    values = np.random.default_rng(2).normal([20, 22, 24], 1, (400, 3)).round(2).astype(str)
    values[::7, 1] = gap
    rows = (delimiter.join([str(i), *row]) for i, row in enumerate(values, 1))
    return ["A title", delimiter.join(["id", "w1", "w2", "w3"]), *rows, "", "The end"]


def outcome(folder, content):
    try:
        data = read_text(folder, content)
    except DataError as error:
        return str(error)
    places = [data.table.place(row) for row in range(data.table.n_rows)]
    return data.grid.round(9).tobytes(), list(data.ids), data.missing_codes, data.left_out, places


@pytest.mark.parametrize(
    ("delimiter", "gap", "end"), [(" ", ".", "\n"), (",", "", "\r\n"), (";", "NA", "\n")]
)
@pytest.mark.parametrize(
    ("line", "fast"),
    [
        ("900|20|21|22", True),
        ("007|20|21|22", True),
        ('"a b,c;d"|20|21|22', True),
        ("900|n/a|?|1D1", True),
        ("900|20|2I|22", True),
        ("900|20|inf|22", True),
        ("", True),
        ("|||", True),
        ("900|20|21", False),
        ("900|20|21|22|23", False),
        ("# a|b|c|d", False),
        ("id|w1|w2|w3", False),
    ],
)
def test_both_parsers_agree(tmp_path, monkeypatch, delimiter, gap, end, line, fast):
    lines = many_lines(delimiter, gap)
    lines.insert(200, line.replace("|", delimiter))
    content = end.join(lines).replace(".", "," if delimiter == ";" else ".")
    slow = outcome(tmp_path, content)
    monkeypatch.setattr(text, "LARGE", 0)
    monkeypatch.setattr(large, "_HEAD", 500)
    monkeypatch.setattr(large, "_TAIL", 200)
    monkeypatch.setattr(large, "_LEAST_PART", 1000)
    with suppress(DataError):
        assert (large.read_large(content.encode(), None, None) is not None) == fast
    assert outcome(tmp_path, content) == slow
