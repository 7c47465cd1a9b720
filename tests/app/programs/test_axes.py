import pytest

import gsrun
from gsrun.app.report.blocks import Plot
from gsrun.data.formats.catalogue import EXAMPLES

ROWS = [line.split()[:4] for line in EXAMPLES["monkeys"].path.read_text().splitlines()]


@pytest.mark.parametrize(
    ("header", "options", "labels"),
    [
        ("age8,age10,age12,age14", {}, ("age", "value", "value per unit of age")),
        ("age8,age10,age12,age14", {"start": 0, "step": 1}, ("time", "value", "value per unit of time")),
        (
            "Weight day 0 (g),Weight day 7 (g),Weight day 14 (g),Weight day 21 (g)",
            {},
            ("time (days)", "weight (g)", "g per day"),
        ),
        (
            "height_week1,height_week2,height_week3,height_week4",
            {"transform": "log"},
            ("time (weeks)", "log(height)", "log(height) per week"),
        ),
    ],
)
def test_the_axes_carry_the_names_and_units_of_a_wide_header(tmp_path, header, options, labels):
    path = tmp_path / "wide.csv"
    path.write_text("\n".join([header, *map(",".join, ROWS)]))
    blocks = gsrun.cy(path, degree=2, velocity=True, **options)._blocks
    plots = {block.tab: block for block in blocks if isinstance(block, Plot)}
    assert (plots["Curve"].x_label, plots["Curve"].y_label, plots["Growth rate"].y_label) == labels


@pytest.mark.parametrize(
    ("header", "label"), [("", "{}"), ("record_id,redcap_event_name,value\n", "week_{}_arm_1")]
)
def test_a_column_without_a_real_name_is_called_by_its_role(tmp_path, header, label):
    path = tmp_path / "long.csv"
    rows = [f"m{i},{label.format(t)},{value}" for i, row in enumerate(ROWS) for t, value in enumerate(row)]
    path.write_text(header + "\n".join(rows))
    summary = " ".join(gsrun.cy(path, id=1, time=2, value=3).summary)
    assert "The average value rises" in summary and "from time 0 to 3" in summary
