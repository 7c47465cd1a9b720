"""The engine's reduced, whitened sums against the plain formulas."""

from dataclasses import astuple, replace
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

from gsrun.stats.arrays import silent
from gsrun.stats.mixed import whitened
from gsrun.stats.mixed.fit import fit_mixed
from gsrun.stats.mixed.forecast import Cases, forecast
from gsrun.stats.mixed.inference import KenwardRoger, Satterthwaite
from gsrun.stats.mixed.optimise import Search
from gsrun.stats.mixed.problem import Problem, RandomTerm
from tests.stats.mixed.dense import COMBINED, KINDS, Dense, cohort, slopes

EVERY = (*KINDS, *COMBINED)
WITH_EFFECTS = [kind for kind in EVERY if "none" not in kind and "unstructured" not in kind]


@cache
def fitted(kind, restricted=True):
    fit = fit_mixed(
        cohort(kind, n=36 if "," in kind else 24, visits=4 if "unstructured" in kind else 6),
        restricted=restricted,
        most_steps=50,
    )
    assert fit.optimum.converged and not fit.singular
    return fit, Dense(fit)


def check_derivatives(fit, theta, step=1e-6):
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
@pytest.mark.parametrize("kind", EVERY)
def test_likelihood_and_derivatives(kind, restricted):
    fit, dense = fitted(kind, restricted)
    assert fit.loglik == pytest.approx(-dense.deviance(fit.theta) / 2, abs=1e-8)
    assert_allclose(fit.mean(np.eye(4)), dense.solve(fit.theta)[2])
    check_derivatives(fit, fit.theta * 1.3)


def test_derivatives_where_the_residual_variance_is_tiny():
    fit = fit_mixed(cohort(noise=0.03))
    check_derivatives(fit, fit.theta * 1.3, step=1e-7)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind not in ("car1", "clusters")])
def test_individuals_who_share_a_design_are_merged_exactly(kind):
    problem = cohort(kind, n=200, visits=3)
    if kind == "ar1":  # three visits identify no more than this
        problem = replace(problem, random=(RandomTerm(problem.z[:1]),))
    fit = fit_mixed(problem)
    assert sum(map(len, fit.likelihood.data)) < 200
    assert fit.loglik == pytest.approx(-Dense(fit).deviance(fit.theta) / 2, abs=1e-7)


@pytest.mark.parametrize("kind", ["ar1", "car1", "ar1, none", "clusters, strata, car1"])
def test_long_series_by_recursion_are_as_by_factorising(kind, monkeypatch):
    problem, results = cohort(kind, n=24, visits=7), []
    for longest in (3, 100):
        monkeypatch.setattr(whitened, "_LONG_SERIES", longest)
        fit = fit_mixed(problem, most_steps=3)
        away = fit.likelihood.derivatives(fit.likelihood.at(fit.theta * 1.3))
        errors = KenwardRoger(fit).combine(np.eye(4)).se
        results.append([fit.loglik, *astuple(away), errors, *fit.effects])
    for found, expected in zip(*results, strict=True):
        assert_allclose(found, expected, rtol=1e-7, atol=1e-8 * np.abs(expected).max(initial=0))


def test_long_series_that_share_their_times_are_merged_exactly(monkeypatch):
    monkeypatch.setattr(whitened, "_LONG_SERIES", 2)
    problem = cohort("ar1, level only", n=200, visits=3)
    fit = fit_mixed(problem, most_steps=0)
    assert sum(map(len, fit.likelihood.data)) < 200
    check_derivatives(fit, fit.theta)


@pytest.mark.parametrize("kind", EVERY)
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


@pytest.mark.parametrize("kind", EVERY)
def test_satterthwaite(kind):
    fit, dense = fitted(kind)
    w = 2 * np.linalg.inv(fit.optimum.derivatives.observed)
    gradient = slopes(lambda theta: np.diag(dense.solve(theta)[1]), fit.theta)
    ours = Satterthwaite(fit).combine(np.eye(4))
    assert_allclose(ours.df, 2 * ours.se**4 / np.diag(gradient.T @ w @ gradient), rtol=1e-5)


@pytest.mark.parametrize("kind", WITH_EFFECTS)
def test_individual_effects_and_their_errors_follow_eq_3_5(kind):
    fit, dense = fitted(kind)
    problem, (effects, errors) = fit.problem, fit.effects
    who, q = np.repeat(np.arange(len(problem.counts)), problem.counts), dense.projection(fit.theta)
    for i in range(len(problem.counts)):
        d = dense.random(fit.theta, 0 if problem.strata is None else problem.strata[i])
        with_y = d @ (problem.z * (who == i))
        assert_allclose(effects[:, i], with_y @ q @ dense.y, atol=1e-9)
        assert_allclose(errors[:, :, i], d - with_y @ q @ with_y.T, atol=1e-9)


def test_so_do_those_of_clusters():
    fit, dense = fitted("clusters, strata, car1")
    problem, g, q = fit.problem, dense.between_clusters(fit.theta), dense.projection(fit.theta)
    effects, errors = fit.cluster_effects
    for cluster in range(effects.shape[1]):
        with_y = g @ (problem.w * (np.repeat(problem.clusters, problem.counts) == cluster))
        assert_allclose(effects[:, cluster], with_y @ q @ dense.y, atol=1e-9)
        assert_allclose(errors[:, :, cluster], g - with_y @ q @ with_y.T, atol=1e-9)


@pytest.mark.parametrize("n_seen", [0, 2])
@pytest.mark.parametrize("kind", EVERY)
def test_forecasts(kind, n_seen):
    fit, dense = fitted(kind)
    problem, size = fit.problem, n_seen + 2
    rows = problem.counts[: np.argmax(problem.counts >= 4)].sum() + np.arange(size)
    level = np.zeros(size, dtype=int) if problem.level is None else problem.level[rows]
    strata = None if problem.strata is None else np.array([1])
    random = tuple(replace(term, columns=term.columns[:, rows]) for term in problem.random)
    y, x, time = problem.y[rows], problem.x[:, rows], problem.time[rows]
    alone = Problem(np.array([size]), y, x, random, time, level=level, strata=strata)
    cases = Cases(alone.counts, 2, y, x, np.vstack([alone.z, alone.w]), level, time, strata)

    def formula(theta):
        (_, c, alpha), v, x = dense.solve(theta), dense.v(theta, alone), cases.x.T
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
    ours = Search(fit.likelihood, len(counts), silent).em_step(theta, gradient)
    assert_allclose(dense.random(ours), new_d)
    assert ours[-1] * fit.scaled.unit**2 == pytest.approx(new_sigma2)
