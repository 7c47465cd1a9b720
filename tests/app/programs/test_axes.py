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
