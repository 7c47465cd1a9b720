"""Cells as numbers, dates, times and names."""

import math

import numpy as np
import pytest

from gsrun.data.table.column import TextColumn, factorize
from gsrun.data.table.dates import parse_dates
from gsrun.data.table.errors import DataError
from gsrun.data.table.gaps import far_codes
from gsrun.data.table.names import find_series, is_id_name, is_time_name
from gsrun.data.table.numbers import parse_number, uses_decimal_comma
from gsrun.data.table.schedule import read_schedule


@pytest.mark.parametrize(("text", "number"), [("1D3", 1000), ("−2", -2), ("1,234.5", 1234.5), ("２.５", 2.5)])
def test_numbers(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize("text", ["1_000", "inf", "1e999", "39.O", "1,5", "0x10"])
def test_not_numbers(text):
    assert math.isnan(parse_number(text))


@pytest.mark.parametrize("texts", [["1,234", "2,345"], ["1,5", "1.234"]])
def test_doubtful_decimal_marks(texts):
    with pytest.raises(DataError, match="--decimal"):
        uses_decimal_comma([texts], ";")


def test_dates():
    days, order = parse_dates(
        ["01/02/2020", "13/02/2020", "2020-02-14 12:00", "15 Feb 2020", "Feb 16, 2020"], None
    )
    assert order == "dmy"
    assert np.diff(days).tolist() == [12, 1.5, 0.5, 1]
    with pytest.raises(DataError, match="--date-order"):
        parse_dates(["01/02/2020", "03/02/2020"], None)


@pytest.mark.parametrize(
    ("names", "times"),
    [
        ("FEV1_6 FEV1_12", (6, 12)),
        ("8y 10y", (8, 10)),
        ("week-1 week-2", (1, 2)),
        ("day-1 day0 day1", (-1, 0, 1)),
        ("1week 2weeks", (1, 2)),
        ("t0.5 t1.5", (0.5, 1.5)),
        ("distance.8 distance.10", (8, 10)),
        ("-2 -1", (-2, -1)),
    ],
)
def test_times_in_names(names, times):
    assert find_series(names.split())[0].numbers == times


def test_role_names():
    assert all(map(is_id_name, ["ID", "Subject", "Monkey ID", "patient_no", "SubjectID", "USUBJID"]))
    assert not any(map(is_id_name, ["plant height", "lipid", "visit_id", "rat1"]))
    assert all(map(is_time_name, ["Days", "age_years", "Time (h)"]))
    assert not any(map(is_time_name, ["reaction time", "week4", "gain (g/day)", "birth date"]))


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        ([20, 30, 9999, -99], {9999, -99}),
        ([20, 90, 99], set()),
        ([0, 5000, -999], {-999}),
        ([-80, 50, -99], set()),
        ([0, 1, -1], set()),
        ([20, 30, 99, 9999], {99, 9999}),
    ],
)
def test_codes_that_lie_far_off(values, codes):
    assert set(far_codes(np.array(values, dtype=float))) == codes


@pytest.mark.parametrize("keys", [[5, 5, 7, 9], [9, 9, 5, 7], [1e9, 1e9, 0.5, 3], [10**12, 10**12, 1, 2]])
def test_codes_follow_first_appearance(keys):
    codes, first = factorize(np.array(keys))
    assert (codes.tolist(), first.tolist()) == ([0, 0, 1, 2], [0, 2, 3])


def test_text_that_looks_like_one_number_stays_apart():
    assert TextColumn.of("id", 1, ["007", "7", "1E3", "1000"]).groups[0].tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("labels", "times", "unit"),
    [
        ("Baseline|Week 2|Week 4", (0, 2, 4), "weeks"),
        ("BL|D3|W1|M1", (0, 3, 7, 30.4375), "days"),
        ("wt_baseline|wt_wk2|wt_3mo", (0, 2, 3 * 30.4375 / 7), "weeks"),
        ("Birth|6 months|2 years", (0, 6, 24), "months"),
        ("0 min|30 min|2 h", (0, 30, 120), "minutes"),
        ("baseline_arm_1|week_4_arm_1|week_4_arm_2", (0, 4, 4), "weeks"),
        ("0:00:00|0:45:00|1:30:00", (0, 0.75, 1.5), "hours"),
        ("Nov-18|Dec-18|Feb-19", (1, 2, 4), "months"),
    ],
)
def test_labels_as_times(labels, times, unit):
    schedule = read_schedule(labels.split("|"))
    assert schedule.times == pytest.approx(times) and schedule.unit == unit


@pytest.mark.parametrize(
    "labels",
    [
        "Baseline|Week 0|Week 1",
        "Baseline|Visit 2|Visit 3",
        "baseline|age8|age10",
        "h1|h2|w1|w2",
        "30m|1h|2h",
        "Jan-26|Feb-02",
    ],
)
def test_labels_that_leave_a_doubt(labels):
    assert read_schedule(labels.split("|")) is None
