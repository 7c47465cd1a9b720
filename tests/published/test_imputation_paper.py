"""Schneiderman, Kowalski and Willis (1993), "Regression imputation of missing values in longitudinal data sets"."""

import numpy as np
import pytest
from pytest import approx

import gsrun
from gsrun.data.formats.catalogue import EXAMPLES


@pytest.fixture(scope="module")
def second():
    return gsrun.missing("example:monkeys-missing", noise="none", as_published=True)


def test_first_example_one_monkey_from_all_twelve():
    values = np.vstack([np.loadtxt(EXAMPLES["monkeys"].path), [27.0, np.nan, 36.0, np.nan, 43.8]])
    results = (gsrun.missing(values, seed=seed) for seed in range(200))
    imputed = next(result.imputed for result in results if result.imputed[0].donor == "7")
    assert [each.expected for each in imputed] == approx([32.6336, 42.6423], abs=5e-5)
    assert [each.value for each in imputed] == approx([33.12, 44.63], abs=5e-3)


def test_second_example_complete_rows(second):
    assert (second.n_complete, second.degree) == (7, 2)
    assert [each.estimate for each in second.coefficients] == approx([19.5632, 8.0534, -0.6917], abs=5e-5)


def test_second_example_filled_in_values(second):
    cells = [("1", 5), ("3", 3), ("6", 1), ("6", 4), ("9", 3), ("12", 5)]
    assert [(each.id, each.time) for each in second.imputed] == cells
    assert [each.value for each in second.imputed] == approx(
        [33.93, 35.80, 27.32, 42.59, 38.07, 47.05], abs=5e-3
    )


def test_second_example_augmented_data(second):
    after = second.augmented
    assert after.means == approx([26.4768, 32.4167, 36.9642, 40.9828, 42.1816], abs=5e-5)
    assert [test.p for test in after.degree_tests] == approx([0.0, 0.2363], abs=5e-5)
    assert [each.estimate for each in after.coefficients] == approx([18.6752, 8.6167, -0.7580], abs=5e-5)
    assert [each.lower for each in after.coefficients] == approx([16.9418, 7.4916, -0.9588], abs=5e-5)
    assert [each.upper for each in after.coefficients] == approx([20.4085, 9.7417, -0.5572], abs=5e-5)
    band = after.simultaneous
    assert [point.lower for point in band] == approx([25.124, 32.149, 36.308, 38.513, 38.751], abs=5e-4)
    assert [point.upper for point in band] == approx([27.943, 33.605, 39.098, 43.515, 46.866], abs=5e-4)
