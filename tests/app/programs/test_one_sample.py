"""cy, 2stg and rao, through the Python functions."""

import numpy as np
import pytest

import gsrun
from gsrun.data.formats.catalogue import EXAMPLES

PROGRAMS = [(gsrun.cy, 0.15), (gsrun.two_stage, 0), (gsrun.rao, 0)]


def cohort(seed, gaps=0.0, n=40, mean=(20, 5, -0.4)):
    random = np.random.default_rng(seed)
    own = mean + random.normal(size=(n, len(mean))) * 2 / 5.0 ** np.arange(len(mean))
    values = own @ np.vander(np.arange(1.0, 8), len(mean), increasing=True).T + random.normal(size=(n, 7)) / 2
    values[random.random(values.shape) < gaps] = np.nan
    return values


def as_long(values):
    who, visit = np.nonzero(~np.isnan(values))
    return {"id": who, "t": visit + 1.0, "y": values[who, visit]}


def limits(fit):
    return np.array([[point.fit, point.lower, point.upper] for point in (*fit.marginal, *fit.simultaneous)])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("program", "gaps"), PROGRAMS)
def test_units_row_order_time_origin_and_basis_move_no_band(program, gaps, seed):
    values = cohort(seed, gaps)
    plain = limits(program(values, degree=2))
    same = pytest.approx(plain, rel=1e-9)
    assert limits(program(values * 1e-6, degree=2)) * 1e6 == same
    assert limits(program(np.random.default_rng(seed).permutation(values), degree=2)) == same
    assert limits(program(values, degree=2, start=2001, step=0.25)) == same
    assert limits(program(values, degree=2, basis="orthonormal", center=True)) == same


def test_cy_is_the_textbook_formula():
    values, times = cohort(5, 0.1, n=300), np.arange(1.0, 8)
    designs = [np.vander(times[~np.isnan(row)], 3, increasing=True) for row in values]
    solved = [np.linalg.lstsq(w, row[~np.isnan(row)]) for w, row in zip(designs, values, strict=True)]
    own, g = np.array([each[0] for each in solved]), np.array([np.linalg.inv(w.T @ w) for w in designs])
    sigma2 = sum(each[1].sum() for each in solved) / sum(len(w) - 3 for w in designs)
    weights = np.linalg.inv(np.cov(own.T) - sigma2 * g.mean(axis=0) + sigma2 * g)
    fit = gsrun.cy(values, degree=2)
    assert not fit.modified
    assert np.array([each.coefficients for each in fit.individuals]) == pytest.approx(own)
    assert [c.estimate for c in fit.coefficients] == pytest.approx(
        np.linalg.solve(weights.sum(axis=0), np.einsum("nij,nj->i", weights, own))
    )


def test_individual_times_a_hair_from_the_planned_ones_give_the_same_fit():
    values = cohort(1, 0.15)
    long = as_long(values)
    long["t"] = long["t"] + np.random.default_rng(0).normal(size=len(long["t"])) * 1e-9
    moved = gsrun.cy(long, id="id", time="t", value="y", degree=2, at=range(1, 8))
    assert limits(moved) == pytest.approx(limits(gsrun.cy(values, degree=2)), rel=1e-6)


def test_the_default_fd_keeps_the_monkeys_and_a_higher_one_names_those_it_loses():
    assert gsrun.cy("example:monkeys-cy").degree == 2
    fit = gsrun.cy("example:monkeys-cy", fd=4)
    assert (fit.degree, fit.n_individuals) == (1, 12)
    assert any("leave out 6 individuals (1, 3, 5, 7, 8 and 11)" in note for note in fit.notes)


def test_one_with_too_few_times_is_left_out_and_named():
    fit = gsrun.cy("example:monkeys-dropout", degree=2)
    assert [each.id for each in fit.left_out] == ["2"]
    assert any("mixed" in note for note in fit.notes)


def test_two_visits_give_a_line_without_sigma2():
    values = cohort(0)[:, :2]
    fit = gsrun.cy(values)
    assert (fit.degree, fit.sigma2, fit["lambda"], fit.prediction) == (1, None, None, None)
    assert [point.fit for point in fit.marginal] == pytest.approx(values.mean(axis=0))
    assert "sigma2" in str(fit)


def test_small_units_do_not_inflate_the_modified_lambda():
    metres = np.loadtxt(EXAMPLES["monkeys-cy"].path)
    metres = np.where(metres == 9999, np.nan, metres / 1000)
    assert gsrun.cy(metres, degree=3).marginal[0].se == pytest.approx(0.000335, rel=2e-3)
    assert gsrun.cy(metres, degree=3, as_published=True).marginal[0].se > 40 * 0.000335


def test_cohorts_that_barely_overlap_are_warned_of():
    long = as_long(cohort(2))
    assert not any("overlap" in note for note in gsrun.cy(long, id="id", time="t", value="y").notes)
    long["t"] = long["t"] + 7 * (long["id"] % 2)
    assert any("overlap" in note for note in gsrun.cy(long, id="id", time="t", value="y").notes)


@pytest.mark.parametrize(("program", "gaps"), PROGRAMS)
def test_peak_velocity_of_a_cubic(program, gaps):
    fit = program(cohort(3, gaps, mean=(20, 1, 6, -0.5)), degree=3, velocity=True, at=[2])
    _, b, c, d = (each.estimate for each in fit.coefficients)
    assert fit.velocity[0].fit == pytest.approx(b + 4 * c + 12 * d)
    assert fit.peak_velocity.time == pytest.approx(-c / (3 * d))


def test_changes_from_a_baseline_of_zero_are_analysed():
    values = cohort(4)
    assert gsrun.two_stage(values - values[:, :1], columns=range(1, 8)).degree == 2


@pytest.mark.parametrize(
    ("program", "values", "options", "message"),
    [
        (gsrun.two_stage, cohort(0, 0.1), {}, "gsrun cy.*gsrun missing"),
        (gsrun.rao, cohort(0, 0.1), {}, "gsrun cy.*gsrun missing"),
        (gsrun.rao, cohort(0, n=7), {}, "7 individuals and 7 times.*2stg"),
        (gsrun.rao, cohort(0)[:, [0, 1, 2, 2, 3]], {}, "singular.*times 3 and 4"),
        (gsrun.cy, cohort(0), {"degree": 7}, "needs 8 times"),
        (gsrun.cy, cohort(0, n=3), {"degree": 2}, "more than 3 individuals"),
        (gsrun.cy, cohort(0), {"fd": 1, "rd": 2}, "RD .* FD"),
        (gsrun.cy, cohort(0), {"degree": 13}, "0 to 12"),
        (gsrun.cy, cohort(0), {"group": 1}, "--where.*mixed"),
    ],
)
def test_refusals_name_the_cause_and_the_way_out(program, values, options, message):
    with pytest.raises(gsrun.GsrunError, match=message):
        program(values, **options)
