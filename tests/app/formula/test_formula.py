"""Formulas: against R (see formula_references.R), and what a user is told about a mistake."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gsrun
from gsrun.data.formats.catalogue import EXAMPLES
from gsrun.data.table.errors import GsrunError

REFERENCES = json.loads((Path(__file__).parent / "formula_references.json").read_text())
GROWTH = pd.read_csv(EXAMPLES["growth-simulated"].path, comment="#").head(150)


def column(records, key):
    return [record[key] for record in records]


@pytest.mark.parametrize("expected", REFERENCES["models"], ids=lambda each: each["formula"])
def test_agrees_with_lmertest(expected):
    fit = gsrun.mixed(GROWTH, formula=expected["formula"], time="height")
    assert [fit.loglik] == pytest.approx(expected["loglik"], abs=1e-6)
    for key in ("estimate", "se", "df"):
        assert column(fit.coefficients, key) == pytest.approx(expected[key], rel=1e-3)
    for key in ("f", "df1", "df2"):
        assert column(fit.term_tests, key) == pytest.approx(expected[key], rel=1e-3)
    adjusted = gsrun.mixed(GROWTH, formula=expected["formula"], df="kenward-roger").term_tests
    assert column(adjusted, "f") == pytest.approx(expected["adjusted_f"], rel=1e-3)
    assert column(adjusted, "df2") == pytest.approx(expected["adjusted_df2"], rel=1e-3)


@pytest.mark.parametrize("expected", REFERENCES["versus"], ids=lambda each: each["versus"])
def test_versus_agrees_with_anova_either_way_round(expected):
    for formula, versus in (
        (expected["formula"], expected["versus"]),
        (expected["versus"], expected["formula"]),
    ):
        (test,) = gsrun.mixed(GROWTH, formula=formula, versus=versus).comparisons
        assert [test.statistic, test.df, test.p] == pytest.approx(expected["test"], rel=1e-4)


def test_versus_by_reml_ignores_how_the_same_average_is_written():
    full = "fev ~ poly(height, 2) + (height | child)"
    tests = [
        gsrun.mixed(GROWTH, formula=full, versus=f"fev ~ {mean} + (1 | child)").comparisons[0]
        for mean in ("poly(height, 2)", "height + I(height^2)")
    ]
    assert tests[0].statistic == pytest.approx(tests[1].statistic)


@pytest.mark.parametrize("curve", ["poly(height, 3)", "bs(height)", "bs(scale(height), degree = 3)"])
def test_new_rows_are_coded_as_the_fitted_ones_were(curve):
    given = {"time": "height", "at": [1.0, 1.3, 1.9], "velocity": True}
    fit = gsrun.mixed(GROWTH, formula=f"fev ~ {curve} + (1 | child)", **given)
    plain = gsrun.mixed(GROWTH, id="child", value="fev", degree=3, random_degree=0, **given)
    for band in ("marginal", "simultaneous", "prediction", "velocity"):
        for key in ("fit", "upper"):
            assert column(fit[band], key) == pytest.approx(column(plain[band], key), rel=1e-5)


def test_a_natural_spline_is_straight_beyond_the_data():
    fit = gsrun.mixed(GROWTH, formula="fev ~ ns(height, 3) + (1 | child)", time="height", at=[2, 3, 4])
    assert np.diff(column(fit.marginal, "fit"), 2) == pytest.approx(0, abs=1e-9)


def test_odd_names_and_letter_case():
    odd = GROWTH.rename(
        columns={"fev": "FEV (l)", "height": "body.height", "city": "class", "smoke": "a|b ~"}
    )
    fit = gsrun.mixed(odd, formula="`fev (l)` ~ log(Body.Height) + factor(class) + `a|b ~` + (1 | CHILD)")
    plain = gsrun.mixed(GROWTH, formula="fev ~ log(height) + city + smoke + (1 | child)")
    assert fit.loglik == pytest.approx(plain.loglik)


def test_a_term_with_an_empty_cell_below_it_gets_no_test():
    data = GROWTH[(GROWTH.city != "west") | (GROWTH.smoke == "no")]
    fit = gsrun.mixed(data, formula="fev ~ height + city * smoke + (1 | child)", time="height", group="city")
    tests = {test["term"]: test for test in fit.to_dict()["term_tests"]}
    assert tests["city"]["f"] is None and tests["smoke"]["f"] is None
    assert tests["city:smoke"]["df1"] == 1
    assert {point.group for point in fit.marginal if np.isnan(point.fit)} == {"west"}
    assert "city[west]:smoke[yes]" in " ".join(fit.notes)
    assert "A dash" in str(fit)


def test_a_mistake_is_pointed_at_with_the_nearest_name():
    with pytest.raises(GsrunError) as caught:
        gsrun.mixed(GROWTH, formula="fev ~ hieght + (1 | child)")
    message, text, pointer = str(caught.value).splitlines()
    assert "Did you mean height?" in message
    assert (pointer.index("^"), pointer.count("^")) == (text.index("hieght"), 6)


@pytest.mark.parametrize(
    ("right", "message"),
    [
        ("height +", "term is missing"),
        ("", "term is missing"),
        ("height city", r"\+ is missing"),
        ("height + (1 | child", "never closed"),
        ("height) + (1 | child)", "closes nothing"),
        ("height + 1 | child", "own brackets"),
        ("height + (1 | city/smoke/child)", "third grouping"),
        ("height + (1 | child) + (1 | smoke)", "crossed"),
        ("height + (0 | child)", "nothing varies"),
        ("height + (1 | )", "must follow the bar"),
        ("height^2 + (1 | child)", r"I\(x\^2\)"),
        ("2 * height + (1 | child)", "inside I"),
        ("0 + (1 | child)", "at least one term"),
        ("fev + (1 | child)", "is the measurement"),
        ("print(height) + (1 | child)", "print is not among"),
        ("I(height.__class__) + (1 | child)", "no column"),
        ("I(height[0]) + (1 | child)", "no meaning"),
        ("I((height)(1)) + (1 | child)", "cannot be used"),
        ("I(height^9^9^9) + (1 | child)", "cannot be computed"),
        ("I(height * 1e999) + (1 | child)", "too large"),
        ("log(height - 1.3) + (1 | child)", "cannot be computed where height is"),
        ("log(city) + (1 | child)", "holds categories"),
        ("poly(height, 13) + (1 | child)", "1 to 12"),
        ("poly(height, height) + (1 | child)", "must be numbers"),
        ("ns(height, knots = c(9)) + (1 | child)", "inside the values"),
        ("ns(height, size = 3) + (1 | child)", "takes a column, df"),
        ("C(height) * city * smoke + (1 | child)", "limit is 500"),
        ("*".join(f"I(height^{j})" for j in range(30)) + " + (1 | child)", "limit is 500"),
        ("height + (poly(height, 12) | child)", "limit is 12"),
        ("height + (height + I(2 * height) | child)", "repeats the random effects"),
        ("height + (smoke || child)", "repeat the intercept"),
        ("height + (city | child)", "not identified"),
    ],
)
def test_refusals(right, message):
    with pytest.raises(GsrunError, match=message):
        gsrun.mixed(GROWTH, formula=f"fev ~ {right}")


@pytest.mark.parametrize(
    ("versus", "message"),
    [
        ("fev ~ height + smoke + (1 | child)", "Neither model"),
        ("fev ~ city + height + (1 | child)", "same model"),
        ("log(fev) ~ height + (1 | child)", "same measurement"),
        ("fev ~ height + (1 | city)", "Neither model"),
    ],
)
def test_versus_must_be_nested(versus, message):
    with pytest.raises(GsrunError, match=message):
        gsrun.mixed(GROWTH, formula="fev ~ height + city + (1 | child)", versus=versus)
