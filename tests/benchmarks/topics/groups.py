"""groups against budgets of time: each simulated study, and a very large one."""

from tests.benchmarks.contests import WARM_UP, Alone

STUDIES = ("plain", "unequal", "fan", "few", "litters", "dropout", "unlike", "own_times")


def cohort(kind, n):
    """A study at its own size, or four arms at eight visits with gaps, of which one loses its largest."""
    import numpy as np

    from tests.validity import studies

    random, name = np.random.default_rng(n), kind.removeprefix("groups-")
    if name in STUDIES:
        return studies.STUDIES[name](random)
    times = np.arange(8.0)
    values = 20 + 2 * times + studies.own_lines(random, n, times) + random.normal(size=(n, len(times)))
    values = studies.with_gaps(random, studies.with_dropout(random, values, n // 4, 20 + 2 * times))
    return studies.long_frame(values, times, [n // 4] * 4)


def by_gsrun(task, frame, path):
    from tests.validity.group_comparisons import analyse

    return lambda: analyse(frame).overall.p


RACES = {
    **{f"groups-{name}": Alone("groups", f"groups-{name}", WARM_UP, 0.05, "groups") for name in STUDIES},
    "groups-large": Alone("groups", "groups-large", 100_000, 2, "groups"),
}
