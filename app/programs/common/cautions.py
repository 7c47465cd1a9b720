"""Warnings that several programs share. Each is silent unless the data give cause."""

from collections.abc import Callable, Collection, Iterator

import numpy as np

from ....data.measure.measurements import Measurements
from ....data.table.notes import Message, Note, Remedy, Weight
from ....data.table.wording import listed
from ....stats.arrays import Floats, Ints
from ....stats.diagnostics.resemblance import levels_and_slopes, resemblance_p
from ....stats.diagnostics.turns import Stretch, stretches, unsupported_turn
from ...core.picks import grouping_columns
from ...core.shared_options import CLUSTER
from ...report.numbers import p_value
from . import plots
from .pair_words import rounding
from .units import time_word
from .words import program

MOST_CHECKED = 2000  # individuals, who show any fault large enough to be worth a warning
# Fewer sets than this, unless they lie within the groups, are treatments or sexes sooner than litters.
_FEWEST_CLUSTERS = 5
_RESEMBLE = 0.01  # a p-value; strict, as every unused column is tried
_MAY_RESEMBLE = 0.025  # the same for sets that were treated whole, which get at least a remark
# Of a curve's range: a dip below zero that no plot would show, and one that a baseline of zeros excuses.
_TRIFLE, _TRIFLE_BESIDE_ZEROS = 0.005, 0.1
_WILD = 0.2  # of a curve's range: a swing that spoils the whole curve
_MOST_CODES = 6  # distinct whole numbers that may be any codes
_MOST_COUNTED_CODES = 9  # that may be codes, if they count up from 0 or 1


def _stretch_words(part: Stretch, time_name: str) -> str:
    value, time = rounding(abs(part.change) / 5), rounding((part.end - part.start) / 2)
    return (
        f"{'rises' if part.change > 0 else 'falls'} from {value(part.start_value)} to {value(part.end_value)} "
        f"between {time_name} {time(part.start)} and {time(part.end)}, where the individuals' own values do not"
    )


def swing_notes(
    data: Measurements,
    curve: Callable[[Floats], Floats],
    residuals: tuple[Ints, Floats, Floats],
    whose: str = "",
    as_measured: bool = True,
    way_out: str = "for growth that levels off, use " + program("curve") + ".",
) -> list[Note]:
    """Says where a curve does what the data do not. `residuals` come with each one's individual and time."""
    time = residuals[1]
    if not np.isfinite(curve(np.array([time.min(), time.max()]))).all():
        return []
    parts = stretches(curve, float(time.min()), float(time.max()))
    lowest = min(min(part.start_value, part.end_value) for part in parts)
    least = data.value_range[0] if as_measured and not data.request.transform else -np.inf
    reach = max(abs(part.change) for part in parts)
    trifle = (_TRIFLE if least > 0 else _TRIFLE_BESIDE_ZEROS) * reach
    if part := unsupported_turn(curve, *residuals):
        fault, size = _stretch_words(part, time_word(data)), abs(part.change)
    elif least >= 0 and lowest < -trifle:
        fault, size = f"goes down to {lowest:.3g}, though no value measured is negative", -lowest
    else:
        return []
    text = f"The {f'curve of {whose}' if whose else 'fitted curve'} {fault}. Distrust its shape: "
    return [Note("curve-swings", Weight.GRAVE if size > _WILD * reach else Weight.CAUTION, text + way_out)]


def common_swing_notes(data: Measurements, curve: Callable[[Floats], Floats], whose: str = "") -> list[Note]:
    """Checks a curve that is fitted to everyone, on a sample if they are many."""
    individual, time, value = plots.observed(data, plots.spread_sample(data.n_individuals, MOST_CHECKED))
    return swing_notes(data, curve, (individual, time, value - curve(time)), whose)


def cluster_in_mixed(column: str) -> Message:
    """The way to allow for clusters, for a program that has none of its own."""
    return program("mixed") + " " + CLUSTER.remedy(column)


def nesting_notes(
    data: Measurements,
    used: Collection[str] = (),
    group: Ints | None = None,
    way_out: Callable[[str], Message] = lambda column: Message(CLUSTER.remedy(column)),
) -> Iterator[Note]:
    """Names an unused column, such as a litter, whose individuals may not be independent.

    `used` names the model's columns, and `group` numbers the group of each individual in the data.
    """
    columns = [
        each for each in grouping_columns(data) if each.name not in used and each is not data.roles.group
    ]
    if not columns or not data.has_time:
        return
    visits = data.visits
    group = (
        np.zeros(data.n_individuals, dtype=int) if group is None else np.unique(group, return_inverse=True)[1]
    )
    n_groups, found = int(group.max()) + 1, []
    lines = levels_and_slopes(visits.individual, visits.time, visits.value, group)
    for column in columns:
        sets = np.unique(column.groups[0][data.rows], return_inverse=True)[1]
        cells = np.unique(sets * n_groups + group, return_inverse=True)[1]
        count = int(sets.max()) + 1
        if 2 * count > data.n_individuals + n_groups:
            continue  # mostly sets of one, as with a weight at birth
        # Where whole sets got a treatment, they are the units of the experiment.
        treated = n_groups > 1 and cells.max() + 1 == count >= 2 * n_groups
        p = resemblance_p(*lines, cells, group)
        if treated or (count >= _FEWEST_CLUSTERS and p < _RESEMBLE):
            found.append((not treated, p, column.name, count))
    if not found:
        return
    crossed, p, name, count = min(found)
    alike = "alike" if p < _MAY_RESEMBLE else "not clearly alike"
    # Sets that hold several groups leave the comparisons safe, and only the means too sure.
    matters = n_groups == 1 if crossed else p < _MAY_RESEMBLE
    text = (
        f"{name} is unused, but sorts the individuals into {count:,} sets, whose members are {alike} "
        f"(p {p_value(p, relation=True)}). If these are litters, cages or the like, the intervals "
        f"{'are' if matters else 'may be'} too narrow: use "
    )
    yield Note("unused-cluster", Weight.CAUTION if matters else Weight.REMARK, text + way_out(name) + ".")


def may_be_codes(values: Floats) -> list[int]:
    """Lists a covariate's values if they are a few whole numbers. With two, category and quantity are the same."""
    if (values[np.isfinite(values)] % 1).any():
        return []
    distinct = [int(each) for each in np.unique(values[np.isfinite(values)])[: _MOST_COUNTED_CODES + 1]]
    most = _MOST_COUNTED_CODES if _count_up(distinct) else _MOST_CODES
    return distinct if 2 < len(distinct) <= most else []


def _count_up(codes: list[int]) -> bool:
    return codes in (list(range(len(codes))), list(range(1, len(codes) + 1)))


def quantity_notes(name: str, values: Floats, way_out: Remedy) -> list[Note]:
    """Says that a covariate that may be codes was taken as a quantity. `way_out` makes it categories."""
    if not (codes := may_be_codes(values)):
        return []
    text = (
        f"{name} holds only {listed(map(str, codes), most=_MOST_COUNTED_CODES)}, and was taken as a quantity, each "
        "unit adding the same amount. If these are codes for categories, use "
    )
    # Doses and ages are few whole numbers too, but seldom count up from 0 or 1.
    return [
        Note("codes-as-quantity", Weight.CAUTION if _count_up(codes) else Weight.GUESS, text + way_out + ".")
    ]
