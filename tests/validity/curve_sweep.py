"""Does `curve` converge with no help? Random designs of each shape, beside nlme's self-starting functions."""

import resource
import shutil
import subprocess

import gsrun
from gsrun.stats.curves.shapes import SHAPES
from tests.validity.curve_designs import random_design
from tests.validity.markdown import markdown, per_cent, values

SAMPLES = 400
JOBS = [("defaults",), ("all-random",), ("nlme",)]
NLME_SECONDS = 3  # of the processor, for each fit
SELF_STARTING = {"logistic": "SSlogis", "gompertz": "SSgompertz", "bertalanffy": "SSasympOff"}
NLME = """
library(nlme)
d <- groupedData(y ~ time | id, read.csv("stdin"))
fit <- nlme(y ~ {}(time, a, b, c), d, fixed = a + b + c ~ 1)
"""


def _by_nlme(shape, frame):
    """It counts as converged if it returns a fit, whatever its warnings."""
    run = subprocess.run(
        ["Rscript", "-e", NLME.format(SELF_STARTING[shape])],
        input=frame.to_csv(index=False),
        text=True,
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (NLME_SECONDS, NLME_SECONDS)),
    )
    return {shape: run.returncode == 0, "stopped": run.returncode < 0}


def _by_gsrun(shape, frame, **options):
    try:
        fit = gsrun.curve(frame, id="id", time="time", value="y", shape=shape, **options)
    except gsrun.GsrunError:
        return {shape: False}
    return {shape: fit.converged and fit.shapes[0].converged}


def figures(job, number):
    shape, frame = random_design(number)
    if job == ("nlme",):
        return _by_nlme(shape, frame) if shape in SELF_STARTING and shutil.which("Rscript") else {}
    if job == ("all-random",):
        return _by_gsrun(
            shape, frame, random=[each.name for each in SHAPES[shape].parameters], spread="constant"
        )
    return _by_gsrun(shape, frame)


def _share(samples, shapes):
    return per_cent(
        [{"converged": found} for shape in shapes for found in values(samples, shape)], "converged"
    )


def tables(results):
    sets = {shape: [shape] for shape in SHAPES} | {"those three": list(SELF_STARTING), "all": list(SHAPES)}
    rows = [[name, *(_share(results[job], shapes) for job in JOBS)] for name, shapes in sets.items()]
    rows[-1][-1] = "-"
    titles = [
        "Converged, per cent",
        "gsrun, the shape given",
        "gsrun, all parameters random",
        "nlme, self-starting",
    ]
    stopped = sum(values(results["nlme",], "stopped"))
    return f"{markdown(titles, rows)}\n\nnlme was stopped after {NLME_SECONDS} s in {stopped:.0f} designs."
