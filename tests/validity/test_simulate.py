"""The studies themselves are too slow for the test suite. This keeps them able to run."""

import pytest

from tests.validity.one_sample import METHODS
from tests.validity.simulate import PARTS, part_named, simulate, tables


def test_a_small_cell_fills_its_rows(tmp_path):
    for method in METHODS:
        simulate(("one_sample", (method, 50, "dropout"), 2, tmp_path))
    assert tables("one_sample", tmp_path).count("| 100 |") == 6


@pytest.mark.parametrize("part", PARTS)
def test_a_job_changes_its_part_of_the_tables(part, tmp_path):
    empty = tables(part, tmp_path)
    simulate((part, part_named(part).JOBS[0], 1, tmp_path))
    assert tables(part, tmp_path) != empty
