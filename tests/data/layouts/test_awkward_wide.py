"""Wide tables that have a trait of another layout, and the tables that they must not be taken for."""

import numpy as np
import pytest

from gsrun.data.table.errors import DataError
from tests.data.layouts.test_layouts import lines
from tests.data.samples import assert_grid, read_text


def grown(count, course, size=25, decimals=2):
    random = np.random.default_rng(1)
    own = random.normal(1, 0.15, (count, 1)) * random.normal(1, 0.03, (count, len(course)))
    return (size * own * course).round(decimals)


def scores(count):
    random = np.random.default_rng(1)
    return (
        (random.normal(3, 0.8, (count, 1)) + random.normal(0, 0.6, (count, 4))).round().clip(1, 5).astype(int)
    )


def in_order(grid):
    return grid[np.argsort(grid[:, 0], kind="stable")]


def table(grid, *labels, header=""):
    return header + lines(*([*own, *row] for *own, row in zip(*labels, grid.tolist(), strict=True)))


def kinds(data):
    return {note.kind for note in data.notes}


HUMP, RISE = grown(12, [1, 1.7, 1.7, 1]), grown(12, [1, 1.2, 1.4, 1.6])
WHOLE, SCORES = grown(5, [1, 1.6, 2.2, 2.8], decimals=0).astype(int), scores(40)
GAPPY, SEXES = [2, 7, 8, 14, 15, 19, 26, 27, 29, 33, 34, 40], ["F"] * 6 + ["M"] * 6
NAMES = [f"M{i + 1}" for i in range(40)]
COUNTS = np.random.default_rng(11).poisson([14, 42], (59, 2))
WIDE = {
    "counts that repeat, after the rows' numbers": (in_order(COUNTS), [range(1, 60)], ""),
    "counted from 0, over a hump": (HUMP, [range(12)], ""),
    "ids with gaps, over a hump": (HUMP, [GAPPY], ""),
    "sorted, with the sexes apart": (in_order(RISE[:, ::-1]), [NAMES[:12], SEXES], ""),
    "sorted, at two visits": (in_order(RISE[:, [1, 0]]), [SEXES], ""),
    "sorted, under V1 and V2": (in_order(HUMP), [NAMES[:12], SEXES], "id,sex,V1,V2,V3,V4\n"),
    "sorted scores": (in_order(SCORES), [NAMES], ""),
    "ids that words set off": (SCORES[:4], [[2, 3, 5, 6], "FFMM"], ""),
    "ids that the names set off": (SCORES[:4], [[2, 3, 5, 6]], "Kind,V1,V2,V3,V4\n"),
}


@pytest.mark.parametrize("form", WIDE)
def test_it_is_read_unaided(tmp_path, form):
    grid, labels, header = WIDE[form]
    assert_grid(read_text(tmp_path, table(grid, *labels, header=header)), grid)


@pytest.mark.parametrize(
    ("text", "options", "grid"),
    [
        (table(SCORES, NAMES, header="Kind,1,2,3,4\n"), {"header": True}, SCORES),
        (table(np.tile(SCORES, 2), header="1,2,3,4,5,6,7,8\n"), {"header": True}, np.tile(SCORES, 2)),
        (table(WHOLE, [2, 7, 12, 13, 15]), {"columns": ("2-5",)}, WHOLE),
        (table(SCORES, np.repeat([1, 2, 3, 4], [7, 12, 9, 12])), {"columns": ("2-5",)}, SCORES),
    ],
    ids=["times over ids", "times alone", "ids below the values", "uneven groups"],
)
def test_what_is_in_line_by_chance_is_asked_about(tmp_path, text, options, grid):
    with pytest.raises(DataError) as caught:
        read_text(tmp_path, text)
    assert options.keys() <= {remedy.option for remedy in caught.value.remedies}
    assert_grid(read_text(tmp_path, text, **options), grid)


def test_a_doubt_that_is_too_slight_to_ask_about_is_noted(tmp_path):
    assert "coded-first-visit" in kinds(read_text(tmp_path, table(in_order(SCORES), NAMES)))
    assert "counting-first-row" in kinds(read_text(tmp_path, table(SCORES, header="1,2,3,4\n")))
    assert "layout-in-doubt" in kinds(read_text(tmp_path, table(HUMP[:4], range(1, 5))))
    assert "layout-in-doubt" not in kinds(read_text(tmp_path, table(RISE, range(1, 13))))


@pytest.mark.parametrize("times", [[0, 1, 2, 3], [1, 4, 8, 11], ["P0", "P7", "P14", "P21"]])
def test_the_same_values_transposed_are_turned(tmp_path, times):
    assert_grid(read_text(tmp_path, table(RISE.T, times)), RISE)


@pytest.mark.parametrize("options", [{"id": ("1",)}, {"times": (1, 2, 3)}])
def test_an_option_that_fits_only_the_wide_reading_settles_it(tmp_path, options):
    grid = np.array([[18.1, 18.6, 18.3], [19.9, 19.7, 20.2], [21.5, 22.1, 21.8], [23.9, 23.6, 24.1]])
    assert_grid(read_text(tmp_path, table(grid, range(4)), **options), grid)
