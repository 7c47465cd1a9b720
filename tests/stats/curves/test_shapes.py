"""Each shape's value, derivatives and landmarks, against its published formula and brute force."""

import numpy as np
import pytest

from gsrun.stats.algebra.splines import natural_splines
from gsrun.stats.curves.shapes import SHAPES
from tests.validity.curve_designs import TRUTHS

TIMES = np.linspace(0, 1, 23)
SITAR = [0.1, 0.18, 0.33, 0.38, 0.39, 0.6, 0.04, 0.15]
CASES = [(name, np.add(truth.lowest, truth.highest) / 2) for name, truth in TRUTHS.items() if name != "sitar"]
CASES += [("richards", [1, 0.4, 0.2, asymmetry]) for asymmetry in (1e-9, -0.3, 30)]
CASES += [("logistic", [1, 0.4, -0.1]), ("sitar", SITAR)]
each_case = pytest.mark.parametrize(("name", "parameters"), CASES)


def shape_and_column(name, parameters):
    return SHAPES[name].for_times(TIMES, 5), np.array(parameters, dtype=float)[:, None]


@pytest.mark.parametrize(("name", "parameters"), CASES[:7])
def test_the_value_is_the_published_formula(name, parameters):
    shape, column = shape_and_column(name, parameters)
    assert shape.value(TIMES, column) == pytest.approx(TRUTHS[name].function(TIMES, *parameters))


def test_richards_passes_through_gompertz():
    richards, gompertz = SHAPES["richards"](), SHAPES["gompertz"]()
    expected = gompertz.value(TIMES, np.array([1, 0.4, 0.2]))
    assert richards.value(TIMES, np.array([1, 0.4, 0.2, 0])) == pytest.approx(expected)


def test_sitar_is_a_natural_spline_inside_its_knots_and_beyond():
    shape, column = shape_and_column("sitar", SITAR)
    times, coefficients = np.linspace(-0.5, 1.5, 41), shape.reported() @ SITAR
    basis = natural_splines(
        (times - TIMES.mean() - 0.04) * np.exp(0.15), shape.knots[1:-1], shape.knots[[0, -1]]
    )
    assert shape.value(times, column) == pytest.approx(0.6 + coefficients[:5] @ basis)


@each_case
def test_the_gradient_is_the_derivative(name, parameters):
    shape, column = shape_and_column(name, parameters)
    nudges = 1e-6 * np.eye(len(column))[:, :, None]
    expected = [(shape.value(TIMES, column + by) - shape.value(TIMES, column - by)) / 2e-6 for by in nudges]
    assert shape.jacobian(TIMES, column) == pytest.approx(np.array(expected), abs=1e-6)


@each_case
def test_the_peak_is_where_the_speed_has_its_highest_local_maximum(name, parameters):
    shape, column = shape_and_column(name, parameters)
    times = np.linspace(0, 1, 5001)
    speed = np.abs(np.diff(shape.value(times, column)))
    tops = 1 + np.flatnonzero((speed[1:-1] > speed[:-2]) & (speed[1:-1] >= speed[2:]))
    expected = times[tops[speed[tops].argmax()]] if len(tops) else np.nan
    assert shape.peak_time(column)[0] == pytest.approx(expected, abs=5e-4, nan_ok=True)
