"""The penalised least-squares step of Lindstrom and Bates (1990), Eq. 4.1, for all individuals at once.

It lowers |y - f(beta + L u)|^2 + |u|^2 by Gauss-Newton steps. Each individual takes a step length of its
own, so that one awkward series does not hold back the rest.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..algebra import stacks
from ..arrays import Floats
from .model import Model, State
from .tangent import Tangent, Weighted, linearised

_MOST_STEPS = 8
# Steps end once one moves the curves by this share of the first, since the variances will change again.
_SETTLED = 0.02
# Marquardt's (1963) damping of the groups' step. The least keeps it finite where the data say nothing.
_DAMPINGS = np.r_[1e-12, np.geomspace(1e-9, 1e3, 25)]
_SHORTER = 0.4  # a damped step is worth trying once it is this share of the last one tried
_BACKTRACKS = 3
_STEP_LENGTHS = (0.05, 3.0)  # of an individual's next try, over its last
_ROUNDING = 1e-11  # a relative gain that may be rounding alone
_NO_VARIANCE = 1e-7  # an SD of the effects, over the largest, that may be rounding alone


@dataclass(frozen=True)
class _OwnStep:
    """How u would move were the groups' parameters to stay."""

    change: Floats
    gain: Floats  # by how much that should lower each individual's sum


@dataclass(frozen=True)
class _GroupStep:
    change: Floats  # (parameter, group)
    gain: float
    following: Floats  # how u follows that change


def _within_limits(model: Model, typical: Floats, information: Floats, score: Floats) -> Floats:
    """Solves the normal equations without the coefficients that press on a limit, and stops at the next."""
    free, (lowest, highest) = np.ones(len(score), dtype=bool), model.limits
    while True:
        change = np.zeros(len(score))
        change[free] = np.linalg.solve(information[free][:, free], score[free])
        moves = (model.design @ change).T
        room = np.where(moves == 0, np.inf, (np.where(moves > 0, highest, lowest) - typical) / moves)
        if not (room <= 0).any():
            # A hair beyond, so that rounding cannot leave a coefficient just short of its limit.
            return np.asarray(change * min(room.min() * (1 + 1e-9), 1))
        free &= ~model.coefficients_in(room <= 0)


def _regress(tangent: Tangent, root: Floats, columns: Floats) -> tuple[Floats, Floats]:
    """Each column's penalised regression on J L, and what it leaves in the rows and in the penalty."""
    spherical, whitener = tangent.shrinkage(root)
    absorbed = stacks.product(whitener, stacks.product(stacks.transposed(spherical), columns))
    solved = stacks.product(stacks.transposed(whitener), absorbed)
    return solved, np.concatenate([columns - stacks.product(spherical, solved), solved])


def _own_step(tangent: Tangent, root: Floats, change: Floats) -> _OwnStep:
    return _OwnStep(change, (tangent.moved(root @ change) ** 2).sum(axis=0) + (change**2).sum(axis=0))


def _group_steps(model: Model, typical: Floats, solved: Floats, left: Floats) -> Iterator[_GroupStep]:
    """The Gauss-Newton step, and then ever more damped ones, from the regressions of [J y] on J L."""
    by_group = stacks.product(stacks.transposed(left), left) @ model.sample.membership  # X'V^-1 [X y]
    by_group, design = by_group.transpose(2, 0, 1), model.design
    information = (design.swapaxes(1, 2) @ by_group[:, :-1, :-1] @ design).sum(axis=0)
    score, sizes, last = np.einsum("gkp,gk->p", design, by_group[:, :-1, -1]), np.diag(information), np.inf
    for damping in _DAMPINGS:
        step = _within_limits(model, typical, information + damping * np.diag(sizes), score)
        if (length := np.sqrt(step**2 @ sizes)) < _SHORTER * last:
            change, last = (design @ step).T, length
            following = -np.einsum("qkn,kn->qn", solved[:, :-1], change.take(model.sample.group, axis=1))
            yield _GroupStep(change, float(step @ score), following)


@dataclass(frozen=True)
class _Search:
    data: Weighted
    root: Floats

    def sums(self, typical: Floats, u: Floats) -> Floats:
        parameters = typical.take(self.data.sample.group, axis=1) + self.root @ u
        return np.asarray(self.data.squares(parameters) + np.einsum("qn,qn->n", u, u))

    def along_own(self, typical: Floats, u: Floats, step: _OwnStep) -> tuple[Floats, float]:
        """Moves each individual to the lowest point found along its own step, by parabolas."""
        here, length = self.sums(typical, u), np.ones(u.shape[1])
        there = self.sums(typical, u + step.change)
        best, lowest = np.where(there < here, 1.0, 0.0), np.minimum(here, there)
        for _ in range(_BACKTRACKS):
            bend = np.fmax(there - here + 2 * step.gain * length, np.finfo(float).tiny)
            length = length * np.clip(step.gain * length / bend, *_STEP_LENGTHS)
            there = self.sums(typical, u + length * step.change)
            best, lowest = np.where(there < lowest, length, best), np.minimum(lowest, there)
            if not ((best == 0) & (step.gain > _ROUNDING * here)).any():
                break
        return u + best * step.change, float(lowest.sum())

    def take(
        self, typical: Floats, u: Floats, own: _OwnStep, steps: Iterator[_GroupStep], limits: Floats
    ) -> tuple[Floats, Floats, float]:
        """Takes the first of the groups' steps that adds a tenth of its promise to the individuals' own gains.

        Gives the groups' parameters, u, and that promise.
        """
        alone = np.minimum(self.sums(typical, u), self.sums(typical, u + own.change)).sum()
        gain = np.inf
        for step in steps:
            gain = step.gain
            moved = np.clip(typical + step.change, *limits)
            new, total = self.along_own(moved, u + step.following, own)
            if total <= alone * (1 + _ROUNDING) - gain / 10:
                return moved, new, gain
        return typical, self.along_own(typical, u, own)[0], gain


def penalised_fit(
    model: Model, data: Weighted, tangent: Tangent, state: State, tolerance: float
) -> tuple[State, float]:
    """The new state, and how far the old one was from the minimum, in squared standard errors."""
    root, distances = state.root(model.random), list[float]()
    u = np.linalg.pinv(root, _NO_VARIANCE) @ state.effects
    while True:
        solved, left = _regress(tangent, root, tangent.columns(state.effects))
        own, steps = (
            _own_step(tangent, root, solved[:, -1] - u),
            _group_steps(model, state.typical, solved, left),
        )
        typical, u, gain = _Search(data, root).take(state.typical, u, own, steps, model.limits)
        shift = tangent.moved(root @ solved[:, -1] - state.effects)
        distances.append((gain + float(np.vdot(shift, shift))) / state.sigma2)
        state = replace(state, typical=typical, effects=root @ u)
        if len(distances) == _MOST_STEPS or not distances[-1] > max(_SETTLED * distances[0], tolerance):
            return state, distances[0]
        tangent = data.tangent(state.parameters(model.sample))


def individual_modes(model: Model, fitted: State, most_steps: int = 50) -> State:
    """The likeliest effects of the model's individuals, who need not be those that gave the other estimates."""
    sample, root = model.sample, fitted.root(model.random)
    u: Floats = np.zeros((len(model.random), sample.n_individuals))
    with np.errstate(all="ignore"):
        for _ in range(most_steps):
            state = replace(fitted, effects=root @ u)
            data, tangent = linearised(model, state)
            target = _regress(tangent, root, tangent.response(state.effects)[:, None])[0][:, 0]
            step = _own_step(tangent, root, target - u)
            if step.gain.max() < _ROUNDING * state.sigma2:
                break
            u = _Search(data, root).along_own(state.typical, u, step)[0]
    return replace(fitted, effects=root @ u)
