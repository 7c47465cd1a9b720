"""Dates that come as numbers must give the times that dates give, or be refused."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from gsrun.data.read import read
from gsrun.data.table.errors import DataError, OptionError
from gsrun.data.table.names import is_date_name
from gsrun.data.table.request import Request
from gsrun.data.write.save import filled_file
from tests.data.samples import GRID, assert_grid, read_text

ROLES = {"id": ("id",), "value": "y"}


def visits():
    """GRID's individuals enter 17 days apart, aged 70 days, and come every 28 days."""
    frame = pd.DataFrame(GRID).stack().dropna().rename_axis(["id", "visit"]).reset_index(name="y")
    frame["born"] = pd.Timestamp("2018-10-01") + pd.to_timedelta(17 * frame["id"], unit="D")
    frame["date"] = frame["born"] + pd.to_timedelta(70 + 28 * frame.pop("visit"), unit="D")
    return frame.assign(id="M" + frame["id"].astype(str))


def counted(frame, origin="1899-12-30", per_day=1):
    days = frame[["born", "date"]].to_numpy().astype("datetime64[D]") - np.datetime64(origin)
    born, date = days.astype(float).T * per_day
    return frame.assign(born=born, date=date)


def csv(frame):
    return frame.to_csv(index=False, float_format="%.15g")


@pytest.mark.parametrize("origin", ["1899-12-30", "1904-01-01", "1960-01-01", "1970-01-01"])
@pytest.mark.parametrize("options", [{}, {"time_unit": "weeks"}, {"origin": "born", "time_unit": "years"}])
def test_counts_of_days_are_dates(tmp_path, origin, options):
    dated = read_text(tmp_path, csv(visits()), time="date", **ROLES, **options)
    data = read_text(tmp_path, csv(counted(visits(), origin)), time="date", **ROLES, **options)
    assert (data.planned.tolist(), data.time_name) == (dated.planned.tolist(), dated.time_name)
    assert_grid(data, dated.grid)
    assert any("read as dates" in note for note in data.notes)


def test_under_another_name_the_user_decides(tmp_path):
    text = csv(counted(visits())).replace("date", "seen")
    data = read_text(tmp_path, text, time="seen", **ROLES)
    assert data.visits.time.min() == 43444 and any("--time-unit days" in note for note in data.notes)
    assert read_text(tmp_path, text, time="seen", time_unit="days", **ROLES).planned.tolist() == [
        0,
        28,
        56,
        84,
    ]


def test_small_numbers_stay_times_under_any_name(tmp_path):
    text = csv(counted(visits(), "2018-12-01"))
    assert read_text(tmp_path, text, time="date", time_unit="weeks", **ROLES).visits.time.min() == 9


def test_large_numbers_under_a_dates_name_get_a_note(tmp_path):
    data = read_text(tmp_path, csv(counted(visits(), "1970-01-01", 86_400)), time="date", **ROLES)
    assert data.time_name == "date" and any("If they are dates" in note for note in data.notes)


def test_a_code_for_a_missing_date_hides_nothing(tmp_path):
    text = csv(counted(visits()[["id", "born", "date", "y"]])) + "M1,43391,99999,50\n"
    assert read_text(tmp_path, text, time="date", **ROLES).planned.tolist() == [0, 28, 56, 84]


@pytest.mark.parametrize("form", ["%Y%m%d", "%Y%m", "%y%m%d", "%d%m%y", "%m%d%y", "%d%m%Y", "%m%d%Y"])
@pytest.mark.parametrize("years_back", [0, 14, 19])
def test_packed_digits_are_refused(tmp_path, form, years_back):
    frame = visits()
    frame["date"] = (frame["date"] - pd.DateOffset(years=years_back)).dt.strftime(form).astype(int)
    with pytest.raises(DataError, match="2019-01-31"):
        read_text(tmp_path, csv(frame), time="date", **ROLES)


def test_counts_that_look_packed_are_settled_by_the_unit(tmp_path):
    text = "id,date,y\n" + "".join(f"M{i},{40501 + 7 * t},{i + t * t}\n" for i in range(5) for t in range(4))
    with pytest.raises(DataError, match="--time-unit days"):
        read_text(tmp_path, text)
    assert read_text(tmp_path, text, time_unit="days").planned.tolist() == [0, 7, 14, 21]


def test_an_origin_on_another_clock(tmp_path):
    frame = counted(visits()).assign(born=1.5e9)
    with pytest.raises(OptionError, match="born does not count days"):
        read_text(tmp_path, csv(frame), time="date", origin="born", **ROLES)


def test_added_rows_count_days_too(tmp_path):
    options = {"time": "date", "time_unit": "weeks", **ROLES}
    data = read_text(tmp_path, csv(counted(visits())), **options)
    saved = filled_file(data, pd.DataFrame(data.grid).fillna(30).to_numpy(), ".csv").decode()
    assert saved.splitlines()[4] == f"M0,30.0,43374,{43444 + 84}"


def test_names():
    assert all(map(is_date_name, ["Date", "visit_date", "VisitDate", "Messdatum", "date time", "fecha"]))
    assert not any(map(is_date_name, ["day", "age", "days since start date", "age at date"]))


@pytest.mark.parametrize(
    ("kind", "display", "origin", "per_day"),
    [
        ("dta", "%tdnn/dd/CCYY", "1960-01-01", 1),
        ("dta", "%-tdDD_Mon_CCYY", "1960-01-01", 1),
        ("dta", "%tcnn/dd/ccYY_hh:MM", "1960-01-01", 86_400_000),
        ("xport", "EURDFDD10.", "1960-01-01", 1),
        ("xport", "WORDDATE18.", "1960-01-01", 1),
        ("xport", "NLDATM30.", "1960-01-01", 86_400),
        ("sav", "MOYR8", "1582-10-14", 86_400),
        ("sav", "EDATE10", "1582-10-14", 86_400),
    ],
)
def test_a_packages_dates_in_any_display_format(tmp_path, kind, display, origin, per_day):
    frame = counted(visits(), origin, per_day).rename(columns={"date": "seen"})
    frame.loc[1, "born"] = None
    formats = dict.fromkeys(("seen", "born"), display)
    getattr(pyreadstat, f"write_{kind}")(frame, str(tmp_path / "a"), variable_format=formats)
    data = read(tmp_path / "a", Request(origin="born"))
    assert data.roles.time.text(0) == "2018-12-10"
    assert data.planned.tolist() == [70, 98, 126, 154]
    assert_grid(data)
