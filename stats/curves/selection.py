"""Fits one shape, choosing by BIC what the user left open: the random parameters and the residual spread."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Progress, silent
from ..failures import FitError
from .alternation import ROUGH, THOROUGH, Effort, Outcome, Solution, alternate, linear_fit
from .model import SPREADS, Model, Spread, State
from .sample import Sample
from .shapes.shape import Shape
from .spread import POWERS, power_score
from .start import starts, with_even_variances
from .tangent import linearised

# A simpler model is fitted only if the linear approximation puts its BIC within this of the present one.
_WORTH_FITTING = 12.0
# The likelihood of a fit that is still moving may be passing through a high that it will not keep.
_UNSETTLED = 20.0
_SAME_PEAK = 2.0  # rough fits whose BIC differs by less have found the same one
_FEW = 300  # individuals; among more, the few with two solutions are not worth a second fit
_UNSEEN = 3.0  # an asymptote of this many times the largest value is beyond what data can show
_SCREENING_STEPS = 3


def _score(solution: Solution) -> float:
    if solution.broke_down or not solution.model.is_identified:
        return np.inf
    return solution.bic + (0 if solution.converged else _UNSETTLED)


def _rank(solution: Solution) -> tuple[float, float]:
    return _score(solution), solution.bic


@dataclass
class Search:
    """`random` and `spread` are None where they are to be chosen."""

    sample: Sample
    shape: Shape
    random: tuple[int, ...] | None = None
    spread: Spread | None = None
    progress: Progress = silent
    stop_at_limit: bool = False
    # The models that were fitted on the way, for the report.
    tried: list[Solution] = field(default_factory=list)
    retreated: bool = False  # whether the model with the least BIC would not converge

    def _alternate(self, model: Model, state: State, effort: Effort) -> Solution:
        if model.spread != "power":
            state = replace(state, power=POWERS[model.spread])
        solution = alternate(model, state, effort, self.progress, stop_at_limit=self.stop_at_limit)
        typical = solution.state.typical
        is_unseen = self.shape.has_asymptote and np.abs(typical[0]).max() > _UNSEEN
        if effort.exact and solution.outcome is Outcome.UNSETTLED and is_unseen and not self.stop_at_limit:
            # With no bend in the data the asymptote may wander for ever, unless a nearer limit stops it.
            model = replace(model, largest_asymptote=_UNSEEN)
            return alternate(
                model, replace(solution.state, typical=np.clip(typical, *model.limits)), effort, self.progress
            )
        return solution

    def _attempts(self, model: Model, effort: Effort) -> Iterator[Solution]:
        """From each start in turn. After the first, any dispensable parameters are held."""
        held = replace(model, held=self.shape.dispensable)
        for place, state in enumerate(starts(model)):
            if place == 0 and held != model:
                yield self._alternate(model, with_even_variances(model, state), effort)
            yield self._alternate(held, with_even_variances(held, state), effort)
            yield self._alternate(held, state, effort)

    def _with_second_opinion(self, solution: Solution, effort: Effort) -> Solution:
        """An individual's values may suit two sets of parameters, and the engine's own variances may find others."""
        if self.sample.n_individuals > _FEW:
            return solution
        rival = self._alternate(solution.model, next(starts(solution.model)), ROUGH)
        if effort.exact and _score(rival) < _score(solution) - _SAME_PEAK:
            rival = self._alternate(rival.model, rival.state, effort)
        is_usable = (rival.converged or not effort.exact) and (solution.at_limit or not rival.at_limit)
        return rival if is_usable and _score(rival) < _score(solution) - _SAME_PEAK else solution

    def afresh(self, model: Model, effort: Effort) -> Solution:
        """The first attempt that converges. A rough fit need only not break down."""
        attempts = []
        for attempt in self._attempts(model, effort):
            may_be_held = bool(self.shape.dispensable) and not attempt.model.held
            suffices = attempt.converged or not (effort.exact or attempt.broke_down or may_be_held)
            if suffices and not (may_be_held and attempt.at_limit):
                return attempt
            attempts.append(attempt)
        return min(attempts, key=_rank)

    def fullest(self) -> Solution:
        """A rough fit of the largest model that is allowed and that the data can carry."""
        spread = self.spread or ("power" if self.sample.is_positive else "constant")
        model = Model(self.sample, self.shape, self.random or self.shape.individual, spread)
        solution = self.afresh(model, ROUGH)
        while solution.broke_down and (model := self._simpler(solution.model)) != solution.model:
            solution = self.afresh(model, ROUGH)
        return solution

    def _simpler(self, model: Model) -> Model:
        """Without the last random parameter, or else with a constant spread, as far as these are open."""
        if self.random is None and len(model.random) > 1:
            return replace(model, random=model.random[:-1])
        return replace(model, spread=self.spread or "constant")

    def _without_one_effect(self, solution: Solution) -> Solution | None:
        """The best model with one random parameter fewer, as judged on the present tangent."""
        if self.random is not None or len(solution.model.random) == 1:
            return None
        data, tangent = linearised(solution.model, solution.state)
        screened = []
        for dropped in solution.model.random:
            model = replace(solution.model, random=tuple(j for j in solution.model.random if j != dropped))
            try:
                linear, state = linear_fit(model, tangent, solution.state, _SCREENING_STEPS)
            except (FitError, np.linalg.LinAlgError):
                continue
            screened.append(Solution(model, state, linear.loglik + data.log_weight))
        return min(screened, key=lambda each: each.bic, default=None)

    def _rough(self, model: Model, state: State) -> Solution:
        self.tried.append(self._alternate(model, state, ROUGH))
        return self.tried[-1]

    def _fewer_effects(self, solution: Solution) -> Solution:
        """Backward elimination. It may pass a worse model, as the likelihoods are only approximate."""
        best = solution
        self.tried.append(solution)
        while (smaller := self._without_one_effect(solution)) and smaller.bic < _score(best) + _WORTH_FITTING:
            if (solution := self._rough(smaller.model, smaller.state)).broke_down:
                break
            best = min(best, solution, key=_rank)
        return best

    def _simpler_spread(self, solution: Solution) -> Solution:
        """Tries the fixed powers that Wald's test does not rule out."""
        model, state = solution.model, solution.state
        if self.spread is not None or model.spread != "power":
            return solution
        score, rivals = power_score(model, *linearised(model, state), state, state), [solution]
        saving = np.log(self.sample.n_individuals)
        for spread in SPREADS[:2]:
            # The information ignores what the other estimates can make up for, so it is halved.
            if (state.power - POWERS[spread]) ** 2 * score.information / 2 < saving + _WORTH_FITTING:
                rivals.append(
                    self._rough(replace(model, spread=spread), score.at_power(state, POWERS[spread]))
                )
        return min(rivals, key=_rank)

    def _retreats(self, solution: Solution) -> Iterator[Solution]:
        """Ever simpler models, as far as the user has left them open, and at last other starts."""
        if self.shape.dispensable and not solution.model.held:
            yield (solution := self.afresh(replace(solution.model, held=self.shape.dispensable), ROUGH))
        while not solution.broke_down and (smaller := self._without_one_effect(solution)):
            yield (solution := self._rough(smaller.model, smaller.state))
        plainest = replace(solution.model, random=self.random or self.shape.individual[:1])
        for spread in dict.fromkeys([plainest.spread, self.spread or "constant"]):
            yield self.afresh(replace(plainest, spread=spread), THOROUGH)

    def finished(self, solution: Solution) -> Solution:
        """From the fullest model to the chosen one. One that will not converge gives way to a simpler."""
        if solution.broke_down:
            return solution
        with np.errstate(all="ignore"):
            solution = self._simpler_spread(self._fewer_effects(self._with_second_opinion(solution, ROUGH)))
            finals = [self._alternate(solution.model, solution.state, THOROUGH)]
            if finals[0].converged or (self.stop_at_limit and finals[0].at_limit):
                return finals[0]
            self.retreated = True
            for retreat in self._retreats(solution):
                if retreat.converged:
                    finals.append(final := self._alternate(retreat.model, retreat.state, THOROUGH))
                    if final.converged and (finals[0].at_limit or not final.at_limit):
                        return final
        return next((final for final in finals if final.converged), finals[0])

    def best(self) -> Solution:
        if self.random is not None and self.spread is not None:
            solution = self.afresh(Model(self.sample, self.shape, self.random, self.spread), THOROUGH)
            return self._with_second_opinion(solution, THOROUGH)
        return self.finished(self.fullest())
