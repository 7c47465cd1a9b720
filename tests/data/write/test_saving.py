"""Filled data in the input's layout, and writes that lose no file."""

import io
import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from openpyxl import load_workbook

from gsrun.data.read import read
from gsrun.data.table.errors import OutputError
from gsrun.data.table.request import Request
from gsrun.data.write.save import default_name, filled_file, stacked_file
from gsrun.data.write.store import csv_bytes, write_new
from tests.data.samples import GRID, assert_grid, long, read_text, wide

FILLED = np.where(np.isnan(GRID), 30.04, GRID)
INPUTS = {
    "spaces": (wide(delimiter=" ", gap="9999"), {}),
    "german": ("id;w1;w2;w3;w4\r\n" + wide("00{i};{v}\r", ";", "").replace(".", ","), {"decimal": "comma"}),
    "row names": ("w1 w2 w3 w4\n" + wide("M{i} {v}", " "), {}),
    "long": ("id,sex,t,y\n" + long("M{i},{s},{t},{v}"), {}),
    "dates": ("id,seen,born,y\n" + long("M{i},{day:02}/01/2020,31/12/2019,{v}"), {"origin": "born"}),
}


@pytest.mark.parametrize("suffix", [".asc", ".csv", ".xlsx", ".sav", ".dta"])
@pytest.mark.parametrize("form", INPUTS)
def test_saved_data_read_back(tmp_path, form, suffix):
    text, options = INPUTS[form]
    data = read_text(tmp_path, text, **options)
    again = read_text(tmp_path, filled_file(data, FILLED, suffix), f"b{suffix}", **options)
    assert_grid(again, FILLED.round(1))
    assert list(again.ids) == list(data.ids)
    assert again.planned.tolist() == data.planned.tolist()


@pytest.mark.parametrize(("form", "gap", "value"), [("spaces", "9999", "30.0"), ("row names", "NA", "30.0")])
def test_only_the_gaps_change(tmp_path, form, gap, value):
    text = INPUTS[form][0]
    assert filled_file(read_text(tmp_path, text), FILLED, ".txt").decode() == text.replace(gap, value)


def test_a_long_file_gains_rows_in_their_places(tmp_path):
    lines = filled_file(read_text(tmp_path, INPUTS["long"][0]), FILLED, ".csv").decode().splitlines()
    assert (lines[4], lines[10], lines[17]) == ("M1,M,4,30.0", "M3,M,2,30.0", "M5,M,1,30.0")


def test_values_return_to_their_own_scale(tmp_path):
    data = read_text(tmp_path, wide("{s},{v}"), transform="log", where=("1=M",))
    assert filled_file(data, np.log(FILLED[::2]), ".csv").startswith(b"M,25.2,29.0,33.6,30.0\nM,26.3,30.0,")


def test_text_never_becomes_a_formula(tmp_path):
    data = read_text(tmp_path, "id,w1,w2,w3,w4\n" + wide("=A{i},{v}"))
    assert b"\n'=A1," in filled_file(data, FILLED, ".csv")
    assert load_workbook(io.BytesIO(filled_file(data, FILLED, ".xlsx"))).active["A2"].data_type == "s"
    assert csv_bytes(["@a", "b"], [["-1.5", np.float64(-2)], ["-x", np.nan]]) == b"'@a,b\n-1.5,-2.0\n'-x,\n"


@pytest.mark.parametrize("form", ["spaces", "german", "long"])
def test_stacked_imputations(tmp_path, form):
    stack = pd.read_csv(io.BytesIO(stacked_file(read_text(tmp_path, INPUTS[form][0]), [FILLED, FILLED])))
    assert stack.isna().sum(axis=1).groupby(stack[".imp"]).sum().tolist() == [3, 0, 0]
    assert stack[".id"].value_counts().eq(3).all()


def test_default_names():
    assert default_name(read("example:monkeys", Request())) == "monkeys-filled.asc"
    assert default_name(read(GRID, Request())) == "data-filled.csv"


def test_earlier_files_move_aside(tmp_path):
    path = tmp_path / "CY.OUT"
    assert [write_new(path, text) for text in (b"a", b"b")] == [None, tmp_path / "CY.1.OUT"]
    assert (path.read_bytes(), (tmp_path / "CY.1.OUT").read_bytes()) == (b"b", b"a")


def test_runs_at_the_same_time_all_keep_their_results(tmp_path):
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda n: write_new(tmp_path / "CY.OUT", b"%d" % n), range(40)))
    assert sorted(int(path.read_bytes()) for path in tmp_path.iterdir()) == list(range(40))


def test_what_cannot_be_written(tmp_path):
    source = tmp_path / "in.csv"
    source.write_text("1")
    (tmp_path / "link.csv").symlink_to(source)
    for path, pattern in (
        (tmp_path / "link.csv", "input"),
        (tmp_path, "folder"),
        (tmp_path / "a/b", "no folder"),
    ):
        with pytest.raises(OutputError, match=pattern):
            write_new(path, b"", [source])


def test_a_read_only_folder(tmp_path):
    tmp_path.chmod(0o500)
    if os.access(tmp_path, os.W_OK):
        pytest.skip("this user may write anywhere")
    with pytest.raises(OutputError, match="permission"):
        write_new(tmp_path / "CY.OUT", b"")
