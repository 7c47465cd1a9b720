import numpy as np
import pytest
from numpy.testing import assert_allclose

from gsrun.stats.algebra.columns import covariance_root
from gsrun.stats.missing.gaps import Gaps
from gsrun.stats.missing.multiple import Augmentation
from gsrun.stats.missing.normal_em import Standardised, fit_normal
from gsrun.stats.missing.regression import expected_values, impute


def gapped(n, times=5):
    random = np.random.default_rng(0)
    complete = 20 + random.standard_normal((n, times)).cumsum(axis=1)
    gaps = random.random((n, times)) < 0.25
    gaps[:, 0] = False
    return complete, np.where(gaps, np.nan, complete)


@pytest.mark.parametrize("times", [5, 20])
def test_expected_values_are_the_conditional_means(times):
    complete, values = gapped(60, times)
    mean, s = complete.mean(axis=0), np.cov(complete.T)
    for row, filled in zip(values, expected_values(values, mean, covariance_root(complete)), strict=True):
        o = ~np.isnan(row)
        assert_allclose(filled, mean + s[:, o] @ np.linalg.solve(s[o][:, o], (row - mean)[o]))


def test_there_is_one_solve_for_each_pattern(monkeypatch):
    complete, values = gapped(2000)
    root, solved, inverse = covariance_root(complete), [], np.linalg.inv
    monkeypatch.setattr(np.linalg, "inv", lambda a: solved.append(np.prod(a.shape[:-2])) or inverse(a))
    impute(values, complete.mean(axis=0), root, np.random.default_rng(0))
    assert 0 < sum(solved) <= len(Gaps(values).patterns) == 16


def test_nearly_collinear_times_are_filled():
    complete, values = gapped(60)
    complete[:, 2] = complete[:, 1] + 1e-6 * (complete[:, 2] - complete[:, 1])
    values = np.where(np.isnan(values), np.nan, complete)
    mean = complete.mean(axis=0)
    for row, filled in zip(values, expected_values(values, mean, covariance_root(complete)), strict=True):
        o = ~np.isnan(row)
        slopes = np.linalg.lstsq((complete - mean)[:, o], complete - mean)[0]
        assert_allclose(filled, mean + (row - mean)[o] @ slopes, atol=1e-6)


def test_a_donor_lends_its_residual():
    complete, values = gapped(60)
    mean, gaps = complete.mean(axis=0), np.isnan(values)
    result = impute(values, mean, covariance_root(complete), np.random.default_rng(0))
    assert_allclose((result.filled - result.expected)[gaps], (values[result.donors] - mean)[gaps])
    assert (result.filled[~gaps] == values[~gaps]).all()


def test_em_gives_the_closed_form_for_dropout():
    """Anderson (1957): regress the second time on the first, among those who have both."""
    data = Standardised.of(gapped(80, 2)[1])
    first, second = data.rows.T
    both = ~data.gaps.missing[:, 1]
    slope, intercept = np.polyfit(first[both], second[both], 1)
    fit = fit_normal(data, ridge=0, tolerance=1e-12, most_steps=500)
    assert fit.mean[1] == pytest.approx(intercept + slope * first.mean())
    assert fit.covariance[0, 1] == pytest.approx(slope * first.var())


def test_draws_repeat_with_their_seed_and_are_as_far_from_the_truth_as_from_each_other():
    complete, values = gapped(2000)
    chain, gaps = Augmentation.start(values), np.isnan(values)
    first, second = chain.draws(2, seed=1)
    assert (first == next(chain.draws(2, seed=1))).all()
    assert (first[~gaps] == values[~gaps]).all()
    assert (first - second)[gaps].std() == pytest.approx((first - complete)[gaps].std(), rel=0.06)
