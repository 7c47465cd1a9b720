"""Do the intervals of `curve` cover, and do its comparisons of groups keep their level?"""

from dataclasses import replace

import numpy as np

import gsrun
from tests.validity.curve_designs import TRUTHS, individuals, long_frame, spline_sitar
from tests.validity.markdown import markdown, per_cent, values
from tests.validity.studies import STUDIES

SAMPLES = 1000
INDIVIDUALS, VISITS = 30, 12
# The shape that made the data, and the shape that is asked for.
COVERAGE = [(shape, shape) for shape in ("logistic", "gompertz", "richards", "preece-baines", "sitar")]
COVERAGE += [("logistic", "auto"), ("no spline", "sitar"), ("no spline", "auto")]
TIMES = np.linspace(0, 1, VISITS)
# The sweep's adolescents follow no spline, which shows what SITAR's approximation costs.
SOURCES = TRUTHS | {
    "no spline": TRUTHS["sitar"],
    "sitar": replace(TRUTHS["sitar"], function=spline_sitar(TIMES)),
}
FALSE_ALARMS = [(study, shape) for study in ("fan", "few") for shape in ("logistic", "auto")]
JOBS = COVERAGE + FALSE_ALARMS
LANDMARKS = ("peak_time", "peak_velocity", "final_size")
FEATURES = ("asymptote", "midpoint", "scale", *LANDMARKS)
ROLES = {"id": "id", "time": "time", "value": "y"}


def _true_landmarks(shape, typical):
    times = np.linspace(0, 1, 100_001)
    curve = SOURCES[shape].function(times, *typical)
    velocity = np.gradient(curve, times)
    final = typical[0] or curve[-1]  # an adolescent's first parameter is a shift, and is zero
    return dict(zip(LANDMARKS, (times[velocity.argmax()], velocity.max(), final), strict=True))


def _covered(random, shape, asked):
    """The middle of the sweep's designs, with the most variation and noise that it has, and a tenth missing."""
    truth, times = SOURCES[shape], TIMES
    typical = np.add(truth.lowest, truth.highest) / 2
    curves = truth.function(times, *individuals(random, shape, typical, truth.sds, INDIVIDUALS))
    measured = curves + truth.noise * np.sqrt(curves / curves.mean()) * random.normal(size=curves.shape)
    measured[random.random(curves.shape) < 0.1] = np.nan
    fit, true = (
        gsrun.curve(long_frame(times, measured), **ROLES, shape=asked),
        _true_landmarks(shape, typical),
    )
    found = (row for row in fit.landmarks if row.landmark in true and not np.isnan(row.lower))
    return {row.landmark: row.lower <= true[row.landmark] <= row.upper for row in found}


def _false_alarms(random, study, asked):
    fit, least = gsrun.curve(STUDIES[study](random), **ROLES, group="arm", shape=asked), {}
    for row in fit.features:
        least[row.feature] = np.fmin(least.get(row.feature, np.nan), row.adjusted_p)
    return {feature: p < 0.05 for feature, p in least.items() if not np.isnan(p)}


def figures(job, number):
    random = np.random.default_rng([18, JOBS.index(job), number])
    return (_covered if job in COVERAGE else _false_alarms)(random, *job)


def _rows(results, jobs, names, promise):
    for job in jobs:
        samples = len(values(results[job], "peak_time"))
        yield [*job, samples, *(per_cent(results[job], name, promise) for name in names)]


def tables(results):
    covered = markdown(
        ["True shape", "Asked for", "Samples", *LANDMARKS], _rows(results, COVERAGE, LANDMARKS, (92, 97))
    )
    alarms = markdown(
        ["Study", "Asked for", "Samples", *FEATURES], _rows(results, FALSE_ALARMS, FEATURES, (0, 8))
    )
    return (
        f"95% intervals that cover, per cent:\n\n{covered}\n\nFalse differences at 5%, per cent:\n\n{alarms}"
    )
