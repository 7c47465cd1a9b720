"""A nonlinear mixed model, and the estimates that a search holds at one moment."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from ..arrays import Floats, Mask
from .sample import Sample
from .shapes.shape import Shape

_AT_LIMIT = 1e-3  # relative

Spread = Literal["constant", "proportional", "power"]
SPREADS: tuple[Spread, ...] = ("constant", "proportional", "power")


@dataclass(frozen=True)
class Model:
    """y = f(t, the group's parameters + b) + e, with b ~ N(0, D) and SD(e) = sigma f^power."""

    sample: Sample
    shape: Shape
    random: tuple[int, ...]  # the places of the parameters that vary between individuals
    spread: Spread = "constant"
    held: tuple[int, ...] = ()  # parameters that stay at zero in the first group
    largest_asymptote: float | None = None  # in place of the shape's own limit

    @cached_property
    def design(self) -> Floats:
        """(group, parameter, coefficient). A coefficient is one group's parameter, or one that all share."""
        size, n_groups, own = len(self.shape.parameters), self.sample.n_groups, list(self.shape.individual)
        place = np.tile(np.arange(size), (n_groups, 1))
        place[1:, own] = size + np.arange((n_groups - 1) * len(own)).reshape(-1, len(own))
        return np.delete(np.eye(place.max() + 1)[place], self.held, axis=2)

    @cached_property
    def limits(self) -> Floats:
        """The lowest and the highest value of each parameter, as columns."""
        limits = np.array([parameter.limits for parameter in self.shape.parameters]).T[:, :, None]
        if self.largest_asymptote is not None:
            limits[:, 0, 0] = -self.largest_asymptote, self.largest_asymptote
        return limits

    def coefficients_in(self, chosen: Mask) -> Mask:
        """The coefficients that stand for the chosen entries of a (parameter, group) array."""
        return np.asarray(self.design[chosen.T].any(axis=0))

    def at_limit(self, typical: Floats) -> Mask:
        """Or all but there: mixing rounds can leave a parameter a hair inside."""
        return np.asarray((np.abs(typical - self.limits) <= _AT_LIMIT * np.abs(typical)).any(axis=0))

    @property
    def n_parameters(self) -> int:
        q = len(self.random)
        return int(self.design.shape[2]) + q * (q + 1) // 2 + (2 if self.spread == "power" else 1)

    @property
    def is_identified(self) -> bool:
        """With a random parameter for each time, nothing would be left to show the residual variance."""
        return len(self.random) < len(self.sample.distinct_times)

    def bic(self, loglik: float) -> float:
        """With the individuals as the sample size."""
        return float(np.log(self.sample.n_individuals) * self.n_parameters - 2 * loglik)


@dataclass(frozen=True)
class State:
    typical: Floats  # (parameter, group)
    effects: Floats  # (parameter, individual), zero for the parameters that do not vary
    covariance: Floats  # D, over all parameters
    sigma2: float
    power: float = 0.0

    def parameters(self, sample: Sample) -> Floats:
        """Each individual's own."""
        return np.asarray(self.typical.take(sample.group, axis=1) + self.effects)

    def root(self, random: tuple[int, ...]) -> Floats:
        """L with L L' = D / sigma2, so that b = L u, where u is as spread as a weighted residual."""
        own = self.covariance[np.ix_(random, random)] / self.sigma2
        sizes = np.sqrt(np.diag(own))
        divisors = np.where(sizes > 0, sizes, 1)
        variances, axes = np.linalg.eigh(own / np.outer(divisors, divisors))
        root = np.zeros((len(self.covariance), len(random)))
        root[list(random)] = sizes[:, None] * axes * np.sqrt(np.maximum(variances, 0))
        return root
