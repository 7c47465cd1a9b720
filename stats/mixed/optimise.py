"""Finds the variance parameters: by Newton's method, or by the EM algorithm of Laird and Ware (1982)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ..arrays import Floats, Progress
from .coordinates import CholeskyCoordinates, Quadratic
from .likelihood import Derivatives, Likelihood, Point

MOST_NEWTON_STEPS = 300
MOST_EM_STEPS = 1000
MANY = 2000  # individuals, beyond which the deviance is nearly quadratic about its minimum
_CONVERGED = 1e-4  # the decrement that may be left, which is four times that in the log-likelihood
_SCORING_STEPS = 3
_LARGEST_CORRELATION_STEP = 1.5


@dataclass(frozen=True)
class Optimum:
    point: Point
    derivatives: Derivatives
    quadratic: Quadratic
    deviances: tuple[float, ...]  # after each step
    converged: bool  # the first- and second-order conditions hold
    em_steps: int = 0


def newton(
    likelihood: Likelihood,
    point: Point,
    derivatives: Derivatives,
    n_individuals: int,
    progress: Progress,
    rival: float = np.inf,
    most_steps: int | None = None,
) -> Optimum:
    """Gives up once it is plain that this valley is no deeper than the deviance `rival`."""
    deviances: list[float] = []
    tolerance = 1e-14 * max(likelihood.n_rows, 100)
    while True:
        coordinates = CholeskyCoordinates(likelihood.covariance, point.theta)
        quadratic = coordinates.quadratic(derivatives)
        decrement, well_curved = quadratic.decrement, quadratic.curvatures[0] > 0.05
        if decrement < tolerance or len(deviances) in (most_steps, MOST_NEWTON_STEPS):
            break
        if well_curved and decrement < 0.05 and point.deviance - 0.6 * decrement > rival:
            break
        progress(min(max(math.log(likelihood.n_rows / decrement) / 33, 0), 1))
        proposals = _proposals(likelihood, coordinates, derivatives, quadratic, len(deviances), n_individuals)
        noise = 0.0
        if decrement < 1e-6:
            # Rounding may hide so small a decrement: Newton's step is taken on trust, and no others are tried.
            noise, proposals = 1e-14 * (abs(point.deviance) + likelihood.n_rows), islice(proposals, 3)
        tried = (likelihood.at(theta) for theta in proposals)
        better = next((new for new in tried if new and new.deviance < point.deviance + noise), None)
        if better is None:
            break
        if len(deviances) > 3 and deviances[-4] - better.deviance < noise:
            tolerance = np.inf  # stalled
        point = better
        deviances.append(point.deviance)
        if well_curved and decrement < _CONVERGED and n_individuals >= MANY:
            break  # a step of a hundredth of a standard error leaves the derivatives as they were
        derivatives = likelihood.derivatives(point)
    return Optimum(point, derivatives, quadratic, tuple(deviances), converged=bool(decrement < _CONVERGED))


def _proposals(
    likelihood: Likelihood,
    coordinates: CholeskyCoordinates,
    derivatives: Derivatives,
    quadratic: Quadratic,
    taken: int,
    n: int,
) -> Iterator[Floats]:
    """Steps in order of preference: in theta itself, where V is linear; in the coordinates; one of EM."""
    covariance, theta = likelihood.covariance, coordinates.theta

    def is_modest(target: Floats) -> bool:
        return not covariance.serial or abs(target[-1] - theta[-1]) <= _LARGEST_CORRELATION_STEP

    scoring = taken < _SCORING_STEPS and quadratic.decrement > 1
    target: Floats
    step = _solve_definite(derivatives.expected if scoring else derivatives.observed, derivatives.gradient)
    if step is not None and is_modest(target := theta - step):
        if CholeskyCoordinates(covariance, target).is_inside:
            yield target
        elif scoring:
            yield coordinates.held_back(target, 0.1)
    step = quadratic.newton_step()
    radius = min(float(np.abs(step).max()), 2 * likelihood.n_rows**0.5)
    for _ in range(25):
        if is_modest(target := coordinates.moved(quadratic.directions @ np.clip(step, -radius, radius))):
            yield target
        radius /= 3
    if covariance.is_plain:
        yield em_step(likelihood, theta, derivatives.gradient, n)


def _solve_definite(matrix: Floats, vector: Floats) -> Floats | None:
    try:
        inverse = np.linalg.inv(np.linalg.cholesky(matrix))
    except np.linalg.LinAlgError:
        return None
    return np.asarray(inverse.T @ (inverse @ vector))


def em_step(likelihood: Likelihood, theta: Floats, gradient: Floats, n_individuals: int) -> Floats:
    """D <- mean(b b' + D - D Z'QZ D) and sigma2 <- sum(e'e + sigma2 tr(I - sigma2 Q)) / n.

    The sums of Z'(Q - V^-1 r r'V^-1)Z and of tr(Q) - r'V^-2 r in them are the deviance's gradient.
    """
    covariance = likelihood.covariance
    d, in_d, sigma2 = covariance.random(theta), covariance.random(gradient), theta[-1]
    in_d = (in_d + np.diag(np.diag(in_d))) / 2
    new_sigma2 = sigma2 - sigma2**2 * gradient[-1] / likelihood.n_rows
    # Through a root of D, so that rounding cannot take a zero variance below zero.
    variances, axes = np.linalg.eigh(d)
    root = axes * np.sqrt(np.maximum(variances, 0))
    return covariance.pack(
        root @ (np.eye(len(d)) - root.T @ in_d @ root / n_individuals) @ root.T, new_sigma2
    )


def em(
    likelihood: Likelihood, point: Point, derivatives: Derivatives, n_individuals: int, progress: Progress
) -> Optimum:
    """EM until no parameter moves; Newton's method then checks the optimum, or finishes the way to it."""
    deviances: list[float] = []
    while len(deviances) < MOST_EM_STEPS:
        progress(len(deviances) / MOST_EM_STEPS)
        new = likelihood.at(em_step(likelihood, point.theta, derivatives.gradient, n_individuals))
        if new is None:
            break
        settled = (np.abs(new.theta - point.theta) <= 1e-8 * np.abs(point.theta)).all()
        point, derivatives = new, likelihood.derivatives(new)
        deviances.append(point.deviance)
        if settled:
            break
    rest = newton(likelihood, point, derivatives, n_individuals, progress)
    return replace(rest, deviances=(*deviances, *rest.deviances), em_steps=len(deviances))
