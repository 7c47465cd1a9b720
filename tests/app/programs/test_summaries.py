"""What each report opens with: that it fits a screen, and that its numbers are the data's and the tables'."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import gsrun
from gsrun.data.formats.catalogue import EXAMPLES
from gsrun.stats.diagnostics.observed import Moments

CHICKS = pd.read_csv(EXAMPLES["chicks"].path, comment="#")
MONKEYS = np.loadtxt(EXAMPLES["monkeys"].path, encoding="latin1")


def said(result):
    return " ".join(result.summary)


@pytest.mark.parametrize(
    ("program", "data", "options", "answer", "method"),
    [
        (gsrun.cy, "monkeys-cy", {}, "rises from 26.39 at time 1 to 42.19 at 5", "Carter and Yang 1986"),
        (gsrun.two_stage, "monkeys", {}, "A test did not reject that", "exact intervals"),
        (gsrun.rao, "monkeys", {}, "a quadratic", "Rao 1959"),
        (
            gsrun.missing,
            "monkeys-missing",
            {"seed": 1},
            "6 values were filled in",
            "as if they had been measured",
        ),
        (
            gsrun.missing,
            "dropout-simulated",
            {"imputations": 5, "seed": 1},
            "pool 5 random imputations",
            "Rubin's rules",
        ),
        (
            gsrun.compare,
            "monkeys-missing",
            {"imputations": 3, "seed": 1},
            "Use the mixed model",
            "complete cases",
        ),
        (gsrun.mixed, "dental", {"group": "sex"}, "Male is 3.24 above Female", "(1 + time | id)"),
        (
            gsrun.mixed,
            "dental",
            {"formula": "value ~ time + sex + (1|id)"},
            "sex[Female] by 2.32",
            "Satterthwaite",
        ),
        (gsrun.glgc, "dental", {"covariates": "sex"}, "0.30 higher in Male", "regressed on sex"),
    ],
)
def test_a_report_opens_with_its_answer_in_one_screen(program, data, options, answer, method):
    result = program(f"example:{data}", **options)
    screen = str(result).split("\nWHAT WAS READ")[0].rstrip().splitlines()
    assert len(screen) <= 24 and max(map(len, screen)) <= 80
    assert answer in said(result)
    assert method in result.methods_text and f"gsrun {result.version}" in result.methods_text


def test_the_change_on_complete_data_is_the_paired_t_test():
    test = stats.ttest_rel(MONKEYS[:, -1], MONKEYS[:, 0])
    lower, upper = test.confidence_interval()
    assert f"(95% interval {lower:.2f} to {upper:.2f}," in said(gsrun.two_stage(MONKEYS, degree=4))


def test_no_difference_comes_with_the_sizes_that_are_not_ruled_out():
    text = said(gsrun.mixed(CHICKS[CHICKS.Diet.isin([2, 4]) & (CHICKS.Time > 12)], group="Diet", degree=1))
    assert "No difference between the groups' curves was shown" in text and "ruled out" in text


def test_the_chicks_largest_difference_is_not_called_no_difference():
    result = gsrun.mixed(CHICKS, group="Diet")
    assert "At Time 21, Diet 3 is 107 above Diet 1" in said(result)
    assert "cannot be told" not in " ".join(str(result).split())
    theirs = CHICKS.groupby(["Diet", "Time"]).weight.agg(["size", "mean", "std"]).to_numpy()
    assert np.array([[row.n, row.mean, row.sd] for row in result.observed]) == approx(theirs)
    assert [row.fit for row in result.observed] == approx([point.fit for point in result.marginal])


def test_a_call_does_not_pay_for_what_it_does_not_look_at(monkeypatch):
    def refuse(*_):
        raise AssertionError("a summary or a warning was worked out")

    monkeypatch.setattr(Moments, "of", refuse)
    monkeypatch.setattr(Moments, "of_columns", refuse)
    for program in (gsrun.cy, gsrun.two_stage, gsrun.rao, gsrun.missing, gsrun.mixed, gsrun.glgc):
        assert program(MONKEYS, degree=2).coefficients
