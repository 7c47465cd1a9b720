"""What every program says about suspect values, and about the individual who decides its answer."""

import json
import re

import numpy as np
import pandas as pd
import pytest

import gsrun
from gsrun.app import programs
from gsrun.app.session import data_check
from gsrun.data.formats.catalogue import EXAMPLES


@pytest.fixture
def dental():
    frame = pd.read_csv(EXAMPLES["dental"].path, index_col=0)
    return frame.set_axis(["sex", "t8", "t10", "t12", "t14"], axis=1).rename_axis("id")


@pytest.fixture
def slipped(dental):
    dental.loc["M07", "t10"] = 220
    return dental.reset_index()


def said(result):
    return " ".join(result.summary)


@pytest.mark.parametrize("name", programs.MENU)
def test_every_program_names_the_suspect_and_keeps_it(command, name):
    quick = ["--shape", "exponential"] if name == "curve" else []
    result = json.loads(command(name, "example:dental-slip", *quick, "--json").out)
    (suspect,) = result["suspects"]
    expected = {"id": "M07", "time": 10, "value": 220, "reason": "a decimal point: perhaps 22"}
    assert suspect == expected | {"expected": pytest.approx(23, abs=1)}
    assert result["n_observations"] == 108 and "flagged 1 value" in result["methods_text"]
    assert re.search(r"[Ww]ithout (the suspect|individual M07)", " ".join(result["summary"]))
    assert any(
        ("--exclude M07 " if name in ("2stg", "rao") else "--exclude M07@10 ") in n for n in result["notes"]
    )


def test_the_summary_gives_the_answer_that_excluding_gives(slipped):
    fit = gsrun.mixed(slipped, group="sex")
    cleaned = gsrun.mixed(slipped, group="sex", exclude=fit.suspects)
    assert fit.group_tests[0].p > 0.4 > 0.01 > cleaned.group_tests[0].p
    assert "The answer changes without the suspect value" in said(fit)
    assert f"p = {cleaned.group_tests[0].p:.4f}, not {fit.group_tests[0].p:.4f}" in said(fit)
    assert next(line for line in fit.summary if line.startswith("Warning")).startswith("Warning: One value")
    assert cleaned.suspects == () and "excluded the value of M07 at time 10" in cleaned.methods_text


def test_the_refit_holds_where_a_program_reads_the_table_again():
    fit, cleaned = (gsrun.groups("example:dental-slip", exclude=each) for each in ((), "M07@10"))
    assert f"{cleaned.overall.p:.4f}" != f"{fit.overall.p:.4f}"
    assert f"groups has p = {cleaned.overall.p:.4f}." in said(fit)


def test_suspects_are_as_in_the_file_under_a_transform(slipped):
    (suspect,) = gsrun.cy(slipped, transform="log").suspects
    assert (suspect.value, suspect.reason) == (220, "a decimal point: perhaps 22")


def test_a_program_without_gaps_asks_for_the_whole_individual(slipped):
    with pytest.raises(gsrun.GsrunError, match=r"leaves a gap.*--exclude M07,"):
        gsrun.rao(slipped, exclude="M07@10")
    assert gsrun.rao(slipped, exclude=gsrun.rao(slipped).suspects).n_individuals == 26


def test_several_zeros_are_offered_as_a_missing_code(dental):
    dental.loc[["M01", "F03"], "t12"] = 0
    assert "--missing 0 makes every 0 a gap" in said(gsrun.cy(dental.reset_index()))


def test_an_exclusion_is_recorded_and_replayed(command, slipped):
    slipped.replace({"M07": "M 7, j@x"}).to_csv("slip.csv", index=False)
    first = command("cy", "slip.csv", "--exclude", "M 7, j@x@10", "--exclude", "F01", "--json")
    again = command("replay", "CY.OUT", "--json")
    assert json.loads(again.out) == json.loads(first.out) and "numbers are the same" in again.err
    assert json.loads(first.out)["n_observations"] == 103


def test_one_individual_who_decides_is_named_with_the_answer_of_a_refit():
    random = np.random.default_rng(4)
    slopes = np.r_[random.normal(1, 0.1, 6), random.normal(1.5, 0.1, 5), -0.5]
    values = 20 + slopes[:, None] * np.arange(5) + random.normal(0, 0.2, (12, 5))
    frame = pd.DataFrame(values, columns=[f"t{time}" for time in range(5)])
    frame = frame.assign(id=list("abcdefghijkl"), arm=np.repeat(["low", "high"], 6))
    p = gsrun.mixed(frame, group="arm", degree=1, exclude="l").group_tests[0].p
    assert p < 0.0001
    assert re.search(
        "rests on one individual: without l, .*p < 0.0001", said(gsrun.mixed(frame, group="arm", degree=1))
    )
    assert "does not seem to rest on any single individual" in said(gsrun.cy("example:monkeys"))


def test_a_call_pays_for_the_check_only_when_it_is_looked_at(monkeypatch):
    calls, search = [], data_check.look_for_suspects
    monkeypatch.setattr(data_check, "look_for_suspects", lambda *given: calls.append(1) or search(*given))
    fit = gsrun.cy("example:monkeys")
    assert fit.coefficients and not calls
    assert fit.notes is not None and fit.suspects == () and calls == [1]
