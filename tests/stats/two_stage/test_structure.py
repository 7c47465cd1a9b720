"""The test of the two-stage structure, and the distribution behind it."""

import numpy as np
import pytest
from scipy import special

from gsrun.stats.algebra.columns import covariance_root
from gsrun.stats.inference.distributions import beta_product_tail
from gsrun.stats.two_stage.average import structure_test


def test_true_models_of_twelve_individuals_are_rejected_as_often_as_promised():
    random, w = np.random.default_rng(0), np.vander(np.arange(5.0), 3)
    samples = random.normal(0, 2, (4000, 12, 3)) @ w.T + random.standard_normal((4000, 12, 5))
    rotated = samples @ np.linalg.qr(w, mode="complete")[0]
    rotated -= rotated.mean(axis=1, keepdims=True)
    s = rotated.swapaxes(1, 2) @ rotated
    spherical = np.linalg.det(s[:, :3, :3]) * ((s[:, 3, 3] + s[:, 4, 4]) / 2) ** 2
    statistics = np.log(spherical / np.linalg.det(s))
    for size in (0.01, 0.05, 0.5):
        sample = np.argsort(-statistics)[round(size * len(samples))]
        test = structure_test(covariance_root(samples[sample]), w, 12)
        assert (test.statistic, test.df) == (pytest.approx(statistics[sample]), 8)
        assert test.p == pytest.approx(size, abs=3 * (size * (1 - size) / len(samples)) ** 0.5)


@pytest.mark.parametrize("tail", [1e-9, 0.05, 0.5, 0.999])
@pytest.mark.parametrize("a", [0.5, 4.0, 5e4])
def test_a_product_of_betas_that_is_itself_a_beta(a, tail):
    statistic = -np.log(special.betaincinv(a, 2.5, tail))
    assert beta_product_tail(statistic, np.array([a, a + 1]), np.array([1, 1.5])) == pytest.approx(
        tail, rel=1e-4
    )
