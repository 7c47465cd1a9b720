"""Clusters, unequal groups, pairs and robust errors in `mixed`, against nested.R and unstructured.R."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import gsrun

NESTED, UNSTRUCTURED = (
    json.loads(Path(__file__).with_name(f"{name}.json").read_text()) for name in ("nested", "unstructured")
)
CASES = NESTED["cases"] | UNSTRUCTURED["cases"]
# emmeans adjusts by a multivariate t of one df; here each t is turned into a z, which differs a little at 11 df.
TOLERANCES = {"loglik": {"rtol": 1e-8}, "adjusted_p": {"atol": 0.02}, "adjusted_upper": {"atol": 0.1}}


def check(found, expected, key):
    assert_allclose(np.ravel(found), np.ravel(expected), err_msg=key, **TOLERANCES.get(key, {"rtol": 3e-4}))


@pytest.mark.parametrize("name", CASES)
def test_against_r(name):
    case = CASES[name]
    result = gsrun.mixed(pd.DataFrame(NESTED["data"][case["data"]]), **case["options"]).to_dict()
    assert result["converged"]
    result["last_term_test"] = result["term_tests"][-1:]
    for key, expected in case["expect"].items():
        if isinstance(expected, dict):
            for field, column in expected.items():
                check([row[field] for row in result[key]], column, field)
        elif expected is not None:
            check(result[key], expected, key)
