"""How often `groups` finds a difference where there is none, and how often one that is there."""

from functools import partial

import numpy as np

import gsrun
from tests.validity import studies
from tests.validity.markdown import markdown, per_cent

SAMPLES = 2000
FALSE_ALARMS, POWER = (3, 8), (75, 100)

VARIATIONS = {
    "five_groups": partial(studies.plain, sizes=(5,) * 5),
    "very_unequal": partial(studies.unequal, sizes=(5, 20), spreads=(3, 1)),
    "skewed": studies.skewed,
    "uneven_litters": partial(studies.litters, pups=((1, 2, 3, 6, 10), (2, 2, 3, 4, 8, 12))),
    "small_unlike": partial(studies.unlike, sizes=(20, 20)),
    "own_times_dropout": studies.own_times_dropout,
    "own_times_litters": partial(studies.litters, jitter=0.4),
}
STUDIES = {**studies.STUDIES, **VARIATIONS, "effect": partial(studies.plain, effect=0.8)}
JOBS = [(name,) for name in STUDIES]


def analyse(frame):
    cluster = {"cluster": "litter"} if "litter" in frame else {}
    return gsrun.groups(frame, id="id", time="time", value="y", group="arm", **cluster)


def figures(job, number):
    result = analyse(STUDIES[job[0]](np.random.default_rng([17, number])))
    return {"found": result.overall.p < 0.05}


def tables(results):
    rows = [
        [name, len(samples), per_cent(samples, "found", POWER if name == "effect" else FALSE_ALARMS)]
        for (name,), samples in results.items()
    ]
    return markdown(["Study", "Samples", "A difference is found, %"], rows)
