"""Totals and means never count as individuals, and individuals are never taken for them."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import gsrun
from gsrun.data.read import load_table, read
from gsrun.data.table.errors import DataError
from gsrun.data.table.request import Request
from tests.data.samples import GRID, assert_grid, read_text, wide

NAMES = ["w1", "w2", "w3", "w4"]
HEADER = "id,w1,w2,w3,w4\n"
TABLE = HEADER + wide("M{i},{v}")
FRAME = pd.DataFrame(GRID, columns=NAMES)
MEANS, SDS, SUMS = FRAME.mean(), FRAME.std(), FRAME.sum()


def line(label, values, form=".2f"):
    return ",".join([label, *(format(value, form) for value in values)]) + "\n"


UNDER = {
    "no label": line("", MEANS, ".15g"),
    "no label, rounded as the data are": line("", MEANS, ".1f"),
    "no labels, with spreads": line("", MEANS) + line("", SDS),
    "no labels, counts first": line("", FRAME.count(), "d") + line("", MEANS),
    "no labels, sums and spreads": line("", SUMS) + line("", SDS),
    "spelt out": line("Mean", MEANS) + line("Standard deviation", SDS),
    "an unknown statistic": line("Mean", MEANS) + line("Streuung", SDS),
    "another language": line("Media", MEANS) + line("DE", SDS),
}


@pytest.mark.parametrize("form", UNDER)
def test_rows_under_the_table(tmp_path, form):
    data = read_text(tmp_path, TABLE + UNDER[form])
    assert_grid(data)
    assert list(data.ids) == [f"M{i}" for i in range(1, 9)]
    assert any("Summary rows" in note and " 10" in note for note in data.notes)


@pytest.mark.parametrize("form", UNDER)
def test_the_option_keeps_them(tmp_path, form):
    table = read_text(tmp_path, TABLE + UNDER[form], keep_summaries=True, columns=tuple(NAMES)).table
    assert table.n_rows == 8 + UNDER[form].count("\n")


@pytest.mark.parametrize(
    "source",
    [
        pd.concat([FRAME, FRAME.agg(["mean", "std"])]),
        pd.concat([FRAME, FRAME.describe()]),
        pd.concat([FRAME[:4], FRAME[:4].agg(["mean"]), FRAME[4:], FRAME[4:].agg(["mean"])]),
        np.vstack([GRID, MEANS]),
        np.vstack([GRID, SUMS]),
    ],
)
def test_frames_and_arrays(source):
    assert_grid(read(source, Request()))
    assert load_table(source, Request(keep_summaries=True)).n_rows == len(source)


def test_workbooks_and_packages(tmp_path):
    frame = pd.concat([FRAME[:4], FRAME[:4].agg(["mean"]), FRAME[4:]]).fillna(77).reset_index(names="id")
    frame["id"] = frame["id"].astype(str)
    frame.to_excel(tmp_path / "a.xlsx", index=False)
    pyreadstat.write_sav(frame, str(tmp_path / "a.sav"), missing_ranges={name: [77] for name in NAMES})
    for name, missing in (("a.xlsx", ("77",)), ("a.sav", ())):
        data = read(tmp_path / name, Request(missing=missing))
        assert_grid(data)
        assert data.missing_codes == {"77": 3}
        assert load_table(tmp_path / name, Request(keep_summaries=True)).n_rows == 9


def test_a_fault_is_named_by_its_row_in_the_frame():
    frame = pd.concat([FRAME.agg(["mean"]), FRAME.replace(44.0, np.inf)])
    with pytest.raises(DataError, match="row 9"):
        read(frame, Request())


def test_the_python_functions_take_the_option():
    frame = pd.concat([FRAME, FRAME.agg(["mean"])])
    assert gsrun.cy(frame, degree=1).to_dict()["n_individuals"] == 8
    assert gsrun.cy(frame, degree=1, keep_summaries=True).to_dict()["n_individuals"] == 9


@pytest.mark.parametrize("group", ["SD", "N", "std", "50%"])
@pytest.mark.parametrize("order", ["aaaabbbb", "bbbbaaaa", "babababa"])
def test_a_group_named_like_a_statistic(tmp_path, group, order):
    rows = wide("{i},{v}").splitlines(True)
    text = "".join(
        f"{group if kind == 'a' else 'other'},{row}" for kind, row in zip(order, rows, strict=True)
    )
    under = line("Mean,", MEANS) + line("SD,", SDS)
    assert_grid(read_text(tmp_path, "strain," + HEADER + text + under))


def test_an_individual_whose_id_was_forgotten_stays():
    rng = np.random.default_rng(4)
    for decimals, spread in [(0, 0.6), (0, 2), (1, 0.3), (1, 2)] * 50:
        n = rng.integers(4, 40)
        values = (20 + np.arange(4) + spread * (rng.normal(size=(n, 1)) + rng.normal(size=(n, 4)) / 2)).round(
            decimals
        )
        columns = {"id": [*(f"M{i}" for i in range(1, n)), ""], **dict(zip(NAMES, values.T, strict=True))}
        assert load_table(columns, Request()).n_rows == n
