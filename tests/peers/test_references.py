"""Agreement with R, through the values that references.R wrote."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from gsrun.stats.glgc import Characteristics, fit_glgc
from gsrun.stats.missing.mechanism import little_test
from gsrun.stats.missing.multiple import pool_two_stage
from gsrun.stats.mixed.components import variance_components
from gsrun.stats.mixed.correlation import Autoregressive, Continuous
from gsrun.stats.mixed.fit import fit_mixed
from gsrun.stats.mixed.inference import KenwardRoger, Satterthwaite
from gsrun.stats.mixed.problem import Problem, RandomTerm, random_terms
from gsrun.stats.series import OwnSeries
from gsrun.stats.two_stage.individuals import fit_individuals

R = json.loads(Path(__file__).with_name("references.json").read_text())


def table(name):
    columns = {key: np.array(values, dtype=float) for key, values in R["data"][name].items()}
    return columns, np.unique(columns["id"], return_counts=True)[1]


def fit_of(case, **options):
    d, counts = table(case["data"])
    x, z = (np.reshape([d[name] for name in case[part]], (-1, len(d["y"]))) for part in "xz")
    blocks = (1,) * len(z) if case.get("apart") or not len(z) else (len(z),)
    level = d[case["level"]].astype(int) if "level" in case else None
    match case.get("serial"):
        case "unstructured":
            size = level.max() + 1
            problem = Problem(counts, d["y"], x, (RandomTerm(np.eye(size)[:, level]),), known_variance=0.0)
        case "ar1":
            problem = Problem(
                counts, d["y"], x, random_terms(z, blocks), d["visit"], Autoregressive(1, 1), level
            )
        case "car1":
            usual = float(np.median(np.diff(d["t"])))
            problem = Problem(counts, d["y"], x, random_terms(z, blocks), d["t"], Continuous(usual), level)
        case _:
            problem = Problem(counts, d["y"], x, random_terms(z, blocks), level=level)
    fit = fit_mixed(problem, restricted=case["reml"], **options)
    assert fit.optimum.converged
    return fit


@pytest.mark.parametrize("use_em", [False, True])
@pytest.mark.parametrize("name", R["lme4"])
def test_estimates_are_those_of_lme4(name, use_em):
    case = R["lme4"][name]
    fit = fit_of(case, use_em=use_em)
    assert fit.loglik == pytest.approx(case["loglik"], abs=1e-7)
    assert_allclose(fit.mean(np.eye(len(case["x"]))), case["estimate"], rtol=1e-5, atol=1e-6)
    assert_allclose(fit.residual_variances, case["sigma2"], rtol=1e-5)
    assert_allclose(fit.random_covariance, case["d"], rtol=1e-4, atol=1e-8)
    assert_allclose(fit.effects[0], case["effects"], atol=1e-4)


@pytest.mark.parametrize(
    ("name", "method"),
    [
        (name, key)
        for name, case in R["lme4"].items()
        for key in ("satterthwaite", "kenward_roger")
        if key in case
    ],
)
def test_inference_is_that_of_lmertest_and_pbkrtest(name, method):
    case = R["lme4"][name]
    inference = {"satterthwaite": Satterthwaite, "kenward_roger": KenwardRoger}[method](fit_of(case))
    rows, theirs = np.eye(len(case["x"])), case[method]
    each, joint = inference.combine(rows), inference.test(rows[-2:])
    assert_allclose(each.se, theirs["se"], rtol=1e-5)
    assert_allclose(each.df, theirs["df"], rtol=1e-3)
    assert_allclose([joint.f, joint.df2], [theirs["f"], theirs["f_df"]], rtol=1e-3)


@pytest.mark.parametrize("name", R["nlme"])
def test_residual_structures_are_those_of_nlme(name):
    case = R["nlme"][name]
    fit = fit_of(case)
    assert -1e-8 < fit.loglik - case["loglik"] < 1e-5
    estimates = Satterthwaite(fit).combine(np.eye(len(case["x"])))
    assert_allclose((estimates.value - case["estimate"]) / estimates.se, 0, atol=1e-3)
    if "se" in case:
        assert_allclose(estimates.se, case["se"], rtol=1e-3)


def limits(component):
    return np.array([component.lower, component.estimate, component.upper])


@pytest.mark.parametrize("name", [name for name, case in R["nlme"].items() if "sigma" in case])
def test_variance_intervals_are_those_of_nlme(name):
    """nlme's information comes from finite differences, which are good to a few digits."""
    case = R["nlme"][name]
    fit = fit_of(case)
    ours = variance_components(fit, fit.strata[0], 0.95, np.eye(len(case["z"])))
    assert_allclose(np.sqrt(limits(ours.residual[0])), case["sigma"], rtol=1e-3)
    for ((a, b), component), theirs in zip(ours.random.items(), case.get("random", []), strict=True):
        assert_allclose(limits(component) ** (0.5 if a == b else 1), theirs, rtol=1e-3, atol=1e-3)
    if case["serial"] == "ar1":
        assert_allclose(limits(ours.rho), case["rho"], atol=0.005)
    elif case["serial"] == "car1":  # nlme's interval is on the logit scale, and so another one
        assert ours.rho.estimate == pytest.approx(case["rho"][1], rel=0.01)


@pytest.mark.parametrize("method", R["metafor"])
def test_one_characteristic_is_a_meta_regression(method):
    (d, counts), theirs = table("uneven"), R["metafor"][method]
    fits = fit_individuals(OwnSeries(counts, d["t"], d["y"]), 1).of_degree(1)
    z = np.array([[np.ones(len(counts)), np.unique(d["id"]) % 2]])
    fit = fit_glgc(Characteristics.of(fits, fits.basis.to_powers()[1:]), z, len(counts) - 2, method)
    assert_allclose(fit.beta.value, theirs["beta"], rtol=1e-6)
    assert_allclose(np.sqrt(np.diag(fit.beta.covariance)), theirs["se"], rtol=1e-6)
    assert_allclose(fit.b, theirs["b"], rtol=1e-6)
    assert fit.exact.f * fit.exact.df1 == pytest.approx(theirs["q"])


def test_pooling_is_that_of_mice():
    theirs = R["mice"]
    (pooled,) = pool_two_stage(iter(np.array(theirs["completed"])), np.array(theirs["w"], dtype=float))
    ours = pooled.combine(np.eye(2))
    assert_allclose([ours.value, ours.se, ours.df], [theirs[key] for key in ("estimate", "se", "df")])
    assert_allclose(pooled.missing_information(np.eye(2)), theirs["fmi"])


def test_little_on_airquality():
    test = little_test(np.array(R["airquality"], dtype=float))
    assert (round(test.statistic, 3), test.df) == (35.106, 14)
