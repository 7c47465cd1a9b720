"""Finds the variance parameters: by Newton's method, or by the EM algorithm of Laird and Ware (1982)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ..algebra.woodbury import square_root
from ..arrays import Floats, Progress
from .coordinates import CholeskyCoordinates, Quadratic
from .likelihood import Derivatives, Likelihood, Point

MOST_NEWTON_STEPS = 300  # ten times what the hardest fits that have a maximum were seen to need
MOST_EM_STEPS = 1000  # EM crawls near the boundary, and Newton's method then finishes
MANY = 2000  # individuals, beyond which the deviance is nearly quadratic about its minimum

# A Newton decrement is four times the log-likelihood that is left to gain.
_CONVERGED = 1e-4  # what is left is then a step of under a hundredth of a standard error
_ROUNDING = 1e-14  # of a deviance, relative to its size
_FEWEST_ROUNDED = 100  # observations, below which the deviance's rounding no longer shrinks
_HIDDEN_BY_ROUNDING = 1e-6  # so small a decrement may not show in the deviance
_WELL_CURVED = 0.05  # a least curvature, of about 1 in a regular fit, at which the quadratic is trusted
_NEARLY_THERE = 0.05  # a decrement at which the quadratic foretells the minimum
_MOST_FALL = 0.6  # of that decrement: the quadratic's half, and a margin
_STALLED_STEPS = 4  # that together gain nothing beyond rounding
_EM_SETTLED = 1e-8  # the largest relative change in a parameter

_SCORING_STEPS = 3  # far from the optimum, the expected information gives the better step
_LEAST_SHARE = 0.1  # of a variance that a scoring step leaves, so as not to jump onto the boundary
_LARGEST_CORRELATION_STEP = 1.5  # on its unbounded scale, where the likelihood soon goes flat
_SHRINKINGS, _SHRINK_BY = 25, 3  # takes the trust region down to rounding error
_TRIED_ON_TRUST = 3


@dataclass(frozen=True)
class Optimum:
    point: Point
    derivatives: Derivatives
    quadratic: Quadratic
    deviances: tuple[float, ...]  # after each step
    converged: bool  # the first- and second-order conditions hold
    em_steps: int = 0


@dataclass(frozen=True)
class Search:
    likelihood: Likelihood
    n_individuals: int  # or the clusters, where there are any
    progress: Progress

    def newton(
        self, point: Point, derivatives: Derivatives, rival: float = np.inf, most_steps: int | None = None
    ) -> Optimum:
        """Gives up once it is plain that this valley is no deeper than the deviance `rival`."""
        likelihood, deviances = self.likelihood, list[float]()
        n = likelihood.n_observations
        tolerance = _ROUNDING * max(n, _FEWEST_ROUNDED)
        coordinates = CholeskyCoordinates(likelihood.structure, point.theta)
        while True:
            quadratic = coordinates.quadratic(derivatives)
            decrement, trusted = quadratic.decrement, quadratic.curvatures[0] > _WELL_CURVED
            beaten = trusted and decrement < _NEARLY_THERE and point.deviance - _MOST_FALL * decrement > rival
            if decrement < tolerance or beaten or len(deviances) in (most_steps, MOST_NEWTON_STEPS):
                break
            self.progress(min(max(math.log(decrement / n) / math.log(_ROUNDING), 0), 1))
            proposals, noise = self._proposals(coordinates, derivatives, quadratic, len(deviances)), 0.0
            if decrement < _HIDDEN_BY_ROUNDING:
                proposals, noise = islice(proposals, _TRIED_ON_TRUST), _ROUNDING * (abs(point.deviance) + n)
            if (found := self._first_below(point.deviance + noise, proposals)) is None:
                break
            better, coordinates = found
            if len(deviances) >= _STALLED_STEPS and deviances[-_STALLED_STEPS] - better.deviance < noise:
                tolerance = np.inf
            point = better
            deviances.append(point.deviance)
            if trusted and decrement < _CONVERGED and self.n_individuals >= MANY:
                break  # so short a step leaves the derivatives as they were
            derivatives = likelihood.derivatives(point)
        return Optimum(point, derivatives, quadratic, tuple(deviances), converged=decrement < _CONVERGED)

    def _first_below(
        self, deviance: float, proposals: Iterator[CholeskyCoordinates]
    ) -> tuple[Point, CholeskyCoordinates] | None:
        for proposal in proposals:
            if (point := self.likelihood.at(proposal.theta)) and point.deviance < deviance:
                return point, proposal
        return None

    def _proposals(
        self, coordinates: CholeskyCoordinates, derivatives: Derivatives, quadratic: Quadratic, taken: int
    ) -> Iterator[CholeskyCoordinates]:
        """Yields steps in order of preference: in theta, where V is linear; in Cholesky coordinates; of EM."""
        structure, theta = self.likelihood.structure, coordinates.theta

        def is_modest(target: CholeskyCoordinates) -> bool:
            return all(
                abs(target.theta[j] - theta[j]) <= _LARGEST_CORRELATION_STEP for j in structure.correlations
            )

        scoring = taken < _SCORING_STEPS and quadratic.decrement > 1
        step = _solve_definite(
            derivatives.expected if scoring else derivatives.observed, derivatives.gradient
        )
        if step is not None and is_modest(target := CholeskyCoordinates(structure, theta - step)):
            if target.is_inside:
                yield target
            elif scoring:
                yield coordinates.held_back(target.theta, _LEAST_SHARE)
        step = quadratic.newton_step()
        radius = min(float(np.abs(step).max()), 2 * math.sqrt(self.likelihood.n_observations))
        for _ in range(_SHRINKINGS):
            if is_modest(target := coordinates.moved(quadratic.directions @ np.clip(step, -radius, radius))):
                yield target
            radius /= _SHRINK_BY
        if structure.is_plain:
            yield CholeskyCoordinates(structure, self.em_step(theta, derivatives.gradient))

    def em_step(self, theta: Floats, gradient: Floats) -> Floats:
        """Sets D to mean(b b' + D - D Z'QZ D) and sigma2 to sum(e'e + sigma2 tr(I - sigma2 Q)) / n.

        The sums of Z'(Q - V^-1 r r'V^-1)Z and of tr(Q) - r'V^-2 r in them are the deviance's gradient.
        """
        covariance = self.likelihood.structure.individual
        in_d, sigma2 = covariance.random(gradient), theta[-1]
        in_d = (in_d + np.diag(np.diag(in_d))) / 2
        # Going through a root of D keeps rounding from taking a zero variance below zero.
        root = square_root(covariance.random(theta))
        d = root @ (np.eye(len(root)) - root.T @ in_d @ root / self.n_individuals) @ root.T
        return covariance.pack(d, sigma2 - sigma2**2 * gradient[-1] / self.likelihood.n_observations)

    def em(self, point: Point, derivatives: Derivatives) -> Optimum:
        """Runs EM until no parameter moves. Newton's method then checks the optimum, or finishes the way."""
        deviances: list[float] = []
        while len(deviances) < MOST_EM_STEPS:
            self.progress(len(deviances) / MOST_EM_STEPS)
            new = self.likelihood.at(self.em_step(point.theta, derivatives.gradient))
            if new is None:
                break
            settled = (np.abs(new.theta - point.theta) <= _EM_SETTLED * np.abs(point.theta)).all()
            point, derivatives = new, self.likelihood.derivatives(new)
            deviances.append(point.deviance)
            if settled:
                break
        rest = self.newton(point, derivatives)
        return replace(rest, deviances=(*deviances, *rest.deviances), em_steps=len(deviances))


def _solve_definite(matrix: Floats, vector: Floats) -> Floats | None:
    try:
        inverse = np.linalg.inv(np.linalg.cholesky(matrix))
    except np.linalg.LinAlgError:
        return None
    return np.asarray(inverse.T @ (inverse @ vector))
