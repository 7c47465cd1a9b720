"""Each stage of the reader alone."""

import math

import numpy as np
import pytest

from gsrun.data.formats.decode import decode, split_lines
from gsrun.data.locate.locate import locate
from gsrun.data.locate.split import choose_delimiter, split_rows
from gsrun.data.table.column import TextColumn, factorize
from gsrun.data.table.dates import parse_dates
from gsrun.data.table.errors import DataError
from gsrun.data.table.gaps import far_codes
from gsrun.data.table.names import find_series, is_id_name, is_time_name
from gsrun.data.table.numbers import parse_number, uses_decimal_comma


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_decoding(encoding, end):
    assert split_lines(decode(f"Größe 1{end}2 3".encode(encoding)).body) == ["Größe 1", "2 3"]


@pytest.mark.parametrize(
    ("text", "delimiter"),
    [
        ("1 2 3\n4 5 6", None),
        ("1,5 2,5\n3,5 4,5", None),
        ("1,5;2,5\n3,5;4,5", ";"),
        ("1, 2, 3\n4, 5, 6", ","),
        ("1\t\t3\n4\t5\t6", "\t"),
        ("Rat 1,2,3\nRat 2,5,6", ","),
        ("A title, with a comma\n1 2 3\n4 5 6", None),
        ('"Smith, J" 2 3\n"Lee, K" 5 6', None),
        ("sep=|\n1|2", "|"),
    ],
)
def test_delimiter(text, delimiter):
    assert choose_delimiter(text.split("\n")) == delimiter


def test_quoted_cells_span_lines_and_a_stray_quote_does_not():
    rows = split_rows(['a,"b', 'c",1', '5" tall,2', "", "d,3"], ",")
    assert list(rows) == [(1, ["a", "b\nc", "1"]), (3, ['5" tall', "2"]), (5, ["d", "3"])]


def test_locating_the_table():
    found = locate(list(split_rows(["Title,,,", ",a,b,", ",1,2,", ",3,4,", "Source: us,,,"], ",")), None)
    assert found.header.names == ["a", "b"]
    assert found.rows == [(3, ["1", "2"]), (4, ["3", "4"])]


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
