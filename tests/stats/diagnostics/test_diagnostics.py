"""The signs behind the warnings, against pandas, scipy and known functions."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from gsrun.stats.diagnostics.observed import Moments, Occasions
from gsrun.stats.diagnostics.of_time import as_curve, as_steps
from gsrun.stats.diagnostics.resemblance import one_way

RANDOM = np.random.default_rng(1)
VISITS = np.tile(np.arange(1.0, 7), 10)
SCATTERED = RANDOM.uniform(1, 6, 200)
BETWEEN = np.array([1.5, 3.25, 5.5])


def test_moments_and_the_analysis_of_variance():
    cell, values = RANDOM.integers(0, 4, 50), RANDOM.normal(1e6, 1, 50)
    found, theirs = Moments.of(cell, values), pd.Series(values).groupby(cell)
    assert (found.n, found.mean, found.sd) == tuple(
        approx(each.values) for each in (theirs.size(), theirs.mean(), theirs.std())
    )
    assert one_way(values, cell).p == approx(stats.f_oneway(*(own for _, own in theirs)).pvalue)


def test_many_times_are_pooled_into_periods_of_like_size():
    occasions = Occasions.of(SCATTERED)
    assert occasions.pooled and np.bincount(occasions.place).tolist() == [20] * 10


@pytest.mark.parametrize("time", [VISITS, SCATTERED])
@pytest.mark.parametrize(
    "made", [np.square, np.log, np.sqrt, lambda t: (t - 3.5) ** 2, lambda t: (t - 2) ** 3]
)
def test_a_function_of_time_is_known_between_the_times_though_rounded(time, made):
    assert as_curve(time, made(time).round(3))(BETWEEN) == approx(made(BETWEEN), abs=2e-3)


@pytest.mark.parametrize("time", [VISITS, SCATTERED])
def test_a_hinge_and_a_step_are_followed(time):
    assert as_curve(time, np.maximum(time - 4, 0))(BETWEEN) == approx([0, 0, 1.5])
    assert as_steps(time, np.where(time >= 4, 1.0, 0.0))(BETWEEN).tolist() == [0, 0, 1]


@pytest.mark.parametrize("time", [VISITS, SCATTERED])
def test_a_measurement_that_merely_grows_with_time_is_not_settled_by_it(time):
    height = 100 + 6 * time + RANDOM.normal(0, 1, len(time))
    assert as_curve(time, height) is None
    assert as_steps(time, np.where(height > 120, 1.0, 0.0)) is None
    assert as_steps(time, np.where(RANDOM.random(len(time)) < 0.05, 1.0, 0.0)) is None
