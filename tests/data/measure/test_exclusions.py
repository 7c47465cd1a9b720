"""Leaving out an individual or a value is the same as never having had it."""

import io

import numpy as np
import pandas as pd
import pytest

from gsrun.data.table.errors import OptionError
from gsrun.data.write.save import filled_file, stacked_file
from tests.data.samples import read_text

IDS = ["a@2", "b, c", "a", "-4", "e"]
VALUES = np.array([[1, 2.5, 3], [2, 3.5, 5], [2, 45, 6], [3, 4.5, np.nan], [1, 1.5, 4]])
WIDE = pd.DataFrame(VALUES, pd.Index(IDS, name="id"), ["t1", "t2", "t3"]).to_csv()
LONG = pd.DataFrame({"id": np.repeat(IDS, 3), "time": [1, 2, 3] * 5, "y": VALUES.ravel()}).to_csv(index=False)
either_layout = pytest.mark.parametrize("text", [WIDE, LONG], ids=["wide", "long"])


@either_layout
def test_ids_may_hold_commas_and_at_signs(tmp_path, text):
    data = read_text(tmp_path, text, exclude=("a@2", "b, c@3", "a@2.0", "a@2"))
    assert list(data.ids) == IDS[1:]
    assert data.left_out == (("a@2", "excluded on request"),)
    np.testing.assert_array_equal(data.grid, [[2, 3.5, np.nan], [2, np.nan, 6], *VALUES[3:]])
    assert (data.n_observations, data.value_range) == (9, (1, 6))
    assert [(each.id, each.time) for each in data.excluded] == [("a@2", None), ("b, c", 3), ("a", 2)]


@pytest.mark.parametrize(
    ("exclude", "message"),
    [
        (("a,e",), "no individual 'a,e'.*once for each"),
        (("z@1",), "no individual 'z'"),
        (("a@two",), "as a number"),
        (("-4@3",), "only at 1 and 2"),
        (("a@2.01",), "no value at time 2.01"),
        (tuple(IDS[1:]), "at least two"),
    ],
)
def test_what_is_not_there_is_refused(tmp_path, exclude, message):
    with pytest.raises(OptionError, match=message):
        read_text(tmp_path, LONG, exclude=exclude)


def test_a_mistyped_time_goes_with_its_value(tmp_path):
    data = read_text(tmp_path, LONG.replace("e,3,", "e,30.123456,"), exclude=("e@30.12",))
    assert data.planned.tolist() == [1, 2, 3]


def test_an_excluded_zero_does_not_stop_the_logarithm(tmp_path):
    data = read_text(tmp_path, LONG.replace("45.0", "0"), exclude=("a@2.0",), transform="log")
    np.testing.assert_allclose(data.grid, np.log(np.where(VALUES == 45, np.nan, VALUES)))
    assert data.value_name == "log(y)"


@either_layout
def test_saved_data_keep_what_was_excluded(tmp_path, text):
    data = read_text(tmp_path, text, exclude=("a@2.0", "e"))
    filled = np.nan_to_num(data.grid, nan=7)
    saved = read_text(tmp_path, filled_file(data, filled, ".csv"), "saved.csv")
    np.testing.assert_array_equal(saved.grid, np.nan_to_num(VALUES, nan=7))
    stacked = pd.read_csv(io.BytesIO(stacked_file(data, [filled])))
    assert (stacked == 45).sum(axis=1).groupby(stacked[".imp"]).sum().tolist() == [1, 1]
