"""The CR2 sandwich against clubSandwich, and its shortcuts against the plain way."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from gsrun.stats.inference.sandwich import ClusterBatch, cr2, gather

R = json.loads((Path(__file__).parents[2] / "peers/comparisons.json").read_text())["sandwich"]


def chicks(with_factor):
    ids, time, y, x, estimate = (np.array(R[key]) for key in ("id", "time", "y", "x", "estimate"))
    batches = []
    for own in (ids == each for each in np.unique(ids)):
        z = np.column_stack([np.ones(own.sum()), time[own]])
        factor = np.linalg.cholesky(z @ R["random"] @ z.T + R["sigma2"] * np.eye(own.sum()))
        white_x, white_e = (np.linalg.solve(factor, a)[None] for a in (x[own], y[own] - x[own] @ estimate))
        batches.append(ClusterBatch(white_x, white_e, factor=factor[None] if with_factor else None))
    return cr2(estimate, batches)


def test_errors_df_and_the_joint_test_are_clubsandwichs():
    sandwich = chicks(with_factor=True)
    each, joint = sandwich.combine(np.eye(6)), sandwich.test(np.eye(6)[4:])
    assert_allclose([each.se, each.df], [R["se"], R["df"]], rtol=1e-7)
    assert_allclose([joint.f, joint.df2], [R["f"], R["df2"]], rtol=1e-7)


def test_the_whitened_form_is_close_to_it():
    each = chicks(with_factor=False).combine(np.eye(6))
    assert_allclose([each.se, each.df], [R["se"], R["df"]], rtol=0.01)


@pytest.mark.parametrize("count", [7, 5000])
def test_a_mean_gets_students_error_and_df(count):
    y = np.random.default_rng(count).normal(size=(count, 1))
    shared = ClusterBatch(np.ones((1, 1, 1)), y - y.mean(), np.zeros(count, dtype=int))
    mean = cr2(y.mean(axis=0), [shared]).combine(np.eye(1))
    assert_allclose([mean.se[0], mean.df[0]], [y.std(ddof=1) / count**0.5, count - 1], rtol=1e-10)


def test_gathering_rows_changes_nothing():
    random = np.random.default_rng(1)
    x, y, cluster = random.normal(size=(60, 3)), random.normal(size=60), 2 * random.integers(12, size=60)
    value = np.linalg.lstsq(x, y)[0]
    e = y - x @ value
    plain = [ClusterBatch(x[None, cluster == k], e[None, cluster == k]) for k in np.unique(cluster)]
    one, other = (cr2(value, batches).combine(np.eye(3)) for batches in (plain, gather(x, e, cluster)))
    assert_allclose([one.se, one.df], [other.se, other.df], rtol=1e-10)


def test_too_few_clusters_give_no_joint_test():
    random = np.random.default_rng(2)
    x, y = random.normal(size=(30, 5)), random.normal(size=30)
    value = np.linalg.lstsq(x, y)[0]
    assert cr2(value, gather(x, y - x @ value, np.arange(30) % 2)).test(np.eye(5)) is None
