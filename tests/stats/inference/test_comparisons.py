"""The allowance for many comparisons, against distributions that are known exactly."""

import numpy as np
from numpy.testing import assert_allclose
from scipy import stats

from gsrun.stats.inference.comparisons import Independent, compare, difference_rows, group_pairs
from gsrun.stats.inference.estimates import Coefficients

LARGE = 10**9


def test_pairs_go_by_versus_and_then_by_group():
    assert group_pairs(3) == [(1, 0), (2, 0), (2, 1)]
    assert group_pairs(3, reference=1) == [(0, 1), (2, 1)]


def test_all_pairs_of_equal_groups_get_tukeys_allowance():
    means = np.array([0, 0.7, 2.5, 4.0, 5.5])
    rows = difference_rows(np.eye(5)[:, None], group_pairs(5))
    family = compare(Coefficients(means, np.eye(5), LARGE), rows, 0.95)
    assert_allclose(
        family.adjusted_p, stats.studentized_range.sf(np.abs(rows @ means), 5, np.inf), atol=0.002
    )
    assert_allclose(family.adjusted_half, stats.studentized_range.ppf(0.95, 5, np.inf), rtol=0.002)


def test_independent_comparisons_get_sidaks_allowance():
    family = compare(Coefficients(np.linspace(0.5, 6, 20), np.eye(20), 7), np.eye(20), 0.95)
    assert_allclose(family.adjusted_p, 1 - (1 - family.estimates.p) ** 20, atol=0.004)


def test_a_comparison_made_twice_needs_no_allowance():
    family = compare(Coefficients(np.array([2.0]), np.eye(1), 9), np.array([[1.0], [-3.0]]), 0.9)
    assert_allclose(family.adjusted_p, family.estimates.p, rtol=1e-6)
    assert_allclose(family.adjusted_half, family.estimates.half_interval(0.9), rtol=1e-6)


def test_an_interval_touches_zero_where_its_p_is_alpha():
    covariance = 0.6 ** np.abs(np.subtract.outer(range(6), range(6)))
    half = compare(Coefficients(np.zeros(6), covariance, 11), np.eye(6), 0.95).adjusted_half
    assert_allclose(compare(Coefficients(half, covariance, 11), np.eye(6), 0.95).adjusted_p, 0.05, rtol=1e-8)


def test_a_row_with_no_error_stands_outside_the_family():
    family = compare(Coefficients(np.array([1.0, 2.0]), np.diag([0.0, 1.0]), 9), np.eye(2), 0.95)
    assert np.isnan(family.adjusted_p[0]) and family.overall_p == family.estimates.p[1]


def test_separate_samples_combine_as_in_welchs_test():
    samples = [np.array([3.0, 5, 4, 9]), np.array([1.0, 2, 1.5, 2.5, 1, 3])]
    parts = [Coefficients(np.array([y.mean()]), np.array([[stats.sem(y) ** 2]]), len(y) - 1) for y in samples]
    difference, welch = (
        Independent(parts).combine(np.array([[1.0, -1]])),
        stats.ttest_ind(*samples, equal_var=False),
    )
    assert_allclose([difference.df[0], difference.p[0]], [welch.df, welch.pvalue])
