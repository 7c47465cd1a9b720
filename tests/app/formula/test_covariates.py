"""glgc's covariates, which the formula's grammar reads."""

import numpy as np
import pytest
from pytest import approx

import gsrun
from tests.validity import studies

STUDY = studies.plain(np.random.default_rng(0))
DOSE = STUDY.id.str[1:].astype(int) % 5 + 1.5
FRAME = STUDY.assign(**{"dose": DOSE, "dose (mg/kg)": DOSE, "log dose": np.log(DOSE)})


def estimates(covariates):
    fit = gsrun.glgc(FRAME, id="id", time="time", value="y", degree=1, covariates=covariates)
    return {row.term: row.estimate for row in fit.coefficients}


@pytest.mark.parametrize(
    "covariates", ["dose (mg/kg) + arm", "`dose (mg/kg)`+C(arm)", "5 + factor(4)", "DOSE + arm +"]
)
def test_a_whole_column_may_be_named_in_any_way(covariates):
    assert list(estimates(covariates).values()) == approx(list(estimates("dose + arm").values()))


def test_functions_and_interactions_are_those_of_a_formula():
    found = estimates("arm * log(dose)")
    assert list(found) == ["(Intercept)", "arm[B]", "log(dose)", "arm[B]:log(dose)"]
    assert list(found.values()) == approx(list(estimates("arm * `log dose`").values()))
