"""Does the data check find planted slips, and leave clean data in peace? The table of docs/simulations.md."""

import numpy as np
import pandas as pd

from gsrun.stats.screening.suspects import find_suspects
from gsrun.stats.series import OwnSeries

from .markdown import markdown, per_cent
from .studies import LINE, STUDIES, VISITS, long_frame, own_lines, with_gaps


def heavy_tails(random, df=3):
    """Straight lines, with errors from Student's t."""
    sizes = 3 * LINE + own_lines(random, 30) + random.standard_t(df, (30, len(VISITS)))
    return long_frame(with_gaps(random, sizes), VISITS, [30])


def tumours(random):
    """Log-normal volumes. The treated shrink after day 7, and below 10 mm3 a tumour is recorded as 0."""
    days, treated = np.arange(0, 29, 3.5), np.arange(24)[:, None] >= 12
    start, growth, response = random.normal(size=(3, 24, 1))
    logs = np.log(120) + 0.3 * start + (0.1 + 0.02 * growth) * days
    logs -= np.where(treated, (0.3 + 0.08 * response) * np.maximum(days - 7, 0), 0)
    volumes = np.exp(logs + 0.15 * random.normal(size=logs.shape)).round()
    return long_frame(with_gaps(random, np.where(volumes < 10, 0, volumes), 0.05), days, [12, 12])


def spurts(random):
    """Yearly heights from 8 to 18 on Preece and Baines's curve, with the spurt at 12 give or take a year."""
    ages = np.arange(8, 19) + random.uniform(-0.2, 0.2, (40, 11)).round(2)
    adult, timing = random.normal(165, 6, (40, 1)), random.normal(12, 1, (40, 1))
    heights = adult - 24 / (np.exp(0.12 * (ages - timing)) + np.exp(1.2 * (ages - timing)))
    return long_frame(with_gaps(random, (heights + random.normal(0, 0.3, ages.shape)).round(1)), ages, [40])


def near_zero(random):
    """Normal values that start only two SDs above zero."""
    sizes = LINE - 15 + own_lines(random, 12) + random.normal(size=(12, len(VISITS)))
    return long_frame(sizes.round(1), VISITS, [12])


def tiny(random):
    """Five individuals at four times."""
    sizes = LINE + own_lines(random, 5) + 0.5 * random.normal(size=(5, len(VISITS)))
    return long_frame(sizes[:, :4].round(1), VISITS[:4], [5])


def two_visits(random):
    sizes = LINE + own_lines(random, 30) + random.normal(size=(30, len(VISITS)))
    return long_frame(sizes[:, :2].round(1), VISITS[:2], [30])


def giant(random):
    """As `fan`, with one individual three times as large throughout."""
    frame = STUDIES["fan"](random)
    return frame.assign(y=np.where(frame.id == "i003", 3 * frame.y, frame.y))


CHECKED = STUDIES | {
    study.__name__: study for study in (heavy_tails, tumours, spurts, near_zero, tiny, two_visits, giant)
}
SLIPS = {"Times ten": 10, "A tenth": 0.1, "Zero": 0}
# A value that is near zero anyway can lose a digit without looking odd.
PLANTED_ABOVE = {"tumours": 100, "near_zero": 8}
PLACES = {"First": 0, "Middle": 0.5, "Last": 1}
SAMPLES = 450
JOBS = [(study,) for study in CHECKED]


def suspects_of(frame):
    """As (individual, time), worst first."""
    individual = pd.factorize(frame.id)[0]
    found = find_suspects(OwnSeries(np.bincount(individual), frame.time.to_numpy(), frame.y.to_numpy()))
    return list(zip(frame.id.unique()[found.individual], found.time, strict=True)) if found else []


def figures(job, number):
    """Each sample is checked clean, and then with one slip. The nine kinds of slip take turns."""
    random = np.random.default_rng([20, number])
    frame = CHECKED[job[0]](random)
    slip, place = list(SLIPS)[number % 3], list(PLACES)[number // 3 % 3]
    eligible = frame[frame.y > PLANTED_ABOVE.get(job[0], 0)]
    rows = eligible.index[eligible.id == random.choice(eligible.id.unique())]
    row = rows[round(PLACES[place] * (len(rows) - 1))]
    planted = frame.assign(y=frame.y.where(frame.index != row, frame.y * SLIPS[slip]))
    first = suspects_of(planted)[:1] == [(frame.id[row], frame.time[row])]
    return {"clean": bool(suspects_of(frame)), "all": first, slip: first, place: first}


def tables(results):
    rows = [
        [
            f"`{study}`",
            per_cent(samples, "clean", (0, 5)),
            per_cent(samples, "all", (95, 100)),
            *(per_cent(samples, name) for name in (*SLIPS, *PLACES)),
        ]
        for (study,), samples in results.items()
    ]
    return markdown(["Study", "False alarms", "Slips put first", *SLIPS, *PLACES], rows)
