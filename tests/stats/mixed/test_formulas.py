"""The engine's reduced, whitened sums against the plain formulas."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

from gsrun.stats.mixed.fit import fit_mixed
from gsrun.stats.mixed.forecast import Cases, forecast
from gsrun.stats.mixed.inference import KenwardRoger, Satterthwaite
from gsrun.stats.mixed.optimise import em_step
from gsrun.stats.mixed.problem import RandomTerm
from tests.stats.mixed.dense import KINDS, Dense, cohort, slopes

WITH_EFFECTS = [kind for kind in KINDS if kind not in ("none", "unstructured")]


@cache
def fitted(kind, restricted=True):
    fit = fit_mixed(cohort(kind, visits=4 if kind == "unstructured" else 6), restricted=restricted)
    assert fit.optimum.converged and not fit.singular
    return fit, Dense(fit)


def check_derivatives(fit, theta, step=1e-5):
    dense, likelihood = Dense(fit), fit.likelihood
    ours = likelihood.derivatives(likelihood.at(theta))
    gradient = slopes(dense.deviance, theta, step)
    observed = slopes(lambda at: likelihood.derivatives(likelihood.at(at)).gradient, theta, step)
    for value, expected in [
        (ours.gradient, gradient),
        (ours.observed, observed),
        (ours.expected_full, 2 * dense.information(theta, dense.solve(theta)[0])),
        (ours.expected_restricted, 2 * dense.information(theta, dense.projection(theta))),
    ]:
        assert_allclose(value, expected, rtol=1e-4, atol=1e-7 * np.abs(expected).max())


@pytest.mark.parametrize("restricted", [True, False])
@pytest.mark.parametrize("kind", KINDS)
def test_likelihood_and_derivatives(kind, restricted):
    fit, dense = fitted(kind, restricted)
    assert fit.loglik == pytest.approx(-dense.deviance(fit.theta) / 2, abs=1e-8)
    assert_allclose(fit.mean(np.eye(4)), dense.solve(fit.theta)[2])
    check_derivatives(fit, fit.theta * 1.3)


def test_derivatives_where_the_residual_variance_is_tiny():
    fit = fit_mixed(cohort(noise=0.03))
    check_derivatives(fit, fit.theta * 1.3, step=1e-7)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "car1"])
def test_individuals_who_share_a_design_are_merged_exactly(kind):
    problem = cohort(kind, n=200, visits=3)
    if kind == "ar1":  # three visits identify no more than this
        problem = replace(problem, random=(RandomTerm(problem.z[:1]),))
    fit = fit_mixed(problem)
    assert sum(map(len, fit.likelihood.data)) < 200
    assert fit.loglik == pytest.approx(-Dense(fit).deviance(fit.theta) / 2, abs=1e-7)


def test_long_series():
    fit = fit_mixed(cohort("ar1", n=5, visits=30))
    assert fit.loglik == pytest.approx(-Dense(fit).deviance(fit.theta) / 2, abs=1e-8)
    check_derivatives(fit, fit.theta * 1.3, step=1e-6)


@pytest.mark.parametrize("kind", KINDS)
def test_kenward_roger(kind):
    fit, dense = fitted(kind)
    (inverse, c, _), q = dense.solve(fit.theta), dense.projection(fit.theta)
    w = np.linalg.inv(dense.information(fit.theta, q))
    moved = slopes(dense.v, fit.theta) @ inverse @ dense.x
    adjusted = c + 2 * c @ np.einsum("jk,jap,kar->pr", w, moved, q @ moved) @ c
    gradient = slopes(lambda theta: np.diag(dense.solve(theta)[1]), fit.theta)
    ours = KenwardRoger(fit).combine(np.eye(4))
    assert_allclose(ours.se**2, np.diag(adjusted), rtol=1e-6)
    assert_allclose(ours.df, 2 * np.diag(c) ** 2 / np.diag(gradient.T @ w @ gradient), rtol=1e-5)


@pytest.mark.parametrize("kind", KINDS)
def test_satterthwaite(kind):
    fit, dense = fitted(kind)
    w = 2 * np.linalg.inv(fit.optimum.derivatives.observed)
    gradient = slopes(lambda theta: np.diag(dense.solve(theta)[1]), fit.theta)
    ours = Satterthwaite(fit).combine(np.eye(4))
    assert_allclose(ours.df, 2 * ours.se**4 / np.diag(gradient.T @ w @ gradient), rtol=1e-5)


@pytest.mark.parametrize("kind", WITH_EFFECTS)
def test_individual_effects_and_their_errors_follow_eq_3_5(kind):
    fit, dense = fitted(kind)
    (inverse, c, alpha), d = dense.solve(fit.theta), dense.random(fit.theta)
    effects, errors = fit.effects
    for i, rows in enumerate(np.split(np.arange(len(dense.y)), np.cumsum(fit.problem.counts)[:-1])):
        x, z = dense.x[rows], fit.problem.z.T[rows]
        k = d @ z.T @ inverse[np.ix_(rows, rows)]
        assert_allclose(effects[:, i], k @ (dense.y[rows] - x @ alpha), atol=1e-9)
        assert_allclose(errors[:, :, i], d - k @ z @ d + k @ x @ c @ x.T @ k.T, atol=1e-9)


@pytest.mark.parametrize("n_seen", [0, 2])
@pytest.mark.parametrize("kind", KINDS)
def test_forecasts(kind, n_seen):
    fit, dense = fitted(kind)
    problem, size = fit.problem, n_seen + 2
    rows = problem.counts[: np.argmax(problem.counts >= 4)].sum() + np.arange(size)
    level = np.zeros(size, dtype=int) if problem.level is None else problem.level[rows]
    cases = Cases(
        np.array([size]),
        2,
        problem.y[rows],
        problem.x[:, rows],
        problem.z[:, rows],
        level,
        problem.time[rows],
    )

    def formula(theta):
        (_, c, alpha), v, x = dense.solve(theta), dense.v(theta, cases), cases.x.T
        k = v[n_seen:, :n_seen] @ np.linalg.inv(v[:n_seen, :n_seen])
        rest = x[n_seen:] - k @ x[:n_seen]
        variance = v[n_seen:, n_seen:] - k @ v[:n_seen, n_seen:] + rest @ c @ rest.T
        return np.array([rest @ alpha + k @ cases.y[:n_seen], np.diag(variance)])

    (value, variance), gradient = formula(fit.theta), slopes(formula, fit.theta)[:, 1]
    ours = forecast(fit, cases)
    assert_allclose([ours.value, ours.se**2], [value, variance], rtol=1e-8)
    assert_allclose(
        ours.df, 2 * variance**2 / np.diag(gradient.T @ fit.theta_covariance @ gradient), rtol=1e-5
    )


@pytest.mark.parametrize("restricted", [True, False])
def test_an_em_step_is_that_of_laird_and_ware(restricted):
    fit, dense = fitted("plain", restricted)
    theta, z, counts = fit.theta * [2, 1, 3, 0.5], fit.problem.z.T, fit.problem.counts
    (inverse, _, alpha), d = dense.solve(theta), dense.random(theta)
    q, sigma2 = dense.projection(theta) if restricted else inverse, theta[-1] * fit.scaled.unit**2
    weighted, new_d = inverse @ (dense.y - dense.x @ alpha), 0
    for rows in np.split(np.arange(len(z)), np.cumsum(counts)[:-1]):
        b = d @ z[rows].T @ weighted[rows]
        new_d += (np.outer(b, b) + d - d @ z[rows].T @ q[np.ix_(rows, rows)] @ z[rows] @ d) / len(counts)
    new_sigma2 = sigma2 + sigma2**2 * (weighted @ weighted - np.trace(q)) / len(z)
    gradient = fit.likelihood.derivatives(fit.likelihood.at(theta)).gradient
    ours = em_step(fit.likelihood, theta, gradient, len(counts))
    assert_allclose(dense.random(ours), new_d)
    assert ours[-1] * fit.scaled.unit**2 == pytest.approx(new_sigma2)
