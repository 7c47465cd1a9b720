"""Files as people save them, and the refusals."""

import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from gsrun.data.formats.catalogue import EXAMPLES
from gsrun.data.layouts.offer import best_guess
from gsrun.data.read import load_table, read
from gsrun.data.table.errors import DataError, GsrunError, OptionError
from gsrun.data.table.request import Request
from tests.data.samples import GRID, assert_grid, long, read_text, wide

NAMED = "id,w1,w2,w3,w4\n"
ROWS = wide("M{i},{v}")
SPACED = wide(delimiter=" ", gap=".")

SAME = {
    "ctrl-z": SPACED.replace("\n", "\r\n") + "\x1a",
    "prose as wide as the table": "Ramus height rhesus monkeys\n" + SPACED,
    "prose one word short": "Rhesus monkey growth\n" + SPACED,
    "prose with a number": "Study 12 of 1985\n" + SPACED,
    "doses before the visits": "".join(
        f"{10 * (i % 2)} {row}" for i, row in enumerate(SPACED.splitlines(True))
    ),
    "unlabelled totals": wide() + ",".join(f"{total:.1f}" for total in np.nansum(GRID, axis=0)) + "\n",
    "minus one for a gap": wide(gap="-1"),
    "times with exponents": "id,1E+00,2,3.0E+00,4\n" + ROWS,
    "title with a year": "Monkeys 1985\n\n" + SPACED,
    "comments": "# 1 2 3 4\n" + SPACED + "# end\n",
    "comment over a header": "# made, by, me, in, May\n" + NAMED + ROWS,
    "error value first": wide(gap="#N/A"),
    "sep line": "sep=;\n" + wide(delimiter=";").replace(".", ","),
    "metadata": "Study,12\nExported,2021-03-04\n\n" + NAMED + ROWS,
    "padded metadata": "Study,12,,,\nDate,2021-03-04,,,\n" + NAMED + ROWS,
    "units": NAMED + ",mm,mm,mm,mm\n" + ROWS,
    "spaced units": "id w1 w2 w3 w4\n- (mm) (mm) (mm) (mm)\n" + wide("M{i} {v}", " "),
    "two-row header": "Monkey,Week,,,\n,1,2,3,4\n" + ROWS,
    "spanning title": ",Height,,,\n" + NAMED + ROWS,
    "totals": NAMED + ROWS + "Mean,26,32,36,41\nSD,1,2,2,2\n",
    "means of each group": NAMED + ROWS.replace("M5", "Mean,26,32,36,41\nSD,1,2,2,2\nM5") + "Mean,1,2,3,4\n",
    "means on top": NAMED + "n,7,7,8,7\nAverage,26,32,36,41\n" + ROWS,
    "means among numbered rows": wide("{i},{v}").replace("\n5,", "\nMean (girls),26,32,36,41\n5,"),
    "means beside the ids": "sex," + NAMED + wide("{s},{i},{v}").replace("M,5", "F mean,,26,32,36,41\nM,5"),
    "means without ids": wide("F,{v}").replace("F,NA", "Mean,1,2,3,4\nF,NA") + "Mean,1,2,3,4\n",
    "a class called average": "size," + NAMED + wide("{s},{i},{v}").replace("M,", "Average,"),
    "such a class without ids": wide("{s},{v}").replace("M,", "Average,"),
    "a horse's name": NAMED + ROWS.replace("M5", "Mean Machine"),
    "initials": NAMED + ROWS.replace("M5", "SD"),
    "long, with subtotals": "id,t,y\n" + re.sub(r"(?m)^(M\d),4.*", r"\g<0>\n\1 Average,2.5,35", long()),
    "long, each id once": "id,t,y\n" + re.sub(r"(?m)^M\d(?=,[34])|^M[^5](?=,2)", "", long()),
    "visits named in words": "first year,second year,third year,last year\n" + wide(),
    "footnote": NAMED + ROWS + "\nNA = not seen in 1985\n",
    "header twice": NAMED + ROWS.replace("M5", NAMED + "M5"),
    "ruled": "id w1 w2 w3 w4\n-- --- --- --- ---\n" + wide("M{i} {v}", " "),
    "margins": ",,id,w1,w2,w3,w4,,\n" + wide(",,M{i},{v},,"),
    "row names": "w1 w2 w3 w4\n" + wide('"{i}" {v}', " "),
    "row names and letters": "a b c d\n" + wide("M{i} {v}", " "),
    "write.csv": '"","V1","V2","V3","V4"\n' + wide('"{i}",{v}'),
    "pandas index": ",1,2,3,4\n" + wide("{i},{v}"),
    "numbers over numbered rows": "id,1,2,3,4\n" + wide("{i},{v}"),
    "id and code": wide("{i}0{i},{g},{v}"),
    "hash ids": NAMED + wide("#{i},{v}"),
    "text at the end": wide("{v},{s}"),
    "covariates": "id,sex,age,w1,w2,w3,w4,total\n" + wide("{i},{g},3{i},{v},13{i}"),
    "unnumbered names": "subject,group,a,b,c,d\n" + wide("{i},{g},{v}"),
    "long": "monkey,age,height\n" + long(),
    "long, no header": long(),
    "long, no header, all numbers": long("{i},{t},{v}"),
    "long, odd names": "a,b,c\n" + long("{v},M{i},{t}"),
    "long, all numbers": "Reaction,Days,Subject\n" + long("{v},{t},30{i}"),
    "long, unnamed id": "Orchard,age,girth\n" + long("{i},{t},{v}"),
    "long, with a sex": "id,sex,t,y\n" + long("{i},{s},{t},{v}"),
    "long, visits as text": "id,visit,y\n" + long("{i},Week {t},{v}"),
}


@pytest.mark.parametrize("form", SAME)
def test_forms_of_one_table(tmp_path, form):
    data = read_text(tmp_path, SAME[form])
    assert_grid(data)
    assert data.planned.tolist() == [1, 2, 3, 4]
    assert all(note.isascii() for note in data.notes)


REFUSED = {
    "a title that sounds like names": ("Rhesus Monkey Ramus Height\n" + SPACED, "Monkey.*--header no"),
    "words in most of a visit": (re.sub(r"(?m)^2[67]\.\d", "absent", SPACED), "'absent'"),
    "a visit without its name": ("id,,w2,w3,w4\n" + ROWS, "column 2.*--times"),
    "short row": (SPACED + "1 2 3\n", "line 9"),
    "short first row": ("25.1 29.2\n" + SPACED, "line 1"),
    "long row": (wide() + "25,30,35,40,45\n", "line 9.*'45'"),
    "short named row": (NAMED + ROWS + "M9,25.5\n", "line 10"),
    "letter in the first row": (SPACED.replace("25.2", "2S.2"), "'2S.2' on line 1"),
    "letter in the last row": (NAMED + ROWS + "M9,x,y,z,40\n", "line 10"),
    "all censored": (wide("ND,{v}"), "'ND'"),
    "infinite": (SPACED.replace("37.0", "inf"), "'inf' on line 2, column 3"),
    "times on top": ("8 10 12 14\n" + SPACED, "--header"),
    "screening": ("screening,week1,week2,week3\n" + wide(), "screening.*--times"),
    "tables side by side": ("id,1,2,3,4,,id,1,2,3,4\n" + wide("M{i},{v},,F{i},{v}"), "comes twice"),
    "an id forgotten": ("id,t,y\n" + re.sub(r"(?m)^M\d(?=,[34])|^M[^5](?=,2)|^M7", "", long()), "is empty"),
    "long, under odd names": (
        "run,conc,density\n" + "".join(f"{1 + i // 8},{1 + i % 4},{2 + i / 10}\n" for i in range(32)),
        "run repeats.*--time",
    ),
    "one series": ("days,weight\n" + "".join(f"{i * i}.5,{30 + i}.2\n" for i in range(9)), "days is named"),
    "two stems": ("h1,h2,w1,w2\n" + wide(), "--columns"),
    "a visit without a unit": ("week1,week2,week3,visit9\n" + wide(), "visit9"),
    "unlike first": (wide("150{i}.5,{v}"), "--columns"),
    "unlike last": (wide("{v},{g}"), "--columns"),
    "long tie": ("".join(sorted(long("{t},{i},{v}").splitlines(True))), "--id, --time and --value"),
    "two outcomes": ("id,age,a,b\n" + long("{i},{t},{v},{v}1"), "--value"),
    "no id": ("id,t,y\n" + long() + ",5,40\n", "id on line 31"),
    "header only": (NAMED, "no data"),
    "one row": ("1.5 2.5 3.5\n", "one individual"),
    "constant": ("5 5 5\n" * 4, "vary"),
    "binary": (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary"),
    "broken workbook": (b"PK\x03\x04 broken", "workbook"),
    "too wide": (("1 " * 2001 + "\n") * 3, "2,000"),
}


@pytest.mark.parametrize("form", REFUSED)
def test_refusals(tmp_path, form):
    text, pattern = REFUSED[form]
    with pytest.raises(GsrunError, match=pattern):
        read_text(tmp_path, text)


@pytest.mark.parametrize(
    ("form", "options"),
    [
        ("times on top", {"header": True}),
        ("screening", {"times": (0, 1, 2, 3)}),
        ("unlike first", {"columns": ("2-5",)}),
        ("two outcomes", {"value": "A"}),
        ("all censored", {"columns": ("2", "3", "4", "5")}),
    ],
)
def test_the_named_option_settles_it(tmp_path, form, options):
    assert_grid(read_text(tmp_path, REFUSED[form][0], **options))


@pytest.mark.parametrize("form", ["screening", "two stems", "long tie", "two outcomes", "unlike last"])
def test_the_best_guess_never_refuses(tmp_path, form):
    (tmp_path / "a").write_text(REFUSED[form][0])
    roles = best_guess(load_table(tmp_path / "a", Request()), Request(id=("nowhere",)))
    assert roles.guessed
    assert roles.measurements or (roles.id and roles.time and roles.value)


@pytest.mark.parametrize(
    "centres",
    [(3.4, 10, 12.5, 14.5), (1, 10, 100, 1000), (0, 50, 30, 10), (50, 75, 87, 96), (100, 60, 50, 45)],
)
def test_steep_curves_keep_their_first_visit(centres):
    grid = np.round(np.array(centres) * np.random.default_rng(1).normal(1, 0.08, (20, 4)), 1)
    assert_grid(read(grid, Request()), grid)


def test_missing_codes(tmp_path):
    text = wide(gap="9999")
    data = read_text(tmp_path, text)
    assert_grid(data)
    assert data.missing_codes == {"9999": 3}
    assert "9999" in data.notes[0]
    assert read_text(tmp_path, text, missing=("none",)).value_range[1] == 9999
    assert read_text(tmp_path, wide(gap="ND"), missing=("nd",)).missing_codes == {"ND": 3}


def test_an_individual_with_no_value_is_named(tmp_path):
    data = read_text(tmp_path, NAMED + "007,,,,\n" + wide("00{i}1,{v}") + "009,,,,\n")
    assert [name for name, _ in data.left_out] == ["007", "009"]
    assert data.ids[0] == "0011"
    assert_grid(data)


def test_a_long_file_in_any_order(tmp_path):
    data = read_text(tmp_path, "id,t,y\n" + "".join(reversed(long().splitlines(True))) + "M1,9,\n")
    assert data.planned.tolist() == [1, 2, 3, 4, 9]
    assert list(data.ids) == [f"M{i}" for i in range(8, 0, -1)]
    np.testing.assert_array_equal(data.grid[:, :4], GRID[::-1])


def test_own_times_are_never_spread_into_a_matrix():
    times = np.arange(60.0)
    data = read({"id": times // 3, "age": times, "y": np.sqrt(times)}, Request())
    assert data.planned is None and data.grid is None


def test_repeats(tmp_path):
    data = read_text(tmp_path, "id,t,y\n" + long() + "M2,3,37.5\n")
    assert data.repeated == ("M2", 3) and data.grid is None


def test_dates(tmp_path):
    text = "id,seen,born,y\n" + long("M{i},{day}/01/2020,31/12/2019,{v}")
    assert read_text(tmp_path, text, time="seen", origin="born", time_unit="weeks").planned.tolist() == [
        1,
        2,
        3,
        4,
    ]
    assert read_text(tmp_path, text).planned.tolist() == [0, 7, 14, 21]


def test_a_header_of_times_out_of_order(tmp_path):
    assert_grid(read_text(tmp_path, "id,4,3,2,1\n" + ROWS), GRID[:, ::-1])


def test_what_stands_beside_an_id_holds_for_that_individual_alone(tmp_path):
    text = re.sub(r"(?m)^M\d,.(?=,[34])|^M[^5],.(?=,2)", ",", long("M{i},{s},{t},{v}")).replace("M2,F", "M2,")
    data = read_text(tmp_path, "id,sex,t,y\n" + text)
    sexes = data.covariate("sex").codes[data.visits.row]
    assert sexes[data.visits.individual < 3].tolist() == [1] * 3 + [-1] * 4 + [1] * 3
    assert "id and sex" in data.notes[0]


def test_visits_with_names(tmp_path):
    text = long("M{i},<{t}>,{v}")
    for t, label in enumerate(["Baseline", "Day 10", "Week 2", "End"], 1):
        text = text.replace(f"<{t}>", label)
    for lines in (text, "".join(reversed(text.splitlines(True)))):
        with pytest.raises(DataError, match=r"--times.*'Baseline', 'Day 10', 'Week 2' and 'End'"):
            read_text(tmp_path, "id,visit,y\n" + lines)
        data = read_text(tmp_path, "id,visit,y\n" + lines, times=(0, 10, 14, 30))
        assert data.planned.tolist() == [0, 10, 14, 30]
        assert_grid(data, GRID if lines is text else GRID[::-1])
    with pytest.raises(OptionError, match="4 labels"):
        read_text(tmp_path, "id,visit,y\n" + text, times=(0, 10, 14))


@pytest.mark.parametrize("options", [{"where": ("visit!=Extra",)}, {"missing": ("Extra",)}])
def test_an_unplanned_visit_can_be_left_out(tmp_path, options):
    assert_grid(read_text(tmp_path, "id,visit,y\n" + long("M{i},Week {t},{v}") + "M1,Extra,30\n", **options))


@pytest.mark.parametrize(
    ("text", "noted"),
    [(wide(gap="0"), True), (wide("0,{v}"), False), ("0 1 2\n1 2 3\n2 0 3\n1 3 3\n", False)],
)
def test_zeros_that_may_be_gaps(tmp_path, text, noted):
    data = read_text(tmp_path, text, header=False, columns=("1-3",))
    assert data.value_range[0] == 0 and any("--missing 0" in note for note in data.notes) == noted


def test_ids_that_differ_only_in_case(tmp_path):
    data = read_text(tmp_path, "id,t,y\n" + long().replace("M2,3", "m2,3"))
    assert data.n_individuals == 9 and any("'M2' and 'm2'" in note for note in data.notes)


def test_an_id_in_two_groups(tmp_path):
    options = {"id": ("id",), "time": "t", "value": "y", "group": "arm"}
    reused = read_text(tmp_path, "id,arm,t,y\n" + long("{i},a,{t},{v}") + long("{i},b,{t},{v}"), **options)
    assert (reused.n_individuals, reused.ids[0]) == (16, "a/1")
    crossed = read_text(tmp_path, "id,arm,t,y\n" + long("{i},a,{t},{v}") + long("{i},b,1{t},{v}"), **options)
    assert crossed.n_individuals == 8
    assert all("--id arm,id" in data.notes[0] for data in (reused, crossed))


def test_where_and_transform(tmp_path):
    text = "id,sex,w1,w2,w3,w4\n" + wide("{i},{s},{v}")
    data = read_text(tmp_path, text, where=("sex=m", "id!=1"), transform="log")
    assert_grid(data, np.log(GRID[2::2]))
    assert data.value_name == "log(value)"
    with pytest.raises(DataError, match=r"line 3, column 5 \(w3\)"):
        read_text(tmp_path, text.replace("37.0", "0"), transform="log")
    with pytest.raises(OptionError, match="'M' and 'F'"):
        read_text(tmp_path, text, where=("sex=x",))


def test_covariates(tmp_path):
    text = "id,arm,dose,kg,w1,w2,w3,w4\n" + wide("{i},{s},{g}{i},3.{i},{v}")
    text = text.replace("3.2,", "-99,", 1).replace("F,12", "null,2").replace("F,14", "F,l4")
    data = read_text(tmp_path, text, covariates=("kg", "time"), time_optional=True, value="value")
    assert data.covariate("arm").levels == ("F", "M", "null")
    assert np.isnan(data.covariate("kg").numbers[1]) and data.covariate("kg").notes
    assert data.covariate("id", categorical=True).codes.tolist() == list(range(8))
    with pytest.raises(DataError, match="'l4' on line 5"):
        data.covariate("dose")


def test_a_formula_needs_no_time():
    frame = {"g": [1, 1, 1, 2, 2, 2], "x": [0.3, 0.1, 0.7, 0.2, 0.9, 0.5], "y": [1.0, 2, 3, 4, 5, 7]}
    data = read(frame, Request(id=("g",), value="y", covariates=("x",), time_optional=True))
    assert not data.has_time and data.visits.time.tolist() == [0, 1, 2, 0, 1, 2]


def test_arrays_and_frames():
    frame = pd.DataFrame(GRID, columns=[8, 10, 12, 14], index=pd.Index(list("abcdefgh"), name="id"))
    for source in (GRID, GRID.tolist(), np.ma.masked_invalid(GRID), frame, frame.astype("Float64")):
        assert_grid(read(source, Request()))
    assert read(frame, Request()).planned.tolist() == [8, 10, 12, 14]
    assert read(pd.DataFrame(GRID), Request()).planned.tolist() == [1, 2, 3, 4]
    melted = frame.reset_index().melt("id", var_name="day")
    melted["day"] = pd.Timestamp("2020-01-01") + pd.to_timedelta(melted["day"].astype(int), "D")
    assert_grid(read(melted.astype({"id": "category"}), Request()))


def test_unknown_names(tmp_path):
    with pytest.raises(OptionError, match="Did you mean 'Ramus height'") as caught:
        read_text(tmp_path, "id,t,Ramus height\n" + long(), value="hieght")
    assert caught.value.option == "value"
    for source, pattern in ((tmp_path, "folder"), (tmp_path / "x", "no file"), ("example:x", "monkeys")):
        with pytest.raises(DataError, match=pattern):
            read(source, Request())


def test_a_file_over_the_limit_is_not_opened(tmp_path):
    with (tmp_path / "big").open("wb") as file:
        file.truncate(2**30 + 1)
    with pytest.raises(DataError, match="1 GiB"):
        read(tmp_path / "big", Request())


@pytest.mark.parametrize("name", EXAMPLES)
def test_examples(name):
    assert load_table(f"example:{name}", Request()).credit


def test_small_files_need_only_numpy():
    code = (
        "import sys, gsrun.data.write.store, gsrun.data.formats.catalogue; assert 'numpy' not in sys.modules;"
        "from gsrun.data.read import read; from gsrun.data.table.request import Request;"
        "import gsrun.data.write.save;"
        "read('example:dental', Request());"
        "assert not {'pandas', 'python_calamine', 'pyreadstat', 'openpyxl'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_best_guess_of_time_is_the_column_that_runs_forward():
    roles = best_guess(load_table("example:growth-simulated", Request()), Request())
    assert (roles.time.name, roles.value.name) == ("height", "fev")
