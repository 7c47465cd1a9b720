"""Chooses where the next round begins, so that the alternation neither creeps nor swings.

Near its end the alternation is a linear map, and Anderson's (1965) mixing of the last few rounds goes
straight to its fixed point. Where rounds stop gaining, their steps are shortened.
"""

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from .model import Model, State
from .tangent import Tangent

_MEMORY = 5  # rounds
_NEAR = 1.0  # a round's distance, for each 100 individuals, below which the map is taken as linear
_SETBACK = 4.0  # a distance that grows by this factor shows that it was not
_LONGEST_JUMP = 10.0  # in lengths of the round's own step
_PATIENCE = 7  # rounds without a new least distance, before the steps are halved
_SHORTEST = 0.1


def _packed(state: State) -> Floats:
    return np.concatenate([state.typical.ravel(), state.effects.ravel(), [state.power]])


class Mixer:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._targets: list[Floats] = []  # where the last rounds led
        self._moves: list[Floats] = []  # how they moved the curves
        self._length, self._idle = 1.0, 0
        self._least = self._last = np.inf

    @property
    def is_exhausted(self) -> bool:
        return self._length < _SHORTEST

    def _watch(self, distance: float) -> None:
        self._idle = 0 if distance < self._least else self._idle + 1
        stalled = self._idle == _PATIENCE
        if stalled or distance > min(_NEAR * self._model.sample.hundreds, _SETBACK * self._last):
            self._targets, self._moves = [], []
        self._least, self._last = min(self._least, distance), distance
        if stalled:
            self._length, self._least, self._idle = self._length / 2, distance, 0

    def _jump(self) -> Floats:
        """From the last target to the mixture of targets whose moves come nearest to cancelling."""
        changes = np.diff(self._moves, axis=0)
        shares = np.linalg.pinv(changes @ changes.T, 1e-8, hermitian=True) @ (changes @ self._moves[-1])
        return np.asarray(-shares @ np.diff(self._targets, axis=0))

    def next(self, tangent: Tangent, state: State, following: State, distance: float) -> State:
        """After a round that led from `state` to `following`."""
        self._watch(distance)
        sample, begun = self._model.sample, _packed(state)
        target = begun + self._length * (_packed(following) - begun)
        moved = tangent.moved(following.parameters(sample) - state.parameters(sample)) / state.sigma2**0.5
        power = (following.power - state.power) * len(sample.time) ** 0.5 / 2  # also in standard errors
        self._targets = [*self._targets[-_MEMORY:], target]
        self._moves = [*self._moves[-_MEMORY:], np.append(moved, power)]
        if len(self._moves) > 1 and (jump := self._jump()).any():
            longest = _LONGEST_JUMP * np.linalg.norm(target - begun)
            target = target + jump * min(1.0, float(longest / np.linalg.norm(jump)))
        size = state.typical.size
        return replace(
            following,
            typical=np.clip(target[:size].reshape(state.typical.shape), *self._model.limits),
            effects=target[size:-1].reshape(state.effects.shape),
            power=float(target[-1]),
        )
