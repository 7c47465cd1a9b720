import numpy as np
import pytest
from numpy.testing import assert_allclose

from gsrun.stats import glgc
from gsrun.stats.glgc import Characteristics, fit_glgc, versus_standard
from gsrun.stats.mixed.fit import fit_mixed
from gsrun.stats.mixed.problem import Problem, RandomTerm
from gsrun.stats.series import OwnSeries
from gsrun.stats.two_stage.individuals import fit_individuals


def lines(random, intercepts, slopes):
    """Each individual is followed for three to seven visits."""
    counts = 3 + np.arange(len(slopes)) % 5
    t = np.concatenate([np.arange(1.0, count + 1) for count in counts])
    y = np.repeat(intercepts, counts) + np.repeat(slopes, counts) * t + random.standard_normal(len(t))
    series = OwnSeries(counts, t, y)
    return series, fit_individuals(series, 1).of_degree(1)


def test_the_whole_curve_by_ml_is_the_mixed_model():
    random, n = np.random.default_rng(0), 40
    covariates = np.array([np.ones(n), random.standard_normal(n)])
    series, fits = lines(random, *(random.normal(0, [[2], [1]], (2, n)) + covariates[1]))
    z = np.kron(np.eye(2)[:, :, None], covariates)
    ours = fit_glgc(Characteristics.of(fits, fits.basis.to_powers()), z, n - 2, "ml")
    w = np.array([series.times**0, series.times])
    x = (w[:, None] * np.repeat(covariates, series.counts, axis=1)).reshape(4, -1)
    mixed = fit_mixed(Problem(series.counts, series.values, x, (RandomTerm(w),)), restricted=False)
    errors = mixed.error_rows(np.eye(4))
    assert_allclose(ours.beta.value, mixed.mean(np.eye(4)), rtol=1e-6)
    assert_allclose(ours.beta.covariance, errors @ errors.T, rtol=1e-5)
    assert_allclose(ours.b, mixed.random_covariance, rtol=1e-5)
    assert ours.sigma2 == pytest.approx(mixed.residual_variances[0])


@pytest.mark.parametrize(("method", "unbiased"), [("moments", True), ("simple-moments", False)])
def test_the_moment_estimator_of_b_is_unbiased_for_unequal_designs(method, unbiased, monkeypatch):
    random, n, raw = np.random.default_rng(1), 10, []

    def keep_untruncated(b, metric):
        raw.append(b)
        return np.eye(2), False

    monkeypatch.setattr(glgc, "_nearest_covariance", keep_untruncated)
    z, root = random.standard_normal((2, 4, n)), np.array([[2, 0], [0.5, 1]])
    for _ in range(400):
        _, fits = lines(random, *(z.sum(axis=1) + root @ random.standard_normal((2, n))))
        fit_glgc(Characteristics.of(fits, fits.basis.to_powers()), z, n - 4, method)
    errors = (np.mean(raw, axis=0) - root @ root.T) / np.std(raw, axis=0) * len(raw) ** 0.5
    assert (np.abs(errors).max() < 3.3) == unbiased


def test_beta_stays_unbiased_where_a_wrongly_fixed_intercept_biases_the_standard_model():
    random, n, beta = np.random.default_rng(2), 4000, np.array([1, 0.5])
    covariates = np.array([np.ones(n), np.arange(n) % 2])
    _, fits = lines(random, random.normal(3 * covariates[1], 1), random.normal(beta @ covariates, 0.5))
    ours = fit_glgc(Characteristics.of(fits, fits.basis.to_powers()[1:]), covariates[None], n - 2, "moments")
    fixed, _, regressed = versus_standard(fits, 1, covariates, ours.beta.value)
    se = np.sqrt(np.diag(ours.beta.covariance))
    assert (abs(ours.beta.value - beta) < 3 * se).all()
    assert (abs(regressed.beta.value - beta) < 3 * se).all()
    assert (abs(fixed.beta.value - beta) > 10 * se).all()
    assert (abs(fixed.beta.value - fixed.bias - beta) < 3 * se).all()


@pytest.mark.parametrize("method", ["moments", "simple-moments", "second-stage", "ml"])
def test_equal_slopes_give_a_variance_of_zero(method):
    series, fits = lines(np.random.default_rng(3), np.zeros(20), np.ones(20))
    c = Characteristics.of(fits, fits.basis.to_powers()[1:])
    c = Characteristics(1 + (c.values - 1) / 3, c.unscaled, c.sigma2, c.residual_df)
    fit = fit_glgc(c, np.ones((1, 1, len(series.counts))), 19, method)
    assert (fit.truncated, fit.converged, fit.b.item()) == (True, True, 0)
    assert fit.exact.p > 0.5
