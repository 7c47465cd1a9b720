"""The study itself is too slow for the test suite. This keeps it able to run."""

from tests.validity.methods import METHODS
from tests.validity.samples import Cell
from tests.validity.simulate import simulate
from tests.validity.tables import tables


def test_a_small_cell_fills_its_rows(tmp_path):
    for method in METHODS:
        simulate((Cell(50, "dropout"), method, 2, tmp_path))
    assert tables(tmp_path).count("| 100 |") == 6
