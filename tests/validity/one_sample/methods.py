"""Each method, called as its program calls it. One that cannot run on a sample gives no figures."""

from collections.abc import Callable

import numpy as np

from gsrun.stats import rao
from gsrun.stats.arrays import Floats
from gsrun.stats.inference.distributions import f_quantile
from gsrun.stats.inference.estimates import Estimates
from gsrun.stats.missing.mechanism import little_test
from gsrun.stats.missing.multiple import Augmentation, pool_two_stage
from gsrun.stats.missing.regression import impute
from gsrun.stats.mixed.fit import fit_mixed
from gsrun.stats.mixed.inference import KenwardRoger
from gsrun.stats.mixed.problem import Problem, RandomTerm
from gsrun.stats.series import PlannedSeries
from gsrun.stats.two_stage import average as two_stage
from gsrun.stats.two_stage.individuals import default_full_degree, fit_individuals

from .samples import BASIS, DEGREE, TIMES, truth

LEVEL, ALPHA, IMPUTATIONS = 0.95, 0.05, 20
W = BASIS.rows(TIMES)
# A simultaneous band must hold the whole curve. Every tenth of these times is a planned one.
GRID = BASIS.rows(np.linspace(TIMES[0], TIMES[-1], 41))

Figures = dict[str, float]


def _score(curve: Estimates, multiplier: float | None = None) -> Figures:
    error = curve.value - GRID @ truth()[0]
    planned = Estimates(error[::10], curve.se[::10], curve.df[::10])
    half = planned.half_interval(LEVEL)
    figures = {
        f"covered {time:.0f}": hit for time, hit in zip(TIMES, abs(planned.value) <= half, strict=True)
    }
    figures |= {"width": 2 * half.mean(), "last error": error[-1]}
    return figures if multiplier is None else figures | {"band": (abs(error) <= multiplier * curve.se).all()}


def _complete(values: Floats) -> Floats:
    return values[~np.isnan(values).any(axis=1)]


def _two_stage(values: Floats, full_degree: int, *, exact: bool) -> Figures:
    nested = fit_individuals(PlannedSeries(TIMES, values), max(full_degree, DEGREE))
    if (fits := nested.of_degree(DEGREE)).size <= DEGREE + 1:
        return {}
    fit = two_stage.fit_two_stage(fits, exact=exact)
    figures = _score(fit.coefficients.combine(GRID), fit.simultaneous_multiplier(LEVEL))
    if full_degree > DEGREE:
        full = two_stage.fit_two_stage(nested.of_degree(full_degree), exact=exact)
        figures["degree test"] = two_stage.step_up(full, DEGREE, ALPHA)[0] > DEGREE
    return figures


def complete_two_stage(values: Floats, seed: int) -> Figures:
    rows = _complete(values)
    if len(rows) <= DEGREE + 1:
        return {}
    figures = _two_stage(rows, min(len(TIMES) - 1, len(rows) - 2), exact=True)
    if len(rows) > len(TIMES):
        root = rao.Sample.of(TIMES, rows).root
        figures["structure test"] = two_stage.structure_test(root, W, len(rows)).p <= ALPHA
    return figures


def complete_rao(values: Floats, seed: int) -> Figures:
    if len(rows := _complete(values)) <= len(TIMES):
        return {}
    fit = rao.fit_rao(rao.Sample.of(TIMES, rows), BASIS)
    figures = _score(fit.coefficients.combine(GRID), fit.simultaneous_multiplier(LEVEL))
    return figures | {"degree test": fit.adequacy.p <= ALPHA}


def carter_yang(values: Floats, seed: int) -> Figures:
    return _two_stage(values, default_full_degree(PlannedSeries(TIMES, values), 1), exact=False)


def single_imputation(values: Floats, seed: int) -> Figures:
    if len(rows := _complete(values)) <= len(TIMES):
        return {}
    fit = rao.fit_rao(rao.Sample.of(TIMES, rows), BASIS)
    return complete_rao(impute(values, fit.fitted, fit.sample.root, np.random.default_rng(seed)).filled, seed)


def multiple_imputation(values: Floats, seed: int) -> Figures:
    if (~np.isnan(values)).sum(axis=0).min() < 2:
        return {}
    chain = Augmentation.start(values)
    (pooled,) = pool_two_stage(chain.draws(IMPUTATIONS, seed), W)
    return _score(pooled.combine(GRID)) | {"thinning": chain.thinning}


def mixed(values: Floats, seed: int) -> Figures:
    seen = ~np.isnan(values)
    x = BASIS.at(TIMES[np.nonzero(seen)[1]])
    fit = fit_mixed(Problem(seen.sum(axis=1), values[seen], x, (RandomTerm(x),)))
    inference = KenwardRoger(fit)
    multiplier = np.sqrt(len(x) * f_quantile(LEVEL, len(x), inference.test(np.eye(len(x))).df2))
    return _score(inference.combine(GRID), multiplier) | {"converged": fit.optimum.converged}


def little(values: Floats, seed: int) -> Figures:
    test = little_test(values)
    return {} if test is None else {"little test": test.p <= ALPHA}


METHODS: dict[str, Callable[[Floats, int], Figures]] = {
    "2stg": complete_two_stage,
    "rao": complete_rao,
    "cy": carter_yang,
    "single": single_imputation,
    "multiple": multiple_imputation,
    "mixed": mixed,
    "little": little,
}
