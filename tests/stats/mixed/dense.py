"""The mixed model by its textbook formulas, on one matrix of all observations by all observations."""

from dataclasses import dataclass, replace

import numpy as np

from gsrun.stats.mixed.correlation import Autoregressive, Continuous
from gsrun.stats.mixed.problem import Problem, RandomTerm, random_terms

# A kind is one or more of these features, joined by commas.
KINDS = (
    "plain",
    "uncorrelated",
    "none",
    "by group",
    "by visit",
    "ar1",
    "car1",
    "unstructured",
    "strata",
    "clusters",
)
COMBINED = (
    "strata, unstructured",
    "clusters, level only",
    "clusters, unstructured",
    "clusters, strata, car1",
)


def cohort(kind="plain", n=24, seed=0, noise=1.0, visits=6):
    random, features = np.random.default_rng(seed), kind.split(", ")
    seen = random.random((n, visits)) > 0.2
    seen[:, 0] = True
    seen[-1, 1:] = False  # fewer values than random effects
    who, visit = np.nonzero(seen)
    t = visit + random.uniform(-0.3, 0.3, len(who)) if "car1" in features else visit + 0.0
    x, white = np.array([t**0, t, who % 2, random.standard_normal(len(t))]), random.standard_normal(len(t))
    y = [5, 1, 1, 0.5] @ x + (random.normal(0, [[2], [0.7]], (2, n))[:, who] * x[:2]).sum(axis=0)
    y += noise * (white + 0.4 * np.roll(white, 1))
    changes = {
        "uncorrelated": {"random": random_terms(x[:2], (1, 1))},
        "level only": {"random": (RandomTerm(x[:1]),)},
        "none": {"random": ()},
        "by group": {"level": who % 2},
        "by visit": {"level": visit % 2},
        "ar1": {"serial": Autoregressive(1, 1), "level": visit % 2},
        "car1": {"serial": Continuous(1)},
        "unstructured": {"random": (RandomTerm(np.eye(visits)[:, visit]),), "known_variance": 0.0},
        "strata": {"strata": np.arange(n) % 2},
    }
    problem = Problem(seen.sum(axis=1), y, x, (RandomTerm(x[:2]),), t)
    for feature in features:
        problem = replace(problem, **changes.get(feature, {}))
    if "clusters" not in features:
        return problem
    clusters = random.permutation(n) % (n // 3 - 1)
    y = y + (random.normal(0, [[3], [1]], (2, n))[:, clusters[who]] * x[:2]).sum(axis=0)
    return replace(problem, y=y, random=(*problem.random, RandomTerm(x[:2], True)), clusters=clusters)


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

    def random(self, theta, stratum=0):
        scaled, structure = self.fit.scaled, self.fit.scaled.structure
        outward = scaled.z_transform * scaled.unit
        return outward @ structure.individual.random(theta[structure.place(stratum)]) @ outward.T

    def between_clusters(self, theta):
        scaled, structure = self.fit.scaled, self.fit.scaled.structure
        outward = scaled.w_transform * scaled.unit
        return outward @ structure.cluster.random(theta[structure.cluster_place]) @ outward.T

    def v(self, theta, rows=None):
        rows, scaled, structure = rows or self.problem, self.fit.scaled, self.fit.scaled.structure
        who = np.repeat(np.arange(len(rows.counts)), rows.counts)
        strata, clusters = (
            0 * who if codes is None else codes[who] for codes in (rows.strata, rows.clusters)
        )
        lag = np.abs(rows.time[:, None] - rows.time)
        v = rows.w.T @ self.between_clusters(theta) @ rows.w * (clusters[:, None] == clusters)
        for stratum in range(structure.n_strata):
            own = theta[structure.place(stratum)]
            r = self.problem.serial.rho(own[-1]) ** lag if self.problem.serial else np.eye(len(who))
            variances = np.r_[own[structure.individual.variance_slice], 0] * scaled.unit**2
            spread = np.sqrt(variances[0 * who if rows.level is None else rows.level])
            within = rows.z.T @ self.random(theta, stratum) @ rows.z + r * np.outer(spread, spread)
            v += np.where((who[:, None] == who) & (strata == stratum), within, 0)
        return v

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
