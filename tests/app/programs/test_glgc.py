import numpy as np
import pandas as pd
import pytest

import gsrun
from gsrun.data.formats.catalogue import EXAMPLES

ROLES = {"id": "rat", "time": "day", "value": "volume", "transform": "log1p", "degree": 1}


@pytest.fixture
def tumours():
    return pd.read_csv(EXAMPLES["tumours-simulated"].path)


def estimates(fit):
    return [value for each in fit.coefficients for value in (each.estimate, each.se)]


@pytest.mark.parametrize("same", ["mean@10:30", "1,20", [1, 20]])
def test_characteristics_that_are_one_on_a_line_agree(tumours, same):
    expected = estimates(gsrun.glgc(tumours, **ROLES, covariates="sex", characteristic="value@20"))
    assert estimates(gsrun.glgc(tumours, **ROLES, covariates="sex", characteristic=same)) == pytest.approx(
        expected
    )


def test_the_whole_curve_by_ml_is_the_mixed_model(tumours):
    fit = gsrun.glgc(tumours, **ROLES, covariates="sex", characteristic=["intercept", "slope"], method="ml")
    mixed = gsrun.mixed(tumours, **ROLES, group="sex", method="ml")
    assert sorted(estimates(fit)) == pytest.approx(sorted(estimates(mixed)), rel=1e-5)
    assert np.array(fit.b) == pytest.approx(np.array(mixed.random_cov), rel=1e-5)


def test_the_third_standard_model_is_the_mixed_model(tumours):
    fit = gsrun.glgc(tumours, **ROLES, covariates="sex", versus_standard=True)
    mixed = gsrun.mixed(tumours, **ROLES, group="sex", method="ml")
    slopes = [each.estimate for each in mixed.coefficients if "day" in each.term]
    assert [each.estimate for each in fit.versus_standard[4:]] == pytest.approx(slopes, rel=1e-5)


def test_any_z_from_python(tumours):
    sex = tumours.groupby("rat", sort=False).sex.first()
    by_id = {rat: [[1, each == "M"]] for rat, each in sex.items()}
    expected = estimates(gsrun.glgc(tumours, **ROLES, covariates="sex"))
    for z in (by_id, np.array(list(by_id.values()))):
        fit = gsrun.glgc(tumours, **ROLES, z=z)
        assert estimates(fit) == pytest.approx(expected)
        assert "z2" in str(fit)
    with pytest.raises(gsrun.OptionError, match="22 individuals"):
        gsrun.glgc(tumours, **ROLES, z=np.ones((5, 1, 2)))


def test_those_with_too_few_points_or_no_covariate_are_left_out_and_named(tumours):
    tumours = tumours[(tumours.rat != "R02") | (tumours.day == 19)].copy()
    tumours.loc[tumours.rat == "R05", "sex"] = None
    fit = gsrun.glgc(tumours, **ROLES, covariates="sex")
    rest = gsrun.glgc(tumours[~tumours.rat.isin(["R02", "R05"])], **ROLES, covariates="sex")
    assert [each.id for each in fit.left_out] == ["R02", "R05"]
    assert estimates(fit) == pytest.approx(estimates(rest))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"characteristic": ["slope", "velocity@3"]}, "velocity@3 follows from slope"),
        ({"characteristic": "0,1,6"}, "0,1,6 has length 3"),
        ({"characteristic": "height"}, "value@T"),
        ({"covariates": "sex + male"}, "collinear: male"),
        ({"covariates": "noise"}, "noise changes within individual R01"),
        ({"covariates": "sexx"}, "sexx"),
        ({"characteristic": "value@20", "versus_standard": True}, "--versus-standard needs"),
    ],
)
def test_refusals(tumours, options, message):
    tumours = tumours.assign(male=(tumours.sex == "M") * 1, noise=np.arange(len(tumours)) % 3)
    with pytest.raises(gsrun.GsrunError, match=message):
        gsrun.glgc(tumours, **ROLES, **options)


def test_individuals_who_left_early_bring_a_warning():
    values = np.random.default_rng(1).normal(size=(20, 5)) + 3 * np.arange(5) + 20

    def kinds():
        return {note.kind for note in gsrun.glgc(values, degree=2, characteristic="velocity@3").notes}

    assert "uneven-precision" not in kinds()
    values[:6, 3:] = np.nan
    assert "uneven-precision" in kinds()
