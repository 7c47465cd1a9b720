"""Workbooks and statistics packages' files."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from openpyxl import Workbook

from gsrun.data.read import read
from gsrun.data.table.errors import DataError, OptionError
from gsrun.data.table.request import Request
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


def test_a_group_in_merged_cells(tmp_path):
    frame = pd.DataFrame(GRID, columns=["w1", "w2", "w3", "w4"]).assign(id=range(8), arm=[*"aaabbbb", None])
    frame.set_index(["arm", "id"]).to_excel(tmp_path / "a.xlsx", startrow=2, startcol=1)
    data = read(tmp_path / "a.xlsx", Request())
    assert_grid(data)
    assert data.covariate("arm").codes.tolist() == [0, 0, 0, 1, 1, 1, 1, -1]
    assert "Merged cells in arm" in data.notes[0]


@pytest.mark.parametrize("suffix", ["xls", "xlsb", "ods", "sas7bdat"])
def test_formats_that_no_dependency_writes(suffix):
    """GRID with ids of text. SheetJS 0.18.5 wrote the workbooks, under a title, and R's haven the SAS file."""
    data = read(Path(__file__).with_name("files") / f"grid.{suffix}", Request())
    assert_grid(data)
    assert list(data.ids) == [f"00{i}" for i in range(1, 9)]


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


def test_a_web_page_without_a_table(tmp_path):
    with pytest.raises(DataError, match=r"web page or XML.*no table"):
        read_text(tmp_path, "\ufeff<html><body>" + "\n<p> 1 2 3 </p>" * 9, "export.xls")
