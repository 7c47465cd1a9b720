"""The mixed model by its textbook formulas, on one matrix of all observations by all observations."""

from dataclasses import dataclass, replace

import numpy as np

from gsrun.stats.mixed.correlation import Autoregressive, Continuous
from gsrun.stats.mixed.problem import Problem, RandomTerm, random_terms

KINDS = ("plain", "uncorrelated", "none", "by group", "by visit", "ar1", "car1", "unstructured")


def cohort(kind="plain", n=24, seed=0, noise=1.0, visits=6):
    random = np.random.default_rng(seed)
    seen = random.random((n, visits)) > 0.2
    seen[:, 0] = True
    seen[-1, 1:] = False  # fewer values than random effects
    who, visit = np.nonzero(seen)
    t = visit + random.uniform(-0.3, 0.3, len(who)) * (kind == "car1")
    x, white = np.array([t**0, t, who % 2, random.standard_normal(len(t))]), random.standard_normal(len(t))
    y = [5, 1, 1, 0.5] @ x + (random.normal(0, [[2], [0.7]], (2, n))[:, who] * x[:2]).sum(axis=0)
    y += noise * (white + 0.4 * np.roll(white, 1))
    changes = {
        "uncorrelated": {"random": random_terms(x[:2], (1, 1))},
        "none": {"random": ()},
        "by group": {"level": who % 2},
        "by visit": {"level": visit % 2},
        "ar1": {"serial": Autoregressive(1, 1), "level": visit % 2},
        "car1": {"serial": Continuous(1)},
        "unstructured": {"random": (RandomTerm(np.eye(visits)[:, visit]),), "known_variance": 0.0},
    }
    return replace(Problem(seen.sum(axis=1), y, x, (RandomTerm(x[:2]),), t), **changes.get(kind, {}))


def slopes(function, theta, step=1e-5):
    """Central differences, stacked on the first axis."""
    return np.array([function(theta + h) - function(theta - h) for h in step * np.eye(len(theta))]) / 2 / step


@dataclass
class Dense:
    """In the user's units. Only the meaning of theta is taken from the fit."""

    fit: object

    def __post_init__(self):
        self.problem = self.fit.problem
        self.x, self.y = self.problem.x.T, self.problem.y

    def random(self, theta):
        outward = self.fit.scaled.z_transform * self.fit.scaled.unit
        return outward @ self.fit.scaled.covariance.random(theta) @ outward.T

    def v(self, theta, rows=None):
        rows, scaled = rows or self.problem, self.fit.scaled
        who = np.repeat(np.arange(len(rows.counts)), rows.counts)
        lag = np.abs(rows.time[:, None] - rows.time)
        r = self.problem.serial.rho(theta[-1]) ** lag if self.problem.serial else np.eye(len(who))
        variances = np.r_[theta[scaled.covariance.variance_slice], 0] * scaled.unit**2
        spread = np.sqrt(variances[0 * who if rows.level is None else rows.level])
        return (rows.z.T @ self.random(theta) @ rows.z + r * np.outer(spread, spread)) * (who[:, None] == who)

    def solve(self, theta):
        """V^-1, C and alpha."""
        inverse = np.linalg.inv(self.v(theta))
        c = np.linalg.inv(self.x.T @ inverse @ self.x)
        return inverse, c, c @ self.x.T @ inverse @ self.y

    def deviance(self, theta):
        inverse, c, alpha = self.solve(theta)
        r = self.y - self.x @ alpha
        value = r @ inverse @ r - np.linalg.slogdet(inverse / (2 * np.pi))[1]
        return value - self.fit.likelihood.restricted * np.linalg.slogdet(2 * np.pi * c)[1]

    def projection(self, theta):
        inverse, c, _ = self.solve(theta)
        return inverse - inverse @ self.x @ c @ self.x.T @ inverse

    def information(self, theta, q):
        changed = q @ slopes(self.v, theta)
        return np.einsum("jab,kba->jk", changed, changed) / 2
