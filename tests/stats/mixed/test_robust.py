"""CR2 by its definition, on one matrix of all observations."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from gsrun.stats.mixed import robust
from gsrun.stats.mixed.fit import fit_mixed
from tests.stats.mixed.dense import Dense, cohort


def power(matrix, exponent):
    values, vectors = np.linalg.eigh(matrix)
    return vectors * values**exponent @ vectors.T


@pytest.mark.parametrize("published", [True, False])
@pytest.mark.parametrize("kind", ["ar1", "unstructured", "clusters, strata, car1"])
def test_the_sandwich_is_that_of_its_definition(kind, published, monkeypatch):
    fit = fit_mixed(cohort(kind, n=30, visits=5), most_steps=2)
    dense, problem, filling = Dense(fit), fit.problem, 0
    v, (inverse, c, alpha) = dense.v(fit.theta), dense.solve(fit.theta)
    cluster = np.repeat(np.arange(30) if problem.clusters is None else problem.clusters, problem.counts)
    for rows in (np.flatnonzero(cluster == each) for each in np.unique(cluster)):
        x, own = dense.x[rows], v[np.ix_(rows, rows)]
        # Either A has A (V - X C X') A' = V: the published one is symmetric, the other so once whitened.
        side = power(own, 0.5 if published else -0.5)
        adjustment = power(own, 0.5) @ power(side @ (own - x @ c @ x.T) @ side, -0.5) @ side
        score = c @ x.T @ inverse[np.ix_(rows, rows)] @ adjustment @ (dense.y[rows] - x @ alpha)
        filling += score**2
    monkeypatch.setattr(robust, "_MOST_CUBES", np.inf if published else 0)
    assert_allclose(robust.Robust(fit).combine(np.eye(4)).se ** 2, filling, rtol=1e-8)
