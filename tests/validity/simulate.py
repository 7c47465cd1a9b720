"""Do the intervals, tests and checks keep their promises? Prints the manual's tables.

    python -m tests.validity.simulate
    python -m tests.validity.simulate one_sample --only multiple 12 dropout --samples 200 --processes 1

Each job's results are kept under build/validity, so that it can be run again alone.

A part is a module of this folder that is named in PARTS, and has:

    SAMPLES               how many samples a job takes, unless --samples is given
    JOBS                  tuples of words and numbers, such as (method, study)
    figures(job, number)  named numbers from one sample, which `number` seeds; none if it cannot be analysed
    tables(results)       Markdown, from each job's list of figures; the list is empty for a job not yet run
"""

import argparse
import importlib
import json
import multiprocessing
import os
import re
import sys
import time
from pathlib import Path

import numpy as np

from gsrun.stats.failures import FitError

PARTS = [
    "one_sample",
    "further_intervals",
    "group_comparisons",
    "mixed_groups",
    "data_check",
    "curve_intervals",
    "curve_sweep",
    "cautions",
]


def part_named(name):
    return importlib.import_module(f"tests.validity.{name}")


def _result_path(folder, part, job):
    return folder / part / (re.sub(r"\W+", "-", " ".join(map(str, job))).strip("-") + ".json")


def simulate(task):
    part, job, samples, folder = task
    figures_of, start, results = part_named(part).figures, time.process_time(), []
    for number in range(samples):
        try:
            figures = figures_of(job, number)
        except (FitError, np.linalg.LinAlgError):
            figures = {}
        results.append({name: float(value) for name, value in figures.items()})
    path = _result_path(folder, part, job)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(results))
    return f"{part}, {', '.join(map(str, job))}: {time.process_time() - start:.1f} s"


def tables(part, folder):
    paths = {job: _result_path(folder, part, job) for job in part_named(part).JOBS}
    return part_named(part).tables(
        {job: json.loads(path.read_text()) if path.exists() else [] for job, path in paths.items()}
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--only", nargs="+", default=[], metavar="WORD", help="the jobs with all these words")
    parser.add_argument("--samples", type=int)
    parser.add_argument("--processes", type=int, default=2)
    parser.add_argument("--folder", type=Path, default=Path("build/validity"))
    given = parser.parse_args()
    if set(given.parts) - set(PARTS):
        parser.error(f"the parts are {', '.join(PARTS)}")
    parts = given.parts or PARTS
    tasks = [
        (part, job, given.samples or part_named(part).SAMPLES, given.folder)
        for part in parts
        for job in part_named(part).JOBS
        if set(given.only) <= set(map(str, job))
    ]
    # Spawned workers load numpy afresh, and so obey these.
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", VECLIB_MAXIMUM_THREADS="1")
    with multiprocessing.get_context("spawn").Pool(given.processes) as pool:
        for done, line in enumerate(pool.imap_unordered(simulate, tasks), 1):
            print(f"[{done}/{len(tasks)}] {line}", file=sys.stderr)
    for part in parts:
        print(f"## {part}\n\n{tables(part, given.folder)}\n")


if __name__ == "__main__":
    main()
