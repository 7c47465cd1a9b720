"""How often each warning speaks, on simulated data where it should and where it should not."""

from functools import partial

import numpy as np

import gsrun
from gsrun.data.table.notes import Weight
from tests.validity import studies
from tests.validity.markdown import markdown, per_cent
from tests.validity.studies import LINE, VISITS, long_frame, noise, own_lines, with_gaps

SAMPLES = 200
FIVE = np.linspace(0, 5, 5)


def heavy_tails(random):
    departures = own_lines(random, 32) * np.sqrt(3 / random.chisquare(5, (32, 1))) + random.standard_t(
        5, (32, 6)
    )
    return long_frame(with_gaps(random, LINE + departures), VISITS, (8, 24))


def parallel(random):
    values = LINE + 2 * random.normal(size=(30, 1)) + noise(random, 30)
    return long_frame(with_gaps(random, values), VISITS, (15, 15))


def labelled(random, name, labels):
    """A plain study with one more column, which has no effect."""
    values = LINE + own_lines(random, 40) + noise(random, 40)
    return long_frame(with_gaps(random, values), VISITS, (20, 20), **{name: labels})


def shaped(random, course, times=VISITS, count=30, dropout=False):
    """Individuals about a given mean course. One time for each value makes the times their own."""
    times = times(random, count) if callable(times) else times
    values = (
        course(times) + own_lines(random, count, times) + random.normal(size=(count, np.shape(times)[-1]))
    )
    values = (
        studies.with_dropout(random, values, count, course(times)) if dropout else with_gaps(random, values)
    )
    return long_frame(values, times, (count,))


def scattered(random, count):
    return np.sort(random.uniform(0, 5, (count, 6)).round(3), axis=1)


def arch(times):
    return 40 - 2 * (times - 3.4) ** 2


def plateau(times):
    return 50 - 30 * np.exp(-1.2 * times)


def spurt(times):
    """Its growth rate peaks at time 2.2."""
    return 20 + 8 * times - 0.3 * (times - 2.2) ** 3


def restarting(random, study):
    frame = study(random, sizes=(15, 15))
    return frame.assign(id=frame.id.str[1:].astype(int) % 15)


def changing_arm(random, study):
    """The arm is an exposure that comes and goes."""
    frame = study(random)
    return frame.assign(arm=random.choice(["A", "B"], len(frame)))


def covariate(random, draw):
    return labelled(random, "x", draw(random))


GROUPED, LINE_ONLY, PARABOLA = {"group": "arm", "degree": 1}, {"degree": 1}, {"degree": 2}
BY_VISIT, BY_FORMULA = {"group": "arm", "visit_means": True}, {"formula": "y ~ time * arm + (1 | id)"}
WITH_X = {"degree": 1, "covariates": "x"}
CAGES = partial(labelled, name="cage", labels=np.repeat([f"C{number}" for number in range(10)], 4))
# fmt: off
# The warning, whether it is due, the study in words, the study, and the program's options.
CASES = [
    ("spread", True, "8 against 24, with twice the SD", studies.unequal, GROUPED),
    ("spread", True, "fanning growth, a mean for each visit", studies.fan, BY_VISIT),
    ("spread", True, "slopes that vary, a random level alone", studies.plain, {**GROUPED, "random_degree": 0}),
    ("spread", True, "unlike arms, with dropout", studies.unlike, GROUPED),
    ("spread", False, "15 against 15, alike", studies.plain, GROUPED),
    ("spread", False, "8 against 24, alike", partial(studies.plain, sizes=(8, 24)), GROUPED),
    ("spread", False, "8 against 24, heavy tails", heavy_tails, GROUPED),
    ("spread", False, "four groups of 6, alike", partial(studies.plain, sizes=(6,) * 4), GROUPED),
    ("spread", False, "500 against 1,500, SDs 10% apart",
     partial(studies.unequal, sizes=(500, 1500), spreads=(1.1, 1)), GROUPED),
    ("spread", False, "dropout from one arm", studies.dropout, GROUPED),
    ("spread", False, "parallel lines, a mean for each visit", parallel, BY_VISIT),
    ("spread", False, "twice the SD, and a covariance for each", studies.unequal, {**GROUPED, "covariance_by": "arm"}),
    ("cluster", True, "10 litters of 4, treated whole", studies.litters, GROUPED),
    ("cluster", True, "the same, with no groups compared", studies.litters, LINE_ONLY),
    ("cluster", False, "10 cages of no effect, treated whole", CAGES, GROUPED),
    ("cluster", False, "the same, with no groups compared", CAGES, LINE_ONLY),
    ("cluster", False, "an unused column of sexes", partial(labelled, name="sex", labels=["F", "M"] * 20), GROUPED),
    ("swing", True, "a parabola through a plateau", partial(shaped, course=plateau), PARABOLA),
    ("swing", True, "the same, at times of their own", partial(shaped, course=plateau, times=scattered), PARABOLA),
    ("swing", False, "a true arch", partial(shaped, course=arch), PARABOLA),
    ("swing", False, "an arch that peaks between visits", partial(shaped, course=arch, times=FIVE[:4]), PARABOLA),
    ("swing", False, "an arch, at times of their own", partial(shaped, course=arch, times=scattered), PARABOLA),
    ("swing", False, "an arch, with dropout", partial(shaped, course=arch, dropout=True), PARABOLA),
    ("swing", False, "no change, and a cubic", partial(shaped, course=lambda times: 20 + 0 * times), {"degree": 3}),
    ("ids", True, "ids start again in each arm", partial(restarting, study=studies.plain), BY_FORMULA),
    ("ids", True, "the same, at times of their own", partial(restarting, study=studies.own_times), BY_FORMULA),
    ("ids", False, "an exposure that comes and goes", partial(changing_arm, study=studies.plain), BY_FORMULA),
    ("codes", True, "a covariate of 1 to 4", partial(covariate, draw=lambda random: random.integers(1, 5, 40)), WITH_X),
    ("codes", False, "ages in whole years, 8 to 12",
     partial(covariate, draw=lambda random: random.integers(8, 13, 40)), WITH_X),
    ("disagree", True, "80 individuals, the largest leaving",
     partial(shaped, course=lambda times: 20 + 2 * times, count=80, dropout=True), LINE_ONLY),
    ("disagree", False, "30 individuals, gaps by chance",
     partial(shaped, course=lambda times: 20 + 2 * times), LINE_ONLY),
]
# fmt: on
KINDS = {
    "spread": ("unequal-spread", "changing-spread"),
    "cluster": ("unused-cluster",),
    "swing": ("curve-swings",),
    "ids": ("ids-restart",),
    "codes": ("codes-as-quantity",),
    "disagree": ("methods-disagree",),
}
# Unstructured covariances, as (individuals, visits), and the peak's interval, as individuals.
UNSTRUCTURED = [(16, 6), (30, 6), (60, 6), (120, 6)]
PEAKS = [10, 30]
JOBS = [
    *((case[0], number) for number, case in enumerate(CASES)),
    *(("unstructured", *size) for size in UNSTRUCTURED),
    *(("peak", count) for count in PEAKS),
]


def _fit(frame, **options):
    return gsrun.mixed(frame, id="id", time="time", value="y", **options)


def _speaks(result, kinds):
    """Reads the program's own notes, which spares the data check."""
    return any(note.kind in kinds and note.weight >= Weight.CAUTION for note in result._notes)


def _false_difference(result):
    return {"false": result.group_tests[0].p < 0.05} if result.group_tests else {}


def figures(job, number):
    random = np.random.default_rng([number, JOBS.index(tuple(job))])
    if job[0] == "peak":
        result = _fit(shaped(random, spurt, count=job[1]), degree=3, random_degree=1, velocity=True)
        if not result.peak_velocities:
            return {}
        peak = result.peak_velocities[0]
        return {
            "covers": not (peak.time_lower > 2.2 or peak.time_upper < 2.2)
        }  # a missing limit excludes nothing
    if job[0] == "unstructured":
        frame = studies.plain(random, sizes=(job[1] // 2,) * 2)
        result = _fit(frame, group="arm", visit_means=True, correlation="unstructured")
        return (
            {"speaks": _speaks(result, ["unstructured-few"]), **_false_difference(result)}
            if result.converged
            else {}
        )
    warning, _, _, study, options = CASES[job[1]]
    if warning == "disagree":
        result = gsrun.compare(study(random), id="id", time="time", value="y", seed=number, **options)
        return {"speaks": _speaks(result, KINDS[warning])}
    result = _fit(study(random), **options)
    return {"speaks": _speaks(result, KINDS[warning]), **_false_difference(result)}


def tables(results):
    def row(warning, due, words, job):
        speaks = per_cent(results[job], "speaks", (80, 100) if due else (0, 5))
        return [warning, words, "yes" if due else "no", speaks, per_cent(results[job], "false")]

    rows = [row(*case[:3], (case[0], number)) for number, case in enumerate(CASES)]
    rows += [
        row("unstructured", n <= 30, f"{n} individuals, {t} visits", ("unstructured", n, t))
        for n, t in UNSTRUCTURED
    ]
    peaks = [[count, per_cent(results["peak", count], "covers", (93, 100))] for count in PEAKS]
    return "\n\n".join(
        [
            markdown(["Warning", "Study", "Due?", "Speaks, %", "False differences, %"], rows),
            markdown(["Individuals", "The peak's interval covers, %"], peaks),
        ]
    )
