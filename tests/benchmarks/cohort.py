"""Writes the data of the races: python -m tests.benchmarks.cohort KIND INDIVIDUALS FILE [TOPIC]."""

import csv
import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks.topics import from_topic

MEAN = [20, 5, -0.25]
LAMBDA = [[4, 0.3, -0.02], [0.3, 0.5, -0.02], [-0.02, -0.02, 0.004]]
SIGMA = 0.8
VISITS = 8
CLUSTER_SIZE = 20
N_COVARIATES = 17  # with the quadratic, 20 columns
WRITING = {
    "german": {"sep": ";", "decimal": ",", "encoding": "utf-8-sig", "lineterminator": "\r\n"},
    "spaces": {"sep": " ", "header": False, "na_rep": "."},
    "quoted": {"quoting": csv.QUOTE_NONNUMERIC},
}
READING = {
    "german": {"sep": ";", "decimal": ","},
    "spaces": {"sep": r"\s+", "header": None, "na_values": "."},
}


def long_series(n, random):
    """Ten series with n values in all, each a line of its own with ar1 residuals."""
    t, errors = np.arange(n // 10), random.normal(0, SIGMA, (10, n // 10))
    for j in t[1:]:
        errors[:, j] += 0.5 * errors[:, j - 1]
    level, rise = random.normal([20, 5], 2, (10, 2)).T[:, :, None]
    y = (level + rise * t / len(t) + errors).round(3)
    return pd.DataFrame({"id": np.repeat(np.arange(10), len(t)), "t": np.tile(t, 10), "y": y.ravel()})


def cohort(kind, n):
    """Quadratic growth at times 1 to 8, with a tenth of the values missing."""
    if kind == "sleepstudy":
        references = Path(__file__).parents[1] / "peers" / "references.json"
        return pd.DataFrame(json.loads(references.read_text())["data"]["sleep"])[["id", "t", "y"]]
    random = np.random.default_rng(1)
    if kind == "series":
        return long_series(n, random)
    t = np.arange(1, VISITS + 1) + np.zeros((n, 1), dtype=int)
    errors = random.normal(0, SIGMA, t.shape)
    a, b, c = random.multivariate_normal(MEAN, LAMBDA, n).T[:, :, None]
    seen = (random.random(t.shape) > 0.1) | (kind == "complete")
    if kind == "individual":
        t = (t + random.uniform(-0.4, 0.4, t.shape)).round(4)
    if kind == "ar1":
        c = MEAN[2]
        for j in range(1, VISITS):
            errors[:, j] = 0.5 * errors[:, j - 1] + 0.75**0.5 * errors[:, j]
    y = (a + b * t + c * t**2 + errors).round(3)
    if kind in ("wide", "complete", *WRITING):
        frame = pd.DataFrame(np.where(seen, y, np.nan), columns=[f"t{j}" for j in t[0]])
        if kind == "quoted":
            frame.insert(0, "sex", random.choice(["F", "M"], n))
            frame.insert(0, "id", [f"S{i}" for i in random.permutation(n)])
        return frame
    who = np.nonzero(seen)[0]
    frame = pd.DataFrame({"id": who + 1, "t": t[seen], "y": y[seen]})
    if kind == "clusters":
        level, slope = random.normal(0, [1.5, 0.4], (n // CLUSTER_SIZE, 2))[who // CLUSTER_SIZE].T
        frame = frame.assign(site=who // CLUSTER_SIZE + 1, y=(frame.y + level + slope * frame.t).round(3))
    for j in range({"covariates": N_COVARIATES, "export": 5}.get(kind, 0)):
        frame[f"x{j}"] = (
            random.standard_normal(len(who)) if j % 2 else random.standard_normal(n)[who]
        ).round(3)
        frame["y"] += 0.1 * frame[f"x{j}"]
    return frame


def main(kind, n, path, topic=""):
    from_topic(topic, "cohort", cohort)(kind, int(n)).to_csv(path, index=False, **WRITING.get(kind, {}))


if __name__ == "__main__":
    main(*sys.argv[1:])
