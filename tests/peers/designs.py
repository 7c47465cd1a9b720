"""Seeded random mixed models, each with the data and the call that a peer in R needs to fit it."""

from dataclasses import dataclass

import numpy as np

from gsrun.stats.mixed.correlation import Autoregressive, Continuous, common_step
from gsrun.stats.mixed.problem import Problem, RandomTerm, random_terms


@dataclass(frozen=True)
class Design:
    name: str
    problem: Problem
    restricted: bool
    columns: dict  # the long table
    call: str  # R, on the data frame d


def _visits(random, n, n_times, jitter, complete=2):
    """Who is seen when. Some keep every visit, so that every model here is identified."""
    seen = random.random((n, n_times)) > random.choice([0, 0.1, 0.3, 0.5])
    if random.random() < 0.3:
        seen &= np.arange(n_times) < random.integers(1, n_times + 3, (n, 1))
    seen[:complete] = True
    seen[~seen.any(axis=1), 0] = True
    who, visit = np.nonzero(seen)
    return who, visit, visit + random.uniform(-jitter, jitter, len(who))


def _random_part(random, z, who):
    """Z b, where D may have zero variances or perfect correlations."""
    q = len(z)
    root = random.standard_normal((q, q)) * 10 ** random.uniform(-1, 1, (q, 1))
    root *= (random.random((q, 1)) > 0.25) * (random.random(q) > 0.15)
    return (z * (root @ random.standard_normal((q, who[-1] + 1)))[:, who]).sum(axis=0)


def _named(prefix, rows):
    return {f"{prefix}{j}": row for j, row in enumerate(rows)}


def _terms(columns):
    return " + ".join(["0", *columns])


def for_lme4(seed):
    random = np.random.default_rng([1, seed])
    q = int(random.integers(1, 5))
    n = int(random.choice([q + 3, 8, 12, 20, 50, 200, 1000], p=[0.15, 0.15, 0.2, 0.2, 0.15, 0.1, 0.05]))
    n_times = int(random.choice([q + 2, q + 4, 12, 60 if n <= 50 else 8], p=[0.35, 0.35, 0.2, 0.1]))
    who, _, time = _visits(random, n, n_times, random.choice([0, 0.4]))
    t, varying = time / n_times, random.standard_normal(len(who))
    z = np.array([t**0, t, t**2, varying])[[[0], [0, 1], [0, 1, random.choice([2, 3])], [0, 1, 2, 3]][q - 1]]
    x = np.array([t**0, t, who % 2, varying, t**2])[: random.integers(1, 6)]
    noise = random.choice([1, 0.1, 1e-3], p=[0.7, 0.25, 0.05])
    y = random.normal(0, 3, len(x)) @ x + _random_part(random, z, who) + random.normal(0, noise, len(who))
    if random.random() < 0.15:  # calendar years
        x[1:2], z[1:2] = time + 2000, time + 2000
    if random.random() < 0.3:  # wild scales
        y = (y + random.choice([0, 1e4])) * 10 ** random.uniform(-6, 6)
        x[1:] *= 10 ** random.uniform(-4, 4, (len(x) - 1, 1))
        z[1:] *= 10 ** random.uniform(-3, 3, (q - 1, 1))
    apart, restricted = q > 1 and random.random() < 0.3, bool(random.random() < 0.6)
    fixed, effects = _named("x", x), _named("z", z)
    formula = f"y ~ {_terms(fixed)} + ({_terms(effects)} {'||' if apart else '|'} id)"
    return Design(
        f"lme4 {seed}: N = {n}, q = {q}{', ||' * apart}, {'REML' if restricted else 'ML'}",
        Problem(np.bincount(who), y, x, random_terms(z, (1,) * q if apart else (q,))),
        restricted,
        {"id": who, "y": y, **fixed, **effects},
        f"lmer({formula}, d, REML = {str(restricted).upper()}, control = lenient)",
    )


def nested_for_lme4(seed):
    random = np.random.default_rng([3, seed])
    n_clusters, q, k = int(random.choice([4, 6, 10, 30])), *random.integers(1, 3, 2).tolist()
    cluster = np.repeat(np.arange(n_clusters), random.integers(1, random.choice([4, 12]), n_clusters))
    cluster = np.r_[0, 1, 2, 3, cluster]  # some clusters of two, so that the model is identified
    who, _, time = _visits(random, len(cluster), int(random.choice([4, 8])), random.choice([0, 0.4]), 8)
    line, scale = np.array([time**0, time / 4]), 10 ** random.uniform(-3, 3)
    y = 5 * time + _random_part(random, line[:q], who) + random.standard_normal(len(who))
    shared = _random_part(random, np.c_[line[:k], np.zeros(k)], np.r_[cluster[who], n_clusters - 1])[:-1]
    x, restricted = np.vstack([line, cluster[who] % 2]), bool(random.random() < 0.6)
    fixed, y = _named("x", x), (y + shared) * scale
    own, theirs = (_terms(list(fixed)[:size]) for size in (q, k))
    terms = RandomTerm(line[:q]), RandomTerm(line[:k], per_cluster=True)
    return Design(
        f"nested {seed}: {n_clusters} clusters, q = {q}, k = {k}, {'REML' if restricted else 'ML'}",
        Problem(np.bincount(who), y, x, terms, clusters=cluster),
        restricted,
        {"id": who, "cluster": cluster[who], "y": y, **fixed},
        f"lmer(y ~ {_terms(fixed)} + ({own} | id) + ({theirs} | cluster), d, {str(restricted).upper()}, lenient)",
    )


def _residuals(random, who, time, rho):
    errors = random.standard_normal(len(who))
    for i in np.flatnonzero(who[1:] == who[:-1]) + 1:
        kept = rho ** (time[i] - time[i - 1])
        errors[i] = kept * errors[i - 1] + np.sqrt(1 - kept**2) * errors[i]
    return errors


def for_nlme(seed):
    random = np.random.default_rng([2, seed])
    kind = ("ar1", "car1", "variance-by", "unstructured")[seed % 4]
    free = kind == "unstructured"
    n = int(random.choice([40, 80, 200] if free else [8, 15, 30, 100]))
    n_times = int(random.integers(3, 6) if free else random.choice([5, 6, 8, 12, 40 if n < 30 else 7]))
    # With fewer complete individuals than times, an unstructured likelihood has no maximum.
    who, visit, time = _visits(random, n, n_times, 0.4 * (kind == "car1"), 3 * n_times if free else 2)
    q = 0 if free else int(random.integers(0, 3))
    x = np.array([time**0, time, who % 2])
    z = np.array([time**0, time / n_times])[:q]
    rho = random.choice({"ar1": [-0.6, 0, 0.4, 0.9], "variance-by": [0]}.get(kind, [0, 0.3, 0.6, 0.9]))
    by_level = kind == "variance-by" or (not free and random.random() < 0.3)
    level = visit if free else (who % 2, visit % 3)[random.integers(2)] * by_level
    spread = 10 ** random.uniform(-0.4, 0.4, level.max() + 1)
    y = [10, 1, 2] @ x + _random_part(random, z, who) + spread[level] * _residuals(random, who, time, rho)
    y *= 10 ** random.uniform(-3, 3)
    gaps, restricted = np.diff(time)[who[1:] == who[:-1]], bool(random.random() < 0.6)
    usual = float(np.median(gaps))
    serial = {"ar1": Autoregressive(common_step(gaps), usual), "car1": Continuous(usual)}.get(kind)
    fixed, effects, counts = _named("x", x), _named("z", z), np.bincount(who)
    arguments = [f"y ~ {_terms(fixed)}", "data = d", f"method = '{'REML' if restricted else 'ML'}'"]
    if q:
        arguments.append(f"random = ~ {_terms(effects)} | id")
    if by_level or free:
        arguments.append("weights = varIdent(form = ~ 1 | level)")
    if structure := {"ar1": "corAR1", "car1": "corCAR1", "unstructured": "corSymm"}.get(kind):
        arguments.append(f"correlation = {structure}(form = ~ t | id)")
    if free:
        problem = Problem(counts, y, x, (RandomTerm(np.eye(n_times)[:, visit]),), known_variance=0.0)
    else:
        problem = Problem(
            counts, y, x, random_terms(z, (q,) if q else ()), time, serial, level if by_level else None
        )
    return Design(
        f"nlme {seed}: {kind}, N = {n}, q = {q}{', by level' * by_level}, {'REML' if restricted else 'ML'}",
        problem,
        restricted,
        {"id": who, "y": y, "t": time + 1, "level": level, **fixed, **effects},
        f"{'lme' if q else 'gls'}({', '.join(arguments)}, control = {'lme' if q else 'gls'}_patient)",
    )
