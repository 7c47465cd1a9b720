"""Furey et al. (1993), Tables I-VI, and the complete-data example of Schneiderman et al. (1993)."""

import pytest

import gsrun


def column(rows, key):
    return [row[key] for row in rows]


def printed(values, decimals=3):
    return pytest.approx(values, abs=0.51 * 10**-decimals)


@pytest.fixture(scope="module")
def incomplete():
    return gsrun.cy("example:monkeys-cy", missing=9999, fd=3, rd=3)


def test_table_1_coefficients(incomplete):
    assert incomplete.modified
    assert column(incomplete.coefficients, "estimate") == printed([20.927, 5.456, 0.391, -0.127])
    assert column(incomplete.coefficients, "se") == printed([2.224, 3.065, 1.089, 0.116])
    assert column(incomplete.coefficients, "lower") == printed([16.032, -1.291, -2.007, -0.382])


def test_table_2_marginal_band(incomplete):
    assert column(incomplete.marginal, "fit") == printed([26.647, 32.386, 37.382, 40.873, 42.098])
    assert column(incomplete.marginal, "se") == printed([0.335, 0.631, 0.644, 0.703, 0.878])
    assert column(incomplete.marginal, "upper") == printed([27.385, 33.775, 38.799, 42.421, 44.031])


def test_table_3_simultaneous_band_with_its_two_misprints_put_right(incomplete):
    assert column(incomplete.simultaneous, "lower") == printed([25.106, 29.486, 34.425, 37.643, 38.062])
    assert column(incomplete.simultaneous, "upper") == printed([28.187, 35.285, 40.339, 44.104, 46.133])


def test_table_4_prediction_intervals(incomplete):
    assert column(incomplete.prediction, "se") == printed([1.171, 2.267, 2.408, 2.534, 3.169])
    assert column(incomplete.prediction, "lower") == printed([24.068, 27.396, 32.081, 35.296, 35.123])


def test_tables_5_and_6_complete_data():
    fit = gsrun.two_stage("example:monkeys", degree=3)
    assert column(fit.coefficients, "estimate") == printed([21.062, 5.209, 0.453, -0.131])
    assert column(fit.coefficients, "se") == printed([1.359, 1.788, 0.592, 0.060])
    assert column(fit.simultaneous, "lower") == printed([25.120, 29.920, 34.524, 37.687, 38.205])
    assert column(fit.simultaneous, "upper") == printed([28.065, 34.573, 39.954, 43.888, 46.014])


def test_rao_as_published():
    fit = gsrun.rao("example:monkeys", as_published=True)
    assert column(fit.coefficients, "estimate") == printed([18.5573, 8.8189, -0.8198], 4)
    assert fit.coefficients[2].upper == printed(-0.5841, 4)
    assert column(fit.simultaneous, "lower") == printed([24.898, 31.454, 35.389, 37.842, 38.597])
    assert gsrun.rao("example:monkeys").simultaneous[0].lower < fit.simultaneous[0].lower
