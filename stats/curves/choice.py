"""Fits the shape that was asked for, or sets those that suit the data side by side and chooses by BIC."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from ..arrays import Floats, Ints, Progress
from .adequacy import VisitMeans, unbent_groups
from .alternation import THOROUGH, Solution, alternate
from .model import Spread
from .penalised import individual_modes
from .sample import Sample
from .selection import Search
from .shapes.shape import Shape

# A lead in BIC that is very strong evidence (Kass and Raftery 1995).
_DECISIVE = 10.0
# Of a larger study, about this many individuals choose the model and give the start.
_ENOUGH = 1000
_FEWEST_OF_A_GROUP = 30
_OWN_STEPS = 3  # that bring everyone else near their own curves
# A curve with as many parameters as there are times fits any means. Only the plainest bend is tried so.
_PLAIN_BEND = 3
_COURSE_BINS = 9


class Verdict(Enum):
    CHOSEN = auto()
    BEHIND = auto()  # it has a higher BIC
    FAR_BEHIND = auto()  # so much higher that no choice of random parameters could make up for it
    GUESSES_ASYMPTOTE = auto()  # passed over for a shape that fits about as well, and needs no such guess
    NEEDLESS_SPLINE = auto()  # passed over for a formula that follows the means
    NEEDLESSLY_GENERAL = auto()  # passed over for a plainer shape that fits the groups about as well
    AT_LIMIT = auto()  # a parameter ran to its limit, so the data do not have this shape
    NOT_CONVERGED = auto()
    UNSUITED = auto()
    TOO_FEW_TIMES = auto()
    LACKS_PARAMETER = auto()  # it has no parameter of a name that is to vary


@dataclass(frozen=True)
class Candidate:
    shape: Shape
    verdict: Verdict
    solution: Solution | None = None
    search: Search | None = None


@dataclass(frozen=True)
class Wishes:
    """What the user has fixed. The rest is chosen."""

    random: Sequence[str] | None = None
    spread: Spread | None = None

    def search(self, sample: Sample, shape: Shape, progress: Progress) -> Search:
        return Search(
            sample, shape, shape.places(self.random) if self.random else None, self.spread, progress
        )


@dataclass(frozen=True)
class Choice:
    candidates: Sequence[Candidate]
    n_choosing: int  # the individuals that the candidates were fitted to
    solution: Solution | None  # of everyone; None if no shape would do

    @property
    def search(self) -> Search | None:
        """That of the chosen shape."""
        return next((each.search for each in self.candidates if each.verdict is Verdict.CHOSEN), None)


def _course(sample: Sample) -> Floats:
    """The mean value at the first, the middle and the last time."""
    bins = sample.bins(_COURSE_BINS)
    times, means = (np.bincount(bins, each) / np.bincount(bins) for each in (sample.time, sample.value))
    return np.interp(np.linspace(times[0], times[-1], 3), times, means)


def _unfit(sample: Sample, shape: Shape, wishes: Wishes) -> Verdict | None:
    if wishes.random and not shape.can_vary(wishes.random):
        return Verdict.LACKS_PARAMETER
    is_saturated = len(sample.distinct_times) == shape.fewest_times > _PLAIN_BEND
    if is_saturated or sample.times_for(shape) < shape.fewest_times:
        return Verdict.TOO_FEW_TIMES
    return None if wishes.random or shape.suits(_course(sample)) else Verdict.UNSUITED


def _fault(solution: Solution) -> Verdict | None:
    if solution.at_limit:
        return Verdict.AT_LIMIT
    return None if solution.converged else Verdict.NOT_CONVERGED


def _score(solution: Solution) -> float:
    return solution.bic + (_DECISIVE if len(unbent_groups(solution)) else 0)


def _is_far_behind(fullest: Solution, rivals: Sequence[Solution]) -> bool:
    """Even if one random parameter and a constant spread were to fit as well as the fullest model does."""
    least = replace(fullest.model, random=fullest.model.random[:1], spread="constant").bic(fullest.loglik)
    return any(_score(rival) + _DECISIVE < least for rival in rivals if not rival.model.shape.is_flexible)


def _is_needlessly_general(solution: Solution, rivals: Sequence[Solution]) -> bool:
    """Such a shape leads narrowly just where groups differ by chance, and their test would then say so."""
    if not solution.model.shape.is_general or solution.model.sample.n_groups == 1:
        return False
    plainer = [each for each in rivals if each.model.shape.has_asymptote and each is not solution]
    return any(each.bic < solution.bic + _DECISIVE for each in plainer)


def _best(sound: Sequence[Solution]) -> Solution:
    """By BIC, but a formula that follows the means goes before a spline, as its parameters say more."""
    sound = [each for each in sound if not _is_needlessly_general(each, sound)]
    formula = min((each for each in sound if not each.model.shape.is_flexible), key=_score, default=None)
    if formula and not len(VisitMeans.of(formula).misses):
        return formula
    return min(sound, key=_score)


def _verdict(solution: Solution, best: Solution, rivals: Sequence[Solution]) -> Verdict:
    if solution is best:
        return Verdict.CHOSEN
    if solution.bic > best.bic:
        return Verdict.BEHIND
    if _is_needlessly_general(solution, rivals):
        return Verdict.NEEDLESSLY_GENERAL
    return Verdict.NEEDLESS_SPLINE if solution.model.shape.is_flexible else Verdict.GUESSES_ASYMPTOTE


def _standing_at(progress: Progress, fraction: float) -> Progress:
    """For work of unknown length, which must still be open to cancelling."""
    return lambda _: progress(fraction)


def _compare(sample: Sample, shapes: Sequence[Shape], wishes: Wishes, progress: Progress) -> list[Candidate]:
    """First a rough fit of each shape; then, best first, the full search for each that could still win."""
    found = {
        shape: Candidate(shape, verdict) for shape in shapes if (verdict := _unfit(sample, shape, wishes))
    }
    suitable, begun, sound = [shape for shape in shapes if shape not in found], [], list[Solution]()
    stages = iter(np.linspace(0, 1, 2 * len(suitable), endpoint=False).tolist())
    for shape in suitable:
        search = wishes.search(sample, shape, _standing_at(progress, next(stages)))
        search.stop_at_limit = True
        begun.append((search, search.fullest()))
    for search, solution in sorted(begun, key=lambda each: each[1].bic):
        search.progress, fault = _standing_at(progress, next(stages)), _fault(solution)
        if not (solution.at_limit or solution.broke_down):
            if _is_far_behind(solution, sound):
                fault = Verdict.FAR_BEHIND
            elif (fault := _fault(solution := search.finished(solution))) is None:
                sound.append(solution)
        found[search.shape] = Candidate(search.shape, fault or Verdict.BEHIND, solution, search)
    if sound:
        best = _best(sound)
        for solution in sound:
            shape = solution.model.shape
            found[shape] = replace(found[shape], verdict=_verdict(solution, best, sound))
    return [found[shape] for shape in shapes]


def _choosing(sample: Sample) -> Ints:
    """Everyone, or a seeded sample that leaves no group too small."""
    sizes = np.bincount(sample.group)
    shares = np.maximum(_ENOUGH / sample.n_individuals, _FEWEST_OF_A_GROUP / sizes)
    return np.flatnonzero(np.random.default_rng(0).random(sample.n_individuals) < shares[sample.group])


def choose(sample: Sample, shapes: Sequence[Shape], wishes: Wishes, progress: Progress) -> Choice:
    """A single shape is fitted whether or not it suits, and its solution need not have converged."""
    is_large = sample.n_individuals > 2 * _ENOUGH
    part = sample.subset(_choosing(sample)) if is_large else sample
    early = _standing_at(progress, 0) if is_large else progress
    if len(shapes) > 1:
        candidates = _compare(part, shapes, wishes, early)
    else:
        search = wishes.search(part, shapes[0], early)
        candidates = [Candidate(shapes[0], Verdict.CHOSEN, search.best(), search)]
    solution = next((each.solution for each in candidates if each.verdict is Verdict.CHOSEN), None)
    if solution and is_large and not solution.broke_down:
        model = replace(solution.model, sample=sample)
        solution = alternate(model, individual_modes(model, solution.state, _OWN_STEPS), THOROUGH, progress)
    return Choice(candidates, part.n_individuals, solution)
