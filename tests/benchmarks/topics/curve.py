"""One fit of a given growth function, from gsrun's own start, against nlme from the truth; and `auto`."""

from tests.benchmarks.contests import Alone, Call, Scaling

# The alternation has no objective to stop on, so the two log-likelihoods agree less closely than a linear model's.
_AGREEMENT = 0.5

RACES = {
    "curve-logistic": Call(
        "logistic", "plants", 1000, ("nlme",), lead=10, tolerance=_AGREEMENT, topic="curve"
    ),
    "curve-sitar": Call("sitar", "children", 1000, ("nlme",), lead=20, tolerance=_AGREEMENT, topic="curve"),
    "curve-auto": Alone("auto", "plants", 50, 3, topic="curve"),
    "scaling-curve": Scaling("logistic", "plants", topic="curve"),
}


def cohort(kind, n):
    """Ten visits each, at times of their own from 0 to 1, with a tenth missing. curve.R has the same truth."""
    import numpy as np

    from tests.validity.curve_designs import TRUTHS, individuals, long_frame

    random = np.random.default_rng(n)
    shape, typical = {"plants": ("logistic", (1, 0.45, 0.11)), "children": ("sitar", (0, 0, 0))}[kind]
    truth, times = TRUTHS[shape], (np.arange(10) + random.random((n, 10))) / 10
    values = truth.function(times, *individuals(random, shape, typical, truth.sds, n))
    values += truth.noise * 0.6 * random.normal(size=values.shape)
    values[random.random(values.shape) < 0.1] = np.nan
    return long_frame(times.round(4), (100 * values).round(2))


def by_gsrun(task, frame, path):
    import gsrun

    if task == "auto":
        return lambda: gsrun.curve(frame, id="id", time="time", value="y").loglik
    random = {"logistic": "asymptote,midpoint,scale", "sitar": "size,timing,intensity"}[task]

    def run():
        fit = gsrun.curve(
            frame, id="id", time="time", value="y", shape=task, random=random, spread="constant"
        )
        assert fit.converged
        return fit.loglik

    return run
