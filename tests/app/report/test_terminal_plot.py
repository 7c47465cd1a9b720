import re

import numpy as np

from gsrun.app.report.blocks import Plot, Ribbon, Trace
from gsrun.app.report.plot_series import is_crowded, lines_alone
from gsrun.app.report.terminal_plot import draw
from gsrun.app.report.text import as_text

DAYS = np.linspace(0, 20, 21)


def grouped(count):
    layers = [Trace(DAYS, 0 * DAYS, "dotted")]
    for group in range(count):
        line = (group + 1) * DAYS
        layers += [
            Ribbon(DAYS, line - 5, line + 5, "", group),
            Trace(DAYS, line, "curve", f"diet {group}", group),
        ]
    return Plot("Curves", "Means", "day", "weight", layers)


def test_the_transcript_gives_each_group_a_box_on_common_axes():
    text = as_text([grouped(4)])
    rows = text.splitlines()
    assert text.isascii() and max(map(len, rows)) <= 80
    assert [row.split() for row in rows if "diet" in row] == [
        ["diet", "0", "diet", "1"],
        ["diet", "2", "diet", "3"],
    ]
    ticks = re.findall(r"(\d+)\+", text)
    assert {ticks.count(tick) for tick in ticks} == {4}
    assert "weight" in text and "day" in text


def test_each_group_has_a_colour_of_its_own_and_many_bands_give_way():
    assert is_crowded(grouped(3)) and not is_crowded(grouped(2))
    *picture, legend = draw(lines_alone(grouped(4)), 78, 20, colour=True).splitlines()
    colours = re.findall(r"38;5;(\d+)m", legend)
    assert len(set(colours)) == 4
    assert all(f"38;5;{colour}m" in "".join(picture) for colour in colours)
