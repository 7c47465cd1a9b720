"""Lab sheets and exports: each gives the same grid, and its groups as ordinary columns."""

import numpy as np
import pytest

import gsrun
from gsrun.data.read import load_table, read
from gsrun.data.table.errors import AmbiguityError, DataError, OptionError
from gsrun.data.table.request import Request
from gsrun.data.write.save import filled_file
from tests.data.samples import GRID, assert_grid, long, read_text, wide

IDS = [f"R{i}" for i in range(1, 9)]
GROUPS, LITTERS = ["Ctl"] * 4 + ["Drug"] * 4, list("11223344")
SPANS = ["Ctl", "", "", "", "Drug", "", "", ""]
WEEKS = [0, 1, 2, 4]
HEADER = "id,Week 0,Week 1,Week 2,Week 4\n"
ROWS = wide("R{i},{v}", gap="").splitlines(True)


def lines(*rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def sideways(*headings, times=WEEKS):
    cells = np.where(np.isnan(GRID.T), "", GRID.T.astype(str))
    return lines(*headings, *([time, *row] for time, row in zip(times, cells, strict=True)))


def blocks(first, second, header=HEADER):
    return "".join([header, first, *ROWS[:4], second, *ROWS[4:]])


def redcap():
    rows = [["record_id", "redcap_event_name", "group", "weight", "visit_complete"]]
    for i, values in enumerate(GRID):
        rows.append([i + 1, f"enrolment_arm_{1 + i // 4}", GROUPS[i], "", ""])
        for event, value in zip(["baseline", "week_1", "week_2", "week_4"], values, strict=True):
            if not np.isnan(value):
                rows.append([i + 1, f"{event}_arm_{1 + i // 4}", "", value, len(rows) % 3])
    return lines(*rows)


GROUPED = {
    "a row of groups": sideways(["Week", *IDS], ["Group", *GROUPS], ["Litter", *LITTERS]),
    "spanning titles": sideways(["", *SPANS], ["Litter", *LITTERS], ["Week", *IDS]),
    "spanning titles alone": sideways(["Week", *SPANS]),
    "repeated titles": sideways(["Week", *GROUPS]),
    "numbered replicates": sideways(["", *SPANS], ["Week", *"12341234"]),
    "stems": sideways(["X", *(f"{group}:{i % 4 + 1}" for i, group in enumerate(GROUPS))]),
    "labels below": sideways(["Week", *IDS]) + lines(["Group", *GROUPS]),
    "blocks": blocks("Ctl,,,,\n", "Drug,,,,\n"),
    "blocks with means": blocks("Ctl\n", "Mean,26,32,36,41\n\nDrug:\n"),
    "blocks with headers": blocks("Ctl\n" + HEADER, "Drug\n" + HEADER, header=""),
    "blocks named in the corner": blocks("Ctl,0,1,2,4\n", "Drug,0,1,2,4\n", header=""),
    "litters within blocks": blocks("Ctl\nLitter 1\n", "Drug\nLitter 3\n")
    .replace("R3", "Litter 2\nR3")
    .replace("R7", "Litter 4\nR7"),
    "REDCap": redcap(),
}


@pytest.mark.parametrize("form", GROUPED)
def test_a_group_in_the_layout_is_a_column(tmp_path, form):
    data = read_text(tmp_path, GROUPED[form])
    assert_grid(data)
    assert data.planned.tolist() == WEEKS
    group = data.covariate("group")
    assert [group.levels[code] for code in group.codes[data.rows]] == GROUPS
    assert data.table.column("group") in data.roles.set_aside
    if "Litter" in GROUPED[form]:
        assert data.covariate("litter", categorical=True).codes.tolist() == [0, 0, 1, 1, 2, 2, 3, 3]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("form", GROUPED)
def test_saved_data_keep_their_layout(tmp_path, form, suffix):
    data, filled = read_text(tmp_path, GROUPED[form]), np.where(np.isnan(GRID), 30, GRID)
    again = read_text(tmp_path, filled_file(data, filled, suffix), f"b{suffix}")
    assert_grid(again, filled)
    assert (again.table.turn is None) == (data.table.turn is None) and list(again.ids) == list(data.ids)
    assert again.covariate("group").codes[again.rows].tolist() == [0] * 4 + [1] * 4


def test_only_the_gaps_of_a_transposed_file_change(tmp_path):
    text = GROUPED["spanning titles"]
    saved = filled_file(read_text(tmp_path, text), np.where(np.isnan(GRID), 30, GRID), ".csv").decode()
    assert saved.replace("30.0", "") == text


def test_a_formula_names_the_columns_of_a_transposed_file(tmp_path):
    (tmp_path / "a.csv").write_text(GROUPED["a row of groups"])
    fit = gsrun.mixed(tmp_path / "a.csv", formula="value ~ time + Group + (1 | id)")
    plain = gsrun.mixed(
        {"Group": GROUPS} | dict(zip(map(str, WEEKS), GRID.T, strict=True)),
        formula="value ~ time + Group + (1 | id)",
    )
    assert fit.loglik == pytest.approx(plain.loglik)


def fixed(cell):
    return " " * 6 if np.isnan(cell) else f"{cell:6}"


PLAIN = {
    "transposed": (sideways(["Woche", *IDS]), WEEKS, None),
    "transposed, labelled": (
        sideways(["", *IDS], times=["Baseline", "Day 3", "Week 1", "Week 2"]),
        [0, 3, 7, 14],
        None,
    ),
    "transposed, no header": (sideways(times=[0, 7, 14, 21]), [0, 7, 14, 21], None),
    "a plate reader": (
        sideways(
            ["Time", "T° 600", *(f"A{i}" for i in range(1, 9))], times=[f"{h}:00:00,37.0" for h in WEEKS]
        ),
        WEEKS,
        None,
    ),
    "a group before the times": ("arm,0,1,2,4\n" + wide("{g},{v}"), WEEKS, None),
    "times under a corner called Week": ("Week,0,1,2,4\n" + wide("{i},{v}"), WEEKS, None),
    "two rows of header": (",Day,,Week,\nid,0,3,1,2\n" + "".join(ROWS), [0, 3, 7, 14], None),
    "a title with a unit": (",Height (mm),,,\n" + HEADER + "".join(ROWS), WEEKS, "mm"),
    "per cent": ("id,Day 0,Day 1,Day 2,Day 4\n" + wide("R{i},{v}%", "%,", "").replace(",%", ","), WEEKS, "%"),
    "units between spaces": (
        "id 0 1 2 4\n" + wide("R{i} {v} mm", " mm ", ".").replace(". mm", "."),
        WEEKS,
        "mm",
    ),
    "month names": ("id,Nov 2018,Dec 2018,Jan 2019,March 2019\n" + "".join(ROWS), [0, 30, 61, 120], None),
    "fixed columns": (
        "".join(f"R{i}{''.join(map(fixed, row))}".rstrip() + "\n" for i, row in enumerate(GRID)),
        [1, 2, 3, 4],
        None,
    ),
    "a blank id": (HEADER + "".join(ROWS).replace("R3", ""), WEEKS, None),
}


@pytest.mark.parametrize("form", PLAIN)
def test_forms(tmp_path, form):
    text, times, unit = PLAIN[form]
    data = read_text(tmp_path, text)
    assert_grid(data)
    assert (data.planned.tolist(), data.value_unit) == (times, unit)


def test_months_count_days_or_whole_months(tmp_path):
    text = "id,born,seen,y\n" + long("R{i},Dec 2018,2019-0{t},{v}")
    assert read_text(tmp_path, text, origin="born").planned.tolist() == [31, 62, 90, 121]
    assert read_text(tmp_path, text, origin="born", time_unit="months").planned.tolist() == [1, 2, 3, 4]


def test_a_column_without_values_is_an_individual_left_out(tmp_path):
    data = read_text(tmp_path, sideways(["Week", *IDS]).replace("\n", ",\n").replace("R8,", "R8,R9"))
    assert [name for name, _ in data.left_out] == ["R9"]


def test_a_blank_id_is_its_rows_number(tmp_path):
    for options in ({}, {"id": ("id",)}):
        data = read_text(tmp_path, PLAIN["a blank id"][0], **options)
        assert data.ids[1:4] == ["R2", "3", "R4"] and "blank-id" in [note.kind for note in data.notes]


def test_imputed_values_carry_the_unit(tmp_path):
    data = read_text(tmp_path, PLAIN["per cent"][0])
    assert (
        "R1,25.2%,29.0%,33.6%,30.0%" in filled_file(data, np.where(np.isnan(GRID), 30, GRID), ".csv").decode()
    )


def test_a_dose_stays_a_category(tmp_path):
    data = read_text(
        tmp_path,
        "id,dose,week,y\n" + "".join(f"{row[:3]}{row[1]}0 mg,{row[3:]} g\n" for row in long().splitlines()),
    )
    assert data.value_unit == "g" and data.covariate("dose").levels[0] == "10 mg"


def test_codes_before_small_measurements():
    grid = np.random.default_rng(0).normal([2, 3, 4], 0.3, (9, 3)).round(1)
    assert_grid(read(np.column_stack([range(1, 10), [3, 1, 2, 2, 1, 3, 1, 2, 3], grid]), Request()), grid)


@pytest.mark.parametrize("header", ["", "id,V1,V2,V3\n", "who,1,2,3\n"])
def test_small_scores_are_no_codes_and_no_header(tmp_path, header):
    grid = np.array([[2, 4, 5], [1, 2, 3], [1, 1, 4], [3, 3, 5], [2, 2, 2], [1, 3, 4], [2, 3, 5]])
    options = {"header": True} if header else {}
    assert_grid(
        read_text(tmp_path, header + lines(*([f"R{i}", *row] for i, row in enumerate(grid))), **options), grid
    )


def test_a_long_file_of_numbers_with_times_of_its_own(tmp_path):
    random = np.random.default_rng(0)
    rows = [
        [i, f"{8 + j + i / 7:.2f}", 12 + i % 5 / 3, f"{random.normal(20, 4):.1f}"]
        for i in range(20)
        for j in range(4)
    ]
    data = read_text(tmp_path, lines(*rows))
    assert (data.n_individuals, data.roles.time.position, data.roles.value.position) == (20, 2, 4)


def outcomes(name, first, second, shift=0, count=None):
    others = [
        f"M{i + 1},{t + 1 + shift},{second},{value / 9:.1f}\n"
        for (i, t), value in np.ndenumerate(GRID)
        if value > 0
    ]
    return f"id,age,{name},y\n" + long(f"M{{i}},{{t}},{first},{{v}}") + "".join(others[:count])


DOUBTS = {
    "two outcomes": outcomes("measure", "a", "b"),
    "one measured seldom": outcomes("what", "weight", "height", count=2),
    "outcomes at other times": outcomes("what", "a", "b", shift=0.5),
    "outcomes as codes": outcomes("param", 1, 2).replace(",y", ",value"),
    "outcomes as blocks": "".join([HEADER, "Weight\n", *ROWS, "Length\n", *ROWS[::-1]]),
    "no header and no trend": "0,25.2,24.1,25.9\n7,24.3,25.6,24.8\n14,26.4,26.1,26.9\n21,24.4,25.1,24.2\n",
}


@pytest.mark.parametrize("form", DOUBTS)
def test_each_rival_can_be_chosen(tmp_path, form):
    with pytest.raises(AmbiguityError) as caught:
        read_text(tmp_path, DOUBTS[form])
    first = caught.value.rivals[0]
    assert len(caught.value.rivals) == 2 and len({len(row) for row in first.preview}) == 1
    [remedy] = first.remedies
    assert remedy in caught.value.remedies
    if remedy.option == "where":
        assert_grid(read_text(tmp_path, DOUBTS[form], where=(remedy.value,)))
    else:
        assert read_text(tmp_path, DOUBTS[form], layout="transposed").planned.tolist() == [0, 7, 14, 21]


@pytest.mark.parametrize(
    ("text", "pattern"),
    [
        (PLAIN["per cent"][0].replace("37.0%", "37.0 g"), "'37.0 g' on line 3, column 4 .* is in g"),
        (sideways(["Week", *IDS]).replace("37.0", "37.O"), r"'37.O' on line 4, column 3 \(R2\)"),
        (sideways(["Week", *IDS]) + sideways(), "side by side"),
        (sideways(["Week", *IDS], times=["", 1, 2, 4]), "gives no time"),
        ("id,8,10,12\n", "no data"),
        (HEADER, "no data"),
    ],
)
def test_refusals(tmp_path, text, pattern):
    with pytest.raises(DataError, match=pattern):
        read_text(tmp_path, text)


def test_the_option_overrules_the_evidence(tmp_path):
    (tmp_path / "a").write_text(sideways(["Week", *IDS]))
    assert read(tmp_path / "a", Request(layout="wide")).n_individuals == 4
    assert_grid(read(GRID.T, Request(layout="transposed")))
    with pytest.raises(OptionError, match="wide, long and transposed"):
        load_table(tmp_path / "a", Request(layout="tall"))


def test_a_few_individuals_counted_from_zero_are_not_turned_for_being_in_order(tmp_path):
    path = tmp_path / "data.csv"
    path.write_text("0,18.1,18.6,18.3\n1,19.9,19.7,20.2\n2,21.5,22.1,21.8\n3,23.9,23.6,24.1\n")
    with pytest.raises(AmbiguityError):
        read(path, Request())
    assert read(path, Request(layout="wide")).grid.shape == (4, 3)
