"""curve, from data that suit a growth function and data that do not."""

import json

import numpy as np
import pandas as pd
import pytest

import gsrun
from gsrun.app.core.options import Settings
from gsrun.app.programs import load
from gsrun.data.read import read
from gsrun.data.table.request import Request
from tests.validity.curve_designs import TRUTHS, logistic, long_frame, random_design
from tests.validity.studies import few

ROLES = {"id": "id", "time": "time", "value": "y"}
DAYS = np.arange(0, 41, 5.0)


def study(curve, times=DAYS, count=16, noise=0.03):
    """Individuals who are multiples of one curve, with a scatter in proportion."""
    random = np.random.default_rng(1)
    sizes = 1 + 0.15 * random.normal(size=(count, 1))
    return long_frame(times, sizes * curve(times) * (1 + noise * random.normal(size=(count, len(times)))))


def s_shaped(times):
    return logistic(times, 200, 18, 4)


def curve(frame, **options):
    return gsrun.curve(frame, **ROLES, **options)


def kinds(fit):
    return {note.kind for note in fit.notes}


def landmarks(fit, group=None):
    return {row.landmark: row for row in fit.landmarks if row.group == group}


def covers(row, truth):
    return row.lower < truth < row.upper


@pytest.fixture(scope="module")
def plants():
    return curve(study(s_shaped))


def test_with_no_option_it_finds_the_shape_the_spread_and_the_landmarks(plants):
    assert (plants.shape, plants.random_terms, plants.spread) == ("logistic", ("asymptote",), "proportional")
    found = landmarks(plants)
    assert list(found) == ["peak_time", "peak_velocity", "final_size"]
    assert all(map(covers, found.values(), (18, 200 / 16, 200)))
    assert plants.bic == min(row.bic for row in plants.shapes if row.converged)
    assert plants.summary[1].startswith("Growth is fastest at time 1")
    assert not any(sentence.startswith("Warning") for sentence in plants.summary)


def test_the_report_has_the_observed_means_and_the_plots(plants):
    observed = study(s_shaped).groupby("time").y
    assert [(row.mean, row.sd) for row in plants.observed] == pytest.approx(
        np.c_[observed.mean(), observed.std()]
    )
    assert {"curve", "growth-rate", "individuals"} <= set(plants._contents.panels)
    assert max(map(len, str(plants).splitlines())) <= 80


@pytest.mark.parametrize("number", range(8, 16), ids=list(TRUTHS))
def test_units_the_origin_of_time_and_the_order_of_rows_change_no_fitted_value(number):
    shape, frame = random_design(number)
    frame, times = frame[frame.id < 15], frame.time.quantile([0, 0.3, 0.7, 1]).to_numpy()
    other = frame.assign(time=frame.time / 365.25 + 1987, y=frame.y * 1e3).sample(frac=1, random_state=1)
    first, second = curve(frame, shape=shape, at=times), curve(other, shape=shape, at=times / 365.25 + 1987)
    assert first.converged and (first.random_terms, first.spread) == (second.random_terms, second.spread)
    for band, factor in (("marginal", 1e3), ("prediction", 1e3), ("velocity", 1e3 * 365.25)):
        before, after = (np.array([(row.fit, row.se) for row in fit[band]]) for fit in (first, second))
        assert after == pytest.approx(factor * before, rel=1e-5)
    assert second.loglik == pytest.approx(first.loglik - len(frame) * np.log(1e3), abs=1e-3)


def test_adolescents_are_compared_in_their_age_at_peak_velocity_and_aligned():
    fit = gsrun.curve("example:heights-simulated", group="sex", shape="sitar", reference="girl")
    assert fit.summary[1].startswith("The time of peak velocity is 11.") and "peak-follows-knots" in kinds(
        fit
    )
    later = next(row for row in fit.features if row.feature == "peak_time")
    assert (later.group, later.versus) == ("boy", "girl") and covers(later, 2.3)
    assert [row.term for row in fit.coefficients[-3:]] == [f"{name}:sex[boy]" for name in fit.random_terms]
    before, after = (fit._contents.panels[name].layers[0] for name in ("individuals", "aligned"))
    assert np.nanstd(after.y[after.x > 18]) < np.nanstd(before.y[before.x > 18]) / 5


def test_data_with_no_bend_get_a_shape_with_no_asymptote():
    frame = study(lambda times: 20 * np.exp(0.06 * times))
    fit = curve(frame)
    assert fit.shape == "exponential" and covers(landmarks(fit)["doubling_time"], np.log(2) / 0.06)
    assert np.isnan(fit.landmarks[0].estimate)
    forced = curve(frame, shape="logistic", random="asymptote", spread="proportional")
    assert forced.converged and "asymptote-guess" in kinds(forced)
    assert np.isnan(forced.landmarks[0].estimate)


def test_data_that_stop_just_past_the_bend_have_a_peak_and_a_guessed_asymptote():
    fit = curve(study(s_shaped, np.arange(0, 22, 3.0)), shape="logistic")
    assert covers(landmarks(fit)["peak_time"], 18) and "asymptote-guess" in kinds(fit)


def test_a_peak_whose_interval_runs_past_the_data_is_in_doubt():
    fit = curve(study(s_shaped, np.linspace(0, 17.4, 6), 8, 0.08), shape="logistic", random="asymptote")
    assert fit.landmarks[0].estimate < 17.4 < fit.landmarks[0].upper and "peak-near-edge" in kinds(fit)


def test_falling_data():
    decay = curve(study(lambda times: 90 * 0.5 ** (times / 12)))
    assert decay.shape == "exponential" and covers(landmarks(decay)["halving_time"], 12)
    reversed_s = curve(study(lambda times: s_shaped(36 - times)), shape="logistic")
    assert covers(landmarks(reversed_s)["peak_velocity"], -200 / 16)
    assert reversed_s.summary[1].startswith("The fall is fastest")


def test_a_shape_that_misses_the_means_is_warned_of():
    fit = curve(study(s_shaped), shape="exponential", spread="constant")
    assert "misses-means" in kinds(fit) and any(row.missed for row in fit.observed)


def test_a_spline_finds_no_peak_in_the_noise_about_a_line():
    fit = curve(study(lambda times: 50 + times), shape="sitar", random="size")
    assert np.isnan([fit.landmarks[0].estimate, *(row.peak_time for row in fit.individuals)]).all()


def test_values_of_zero_or_below_get_a_constant_spread():
    frame = study(s_shaped).assign(y=lambda each: each.y - 3)
    assert curve(frame, shape="logistic").spread == "constant"
    with pytest.raises(gsrun.ModelError, match=r"above zero.*--spread constant"):
        curve(frame, spread="proportional")


@pytest.mark.parametrize(
    ("times", "count", "options", "message"),
    [
        (DAYS[:2], 16, {}, "too few visits.*2 times"),
        (DAYS[::3], 16, {"shape": "richards"}, "3 times, and a Richards curve needs 4"),
        (DAYS[::2], 16, {"shape": "sitar"}, "--spline-df 3"),
        (DAYS, 1, {}, "individual"),
        (DAYS, 16, {"shape": "logistic", "random": "rate"}, "asymptote, midpoint, scale"),
        (DAYS, 16, {"shape": "logistic", "spline_df": 4}, "--shape sitar"),
        (DAYS, 16, {"reference": "a"}, "--group"),
    ],
)
def test_a_refusal_names_the_cause_and_the_way_out(times, count, options, message):
    with pytest.raises(gsrun.GsrunError, match=message):
        curve(study(s_shaped, times, count), **options)


def test_values_with_no_scatter_are_refused():
    with pytest.raises(gsrun.ModelError, match="no scatter"):
        curve(study(s_shaped, noise=0), shape="logistic", random="asymptote", spread="constant")


def test_a_fit_that_does_not_converge_says_so_first_and_is_not_chosen(command, monkeypatch):
    from gsrun.stats.curves import selection

    monkeypatch.setattr(selection, "THOROUGH", selection.Effort(2, 0, exact=True))
    study(s_shaped).to_csv("plants.csv", index=False)
    run = command("curve", "plants.csv", "--shape", "logistic", "--random", "asymptote", "--json")
    assert run.status == 1 and "did not converge" in json.loads(run.out)["summary"][0]
    with pytest.raises(gsrun.ModelError, match="No growth function"):
        curve(study(s_shaped, DAYS[1:8:2]), random="asymptote", spread="constant")


def test_a_forecast_follows_the_newcomer_and_marks_times_outside_the_data():
    frame = study(s_shaped).assign(arm=lambda each: np.where(each.id % 2, "a", "b"))
    new = pd.DataFrame({"id": "tall", "time": DAYS[:4], "y": 1.3 * s_shaped(DAYS[:4]), "arm": "b"})
    fit = curve(frame, group="arm", shape="logistic", predict=new, at=[30, 50])
    assert [(covers(row, 1.3 * s_shaped(row.time)), row.extrapolated) for row in fit.forecasts] == [
        (True, False),
        (True, True),
    ]
    assert fit.forecasts[0].lower > fit.marginal[2].upper and "Forecast for individual tall" in str(fit)
    with pytest.raises(gsrun.DataError, match="arm 'c'"):
        curve(frame, group="arm", predict=new.assign(arm="c"))


def test_auto_reports_its_progress():
    seen = []
    load("curve").analyse(read(study(s_shaped, DAYS[1:8:2]), Request()), Settings(), seen.append)
    assert seen == sorted(seen) and len(set(seen)) > 3 and 0 <= seen[0] < seen[-1] < 1


def test_groups_that_differ_by_chance_do_not_call_up_the_richards_curve():
    fit = gsrun.curve(few(np.random.default_rng([18, 11, 0])), **ROLES, group="arm")
    bic = {each.shape: each.bic for each in fit.shapes}
    assert bic["richards"] < bic["logistic"] and fit.shape == "logistic"
