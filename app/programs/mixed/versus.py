"""Likelihood-ratio tests: against a second formula, and against independent residuals."""

from dataclasses import dataclass, replace

import numpy as np

from ....data.table.errors import OptionError
from ....stats.algebra.columns import orthogonalise
from ....stats.arrays import Floats, Progress
from ....stats.failures import FitError
from ....stats.inference.distributions import chi_square_tail
from ....stats.mixed.fit import MixedFit, fit_mixed
from ....stats.mixed.problem import Problem
from .fitting import Fitted, checked_fit
from .model import Model
from .options import VERSUS
from .result import Comparison


@dataclass(frozen=True)
class _Rival:
    name: str
    fit: MixedFit
    shift: float  # takes the log-likelihood to the user's own columns


def _compare(ours: _Rival, other: _Rival) -> Comparison:
    gained = ours.fit.n_parameters - other.fit.n_parameters
    own, theirs = ours.fit.loglik + ours.shift, other.fit.loglik + other.shift
    converged = ours.fit.optimum.converged and other.fit.optimum.converged
    statistic = max(2 * (own - theirs) * float(np.sign(gained)), 0.0) if converged else np.nan
    return Comparison(
        model=other.name,
        method="reml" if ours.fit.likelihood.restricted else "ml",
        loglik=theirs,
        aic=2 * (other.fit.n_parameters - theirs),
        n_parameters=other.fit.n_parameters,
        own_loglik=own,
        own_aic=2 * (ours.fit.n_parameters - own),
        own_n_parameters=ours.fit.n_parameters,
        statistic=statistic,
        df=abs(gained),
        p=chi_square_tail(statistic, abs(gained)) if gained and converged else np.nan,
    )


def _spans(large: Floats, small: Floats) -> bool:
    own = orthogonalise(large)
    basis = own.transform.T @ large[own.kept]
    # Judged column by column against what each adds to those before it, whatever its scale.
    theirs = orthogonalise(small)
    columns = theirs.transform.T @ small[theirs.kept]
    left = columns - (columns @ basis.T / large.shape[1]) @ basis
    return bool(((left**2).mean(axis=1) < 1e-8).all())


def _random_within(large: Problem, small: Problem) -> bool:
    def blocks(problem: Problem) -> list[Floats]:
        return np.split(problem.z, np.cumsum(problem.block_sizes))[:-1]

    return all(any(_spans(outer, inner) for outer in blocks(large)) for inner in blocks(small))


def versus_formula(fitted: Fitted, other: Model, progress: Progress) -> Comparison:
    ours, theirs = fitted.fit.problem, other.problem()
    if not np.allclose(ours.y, theirs.y, rtol=1e-12, atol=0):
        raise OptionError(
            f"--versus must model the same measurement, {fitted.model.response}, not {other.response}.",
            VERSUS.name,
        )
    covers, is_covered = _spans(ours.x, theirs.x), _spans(theirs.x, ours.x)
    smaller, larger = covers and _random_within(ours, theirs), is_covered and _random_within(theirs, ours)
    if smaller == larger:
        raise OptionError(
            "--versus states the same model again. Leave a term out of it, or add one."
            if smaller
            else "Neither model holds all the terms of the other, so --versus has no likelihood-ratio test. "
            "Fit each with --method ml, and compare their AIC.",
            VERSUS.name,
        )
    restricted = fitted.fit.likelihood.restricted
    if covers and is_covered:
        # Restricted likelihoods compare only if X is written in the very same columns.
        fit = checked_fit(other, replace(theirs, x=ours.x), restricted, progress=progress)
        return _compare(_Rival("", fitted.fit, fitted.shift), _Rival(other.text, fit, fitted.shift))
    own = checked_fit(fitted.model, ours, False, progress=progress) if restricted else fitted.fit
    fit = checked_fit(other, theirs, False, progress=progress)
    return _compare(_Rival("", own, 0.0), _Rival(other.text, fit, 0.0))


def versus_independent(fitted: Fitted) -> Comparison | None:
    """The same model with independent residuals of one variance."""
    problem = replace(fitted.fit.problem, serial=None, level=None, known_variance=None)
    if fitted.model.residuals.visits:
        problem = replace(problem, random=())
    try:
        plain = fit_mixed(problem, restricted=fitted.fit.likelihood.restricted)
    except (FitError, np.linalg.LinAlgError):
        return None
    return _compare(
        _Rival("", fitted.fit, fitted.shift), _Rival("independent residuals", plain, fitted.shift)
    )
