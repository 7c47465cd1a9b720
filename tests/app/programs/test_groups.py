"""groups: its identities with R's tests, its invariances, its awkward visits, and what it says."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import gsrun
from gsrun.data.formats.catalogue import EXAMPLES
from gsrun.data.table.notes import Remedy, remedies
from tests.validity import studies

R = json.loads((Path(__file__).parents[2] / "peers/comparisons.json").read_text())
CHICKS = pd.read_csv(EXAMPLES["chicks"].path)
COMPLETE = CHICKS[CHICKS.groupby("Chick").Time.transform("size") == 12]
WELCH = ("estimate", "se", "df", "lower", "upper", "p")


def chicks(frame=COMPLETE, **options):
    return gsrun.groups(
        frame, **{"id": "Chick", "time": "Time", "value": "weight", "group": "Diet", **options}
    )


def arms(frame, **options):
    return gsrun.groups(frame, **{"id": "id", "time": "time", "value": "y", "group": "arm", **options})


def study(name, seed=0, **arguments):
    return getattr(studies, name)(np.random.default_rng(seed), **arguments)


def table(rows, keys):
    return np.array([[row[key] for row in rows] for key in keys])


def assert_as_in_r(rows, name, keys=WELCH):
    assert_allclose(table(rows, keys), [R[name][key] for key in keys], rtol=1e-8)


def note(result, kind):
    return next((each for each in result.notes if each.kind == kind), None)


def test_on_complete_data_every_comparison_is_welchs_test():
    result = chicks()
    for day in (10, 21):
        assert_as_in_r([row for row in result.pairs if row.time == day], f"day_{day}")
    for feature in ("change", "average"):
        assert_as_in_r([row for row in result.features if row.feature == feature], feature)
    assert [(row.group, row.versus) for row in result.pairs[::12]] == list(
        zip(R["day_21"]["group"], R["day_21"]["versus"], strict=True)
    )


def test_the_adjusted_p_is_mvtnorms_and_the_verdict_is_the_least():
    result = chicks(at=21)
    assert_allclose([row.adjusted_p for row in result.pairs], R["day_21"]["adjusted_p"], atol=0.002)
    assert result.overall.p == min(row.adjusted_p for row in result.pairs)


def test_a_baseline_is_ancova_with_hc2_errors():
    result = chicks(at=21, reference=1, baseline=True)
    assert_as_in_r(result.pairs, "baseline", ("estimate", "se", "df"))
    assert {row.feature for row in result.features} == {"average"}
    assert "Lord's paradox" in note(result, "baseline")


def test_a_covariate_is_ancova_too_and_stands_at_its_mean_over_individuals():
    frame = COMPLETE.assign(first=COMPLETE.groupby("Chick").weight.transform("first"))
    result = chicks(frame[frame.Time > 0], at=21, reference=1, covariates="first")
    assert_as_in_r(result.pairs, "baseline", ("estimate", "se", "df"))
    n, fit = table(result.means, ("n", "fit"))
    assert_allclose(np.average(fit, weights=n), frame[frame.Time == 21].weight.mean())


def test_clusters_give_welch_on_their_means_or_the_whole_models_sandwich():
    housed = COMPLETE.merge(pd.DataFrame(R["housing"]))
    assert_as_in_r(chicks(housed, at=21, cluster="pen").pairs, "pens")
    assert_as_in_r(chicks(housed, at=21, cluster="Diet,shed").pairs, "pens")
    shared = chicks(housed, at=21, cluster="shed", reference=1)
    assert_as_in_r(shared.pairs, "sheds", ("estimate", "se", "df"))
    assert remedies(note(shared, "clusters-shared")) == (Remedy("cluster", "Diet,shed"),)


@pytest.mark.parametrize("name", ["unlike", "litters", "few", "own_times"])
def test_units_row_order_and_the_origin_of_time_change_nothing(name):
    frame = study(name)
    options = {"cluster": "litter"} if "litter" in frame else {}
    moved = frame.assign(y=1000 - frame.y / 250, time=frame.time + 2000).sample(frac=1, random_state=1)
    one, other = arms(frame, **options), arms(moved, **options)
    keys = ("estimate", "se", "df", "adjusted_p")
    assert_allclose(table(one.pairs, keys), table(other.pairs, keys) * [[-250], [250], [1], [1]], rtol=1e-4)


@pytest.mark.parametrize("name", ["dropout", "unlike", "own_times_dropout"])
def test_dropout_that_follows_earlier_values_is_allowed_for(name):
    result = arms(study(name, sizes=(1500, 1500)), at=5)
    leaving = result.means[0]
    assert leaving.observed < 29.3 and abs(leaving.fit - 30) < 2.5 * leaving.se
    assert ("each group's own" in result.methods_text) == (name != "dropout")


def test_those_who_left_are_compared_with_those_who_stayed_in_their_own_group():
    frame = study("dropout")
    result, wide = arms(frame), frame[frame.arm == "A"].pivot(index="id", columns="time", values="y")
    row = result.dropout[0]
    left = wide[row.time + 1].isna()
    assert {each.group for each in result.dropout} == {"A"}
    assert row.difference == pytest.approx(wide[row.time][left].mean() - wide[row.time][~left].mean())
    assert "those who left" in note(result, "dropout")


def test_the_tipping_shift_takes_the_adjusted_interval_to_zero():
    result = chicks(CHICKS, at=21)
    pairs, missing = {(row.group, row.versus): row for row in result.pairs}, {"1": 4 / 20, "4": 1 / 10}
    assert [(row.group, row.shifted) for row in result.tipping] == [("3", "1"), ("4", "4"), ("4", "1")]
    for row in result.tipping:
        moved = row.shift * missing[row.shifted] * (1 if row.shifted == row.group else -1)
        assert pairs[row.group, row.versus].adjusted_lower + moved == pytest.approx(0, abs=1e-9)


def test_logs_give_ratios_and_rates():
    result = chicks(transform="log", at=21, reference=2)
    logs = (
        np.log(COMPLETE.pivot(index=["Diet", "Chick"], columns="Time", values="weight"))
        .groupby("Diet")
        .mean()
    )
    assert_allclose([row.ratio for row in result.ratios], np.exp(logs[21] - logs[21][2]).drop(2))
    assert_allclose([row.rate for row in result.rates], 100 * np.expm1((logs[21] - logs[0]) / 21))
    assert " times Diet " in result.summary[1]


def test_a_group_that_runs_out_shortens_the_span():
    frame = study("plain", sizes=(6, 6, 6), effect=3)
    result = arms(frame[(frame.arm != "A") | (frame.time < 4) | ((frame.id == "i000") & (frame.time == 4))])
    assert [row.n for row in result.means[4:6]] == [1, 0]
    untested = {(row.versus, row.time) for row in result.pairs if np.isnan(row.p)}
    assert untested == {("A", 4), ("A", 5)}
    assert "At time 3," in result.summary[1] and "0 to 3" in note(result, "group-runs-out")
    at = {row.time: row.estimate for row in result.pairs[:6]}
    assert result.features[0].estimate == pytest.approx(at[3] - at[0])


def test_a_visit_where_nobody_varies_has_no_test_and_changes_no_other():
    frame = COMPLETE.assign(weight=COMPLETE.weight.where(COMPLETE.Time > 0, 40.1))
    result = chicks(frame)
    assert result.pairs[0].estimate == pytest.approx(0) and np.isnan(result.pairs[0].p)
    assert "Time 0" in note(result, "visit-constant")
    assert_as_in_r([row for row in result.features if row.feature == "change"], "day_21")


def test_individuals_measured_once_are_compared_by_welch_and_do_not_count_as_lost():
    harvested = COMPLETE[COMPLETE.Time.isin([10, 21])].reset_index(names="sample")
    result = chicks(harvested, id="sample")
    assert_as_in_r(result.pairs[1::2], "day_21")
    assert not result.tipping and not note(result, "dropout")


def test_individual_times_are_compared_at_round_times_that_every_group_covers():
    frame = study("own_times")
    result = arms(frame[(frame.arm == "B") | (frame.time < 12)])
    assert [row.time for row in result.pairs] == list(range(1, 12))
    assert "Not used" in note(result, "group-runs-out")
    with pytest.raises(gsrun.OptionError, match="Not every group has data at 40"):
        arms(frame, at=[21, 40])


def test_two_columns_give_their_combinations():
    result = chicks(COMPLETE.assign(odd=COMPLETE.Chick % 2), group=["Diet", "odd"], at=21, reference="1/0")
    assert [row.group for row in result.means][:3] == ["1/0", "1/1", "2/0"] and len(result.pairs) == 7


def test_those_without_a_first_value_are_left_out_and_named():
    result = chicks(CHICKS[(CHICKS.Chick != 7) | (CHICKS.Time > 0)], baseline=True)
    assert [(each.id, each.reason) for each in result.left_out] == [("7", "no first value")]


def test_warnings_come_only_with_cause():
    assert Remedy("transform", "log") in remedies(note(arms(study("skewed")), "skewed"))
    assert note(arms(study("litters", pups=((4,) * 3,) * 2), cluster="litter"), "few-clusters")
    assert Remedy("cluster", "litter") in remedies(note(arms(study("litters")), "unused-cluster"))
    assert not any(text.startswith("Warning") for text in arms(study("plain")).summary)


def test_one_slip_is_not_taken_for_skew():
    for seed in range(8):
        frame = study("plain", seed).dropna()
        frame.loc[frame.index[7 * seed], "y"] *= 10
        result = arms(frame)
        assert result.suspects and not note(result, "skewed")


@pytest.mark.parametrize(
    ("frame", "options", "words"),
    [
        (CHICKS[CHICKS.Diet == 2], {}, "only one group"),
        (CHICKS[CHICKS.Chick <= 21], {}, r"group of one individual \(21\)"),
        (CHICKS.assign(Diet=CHICKS.Chick + 0.5), {}, "50 different values"),
        (CHICKS.assign(Diet=CHICKS.index), {}, "Diet"),
        (CHICKS, {"at": 5}, "no visit at Time 5"),
        (CHICKS, {"reference": "control"}, "groups are 1, 2, 3 and 4"),
        (CHICKS.assign(pen=CHICKS.Diet), {"cluster": "pen"}, "share one pen"),
        (CHICKS.assign(dose=CHICKS.Diet * 2.5), {"covariates": "dose"}, "cannot be adjusted for dose"),
        (CHICKS.assign(weight=CHICKS.Time + CHICKS.Diet), {}, "do not vary"),
        (CHICKS.assign(Time=CHICKS.Time + 30 * CHICKS.Diet), {}, "common period"),
        (CHICKS.assign(sex=CHICKS.Chick % 2), {"group": None}, "Say which column"),
        (CHICKS, {"group": None, "covariates": "Diet"}, "Apart from Diet, no column"),
    ],
)
def test_what_cannot_be_compared_is_refused_with_its_cause(frame, options, words):
    with pytest.raises(gsrun.GsrunError, match=words):
        chicks(frame, **options)


def test_the_chicks_report_is_short_and_opens_with_the_answer(command):
    run = command("groups", "example:chicks", "--tables", "tables", "--figure", "chicks.svg")
    assert len(run.out.splitlines()) < 150
    assert "Diet 3 is 10" in " ".join(run.out.splitlines()[:12])
    assert [len(pd.read_csv(f"tables/{name}.csv")) for name in ("means", "pairs", "features")] == [48, 72, 12]
    assert "The numbers are the same." in command("replay", "GROUPS.OUT", "--json").err


def test_a_cluster_is_not_listed_as_a_covariate(command):
    assert "Also used     litter" in command("groups", "example:litters-simulated", "--cluster", "litter").out


def test_the_summary_tells_a_fitted_mean_from_the_one_measured():
    result = chicks(CHICKS)
    last = next(row for row in result.means if (row.group, row.time) == ("1", 21))
    assert f"fitted mean is {last.fit:.0f} where those measured average 178" in " ".join(result.summary)


def test_a_verdict_that_rests_on_earlier_times_names_them():
    frame = studies.plain(np.random.default_rng(1))
    frame.loc[(frame.arm == "B") & (frame.time == 2), "y"] += 8
    result = gsrun.groups(frame, id="id", time="time", value="y", group="arm")
    assert result.summary[1].endswith("Clear differences: arm B above arm A at time 2.")
