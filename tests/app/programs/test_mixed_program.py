"""The mixed program: built models, groups, residual structures, forecasts and refusals."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gsrun
from gsrun.data.formats.catalogue import EXAMPLES
from gsrun.data.table.errors import GsrunError
from gsrun.stats.mixed import optimise
from tests.app.tui.driver import User, drive

DENTAL = "example:dental"
GROWTH = pd.read_csv(EXAMPLES["growth-simulated"].path, comment="#").head(300)
POLLUTION = pd.read_csv(EXAMPLES["pollution-simulated"].path, comment="#").head(300)
BY_HEIGHT = {"id": "child", "time": "height", "value": "fev"}
BY_VISIT = {"id": "child", "time": "visit", "value": "fev"}


def numbers(records, *keys):
    return np.array([[record[key] for key in keys] for record in records])


def close(first, second, tolerance=1e-5):
    np.testing.assert_allclose(first, second, rtol=tolerance, atol=1e-9)


def prose(fit):
    return " ".join(str(fit).split())


def test_dental_agrees_with_lme4_and_says_where_the_groups_differ():
    fit = gsrun.mixed(DENTAL, group="sex", degree=1)
    assert fit.loglik == pytest.approx(-216.290831)
    assert [each.term for each in fit.coefficients] == ["(Intercept)", "time", "sex[Male]", "time:sex[Male]"]
    close(numbers(fit.differences, "estimate").ravel(), [1.40653409, 2.01619318, 2.62585227, 3.23551136])
    first = fit.differences[0]
    close((first.upper - first.estimate) / first.se, np.sqrt(2 * stats.f.ppf(0.95, 2, 25)))
    assert "Male lies above Female from time 9.88 to 14" in prose(fit)


def test_a_difference_band_counts_the_coefficients_of_all_groups():
    fit = gsrun.mixed(GROWTH, **BY_HEIGHT, degree=2, random_degree=1, group="city", covariates="smoke")
    (same, parallel), point = fit.group_tests, fit.differences[0]
    assert (same.df1, parallel.df1) == (6, 4)
    close(parallel.f, fit.term_tests[-1].f)
    close((point.upper - point.estimate) / point.se, np.sqrt(6 * stats.f.ppf(0.95, 6, same.df2)))


@pytest.mark.parametrize(
    ("data", "given"),
    [
        (GROWTH, {**BY_HEIGHT, "degree": 2, "random_degree": 1, "group": "city", "covariates": "smoke"}),
        (GROWTH, {**BY_HEIGHT, "degree": 0, "random_degree": 1, "uncorrelated": True, "transform": "log"}),
        (GROWTH, {**BY_HEIGHT, "degree": 1, "random_degree": "none", "varying": "smoke", "method": "ml"}),
        (GROWTH.assign(tall=GROWTH.height * (GROWTH.city == "west")), {
            **BY_HEIGHT, "degree": 2, "random_degree": 0, "group": "city", "covariates": "tall"}),
        (POLLUTION, {**BY_VISIT, "visit_means": True, "varying": "after"}),
        (POLLUTION, {**BY_VISIT, "degree": 2, "correlation": "unstructured"}),
        (DENTAL, {"degree": 1, "group": "sex", "variance_by": "sex", "correlation": "ar1", "random_degree": 0}),
    ],
)  # fmt: skip
def test_the_formula_shown_is_the_model_fitted(data, given):
    built = gsrun.mixed(data, **given)
    building = ("degree", "random_degree", "covariates", "uncorrelated", "varying", "visit_means")
    typed = gsrun.mixed(data, formula=built.formula, **{k: v for k, v in given.items() if k not in building})
    assert built.loglik == pytest.approx(typed.loglik, abs=1e-6)
    assert built.history[-1] == pytest.approx(built.loglik)
    keys = ("estimate", "se", "df")
    close(*(np.sort(numbers(fit.coefficients, *keys), axis=0) for fit in (built, typed)), 1e-4)
    for band in ("marginal", "simultaneous", "prediction"):
        close(*(numbers(fit[band], "fit", "upper") for fit in (built, typed)), 1e-4)
    close(built.random_cov, typed.random_cov, 1e-4)
    close(built.individuals[3].se, typed.individuals[3].se, 1e-4)
    json.dumps(built.to_dict(), allow_nan=False)
    assert str(built).isascii() and max(map(len, str(built).splitlines())) <= 80


@pytest.mark.parametrize("given", [{"center": True}, {"basis": "orthogonal"}, {"basis": "orthonormal"}])
def test_the_basis_moves_only_the_coefficients(given):
    model = {"group": "sex", "degree": 2, "random_degree": 1}
    raw, other = gsrun.mixed(DENTAL, **model), gsrun.mixed(DENTAL, **model, **given)
    assert (other.loglik, other.marginal, other.term_tests) == (raw.loglik, raw.marginal, raw.term_tests)
    girls = [point.fit for point in raw.marginal[:4]]
    level = gsrun.mixed(DENTAL, **model, at=[11]).marginal[0].fit if "center" in given else np.mean(girls)
    close(other.coefficients[0].estimate, level * (2 if given.get("basis") == "orthonormal" else 1))


def test_a_contrast_is_taken_in_the_coefficients_shown():
    fit = gsrun.mixed(DENTAL, group="sex", degree=1, contrast=[1, 14, 1, 14])
    close(numbers(fit.contrasts, "estimate", "upper"), numbers(fit.marginal[-1:], "fit", "upper"))


def test_peak_velocity():
    random, time = np.random.default_rng(1), np.arange(9.0)
    values = 20 * time - (time - 3) ** 3 / 3 + random.normal(size=(30, 1)) + random.normal(0, 0.01, (30, 9))
    (peak,) = gsrun.mixed(values, times=time, degree=3, random_degree=0, velocity=True).peak_velocities
    close([peak.time, peak.velocity], [3, 20], 1e-3)


def test_a_row_without_a_covariate_is_left_out_and_named():
    gappy = GROWTH.assign(smoke=GROWTH.smoke.mask((GROWTH.child == "c002") | (GROWTH.index == 0)))
    fit, clean = (
        gsrun.mixed(each, **BY_HEIGHT, degree=1, covariates="smoke") for each in (gappy, gappy.dropna())
    )
    assert fit.loglik == pytest.approx(clean.loglik)
    assert [each.id for each in fit.left_out] == ["c002"]
    assert [each.id for each in fit.individuals] == [each.id for each in clean.individuals]
    assert "c001 and c002" in " ".join(fit.notes)


def test_a_structure_is_compared_with_independent_residuals():
    plain, serial = (
        gsrun.mixed(POLLUTION, **BY_VISIT, degree=2, random_degree=0, correlation=c) for c in (None, "ar1")
    )
    (test,) = serial.comparisons
    close([test.aic, test.statistic, test.df], [plain.aic, 2 * (serial.loglik - plain.loglik), 1])


def test_car1_at_zero_is_called_a_boundary():
    fit = gsrun.mixed(DENTAL, group="sex", degree=1, correlation="car1")
    assert fit.converged and "boundary" in " ".join(fit.notes)
    assert np.isnan(fit.variance_components[-1].upper)


def test_a_fit_that_did_not_converge_says_so_first(command, monkeypatch):
    monkeypatch.setattr(optimise, "MOST_NEWTON_STEPS", 1)
    run = command("mixed", DENTAL, "--degree", "1", "--correlation", "ar1", "--variance-by", "sex", "--batch")
    assert run.status == 1
    assert run.out.index("did not converge") < run.out.index("WHAT WAS READ")
    assert "There is evidence" not in run.out


def test_a_forecast_follows_its_formula_with_covariates_that_change():
    new = pd.DataFrame(
        {"child": ["a", "a", "a", "b"], "smoke": ["no", "no", "yes", "yes"], "height": [1.2, 1.3, 1.5, 1.2]}
    ).assign(fev=[1.5, 1.8, np.nan, np.nan])
    fit = gsrun.mixed(GROWTH, **BY_HEIGHT, degree=1, covariates="smoke", predict=new, at=[1.4, 1.5, 2])
    alpha, d = numbers(fit.coefficients, "estimate").ravel(), np.array(fit.random_cov)
    seen, wanted = np.array([[1, 1.2], [1, 1.3]]), np.array([[1, 1.4], [1, 1.5], [1, 2]])
    own = (
        d
        @ seen.T
        @ np.linalg.solve(seen @ d @ seen.T + fit.sigma2 * np.eye(2), [1.5, 1.8] - seen @ alpha[:2])
    )
    expected = np.r_[
        wanted @ (alpha[:2] + own) + alpha[2] * np.array([0, 1, 1]), wanted @ alpha[:2] + alpha[2]
    ]
    close(numbers(fit.forecasts, "fit").ravel(), expected)
    assert [each.extrapolated for each in fit.forecasts] == [False, False, True] * 2
    assert "stay as last seen" in prose(fit)


@pytest.mark.parametrize(
    "given",
    [{"varying": "after"}, {"correlation": "unstructured"}, {"correlation": "ar1", "variance_by": "visit"}],
)
def test_the_forecast_for_someone_unseen_is_the_prediction_band(given):
    new = POLLUTION.head(1).assign(fev=np.nan)
    fit = gsrun.mixed(POLLUTION, **BY_VISIT, visit_means=True, predict=new, **given)
    close(numbers(fit.forecasts, "time", "fit", "upper"), numbers(fit.prediction, "time", "fit", "upper"))
    assert fit.figure().axes


def test_a_wide_forecast_file_keeps_its_groups(tmp_path):
    (path := tmp_path / "new.csv").write_text("id,sex,age8,age10,age12,age14\nboy,Male,,,,\n")
    fit = gsrun.mixed(DENTAL, group="sex", degree=1, predict=path)
    close(numbers(fit.forecasts, "fit", "se"), numbers(fit.prediction[4:], "fit", "se"))
    path.write_text("id,sex,age8,age10,age12,age14\nboy,M,20,,,\n")
    with pytest.raises(GsrunError, match="sex = M "):
        gsrun.mixed(DENTAL, group="sex", degree=1, predict=path)


def test_a_forecast_file_may_hold_only_some_visit_labels():
    labels = {1: "Baseline", 2: "Week 1", 3: "Week 2", 4: "Week 3", 5: "End"}
    named = POLLUTION.assign(visit=POLLUTION.visit.map(labels))
    fits = [
        gsrun.mixed(data, **BY_VISIT, degree=1, predict=data.iloc[1:2], **given)
        for data, given in ((POLLUTION, {}), (named, {"times": [1, 2, 3, 4, 5]}))
    ]
    close(*(numbers(fit.forecasts, "time", "fit", "se") for fit in fits))


def test_a_forecast_file_may_hold_no_number(tmp_path):
    (path := tmp_path / "new.asc").write_text(". . . . .\n")
    fit = gsrun.mixed("example:monkeys", degree=2, random_degree=0, predict=path)
    close(numbers(fit.forecasts, "fit", "se"), numbers(fit.prediction, "fit", "se"))


APART = POLLUTION[POLLUTION.visit != np.where(POLLUTION.child < "c030", 1, 5)]
OFF_GRID = POLLUTION.assign(visit=POLLUTION.visit + np.random.default_rng(0).uniform(0, 0.3, 300))


@pytest.mark.parametrize(
    ("data", "given", "message"),
    [
        (DENTAL, {"degree": 3}, "not identified.*Use --random-degree 2"),
        (DENTAL, {"degree": 4}, "--degree 3 or lower"),
        (DENTAL, {"degree": 1, "contrast": [1, 2, 3]}, "needs 2 weights"),
        (DENTAL, {"degree": 1, "formula": "value ~ time + (1 | id)"}, "whole model"),
        (DENTAL, {"method": "ml", "df": "kenward-roger"}, "needs REML"),
        (DENTAL, {"algorithm": "em", "correlation": "ar1"}, "independent residuals"),
        (DENTAL, {"covariates": "time"}, "cannot use time"),
        (DENTAL, {"formula": "value ~ C(time) + (1 | id)", "velocity": True}, "smooth curve"),
        (DENTAL, {"formula": "value ~ time + (1 | id)", "correlation": "unstructured"}, "Take the"),
        (DENTAL, {"formula": "sqrt(value) ~ time + (1 | id)", "transform": "log"}, "only one"),
        (DENTAL, {"group": "sex", "where": "sex=Male"}, "nothing to compare"),
        (GROWTH, {**BY_HEIGHT, "degree": 12}, "limit is 12"),
        (GROWTH, {**BY_HEIGHT, "degree": 1, "correlation": "unstructured"}, "limit .* is 30"),
        (APART, {**BY_VISIT, "degree": 1, "correlation": "unstructured"}, "both time 1 and time 5"),
        (OFF_GRID, {**BY_VISIT, "degree": 1, "correlation": "ar1"}, "car1"),
        (pd.concat([POLLUTION, POLLUTION[7:8]]), {**BY_VISIT, "correlation": "car1"}, "c002 has two values"),
    ],
)
def test_refusals(data, given, message):
    with pytest.raises(GsrunError, match=message):
        gsrun.mixed(data, **given)


def test_the_wizard_shows_the_formula_that_it_builds(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    async def script(user: User):
        await user.enter_until("The average curve")
        await user.press("down", "down")
        await user.type("sex")
        await user.sees("value ~ time * sex")
        await user.enter_until("Results")

    drive(script, "mixed", DENTAL)
    assert "-216.291" in Path("MIXED.OUT").read_text()


def test_enter_alone_fits_two_visits(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("two.asc", np.loadtxt(EXAMPLES["monkeys"].path, encoding="latin1")[:, :2], "%.1f")

    async def script(user: User):
        await user.enter_until("Results")

    drive(script, "mixed", "two.asc")
    assert "value ~ time + (1 | id)" in Path("MIXED.OUT").read_text()
