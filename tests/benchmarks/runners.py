"""One runner in Python: python -m tests.benchmarks.runners RUNNER TASK WARM_UP_FILE FILE [TOPIC].

Like runners.R, it warms up, prints "ready", then for each line of input runs the task once and prints the
seconds and the answer: a log-likelihood, the mean slope, or nan. On the line "memory" it prints the most
megabytes that the task holds at once instead of the seconds.
"""

import sys
import time
import tracemalloc
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks.cohort import READING
from tests.benchmarks.topics import from_topic


def _model(task, frame):
    """The fixed and the random terms."""
    random = "t" if task == "line" else "t + t2"
    return " + ".join([random, *frame.filter(regex="^x")]), random


def by_gsrun(task, frame, path):
    import gsrun
    from gsrun.data.read import read
    from gsrun.data.table.request import Request

    long, wide = {"id": "id", "time": "t", "value": "y"}, {"times": range(1, 9), "degree": 2}

    def mixed(**options):
        result = gsrun.mixed(frame, **options)
        assert result.converged and all(row.df > 0 for row in result.coefficients)
        return result.loglik

    def ran(result):
        return np.nan

    if task == "covariates":
        fixed, random = (terms.replace("t2", "I(t^2)") for terms in _model(task, frame))
        return lambda: mixed(formula=f"y ~ {fixed} + ({random} | id)", time="t")
    return {
        "quadratic": lambda: mixed(**long, degree=2),
        "line": lambda: mixed(**long, degree=1),
        "ar1": lambda: mixed(**long, degree=2, random_degree=1, correlation="ar1"),
        "clusters": lambda: mixed(**long, degree=2, random_degree=1, cluster="site"),
        "unstructured": lambda: mixed(
            **long, visit_means=True, correlation="unstructured", df="kenward-roger", information="observed"
        ),
        "cy": lambda: gsrun.cy(frame, **long, degree=2).coefficients[1].estimate,
        "impute": lambda: ran(gsrun.missing(frame, **wide, imputations=20, seed=1)),
        "read": lambda: ran(read(path, Request())),
        "2stg": lambda: ran(gsrun.two_stage(frame, **wide)),
        "rao": lambda: ran(gsrun.rao(frame, **wide)),
        "missing": lambda: ran(gsrun.missing(frame, **wide, seed=1)),
        "compare": lambda: ran(gsrun.compare(frame, **wide, seed=1)),
        "glgc": lambda: ran(gsrun.glgc(frame, **long, degree=2, covariates="x0 + x2")),
        "glgc-ml": lambda: ran(gsrun.glgc(frame, **long, degree=2, covariates="x0 + x2", method="ml")),
    }[task]


def by_mixedlm(task, frame, path):
    from mixedlm import lmer

    frame, (fixed, random) = frame.assign(t2=frame.t**2), _model(task, frame)
    return lambda: float(lmer(f"y ~ {fixed} + ({random} | id)", frame).logLik())


def by_statsmodels(task, frame, path):
    from statsmodels.formula.api import mixedlm

    warnings.simplefilter("ignore")
    frame, (fixed, random) = frame.assign(t2=frame.t**2), _model(task, frame)
    return lambda: mixedlm(f"y ~ {fixed}", frame, groups="id", re_formula=f"~ {random}").fit().llf


def by_pandas(task, frame, path):
    options = READING.get(Path(path).name.split("-")[0], {})
    return lambda: pd.read_csv(path, **options).size * np.nan


def main(runner, task, warm_up, path, topic=""):
    prepare = from_topic(topic, f"by_{runner}", globals().get(f"by_{runner}"))
    first, run = (prepare(task, None if task == "read" else pd.read_csv(p), p) for p in (warm_up, path))
    first()
    print("ready", flush=True)
    for line in sys.stdin:
        if memory := line.strip() == "memory":
            tracemalloc.start()
        start = time.perf_counter()
        answer = run()
        cost = tracemalloc.get_traced_memory()[1] / 2**20 if memory else time.perf_counter() - start
        tracemalloc.stop()
        print(cost, answer, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
