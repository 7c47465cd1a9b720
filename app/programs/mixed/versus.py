"""Likelihood-ratio tests: against a second formula, and against independent residuals."""

from dataclasses import replace

import numpy as np

from ....data.table.errors import OptionError
from ....stats.algebra.spans import spans
from ....stats.arrays import Progress
from ....stats.failures import FitError
from ....stats.mixed.fit import MixedFit, fit_mixed
from ....stats.mixed.nesting import likelihood_ratio, random_part_within
from .fitting import Fitted, checked_fit
from .model import Model
from .options import METHOD, VERSUS
from .result import Comparison


def _compare(ours: MixedFit, other: MixedFit, name: str, shift: float = 0.0) -> Comparison:
    """`shift` takes both log-likelihoods to the user's own columns."""
    own, theirs, test = ours.loglik + shift, other.loglik + shift, likelihood_ratio(ours, other)
    return Comparison(
        model=name,
        method="reml" if ours.likelihood.restricted else "ml",
        loglik=theirs,
        aic=2 * (other.n_parameters - theirs),
        n_parameters=other.n_parameters,
        own_loglik=own,
        own_aic=2 * (ours.n_parameters - own),
        own_n_parameters=ours.n_parameters,
        statistic=test.statistic,
        df=test.df,
        p=test.p,
    )


def versus_formula(fitted: Fitted, other: Model, progress: Progress) -> Comparison:
    ours, theirs = fitted.fit.problem, other.problem()
    if not np.allclose(ours.y, theirs.y, rtol=1e-12, atol=0):
        same = f" must model the same measurement, {fitted.model.response}, not {other.response}."
        raise OptionError(VERSUS.remedy() + same, VERSUS.name)
    covers, is_covered = spans(ours.x, theirs.x), spans(theirs.x, ours.x)
    smaller = covers and random_part_within(ours, theirs)
    larger = is_covered and random_part_within(theirs, ours)
    if smaller and larger:
        again = " states the same model again. Leave a term out of it, or add one."
        raise OptionError(VERSUS.remedy() + again, VERSUS.name)
    if not smaller and not larger:
        cause = "Neither model holds all the terms of the other, so " + VERSUS.remedy()
        way_out = "Fit each with " + METHOD.remedy("ml") + ", and compare their AIC."
        raise OptionError(cause + " has no likelihood-ratio test. " + way_out, VERSUS.name)
    restricted = fitted.fit.likelihood.restricted
    if covers and is_covered:
        # Restricted likelihoods compare only if X is written in the very same columns.
        fit = checked_fit(other, replace(theirs, x=ours.x), restricted, progress=progress)
        return _compare(fitted.fit, fit, other.text, fitted.shift)
    own = checked_fit(fitted.model, ours, False, progress=progress) if restricted else fitted.fit
    fit = checked_fit(other, theirs, False, progress=progress)
    return _compare(own, fit, other.text)


def versus_independent(fitted: Fitted) -> Comparison | None:
    """Compares with the same model under independent residuals of one variance."""
    problem = replace(fitted.fit.problem, serial=None, level=None, known_variance=None)
    if fitted.model.residuals.visits:
        problem = replace(problem, random=tuple(problem.cluster_terms))
    try:
        plain = fit_mixed(problem, restricted=fitted.fit.likelihood.restricted)
    except (FitError, np.linalg.LinAlgError):
        return None
    return _compare(fitted.fit, plain, "independent residuals", fitted.shift)
