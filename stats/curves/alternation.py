"""Lindstrom and Bates's (1990) alternation: variances from the linear engine, then curves by least squares."""

from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from ..arrays import Floats, Progress, silent
from ..failures import DependentColumnsError, ExactFitError, FitError
from ..mixed.fit import MixedFit, fit_mixed
from ..mixed.problem import Problem, RandomTerm
from ..mixed.starts import Start
from .mixing import Mixer
from .model import Model, State
from .penalised import penalised_fit
from .spread import power_score
from .tangent import Tangent, linearised

_NEWTON_STEPS = 2  # in each round, as the linear model will have changed by the next
_NO_SCATTER = 1e-15  # a residual variance, on values up to 1, that no measurement is fine enough to have
_NO_BEARING = 1e8  # a variance that only a parameter with no bearing on the curve can reach


@dataclass(frozen=True)
class Effort:
    most_rounds: int
    tolerance: float  # on a round's distance: squared standard errors for each 100 individuals
    exact: bool  # whether the variances too must stand at a peak of the likelihood


THOROUGH = Effort(100, 1e-6, exact=True)
ROUGH = Effort(14, 0.05, exact=False)  # enough to tell models apart by BIC


class Outcome(Enum):
    CONVERGED = auto()
    UNSETTLED = auto()  # the rounds ran out, or stopped gaining
    UNDETERMINED = auto()  # the curve's derivatives vanished, or depend on one another
    EXACT = auto()  # the curves pass through every value


@dataclass(frozen=True)
class Solution:
    model: Model
    state: State
    loglik: float = -np.inf  # of the rescaled values; -inf if not even the first round could be made
    outcome: Outcome = Outcome.UNDETERMINED
    singular: bool = False

    @property
    def converged(self) -> bool:
        return self.outcome is Outcome.CONVERGED

    @property
    def broke_down(self) -> bool:
        return self.outcome in (Outcome.UNDETERMINED, Outcome.EXACT)

    @property
    def at_limit(self) -> bool:
        return bool(self.model.at_limit(self.state.typical).any())

    @property
    def bic(self) -> float:
        return self.model.bic(self.loglik)


def linear_fit(model: Model, tangent: Tangent, state: State, steps: int) -> tuple[MixedFit, State]:
    """The linear mixed model of the working response, Eq. 4.4, and the state with its variances."""
    sample, size, random = model.sample, len(tangent.residual), list(model.random)
    rows = tangent.gradient.transpose(2, 0, 1)
    design = model.design[:, :, ~model.coefficients_in(model.at_limit(state.typical))]
    problem = Problem(
        counts=np.full(len(rows), size),
        y=tangent.response(state.effects).T.ravel(),
        x=(rows @ design[sample.group]).reshape(size * len(rows), -1).T,
        random=(RandomTerm(rows.reshape(-1, size).T[random]),),
        extra_ss=float(tangent.rest.sum()),
        extra_df=len(sample.time) - size * len(rows),
    )
    own = np.ix_(random, random)
    start = None if np.isnan(state.sigma2) else Start(state.covariance[own], state.sigma2)
    fit = fit_mixed(problem, restricted=False, start=start, most_steps=steps)
    if len(fit.scaled.kept) < len(problem.x) or fit.random_covariance.max() > _NO_BEARING:
        raise DependentColumnsError
    if not (sigma2 := float(fit.residual_variances[0])) > _NO_SCATTER:
        raise ExactFitError
    covariance: Floats = np.zeros(state.covariance.shape)
    covariance[own] = fit.random_covariance
    return fit, replace(state, covariance=covariance, sigma2=sigma2)


def _round(model: Model, state: State, effort: Effort, mixer: Mixer) -> tuple[Solution, State]:
    """The fit at this state, and the state for the next round."""
    data, tangent = linearised(model, state)
    if not tangent.is_finite:
        raise FitError
    linear, state = linear_fit(model, tangent, state, _NEWTON_STEPS)
    tolerance = effort.tolerance * model.sample.hundreds
    following, distance = penalised_fit(model, data, tangent, state, tolerance)
    if model.spread == "power":
        score = power_score(model, data, tangent, state, following)
        following = score.stepped(following)
        distance += (following.power - state.power) ** 2 * score.information
    if not np.isfinite(distance + following.sigma2):
        raise FitError
    settled = distance < tolerance and (linear.optimum.converged or not effort.exact)
    outcome = Outcome.CONVERGED if settled else Outcome.UNSETTLED
    solution = Solution(model, state, linear.loglik + data.log_weight, outcome, linear.singular)
    return solution, following if settled else mixer.next(tangent, state, following, distance)


def alternate(
    model: Model, state: State, effort: Effort, progress: Progress = silent, *, stop_at_limit: bool = False
) -> Solution:
    """Never raises for what the data do: the solution's outcome says how the search ended."""
    solution, mixer = Solution(model, state), Mixer(model)
    for done in range(effort.most_rounds):
        progress(1 - 0.85**done)
        try:
            with np.errstate(all="ignore"):
                solution, state = _round(model, state, effort, mixer)
        except ExactFitError:
            return replace(solution, outcome=Outcome.EXACT)
        except (FitError, np.linalg.LinAlgError):
            return replace(solution, outcome=Outcome.UNDETERMINED)
        stuck = stop_at_limit and solution.at_limit and model.at_limit(state.typical).any()
        if solution.converged or mixer.is_exhausted or stuck:
            break
    return solution
