"""Clusters, strata, robust errors and pairs in `mixed`. tests/peers/test_nested.py holds their numbers to R's."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import gsrun
from gsrun.data.formats.catalogue import EXAMPLES
from tests.app.tui.driver import User, drive

PUPS = pd.read_csv(EXAMPLES["litters-simulated"].path, comment="#")
LINES = {"id": "pup", "time": "week", "value": "weight", "group": "diet", "degree": 1}
SLIP = PUPS.assign(litter=PUPS.litter.mask(PUPS.index == 2, "L02"))
RESTARTING = PUPS.assign(pup=PUPS.pup.str[4:])


def numbers(records, *keys):
    return np.array([[record[key] for key in keys] for record in records])


def kinds(fit):
    return {note.kind: note for note in fit.notes}


@pytest.mark.parametrize(
    ("frame", "options"),
    [
        (PUPS, {"formula": "weight ~ week * diet + (week | pup)", "cluster": "litter", "time": "week"}),
        (PUPS, {"formula": "weight ~ week * diet + (week | litter/pup)", "id": "pup"}),
        (
            PUPS.sample(frac=1, random_state=0),
            {"formula": "weight ~ week * diet + (week | litter) + (week | pup)"},
        ),
        (RESTARTING, {"formula": "weight ~ week * diet + (week | litter/pup)"}),
        (RESTARTING, LINES | {"id": ["litter", "pup"], "cluster": "litter"}),
        (PUPS.assign(week=PUPS.week + 2000), LINES | {"cluster": "litter"}),
    ],
)
def test_every_way_of_writing_a_cluster_gives_one_fit(frame, options):
    fit, expected = gsrun.mixed(frame, **options), gsrun.mixed(PUPS, **LINES, cluster="litter")
    assert fit.loglik == pytest.approx(expected.loglik, abs=1e-6)
    assert_allclose(
        numbers(fit.coefficients, "se", "df")[-1], numbers(expected.coefficients, "se", "df")[-1], 1e-5
    )


def test_a_wide_file_without_ids_can_have_clusters_with_numbers_for_names():
    wide = (
        PUPS.pivot(index=["litter", "pup"], columns="week", values="weight").add_prefix("week").reset_index()
    )
    wide = wide.drop(columns="pup").assign(litter=wide.litter.str[1:].astype(int) + 50)
    fit = gsrun.mixed(wide, formula="value ~ time + (1 | litter/id)")
    assert fit.loglik == pytest.approx(gsrun.mixed(PUPS, formula="weight ~ week + (1 | litter/pup)").loglik)


def test_clusters_have_a_slope_unless_the_individuals_have_none():
    def terms(**options):
        return gsrun.mixed(PUPS, **LINES, cluster="litter", **options).cluster_terms

    assert terms() == terms(correlation="unstructured") == ("(Intercept)", "week")
    assert terms(random_degree=0) == ("(Intercept)",)


def test_each_stratum_has_the_bands_and_forecasts_of_its_own_fit():
    new = PUPS[PUPS.pup == "L12-1"].head(2)
    options = {"random_degree": 0, "correlation": "ar1", "predict": new}
    fit = gsrun.mixed(PUPS, **LINES, **options, covariance_by="diet")
    alone = gsrun.mixed(PUPS[PUPS.diet == "rich"], **LINES | {"group": None}, **options)
    for key in ("marginal", "prediction", "forecasts"):
        assert_allclose(
            numbers(fit[key], "fit", "upper")[-5:], numbers(alone[key], "fit", "upper"), rtol=1e-6
        )
    assert (fit.sigma2, fit.rho, fit.covariances[1].rho) == (None, None, pytest.approx(alone.rho, abs=1e-6))


def test_a_new_individual_varies_as_its_cluster_and_itself_do_together():
    fit = gsrun.mixed(PUPS, **LINES, cluster="litter", at=[5])
    row = np.array([1, 5])
    variance = row @ (np.array(fit.random_cov) + fit.cluster_cov) @ row + fit.sigma2 + fit.marginal[0].se ** 2
    assert fit.prediction[0].se ** 2 == pytest.approx(variance)


def test_a_file_to_forecast_need_not_name_the_cluster():
    new = PUPS[PUPS.pup == "L12-1"].head(2)
    named, unnamed = (
        gsrun.mixed(PUPS, **LINES, cluster="litter", predict=each)
        for each in (new, new.drop(columns="litter"))
    )
    assert named.forecasts and unnamed.forecasts == named.forecasts


def test_a_formula_with_a_cluster_can_be_tested_against_one_without():
    fit = gsrun.mixed(PUPS, formula="weight ~ week + (1 | litter/pup)", versus="weight ~ week + (1 | pup)")
    smaller = gsrun.mixed(PUPS, formula="weight ~ week + (1 | pup)")
    assert fit.comparisons[0].statistic == pytest.approx(2 * (fit.loglik - smaller.loglik))


def test_a_likelihood_without_a_maximum_says_why_and_gives_no_tests():
    fit = gsrun.mixed(
        PUPS[PUPS.litter.isin(["L01", "L07"])],
        **LINES,
        correlation="unstructured",
        covariance_by="diet",
        pairs=True,
    )
    keys = fit.to_dict()
    assert not fit.converged and "needs more than 5 individuals" in kinds(fit)["no-maximum"]
    assert {row[field] for row in keys["coefficients"] + keys["pairs"] for field in ("se", "df")} == {None}
    assert {row["p"] for row in keys["term_tests"] + keys["group_tests"]} == {None}
    assert " nan" not in str(fit)


def test_slips_and_lone_clusters_are_pointed_out():
    assert (
        "L01-1" in kinds(gsrun.mixed(SLIP, formula="weight ~ week + (1 | litter/pup)"))["id-in-two-clusters"]
    )
    lone = gsrun.mixed(PUPS[PUPS.litter <= "L07"], **LINES, cluster="litter", errors="robust")
    assert "diet rich has only one litter" in kinds(lone)["few-clusters"]


@pytest.mark.parametrize(
    ("frame", "options", "message"),
    [
        (SLIP, {"cluster": "litter"}, r"Individual L01-1 is in more than one litter \(L01 and L02\)"),
        (RESTARTING, {"cluster": "litter"}, "start again in each litter"),
        (PUPS, {"cluster": "diet"}, "is the group"),
        (PUPS, {"cluster": "pup"}, "No two individuals"),
        (PUPS, {"cluster": "litter", "algorithm": "em"}, "cannot go with"),
        (PUPS, {"covariance_by": "week"}, "one level for each individual"),
        (PUPS, {"covariance_by": "diet", "variance_by": "diet"}, "already gives each diet"),
        (PUPS[PUPS.pup <= "L07-1"], {"covariance_by": "diet"}, "diet rich has one individual"),
        (PUPS, {"errors": "robust", "df": "kenward-roger"}, "degrees of freedom of its own"),
        (PUPS, {"pairs": True, "group": None}, "compares groups"),
        (PUPS, {"reference": "poor"}, "control and rich"),
    ],
)
def test_refusals(frame, options, message):
    with pytest.raises(gsrun.GsrunError, match=message):
        gsrun.mixed(frame, **LINES | options)


def test_the_options_work_together_and_replay(command):
    words = "--group diet --degree 1 --cluster litter --covariance-by diet --errors robust --reference rich"
    run = command("mixed", "example:litters-simulated", *words.split(), "--batch")
    assert (
        run.status == 0
        and "control - rich" in run.out
        and "Variances and correlations in diet rich" in run.out
    )
    again = command("replay", "MIXED.OUT")
    assert again.status == 0 and "numbers are the same" in " ".join(again.out.split())


def test_the_wizard_offers_the_litters(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    async def script(user: User):
        await user.enter_until("The average curve")
        await user.press("tab", "down", "enter")
        await user.enter_until("Results")

    drive(script, "mixed", "example:litters-simulated")
    assert "12 levels of litter" in Path("MIXED.OUT").read_text()
