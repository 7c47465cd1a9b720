"""Simulated studies of each growth function, with the functions written out again from their papers."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline


def logistic(t, asymptote, midpoint, scale):
    return asymptote / (1 + np.exp(-(t - midpoint) / scale))


def gompertz(t, asymptote, midpoint, scale):
    return asymptote * np.exp(-np.exp(-(t - midpoint) / scale))


def richards(t, asymptote, midpoint, scale, asymmetry):
    return asymptote * (1 + asymmetry * np.exp(-(t - midpoint) / scale)) ** (-1 / asymmetry)


def bertalanffy(t, asymptote, rate, origin):
    return asymptote * (1 - np.exp(-rate * (t - origin)))


def exponential(t, start, rate):
    return start * np.exp(rate * t)


def jenss(t, level, slope, deficit, rate):
    return level + slope * t - np.exp(deficit - rate * t)


def preece_baines(t, adult, spurt_size, early_rate, spurt_rate, spurt_time):
    x = t - spurt_time
    return adult - 2 * (adult - spurt_size) / (np.exp(early_rate * x) + np.exp(spurt_rate * x))


def sitar(t, size, timing, intensity):
    """A curve of adolescent height, shifted and stretched about the middle of the period. It is no spline."""
    return size + preece_baines(0.5 + (t - 0.5 - timing) * np.exp(intensity), 1, 0.93, 1.2, 11, 0.45)


def spline_sitar(times):
    """The same, but with the natural spline through that curve at the knots that SITAR puts among these times."""
    knots = np.r_[-0.04, np.quantile(times, [0.2, 0.4, 0.6, 0.8]), 1.04]
    spline = CubicSpline(knots, sitar(knots, 0, 0, 0), bc_type="natural")

    def function(t, size, timing, intensity):
        x = 0.5 + (t - 0.5 - timing) * np.exp(intensity)
        inside = np.clip(x, knots[0], knots[-1])
        return size + spline(inside) + (x - inside) * spline(inside, 1)

    return function


@dataclass(frozen=True)
class Truth:
    """On times from 0 to 1: the range of each typical parameter, and the largest SD between individuals."""

    function: object
    lowest: tuple
    highest: tuple
    sds: tuple
    noise: float  # the largest residual SD
    fewest_times: int = 4


TRUTHS = {
    "logistic": Truth(logistic, (1, 0.3, 0.06), (1, 0.65, 0.16), (0.2, 0.06, 0.01), 0.05),
    "gompertz": Truth(gompertz, (1, 0.25, 0.12), (1, 0.5, 0.25), (0.2, 0.05, 0.015), 0.05),
    "richards": Truth(richards, (1, 0.35, 0.08, 0.4), (1, 0.6, 0.15, 2.5), (0.2, 0.05, 0.01, 0), 0.04),
    "bertalanffy": Truth(bertalanffy, (1, 1.5, -0.25), (1, 5, -0.08), (0.15, 0.3, 0.015), 0.04),
    "exponential": Truth(exponential, (0.2, -2.5), (0.2, 3), (0.04, 0.3), 0.02),
    "jenss": Truth(jenss, (0.6, 0.3, -1.4, 4), (0.7, 0.45, -1.1, 9), (0.04, 0.04, 0.12, 0.7), 0.012),
    "preece-baines": Truth(
        preece_baines, (1, 0.92, 1, 9, 0.4), (1, 0.93, 1.4, 13, 0.6), (0.035, 0.035, 0.1, 1, 0.09), 0.005, 5
    ),
    "sitar": Truth(sitar, (0, -0.05, -0.1), (0, 0.1, 0.1), (0.035, 0.09, 0.12), 0.005, 6),
}
# (first time, span): days, days from conception, years of age, calendar years.
CLOCKS = ((0, 30), (280, 1500), (8, 10), (1995, 20))


def individuals(random, shape, typical, sds, count):
    """Each one's parameters, as columns that broadcast against the visits."""
    effects = random.normal(size=(len(sds), count))
    if shape == "preece-baines":  # tall adults were tall at the spurt
        effects[1] = 0.98 * effects[0] + 0.2 * effects[1]
    return (np.asarray(typical)[:, None] + np.asarray(sds)[:, None] * effects)[:, :, None]


def long_frame(times, values):
    count, visits = values.shape
    times = np.broadcast_to(times, values.shape)
    frame = pd.DataFrame(
        {"id": np.repeat(np.arange(count), visits), "time": times.ravel(), "y": values.ravel()}
    )
    return frame.dropna()


def random_design(number):
    """A shape, in turn, and a study of it. Too few visits for the shape's parameters fall at own times."""
    random = np.random.default_rng([18, number])
    shape = list(TRUTHS)[number % len(TRUTHS)]
    truth = TRUTHS[shape]
    count, visits = round(8 * 25 ** random.random()), int(random.integers(4, 21))
    times = np.tile(np.linspace(0, 1, visits), (count, 1))
    if visits < truth.fewest_times or random.random() < 0.4:
        times = (np.arange(visits) + random.random(times.shape)) / visits
    sds = truth.sds * random.uniform(0.3, 1, len(truth.sds))
    sds[1:] *= random.random(len(sds) - 1) < 0.8  # some parameters are the same for everyone
    parameters = individuals(random, shape, random.uniform(truth.lowest, truth.highest), sds, count)
    curves = truth.function(times, *parameters)
    spread = truth.noise * random.uniform(0.3, 1) * (curves / curves.mean()) ** random.choice([0, 0.5, 1])
    values = curves + spread * random.normal(size=curves.shape)
    values[random.random(values.shape) < random.uniform(0, 0.25)] = np.nan
    first, span = CLOCKS[random.integers(len(CLOCKS))]
    return shape, long_frame(first + span * times, values * 10 ** random.uniform(-3, 5))
