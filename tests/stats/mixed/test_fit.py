"""Properties of the fit, and the cases that are hard for an optimiser."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from gsrun.stats.failures import DependentColumnsError, ExactFitError, UnidentifiedError
from gsrun.stats.mixed import fit as fitting
from gsrun.stats.mixed import optimise
from gsrun.stats.mixed.correlation import Autoregressive, Continuous, common_step
from gsrun.stats.mixed.diagnostics import lag_correlations
from gsrun.stats.mixed.fit import fit_mixed
from gsrun.stats.mixed.inference import KenwardRoger, Satterthwaite
from gsrun.stats.mixed.problem import Problem, RandomTerm, random_terms
from gsrun.stats.mixed.starts import Start
from tests.peers import designs
from tests.stats.mixed.dense import KINDS, cohort


def balanced(n=30, visits=6, jitter=0.0):
    """Counts, the columns 1 and t, and standard normal intercepts, slopes and errors."""
    random = np.random.default_rng(0)
    t = (np.arange(visits) + random.uniform(-jitter, jitter, (n, visits))).ravel()
    a, b = np.repeat(random.standard_normal((2, n)), visits, axis=1)
    return np.full(n, visits), np.array([t**0, t]), a, b, random.standard_normal(len(t))


def with_columns(problem, change):
    return tuple(replace(term, columns=change(term.columns)) for term in problem.random)


def summary(problem, rows):
    fit = fit_mixed(problem)
    each = [method(fit).combine(rows) for method in (Satterthwaite, KenwardRoger)]
    return fit.loglik, np.array([[e.value, e.se, e.df] for e in each])


@pytest.mark.parametrize("restricted", [True, False])
@pytest.mark.parametrize("kind", ["plain", "uncorrelated"])
@pytest.mark.parametrize("seed", range(3))
def test_em_never_lowers_the_likelihood(seed, kind, restricted):
    problem = cohort(kind, seed=seed)
    fit = fit_mixed(problem, restricted=restricted, use_em=True)
    assert fit.optimum.em_steps > 5
    assert np.diff(fit.history).min() > -1e-10
    assert fit.loglik == pytest.approx(fit_mixed(problem, restricted=restricted).loglik, abs=1e-8)


def test_em_that_crawls_to_the_boundary_is_finished_by_newton():
    counts, x, a, _, e = balanced()
    e = e - np.repeat(e.reshape(30, 6) @ (x[1, :6] - 2.5) / 17.5, 6) * (x[1] - 2.5)  # equal slopes
    fit = fit_mixed(Problem(counts, a + e, x, (RandomTerm(x),)), use_em=True)
    assert (fit.optimum.em_steps, fit.singular, fit.optimum.converged) == (optimise.MOST_EM_STEPS, True, True)
    assert np.diff(fit.history).min() > -1e-10


@pytest.mark.parametrize("kind", KINDS)
def test_units_change_nothing(kind):
    problem, scales = cohort(kind, n=40), np.array([1, 1e5, 1e-6, 30])
    random = with_columns(problem, lambda z: z * 100.0 ** np.arange(len(z))[:, None])
    other = replace(
        problem,
        y=problem.y * 1e-7,
        x=problem.x * scales[:, None],
        random=random,
    )
    (before, expected), (after, found) = summary(problem, np.eye(4)), summary(other, np.diag(scales))
    assert after + (len(problem.y) - 4) * np.log(1e-7) + np.log(scales).sum() == pytest.approx(
        before, abs=1e-7
    )
    assert_allclose(found / [[1e-7], [1e-7], [1]], expected, rtol=1e-5)


@pytest.mark.parametrize("kind", KINDS)
def test_the_order_of_individuals_and_of_their_rows_changes_nothing(kind):
    problem, random = cohort(kind, n=40), np.random.default_rng(1)
    place = random.permutation(40)
    rows = np.argsort(np.repeat(place, problem.counts) + random.random(len(problem.y)))
    moved = {key: getattr(problem, key) for key in ("y", "x", "time", "level")}
    moved = {key: value[..., rows] for key, value in moved.items() if value is not None}
    own = {key: getattr(problem, key) for key in ("counts", "strata", "clusters")}
    moved |= {key: value[np.argsort(place)] for key, value in own.items() if value is not None}
    other = replace(
        problem,
        random=with_columns(problem, lambda z: z[:, rows]),
        **moved,
    )
    for expected, found in zip(summary(problem, np.eye(4)), summary(other, np.eye(4)), strict=True):
        assert_allclose(found, expected, rtol=1e-6)


@pytest.mark.parametrize("kind", ["plain", "by visit", "ar1", "car1"])
def test_the_origin_of_time_changes_nothing(kind):
    problem, shift = cohort(kind), np.eye(4)
    shift[1, 0] = 2000
    x = shift @ problem.x
    other = replace(problem, x=x, random=(RandomTerm(x[:2]),), time=problem.time + 2000)
    for expected, found in zip(summary(problem, np.eye(4)), summary(other, shift.T), strict=True):
        assert_allclose(found, expected, rtol=1e-6)


def test_the_shortcut_for_many_individuals_changes_nothing(monkeypatch):
    problem = cohort(n=2500)
    quick = summary(problem, np.eye(4))
    for module in (optimise, fitting):
        monkeypatch.setattr(module, "MANY", 10**9)
    loglik, careful = summary(problem, np.eye(4))
    assert quick[0] == pytest.approx(loglik, abs=1e-7)
    assert_allclose(quick[1][:, :2], careful[:, :2], rtol=1e-6)
    assert_allclose(quick[1][:, 2], careful[:, 2], rtol=1e-3)


@pytest.mark.parametrize("seed", range(55, 70))
def test_random_designs_converge(seed):
    design = designs.for_lme4(seed)
    assert fit_mixed(design.problem, restricted=design.restricted).optimum.converged


def test_a_search_that_is_cut_short_is_not_called_converged(monkeypatch):
    monkeypatch.setattr(optimise, "MOST_NEWTON_STEPS", 1)
    assert not fit_mixed(cohort("ar1")).optimum.converged


def test_without_random_effects_it_is_least_squares():
    counts, x, _, _, e = balanced()
    estimates = Satterthwaite(fit_mixed(Problem(counts, e, x, ()))).combine(np.eye(2))
    assert_allclose(estimates.value, np.linalg.lstsq(x.T, e)[0])
    assert_allclose(estimates.df, len(e) - 2)


@pytest.mark.parametrize("noise", [1e-2, 1e-5, 1e-8])
def test_a_tiny_residual_variance_is_found(noise):
    counts, x, a, b, e = balanced()
    fit = fit_mixed(Problem(counts, a + b * x[1] + noise * e, x, (RandomTerm(x),)))
    pooled = np.linalg.lstsq(x[:, :6].T, e.reshape(30, 6).T)[1].sum() / (30 * 4)
    assert fit.optimum.converged
    assert_allclose(fit.residual_variances / noise**2, pooled, rtol=1e-4)
    assert np.isfinite(lag_correlations(fit, 3)[0]).all()


def test_a_residual_variance_of_zero_is_a_result_where_the_likelihood_stays_finite():
    samples = [balanced(n, 2, 0.3) for n in range(100, 106)]
    fits = [fit_mixed(Problem(counts, a + b * x[1], x, (RandomTerm(x),))) for counts, x, a, b, _ in samples]
    assert all(fit.optimum.converged for fit in fits)
    assert any(fit.strata[0].vanishing == [0] for fit in fits)


def test_car1_of_negatively_correlated_residuals_is_independence():
    counts, x, a, _, e = balanced()
    plain = Problem(counts, a + e - 0.8 * np.roll(e, 1), x, (RandomTerm(x[:1]),))
    fit = fit_mixed(replace(plain, time=x[1], serial=Continuous(1)))
    assert fit.optimum.converged
    assert fit.loglik == pytest.approx(fit_mixed(plain).loglik, abs=1e-8)


@pytest.mark.parametrize("n", [30, 3000])
@pytest.mark.parametrize("noise", [0.03, 0.3])
def test_uncorrelated_effects_of_calendar_years_find_the_far_valley(noise, n):
    counts, x, a, b, e = balanced(n)
    years = x + np.array([[0], [2000]])
    fit = fit_mixed(Problem(counts, a + b * x[1] + noise * e, years, random_terms(years, (1, 1))))
    far = np.array([2000.0**2, 2000.0**2, noise**2]) / fit.scaled.unit**2
    assert fit.optimum.converged
    assert fit.optimum.point.deviance <= fit.likelihood.at(far).deviance


def test_a_dependent_fixed_column_is_dropped_and_a_random_one_refused():
    counts, x, a, _, e = balanced()
    twice = np.array([x[0], x[1], 3 - x[1], x[1] ** 2])
    assert fit_mixed(Problem(counts, a + e, twice, (RandomTerm(x[:1]),))).scaled.kept.tolist() == [0, 1, 3]
    with pytest.raises(DependentColumnsError) as refusal:
        fit_mixed(Problem(counts, a + e, twice, (RandomTerm(twice[:3]),)))
    assert refusal.value.columns == (2,)


def test_only_unidentified_variances_are_refused():
    counts, x, a, _, e = balanced(visits=2)
    line = Problem(counts, a + e, x, (RandomTerm(x),))
    intercept = replace(line, random=(RandomTerm(x[:1]),))
    for problem in (
        line,
        replace(intercept, time=x[1], serial=Autoregressive(1, 1)),
        replace(intercept, x=np.repeat(np.eye(30), 2, axis=1)),
        replace(intercept, counts=np.ones(60, dtype=int)),
        replace(intercept, counts=np.array([60])),
    ):
        with pytest.raises(UnidentifiedError):
            fit_mixed(problem)
    moved = balanced(visits=2, jitter=0.3)[1]
    for problem in (
        intercept,
        replace(line, random=random_terms(x, (1, 1))),
        replace(line, x=moved, random=(RandomTerm(moved),)),
    ):
        assert fit_mixed(problem).optimum.converged


def test_values_without_error_are_refused():
    counts, x, a, b, _ = balanced()
    for y in (x[1], a, a + b * x[1]):
        with pytest.raises(ExactFitError):
            fit_mixed(Problem(counts, y, x, (RandomTerm(x),)))


def test_a_likelihood_without_a_maximum_is_not_called_converged():
    counts, x, a, _, e = balanced(n=4)
    fit = fit_mixed(
        Problem(counts, a + e, x, (RandomTerm(np.eye(6)[:, x[1].astype(int)]),), known_variance=0.0)
    )
    assert fit.has_no_maximum and not fit.optimum.converged


@pytest.mark.parametrize(
    ("gaps", "step"), [([2, 4, 6], 2), ([2, 3], 1), ([0.1, 0.30000000000000004], 0.1), ([1, 2**0.5], None)]
)
def test_common_step(gaps, step):
    assert common_step(np.array(gaps, dtype=float)) == step


@pytest.mark.parametrize("kind", ["plain", "uncorrelated", "by group", "ar1"])
def test_a_fit_can_start_from_the_variances_of_an_earlier_one(kind):
    earlier, other = fit_mixed(cohort(kind, n=40)), cohort(kind, n=50, seed=1)
    start = Start(earlier.random_covariance, earlier.residual_variances[0])
    unmoved = fit_mixed(other, start=start, most_steps=0)
    assert_allclose(unmoved.random_covariance, start.random_covariance, atol=1e-9)
    assert_allclose(unmoved.residual_variances, start.residual_variance)
    assert fit_mixed(other, start=start).loglik == pytest.approx(fit_mixed(other).loglik, abs=1e-8)


def unstructured(values):
    n, visits = values.shape
    marks = np.tile(np.eye(visits), n)
    return Problem(np.full(n, visits), values.ravel(), marks, (RandomTerm(marks),), known_variance=0.0)


def test_an_unstructured_covariance_of_values_that_grow_vastly_is_the_sample_covariance():
    _, x, a, b, e = balanced()
    values = ((a + b * x[1] + 0.01 * e) * 10 ** x[1]).reshape(30, 6)
    fit = fit_mixed(unstructured(values))
    assert fit.optimum.converged and not fit.singular
    assert_allclose(fit.random_covariance, np.cov(values.T), rtol=1e-6)
    assert_allclose(Satterthwaite(fit).combine(np.eye(6)).df, 29, rtol=1e-4)


def test_a_time_at_which_nobody_varies_leaves_no_maximum():
    values = balanced(visits=4)[-1].reshape(30, 4)
    assert fit_mixed(unstructured(values - values[:, :1])).has_no_maximum
