"""Imputing within groups, and the warnings about values that were filled in."""

import errno
import json
import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gsrun
from gsrun.data.formats.catalogue import EXAMPLES
from gsrun.data.table.notes import remedies
from tests.validity.studies import plain


def kinds(result):
    return {getattr(note, "kind", "") for note in result.notes}


def with_late_gaps(sizes):
    """The arms start alike and part by 15, and half of the later values are missing."""
    random = np.random.default_rng(3)
    frame = plain(random, effect=3.0, sizes=sizes)
    return frame[(frame.time < 2) | (random.random(len(frame)) < 0.6)]


@pytest.mark.parametrize(("sizes", "covariance"), [((60, 60), "and covariance"), ((9, 60), "share one")])
def test_the_difference_is_that_of_the_mixed_model(sizes, covariance):
    frame = with_late_gaps(sizes)
    ours = gsrun.missing(frame, group="arm", imputations=40, degree=1, seed=1)
    theirs = gsrun.mixed(frame, group="arm", degree=1, pairs=True).pairs[-1]
    last = ours.pooled.pairs[-1]
    assert (last.group, last.versus, last.time) == ("B", "A", 5)
    assert last.estimate == pytest.approx(theirs.estimate, abs=0.5 * theirs.se)
    assert last.se == pytest.approx(theirs.se, rel=0.35)
    assert covariance in ours.methods_text and ours.imputed == ()


def test_saved_imputations_keep_the_groups_apart_and_the_observed_values(command):
    frame = with_late_gaps((60, 60))
    frame = frame[(frame.time < 2) | (frame.id.str[-1] < "5")].round(2)
    frame.to_csv("study.csv", index=False)

    def difference(**options):
        fit = gsrun.missing("study.csv", imputations=10, seed=1, degree=1, **options)
        fit.save(save="all.csv")
        saved = pd.read_csv("all.csv")
        assert len(saved[saved[".imp"] == 10].merge(frame)) == len(frame)
        means = saved[(saved[".imp"] > 0) & (saved.time == 5)].groupby("arm").y.mean()
        return means.B - means.A, "imputed-across-groups" in kinds(fit)

    (within, warned_within), (across, warned_across) = difference(group="arm"), difference()
    assert within == pytest.approx(15, abs=1.5) and across < within - 1
    assert (warned_within, warned_across) == (False, True)


def test_without_gaps_each_comparison_is_welchs():
    fit = gsrun.missing("example:dental", group="sex", imputations=2, degree=3, seed=1)
    welch = gsrun.groups("example:dental", group="sex")
    for ours, theirs in zip(fit.pooled.pairs, welch.pairs, strict=True):
        assert (ours.estimate, ours.se) == pytest.approx((theirs.estimate, theirs.se))


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda frame: frame, {}, "--imputations 20.*--where arm=VALUE.*mixed"),
        (lambda frame: frame.assign(arm="A"), {"imputations": 2}, "same arm"),
        (
            lambda frame: frame.assign(arm=frame.arm.mask(frame.id == "i001")),
            {"imputations": 2},
            "--exclude i001",
        ),
        (
            lambda frame: frame[(frame.arm == "A") | (frame.time < 5)],
            {"imputations": 2},
            "arm B has fewer at time 5",
        ),
    ],
)
def test_groups_that_cannot_be_imputed_are_refused(change, options, message):
    with pytest.raises(gsrun.GsrunError, match=message):
        gsrun.missing(change(with_late_gaps((9, 9))), group="arm", **options)


@pytest.mark.parametrize(("complete", "warned"), [(7, True), (20, False)])
def test_barely_enough_complete_rows_get_a_warning(complete, warned):
    values = np.random.default_rng(1).normal(size=(complete + 3, 6)).cumsum(axis=1)
    values[:3, 4] = np.nan
    assert ("barely-enough-complete-rows" in kinds(gsrun.missing(values, seed=1))) == warned


@pytest.fixture(params=["attribute", "beside"])
def either_mark(request, monkeypatch):
    def unsupported(*given):
        raise OSError(errno.ENOTSUP, "not supported")

    if request.param == "beside":
        monkeypatch.setattr(os, "setxattr", unsupported, raising=False)


@pytest.mark.parametrize("name", ["filled.asc", "filled.xlsx"])
def test_the_warning_travels_with_a_saved_file(command, either_mark, name):
    command("missing", "example:monkeys-missing", "--save", name, "--json")
    summary = json.loads(command("2stg", name, "--json").out)["summary"]
    assert any("6 values were filled in, not measured (10.0%)." in sentence for sentence in summary)


def test_an_edited_file_is_doubted_and_another_is_left_alone(command, either_mark):
    command("missing", "example:monkeys-missing", "--save", "filled.asc", "--json")
    edited = Path("filled.asc").read_text().replace("25.2", "25.3")
    Path("other.asc.gsrun").write_text('{"filled": "many"}')
    for name in ("filled.asc", "other.asc"):
        Path(name).write_text(edited)
    assert "unless they have been replaced" in " ".join(gsrun.cy("filled.asc").notes)
    assert "filled-in-data" not in kinds(gsrun.cy("other.asc"))


def test_the_advice_names_the_original_while_it_can_be_found(command, either_mark):
    def advice():
        return remedies(
            next(note for note in gsrun.mixed("out/f.asc").notes if note.kind == "filled-in-data")
        )

    shutil.copy(EXAMPLES["monkeys-missing"].path, "my study.asc")
    Path("out").mkdir()
    command("missing", "my study.asc", "--save", "out/f.asc", "--json")
    assert [remedy.flag for remedy in advice()] == ["gsrun mixed 'my study.asc'"]
    Path("my study.asc").unlink()
    assert not advice()


def test_a_wild_value_is_named_and_the_summary_says_what_its_numbers_are():
    said = " ".join(gsrun.missing("example:monkeys-missing", seed=118212).summary)
    assert "individual 1 gets 29.290 at time 5, where the others lie from 37.9 to 44.4" in said
    assert "partly at random" in said and "plain means are 26.6 and 41.8" in said
    calm = gsrun.missing("example:monkeys-missing", noise="none")
    assert "wild-filled-in" not in kinds(calm) and "at random" not in calm.summary[1]
