"""The one-sample programs' intervals and tests, with and without gaps: the tables of docs/simulations.md."""

from .methods import METHODS
from .samples import CELLS, Cell
from .tables import tables

__all__ = ["JOBS", "SAMPLES", "figures", "tables"]

SAMPLES = 2000
JOBS = [(method, cell.size, cell.gaps) for cell in CELLS for method in METHODS]


def figures(job, number):
    method, size, gaps = job
    return METHODS[method](*Cell(size, gaps).sample(number))
