"""How often does `mixed` find a difference between groups that do not differ?"""

import numpy as np

import gsrun
from tests.validity.markdown import markdown, per_cent
from tests.validity.studies import STUDIES

SAMPLES = 1000
PROMISE = (0, 8)
KENWARD_ROGER = {"df": "kenward-roger"}
OPTIONS = {
    "none": {},
    "`--cluster litter`": {"cluster": "litter"},
    "`--cluster litter --df kenward-roger`": {"cluster": "litter", **KENWARD_ROGER},
    "`--cluster litter --errors robust`": {"cluster": "litter", "errors": "robust"},
    "`--variance-by arm`": {"variance_by": "arm"},
    "`--covariance-by arm --df kenward-roger`": {"covariance_by": "arm", **KENWARD_ROGER},
    "`--errors robust`": {"errors": "robust"},
}
JOBS = [
    *(("litters", name) for name in OPTIONS if name == "none" or "cluster" in name),
    *(("unequal", name) for name in OPTIONS if "cluster" not in name),
]


def figures(job, number):
    study, name = job
    frame = STUDIES[study](np.random.default_rng(number))
    result = gsrun.mixed(
        frame, id="id", time="time", value="y", group="arm", degree=1, pairs=True, **OPTIONS[name]
    )
    tests = {test.term: test.p < 0.05 for test in result.group_tests}
    return tests | {
        "pairs": min(pair.adjusted_p for pair in result.pairs) < 0.05,
        "failed": not result.converged,
    }


def tables(results):
    titles = ["Study", "Options", "Curves differ", "Not parallel", "Some pair differs", "Not converged"]
    rows = [
        [*job, *(per_cent(samples, name, PROMISE) for name in ("curves", "shapes", "pairs", "failed"))]
        for job, samples in results.items()
    ]
    return markdown(titles, rows)
