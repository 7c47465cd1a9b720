"""The one mean curve, against closed forms."""

import numpy as np
from pytest import approx
from scipy import stats

from gsrun.stats.inference.estimates import Coefficients
from gsrun.stats.inference.mean_curve import MeanCurve

TIMES = np.array([0.5, 2.0, 3.5])


def powers(degree):
    return lambda times: times[:, None] ** np.arange(degree + 1)


def test_a_nonlinear_curve_gets_the_errors_of_the_delta_method():
    size, rate, covariance = 2.0, 0.4, np.array([[0.04, -0.002], [-0.002, 0.0009]])
    curve = MeanCurve(
        Coefficients(np.array([size, rate]), covariance, 20),
        (0, 4),
        rows=lambda t: np.exp(rate * t)[:, None] * np.c_[np.ones(len(t)), size * t],
        values=lambda t: size * np.exp(rate * t),
    )
    gradient = np.exp(rate * TIMES)[:, None] * np.c_[np.full(3, rate), size * (1 + rate * TIMES)]
    velocity = curve.velocity.at(TIMES)
    assert velocity.value == approx(size * rate * np.exp(rate * TIMES))
    assert velocity.se == approx(np.sqrt(np.diag(gradient @ covariance @ gradient.T)))
    assert curve.change(0, 4).value == approx([size * np.expm1(4 * rate)])
    assert curve.minus(curve).at(TIMES).value == approx(0)


def test_the_limits_of_a_parabolas_peak_are_fiellers():
    (b, c), covariance, df = (4.0, -1.0), np.array([[1, 0, 0], [0, 0.25, -0.04], [0, -0.04, 0.01]]), 15
    curve = MeanCurve(Coefficients(np.array([0, b, c]), covariance, df), (0, 5), powers(2))
    critical = stats.t.ppf(0.975, df) ** 2
    # (b + 2 c t)^2 = critical * var(b + 2 c t)
    roots = np.roots([4 * c**2 - critical * 0.04, 4 * b * c + critical * 0.16, b**2 - critical * 0.25])
    assert curve.peak() == approx(2)
    assert curve.peak_limits(2.0, 0.95) == approx(np.sort(roots), abs=1e-4)


def test_a_peak_that_the_curve_does_not_clearly_fall_from_has_no_upper_limit():
    curve = MeanCurve(Coefficients(np.array([0, 4.0, -1.0]), 0.04 * np.eye(3), 15), (0, 2.5), powers(2))
    lower, upper = curve.peak_limits(2.0, 0.95)
    assert 0 < lower < 2 and np.isnan(upper)
