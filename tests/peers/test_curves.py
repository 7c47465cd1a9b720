"""Every shape against nlme, which curves.R ran from hand-made starts. gsrun finds its own."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gsrun

REFERENCES = json.loads(Path(__file__).with_name("curves.json").read_text())
DATA = {each.pop("name"): pd.DataFrame(each) for each in REFERENCES["data"]}


@pytest.mark.parametrize("case", REFERENCES["cases"], ids=lambda case: f"{case['data']}-{case['shape']}")
def test_a_given_model_agrees_with_nlme(case):
    if case["data"] == "soybeans":
        data, roles = "example:soybeans", {"group": "variety"} if case["by_group"] else {}
    else:
        data, roles = DATA[case["data"]], {"id": "id", "time": "t", "value": "y"}
    fit = gsrun.curve(data, **roles, shape=case["shape"], random=case["random"], spread=case["spread"])
    estimate, se = np.array([(row.estimate, row.se) for row in fit.coefficients]).T
    sds = np.sqrt(np.diag(case["random_cov"]))
    effects = np.array([row.effects for row in fit.individuals])

    assert fit.converged
    assert fit.loglik == pytest.approx(case["loglik"], abs=0.01)
    assert (estimate - case["estimate"]) / se == pytest.approx(0, abs=0.01)
    assert se == pytest.approx(case["se"], rel=0.005)
    assert (fit.sigma2, fit.power) == pytest.approx((case["sigma2"], case["power"]), rel=0.005)
    assert np.subtract(fit.random_cov, case["random_cov"]) / np.outer(sds, sds) == pytest.approx(0, abs=0.01)
    assert (effects - case["effects"]) / sds == pytest.approx(0, abs=0.01)
