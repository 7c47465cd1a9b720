"""Each warning: that it speaks with its remedy where it should, and that the remedy silences it."""

import numpy as np
import pytest
from pytest import approx

import gsrun
from gsrun.data.table.notes import Remedy, Weight, remedies
from tests.app.tui.driver import drive, transcript
from tests.validity import cautions, studies

CHICKS = "example:chicks"
LONG = {"id": "id", "time": "time", "value": "y"}


def study(make, **options):
    return make(np.random.default_rng(3), **options)


def note(result, kind):
    return next((each for each in result.notes if each.kind == kind), None)


def advice(result, kind):
    return {remedy.option: remedy.value for remedy in remedies(note(result, kind))}


def warnings(result):
    return [each.kind for each in result.notes if each.weight >= Weight.CAUTION]


@pytest.mark.parametrize("program", [gsrun.cy, gsrun.mixed, gsrun.glgc])
def test_a_plain_study_gets_no_warning(program):
    groups = {} if program is gsrun.cy else {"group": "arm"}
    assert warnings(program(study(studies.plain), **LONG, degree=1, **groups)) == []


def test_a_swinging_polynomial_points_to_curve():
    result = gsrun.missing(CHICKS, seed=1)
    assert advice(result, "curve-swings") == {"program": "curve"}
    assert note(result, "curve-swings") in " ".join(result.summary)


@pytest.mark.parametrize(("origin", "unit", "scale"), [(0, 1, 1), (2000, 365, 1e-3)])
@pytest.mark.parametrize(("course", "speaks"), [(cautions.plateau, True), (cautions.arch, False)])
def test_only_a_turn_that_the_data_lack_is_named_in_any_units(course, speaks, origin, unit, scale):
    frame = study(cautions.shaped, course=course)
    frame = frame.assign(time=origin + unit * frame.time, y=scale * frame.y).sample(frac=1, random_state=1)
    for program in (gsrun.cy, gsrun.mixed):
        assert ("curve-swings" in warnings(program(frame, **LONG, degree=2))) == speaks


def test_times_outside_the_data_are_marked():
    result = gsrun.cy("example:monkeys", at=[2, 100], velocity=True)
    for band in (result.marginal, result.simultaneous, result.prediction, result.velocity):
        assert [point.extrapolated for point in band] == [False, True]
    assert "100*" in str(result) and "end of the data" in str(result)
    assert "extrapolation" in warnings(result)


def test_a_group_that_runs_out_early_is_extrapolated_and_compared_before_that():
    frame = study(studies.plain)
    result = gsrun.mixed(frame[(frame.arm == "A") | (frame.time <= 3)], **LONG, group="arm", degree=1)
    assert [(p.group, p.time) for p in result.marginal if p.extrapolated] == [("B", 4), ("B", 5)]
    assert "arm B at time 4 and 5" in note(result, "extrapolation") and "At time 3," in result.summary[1]


@pytest.mark.parametrize(
    ("make", "options", "kind", "cure"),
    [
        (studies.unequal, {"degree": 1}, "unequal-spread", {"covariance_by": "arm"}),
        (studies.fan, {"visit_means": True}, "changing-spread", {"errors": "robust"}),
        (studies.plain, {"degree": 1, "random_degree": 0}, "changing-spread", {"random_degree": 1}),
    ],
)
def test_spread_that_the_model_lacks_points_to_groups(make, options, kind, cure):
    frame, options = study(make), {**LONG, "group": "arm", **options}
    assert advice(gsrun.mixed(frame, **options), kind) == {"program": "groups"}
    assert not {"unequal-spread", "changing-spread"} & set(warnings(gsrun.mixed(frame, **options | cure)))


@pytest.mark.parametrize(
    ("make", "options", "kind", "remedy"),
    [
        (studies.litters, {"degree": 1}, "unused-cluster", {"cluster": "litter"}),
        (
            studies.plain,
            {"visit_means": True, "correlation": "unstructured"},
            "unstructured-few",
            {"df": "kenward-roger"},
        ),
    ],
)
def test_a_remedy_silences_its_warning(make, options, kind, remedy):
    frame, options = study(make), {**LONG, "group": "arm", **options}
    assert advice(gsrun.mixed(frame, **options), kind) == remedy
    assert note(gsrun.mixed(frame, **options, **remedy), kind) is None


def test_a_program_without_clusters_points_to_mixed():
    assert advice(gsrun.cy(study(studies.litters), **LONG), "unused-cluster") == {
        "program": "mixed",
        "cluster": "litter",
    }


@pytest.mark.parametrize(
    ("program", "given", "remedy"),
    [
        (gsrun.glgc, {"degree": 1, "covariates": "diet"}, {"covariates": "C(Diet)"}),
        (gsrun.mixed, {"degree": 1, "covariates": "Diet"}, {"covariates": "C(Diet)"}),
        (
            gsrun.mixed,
            {"formula": "weight ~ Time*Diet + (1|Chick)"},
            {"formula": "weight ~ Time*C(Diet) + (1|Chick)"},
        ),
    ],
)
def test_codes_taken_as_a_quantity_are_named(program, given, remedy):
    assert advice(program(CHICKS, **given), "codes-as-quantity") == remedy
    assert note(program(CHICKS, **given | remedy), "codes-as-quantity") is None


def test_the_wizard_asks_whether_codes_are_categories(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frame = study(studies.plain, sizes=(12,))
    frame.assign(pen=frame.id.str[1:].astype(int) % 3 + 1).drop(columns="arm").to_csv("pens.csv", index=False)

    async def script(user):
        await user.enter_until("Categories or a quantity?")
        await user.sees("pen holds only 1, 2 and 3")
        await user.press("up")
        await user.enter_until("Results")

    drive(script, "glgc", "pens.csv", covariates="pen", degree=1)
    assert "pen[3]" in transcript("GLGC.OUT")


@pytest.mark.parametrize("make", [studies.plain, studies.own_times])
def test_a_hand_made_square_follows_time(make):
    frame = study(make)
    frame = frame.assign(square=frame.time**2, by_arm=frame.time * (frame.arm == "B"))
    new = frame[frame.id == "i000"].head(2)
    given = {"time": "time", "group": "arm", "at": [0.5, 2, 4.5], "velocity": True, "predict": new}
    by_hand = gsrun.mixed(frame, formula="y ~ time + square + arm + by_arm + (1|id)", **given)
    written = gsrun.mixed(frame, formula="y ~ time * arm + I(time^2) + (1|id)", **given)
    for key in ("marginal", "velocity", "prediction", "forecasts"):
        assert [(p.fit, p.se) for p in by_hand[key]] == [
            approx((p.fit, p.se), rel=1e-5) for p in written[key]
        ], key


def test_a_phase_of_the_study_follows_time_and_is_no_growth_rate():
    frame = study(studies.plain)
    frame = frame.assign(phase=np.where(frame.time >= 3, "late", "early"))
    result = gsrun.mixed(
        frame, time="time", formula="y ~ time + phase + (1|id)", at=[2, 2.5, 3], velocity=True
    )
    start, slope, step = (row.estimate for row in result.coefficients)
    assert [result.marginal[0].fit, result.marginal[2].fit] == approx(
        [start + 2 * slope, start + 3 * slope + step]
    )
    assert [point.fit for point in result.velocity] == approx([slope] * 3)


@pytest.mark.parametrize("make", [studies.plain, lambda random: studies.own_times(random, (15, 15))])
def test_ids_that_start_again_in_each_group_are_named(make):
    frame = study(make)
    frame = frame.assign(id=frame.id.str[1:].astype(int) % 15)
    remedy = advice(gsrun.mixed(frame, time="time", formula="y ~ time * arm + (1 | id)"), "ids-restart")
    assert remedy == {"formula": "y ~ time * arm + (1 | arm:id)"}
    assert gsrun.mixed(frame, time="time", **remedy).n_individuals == 30


def test_a_category_that_changes_within_individuals_is_no_restart():
    frame = study(studies.plain)
    frame = frame.assign(ill=np.random.default_rng(0).choice(["no", "yes"], len(frame)))
    assert note(gsrun.mixed(frame, time="time", formula="y ~ time + ill + (1 | id)"), "ids-restart") is None


def test_compare_gives_the_largest_gap_among_all_methods():
    result = gsrun.compare("example:dropout-simulated", imputations=5, seed=1)
    gaps = np.ptp([[point.fit for point in method.marginal] for method in result.methods], axis=0)
    assert f"by up to {gaps.max():.2f}, at time {gaps.argmax() + 1}" in note(result, "methods-disagree")
    assert Remedy("program", "mixed") in remedies(note(result, "methods-disagree"))


def test_a_peak_has_an_interval_or_says_why_not():
    options = {**LONG, "degree": 3, "random_degree": 1, "velocity": True}
    (clear,) = gsrun.mixed(study(cautions.shaped, course=cautions.spurt), **options).peak_velocities
    assert clear.time_lower < clear.time < clear.time_upper and clear.lower < clear.velocity < clear.upper
    late = gsrun.mixed(study(cautions.shaped, course=lambda times: cautions.spurt(times - 2.6)), **options)
    assert late.to_dict()["peak_velocities"][0]["time_upper"] is None
    assert "does not clearly fall after it" in note(late, "peak-unplaced")


def test_mixed_does_not_advise_itself_where_it_cannot_test_a_degree():
    values = np.random.default_rng(1).normal(size=(8, 4)).cumsum(axis=1)
    values[2:, 3] = np.nan
    with pytest.raises(gsrun.ModelError, match="lower --fd, or fit it untested with --degree 3"):
        gsrun.mixed(values, fd=3)
    assert gsrun.mixed(values, degree=3, random_degree=0).converged
