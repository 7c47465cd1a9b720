"""Simulated group studies in which the groups do not truly differ, each awkward as real studies are.

A study takes a numpy generator and returns a long data frame: id, time, y, arm and, if any, litter.
Its keyword arguments make variations of it.
"""

from string import ascii_uppercase

import numpy as np
import pandas as pd

VISITS = np.arange(6.0)
LINE = 20 + 2 * VISITS


def long_frame(values, times, sizes, **labels):
    """`values` has a row for each individual, arm after arm, with NaN for the gaps."""
    individual, visit = np.nonzero(~np.isnan(values))
    labels = {"arm": np.repeat(list(ascii_uppercase[: len(sizes)]), sizes), **labels}
    return pd.DataFrame(
        {
            "id": np.array([f"i{number:03d}" for number in range(len(values))])[individual],
            "time": np.broadcast_to(times, values.shape)[individual, visit],
            "y": values[individual, visit],
            **{name: np.asarray(label)[individual] for name, label in labels.items()},
        }
    )


def own_lines(random, count, times=VISITS):
    """Each one's departure from the average line: a level with SD 2 and a slope with SD 0.5."""
    level, slope = random.normal(size=(2, count, 1))
    return 2 * level + 0.5 * slope * times


def noise(random, count):
    return random.normal(size=(count, len(VISITS)))


def s_curves(random, count, times):
    """Logistic growth like a chick's, from 41 towards 300, measured to within 4%."""
    start = random.lognormal(np.log(41), 0.03, (count, 1))
    final = random.lognormal(np.log(300), 0.25, (count, 1))
    rate = random.lognormal(np.log(0.17), 0.1, (count, 1))
    size = final / (1 + (final / start - 1) * np.exp(-rate * times))
    return size * random.normal(1, 0.04, size.shape)


def with_gaps(random, values, share=0.1):
    """Any visit but the first is missed by chance."""
    missed = random.random(values.shape) < share
    missed[:, 0] = False
    return np.where(missed, np.nan, values)


def with_dropout(random, values, count, usual=LINE):
    """Of the first `count`, one seen over 1 above the usual after the first visit leaves with chance 0.35."""
    leaves = (values > usual + 1) & (random.random(values.shape) < 0.35)
    leaves[count:] = leaves[:, 0] = False
    gone = np.cumsum(leaves, axis=1) > leaves
    return np.where(gone, np.nan, values)


def plain(random, effect=0.0, sizes=(15, 15)):
    """Straight lines. `effect` is added to the slope of the last arm."""
    values = LINE + own_lines(random, sum(sizes)) + noise(random, sum(sizes))
    values[-sizes[-1] :] += effect * VISITS
    return long_frame(with_gaps(random, values), VISITS, sizes)


def unequal(random, sizes=(8, 24), spreads=(2, 1)):
    """The small arm has twice the SD."""
    departures = own_lines(random, sum(sizes)) + noise(random, sum(sizes))
    values = LINE + np.repeat(spreads, sizes)[:, None] * departures
    return long_frame(with_gaps(random, values), VISITS, sizes)


def fan(random, sizes=(10, 10, 10, 10), step=3.0):
    """S-shaped growth that fans out."""
    times = np.arange(0, 22, step)
    return long_frame(with_gaps(random, s_curves(random, sum(sizes), times), 0.05), times, sizes)


def few(random):
    """Eleven visits, and only six in each arm."""
    return fan(random, sizes=(6, 6), step=2.0)


def jittered(random, count, jitter):
    """The visits, each up to `jitter` early or late."""
    return VISITS + random.uniform(-jitter, jitter, (count, len(VISITS))).round(2) if jitter else VISITS


def litters(random, pups=((4,) * 5, (4,) * 5), jitter=0.0):
    """Whole litters are treated. `pups` has each arm's litter sizes."""
    litter = np.repeat(np.arange(sum(map(len, pups))), np.concatenate(pups))
    times = jittered(random, len(litter), jitter)
    level, slope = random.normal(size=(2, litter[-1] + 1, 1))[:, litter]
    shared = 20 + 2 * level + (2 + 0.5 * slope) * times
    values = shared + own_lines(random, len(litter), times) + noise(random, len(litter))
    names = [f"L{number}" for number in litter]
    return long_frame(with_gaps(random, values), times, list(map(sum, pups)), litter=names)


def dropout(random, sizes=(30, 30)):
    """The first arm tends to lose its largest members."""
    values = LINE + own_lines(random, sum(sizes)) + noise(random, sum(sizes))
    return long_frame(with_dropout(random, values, sizes[0]), VISITS, sizes)


def unlike(random, sizes=(80, 80)):
    """As `dropout`, and those in the first arm keep their rank far better than those in the second."""
    steady = 1.2 * own_lines(random, sizes[0]) + 0.7 * noise(random, sizes[0])
    erratic = 0.3 * own_lines(random, sizes[1]) + 2.7 * noise(random, sizes[1])
    return long_frame(with_dropout(random, LINE + np.vstack([steady, erratic]), sizes[0]), VISITS, sizes)


def own_times(random, sizes=(15, 35), visits=6):
    """S-shaped growth, with each individual seen at random times."""
    times = np.sort(random.uniform(0, 21, (sum(sizes), visits)).round(2), axis=1)
    return long_frame(s_curves(random, sum(sizes), times), times, sizes)


def own_times_dropout(random, sizes=(30, 30)):
    """As `unlike`, with each visit up to 0.4 early or late."""
    times, (own, scatter) = (
        jittered(random, sum(sizes), 0.4),
        np.repeat([[1.2, 0.3], [0.7, 2.7]], sizes, axis=1),
    )
    usual = 20 + 2 * times
    values = (
        usual + own[:, None] * own_lines(random, len(own), times) + scatter[:, None] * noise(random, len(own))
    )
    return long_frame(with_dropout(random, values, sizes[0], usual), times, sizes)


def skewed(random, sizes=(10, 10, 10)):
    """Exponential growth with a lognormal spread, as of tumours."""
    logs = 0.3 * VISITS + 0.25 * (own_lines(random, sum(sizes)) + noise(random, sum(sizes)))
    return long_frame(with_gaps(random, np.exp(logs)), VISITS, sizes)


STUDIES = {study.__name__: study for study in (plain, unequal, fan, few, litters, dropout, unlike, own_times)}
