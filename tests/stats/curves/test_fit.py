"""The errors of a fitted curve, against dense matrices for the linear model at its solution."""

import numpy as np
import pytest
from scipy.linalg import block_diag

from gsrun.stats.arrays import silent
from gsrun.stats.curves.choice import Wishes, choose
from gsrun.stats.curves.fit import CurveFit
from gsrun.stats.curves.individuals import Individuals, unseen
from gsrun.stats.curves.sample import Sample
from gsrun.stats.curves.shapes import SHAPES
from gsrun.stats.inference.estimates import welch
from tests.validity.curve_designs import TRUTHS, individuals, logistic

TIMES = np.linspace(0, 1, 8)


def plants(count, gaps=0.2):
    random = np.random.default_rng(count)
    values = logistic(TIMES, *individuals(random, "logistic", (1, 0.45, 0.12), TRUTHS["logistic"].sds, count))
    values *= 1 + 0.04 * random.normal(size=values.shape)
    seen = (random.random(values.shape) >= gaps) | np.isin(TIMES, (0, 1))
    times = np.broadcast_to(TIMES, values.shape)
    return Sample.of(seen.sum(axis=1), times[seen], values[seen] / values[seen].max(), np.arange(count) % 2)


def fitted(sample, random=("asymptote", "midpoint"), spread="proportional"):
    return CurveFit.of(choose(sample, [SHAPES["logistic"]()], Wishes(random, spread), silent).solution)


@pytest.fixture(scope="module")
def fit():
    return fitted(plants(14))


@pytest.fixture(scope="module")
def henderson(fit):
    """The inverse of Henderson's equations: the errors' covariance for the coefficients, then the effects."""
    sample, parameters = fit.sample, fit.solution.state.parameters(fit.sample)
    rows = (fit.shape.jacobian(sample.time, parameters[:, sample.owner]) / fit.residual_sd(fit.fitted)).T
    x = np.hstack([rows * (sample.group[sample.owner] == group)[:, None] for group in (0, 1)])
    z = block_diag(*(rows[sample.owner == who, :2] for who in range(14)))
    prior = block_diag(np.zeros((6, 6)), *[np.linalg.inv(fit.random_covariance)] * 14)
    return np.linalg.inv(np.hstack([x, z]).T @ np.hstack([x, z]) + prior)


def test_the_errors_of_coefficients_and_effects(fit, henderson):
    assert fit.errors.covariance == pytest.approx(henderson[:6, :6], rel=1e-6, abs=1e-12)
    assert Individuals.of(fit).effects[1].T.ravel() == pytest.approx(np.sqrt(np.diag(henderson)[6:]))


def test_a_forecast_allows_for_the_effects_the_coefficients_and_the_residual(fit, henderson):
    everyone, time = Individuals.of(fit), np.array([0.6])
    gradient = fit.shape.jacobian(time, everyone.parameters[:, :1])[:, 0]
    row = np.r_[gradient, np.zeros(3), gradient[:2], np.zeros(26)]
    found = everyone.forecast(time)
    assert found.se[0] ** 2 == pytest.approx(row @ henderson @ row + fit.sigma2 * found.value[0] ** 2)


def test_a_newcomer_with_the_same_values_gets_the_same_curve(fit):
    sample = fit.sample
    again = Individuals.new(fit, sample.counts, sample.time, sample.value, sample.group)
    assert again.parameters == pytest.approx(Individuals.of(fit).parameters, abs=1e-4)
    assert unseen(fit, 1).forecast(TIMES).value == pytest.approx(fit.curve(1).value_at(TIMES))


def test_on_complete_data_a_comparison_is_close_to_welchs_test_of_the_individuals_own_estimates():
    fit = fitted(plants(20, gaps=0), ("asymptote", "midpoint", "scale"))
    own = Individuals.of(fit).parameters[0]
    expected, found = welch(own[1::2], own[::2]), fit.compare(fit.parameters[0], [(1, 0)], 0.95).estimates
    assert (found.value, found.se) == (
        pytest.approx(expected.value, rel=0.01),
        pytest.approx(expected.se, rel=0.05),
    )


def test_a_large_study_starts_from_a_sample_and_ends_at_the_fit_of_all(monkeypatch):
    sample = plants(300)
    direct = fitted(sample)
    monkeypatch.setattr("gsrun.stats.curves.choice._ENOUGH", 60)
    monkeypatch.setattr("gsrun.stats.curves.sample.BATCH", 500)
    by_way_of_a_sample = fitted(plants(300))
    assert len(by_way_of_a_sample.sample.batches) > 3
    assert by_way_of_a_sample.solution.loglik == pytest.approx(direct.solution.loglik, abs=0.01)
    assert by_way_of_a_sample.fitted == pytest.approx(direct.fitted, rel=1e-4)
