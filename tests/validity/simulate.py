"""Do the intervals and tests keep their promises? Prints the tables of docs/which-program.md.

Each method's results for each cell are kept under build/validity, so a part can be run again alone:

    python -m tests.validity.simulate --method multiple --size 12 --gaps dropout
"""

import argparse
import json
import multiprocessing
import os
import sys
import time
from pathlib import Path

import numpy as np

from gsrun.stats.failures import FitError

from .methods import METHODS
from .samples import CELLS, GAPS, SIZES, Cell
from .tables import result_path, tables


def simulate(job: tuple[Cell, str, int, Path]) -> str:
    cell, method, samples, folder = job
    start, results = time.process_time(), []
    for number in range(samples):
        try:
            figures = METHODS[method](*cell.sample(number))
        except (FitError, np.linalg.LinAlgError):
            figures = {}
        results.append({name: float(value) for name, value in figures.items()})
    result_path(folder, cell, method).write_text(json.dumps(results))
    return f"{method}, N = {cell.size}, gaps {cell.gaps}: {time.process_time() - start:.1f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--samples", type=int, default=2000)
    parser.add_argument("--method", nargs="*", choices=METHODS, default=list(METHODS))
    parser.add_argument("--size", nargs="+", type=int, choices=SIZES, default=SIZES)
    parser.add_argument("--gaps", nargs="+", choices=GAPS, default=GAPS)
    parser.add_argument("--folder", type=Path, default=Path("build/validity"))
    given = parser.parse_args()
    given.folder.mkdir(parents=True, exist_ok=True)
    cells = [cell for cell in CELLS if cell.size in given.size and cell.gaps in given.gaps]
    jobs = [(cell, method, given.samples, given.folder) for cell in cells for method in given.method]
    # Spawned workers load numpy afresh, and so obey these.
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", VECLIB_MAXIMUM_THREADS="1")
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        for done, line in enumerate(pool.imap_unordered(simulate, jobs), 1):
            print(f"[{done}/{len(jobs)}] {line}", file=sys.stderr)
    print(tables(given.folder))


if __name__ == "__main__":
    main()
