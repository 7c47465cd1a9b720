"""Satterthwaite's intervals, prediction bands and glgc, on the samples of one_sample: docs/simulations.md."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

import gsrun

from .markdown import markdown, per_cent
from .one_sample.samples import BASIS, DEGREE, TIMES, Cell, truth

SAMPLES = 1000
PROMISE = (94, 96.5)
CELLS = [(size, gaps) for size in (12, 50) for gaps in ("none", "25%", "dropout")]
MIDDLE = TIMES[2]
COLUMNS = {
    "Satterthwaite": ("mixed", "marginal"),
    "Prediction, `mixed`": ("mixed", "prediction"),
    "Prediction, `cy`": ("cy", "prediction"),
    "Prediction, `2stg`": ("2stg", "prediction"),
    "`glgc`, mean": ("moments", "mean"),
    "`glgc`, effect": ("moments", "effect"),
    "`glgc` by ML, effect": ("ml", "effect"),
}


def _limits(rows):
    return np.array([(row.lower, row.upper) for row in rows]).T


def _bands(fit):
    """A prediction band's share of new values is computed, not counted."""
    mean, sd = BASIS.rows(TIMES) @ truth()[0], np.sqrt(np.diag(truth()[1]))
    lower, upper = _limits(fit.marginal)
    figures = {"marginal": np.mean((lower <= mean) & (mean <= upper))}
    if fit.prediction:
        below, above = ndtr((_limits(fit.prediction) - mean) / sd)
        figures["prediction"] = np.mean(above - below)
    return figures


def _glgc(values, method):
    """The growth rate at the middle time, against a covariate that has no effect."""
    frame = pd.DataFrame(values, columns=[f"t{time:.0f}" for time in TIMES])
    frame["x"] = np.resize([-0.5, 0.5], len(frame))
    options = {"characteristic": f"velocity@{MIDDLE}", "covariates": "x", "method": method}
    lower, upper = _limits(gsrun.glgc(frame, degree=DEGREE, **options).coefficients)
    before, after = BASIS.rows(MIDDLE + np.array([-0.5, 0.5])) @ truth()[0]
    return {"mean": lower[0] <= after - before <= upper[0], "effect": lower[1] <= 0 <= upper[1]}


METHODS = {
    "mixed": lambda values: _bands(gsrun.mixed(values, degree=DEGREE)),
    "cy": lambda values: _bands(gsrun.cy(values, degree=DEGREE)),
    "2stg": lambda values: _bands(gsrun.two_stage(values, degree=DEGREE)),
    "moments": lambda values: _glgc(values, "moments"),
    "ml": lambda values: _glgc(values, "ml"),
}
JOBS = [(method, *cell) for cell in CELLS for method in METHODS if method != "2stg" or cell[1] == "none"]


def figures(job, number):
    method, size, gaps = job
    try:
        return METHODS[method](Cell(size, gaps).sample(number)[0])
    except gsrun.GsrunError:
        return {}


def tables(results):
    rows = [
        [
            *cell,
            *(per_cent(results.get((method, *cell), []), name, PROMISE) for method, name in COLUMNS.values()),
        ]
        for cell in CELLS
    ]
    return markdown(["N", "Gaps", *COLUMNS], rows)
