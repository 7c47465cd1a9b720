"""The individuals, their groups and the shapes to try, with the refusals that need no fit."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from ....data.measure.measurements import Measurements
from ....data.table.errors import ModelError, OptionError
from ....data.table.notes import Note
from ....data.table.wording import counted, listed
from ....stats.arrays import Floats, Ints
from ....stats.curves.choice import Wishes
from ....stats.curves.model import Spread
from ....stats.curves.sample import Sample
from ....stats.curves.shapes import SHAPES
from ....stats.curves.shapes.shape import Shape
from ...core.options import Settings
from ...core.shared_options import GROUP, ID, REFERENCE, reading_request
from ..common.inputs import as_requested, named
from ..common.pair_words import level_name
from ..common.pairs import reference_group
from ..common.traits import read_trait
from ..common.words import program, programs
from .options import AUTO, RANDOM, SHAPE, SPLINE_DF, SPREAD
from .shapes import SHAPE_WORDS

_FEWEST_TIMES = 3
_MOST_GROUPS = 30


@dataclass(frozen=True)
class Study:
    data: Measurements
    members: Ints  # each individual's place in the data
    sample: Sample
    groups: tuple[str, ...]  # the reference first; none without a group column
    notes: tuple[Note, ...]

    @property
    def group_name(self) -> str:
        return self.data.roles.group.name if self.data.roles.group else ""

    @property
    def labels(self) -> tuple[str | None, ...]:
        """One for each curve."""
        return self.groups or (None,)

    def name_of(self, group: int) -> str:
        return level_name(self.group_name, self.groups[group])

    def id_of(self, individual: int) -> str:
        return self.data.ids[int(self.members[individual])]


def group_codes(data: Measurements, column: str) -> tuple[Ints, tuple[str, ...], tuple[Note, ...]]:
    """Each individual's place among the sorted levels, or -1; the levels; and the reader's notes."""
    trait = read_trait(data, column, True, GROUP)
    return np.nan_to_num(trait.values, nan=-1).astype(int), trait.levels or (), trait.notes


def _groups(data: Measurements, settings: Settings) -> tuple[Ints, tuple[str, ...], tuple[Note, ...]]:
    if data.roles.group is None:
        if REFERENCE in settings:
            raise OptionError(REFERENCE.remedy() + " needs groups: give " + GROUP.remedy() + ".", GROUP.name)
        return np.zeros(data.n_individuals, dtype=int), (), ()
    column = data.roles.group.name
    codes, levels, notes = group_codes(data, column)
    order = np.unique(codes[codes >= 0]).tolist()
    if len(order) < 2:
        raise ModelError(
            f"Everyone has the same {column}, so there is nothing to compare. Leave out "
            + GROUP.remedy()
            + ".",
            GROUP.name,
        )
    if len(order) > _MOST_GROUPS:
        raise ModelError(
            f"{column} makes {len(order):,} groups, and at most {_MOST_GROUPS} can be compared. Name a "
            "column such as a treatment in " + GROUP.remedy() + ".",
            GROUP.name,
        )
    order.insert(0, order.pop(reference_group(settings, [levels[code] for code in order], column) or 0))
    places = np.full(len(levels) + 1, -1)
    places[order] = np.arange(len(order))
    return places[codes], tuple(levels[code] for code in order), notes


def _check_size(data: Measurements, owner: Ints, time: Floats, n_groups: int) -> None:
    others, n_times, count = (
        programs("groups", "mixed"),
        len(np.unique(time)),
        int(np.count_nonzero(np.diff(owner))) + 1,
    )
    if n_times < _FEWEST_TIMES:
        raise ModelError(
            f"There are too few visits: the values are at {counted(n_times, 'time')}, and a growth function "
            f"needs {_FEWEST_TIMES} or more. Use " + others + "."
        )
    if count <= n_groups:
        raise ModelError(
            f"{counted(count, 'individual')} cannot show how individuals vary about "
            f"{counted(n_groups, 'curve')}. It takes at least {n_groups + 1}."
        )
    if data.value_range[0] == data.value_range[1]:
        raise ModelError(f"Every value of {data.value_name} is the same, so there is no curve to fit.")
    if not (np.diff(time)[np.diff(owner) == 0] > 0).any():
        raise ModelError(
            "Each individual was measured at one time only, so that individuals' curves cannot be told from scatter. "
            "Check the column that names the individual, "
            + ID.remedy()
            + ", or use "
            + program("mixed")
            + ".",
            ID.name,
        )


def study_of(data: Measurements, settings: Settings) -> Study:
    data = as_requested(data, reading_request(settings))
    visits, (codes, groups, notes) = data.visits, _groups(data, settings)
    members, rows = np.flatnonzero(codes >= 0), codes[visits.individual] >= 0
    counts, time = visits.counts[members], visits.time[rows]
    _check_size(data, visits.individual[rows], time, max(len(groups), 1))
    return Study(data, members, Sample.of(counts, time, visits.value[rows], codes[members]), groups, notes)


def _check_times(study: Study, shape: Shape) -> None:
    if (count := study.sample.times_for(shape)) >= shape.fewest_times:
        return
    way: str = "Give " + SHAPE.remedy(AUTO)
    if shape.is_flexible:
        way = "Give " + SPLINE_DF.remedy(max(count - 2, 2)) + ", or " + SHAPE.remedy(AUTO) + ","
    who = "one group has values" if study.groups and not shape.is_flexible else "the values are"
    raise ModelError(
        f"There are too few visits: {who} at {counted(count, 'time')}, and "
        f"{SHAPE_WORDS[shape.name].with_article} needs {shape.fewest_times}. "
        + way
        + " for a simpler curve.",
        SHAPE.name,
    )


def shapes_of(study: Study, settings: Settings) -> list[Shape]:
    names = list(SHAPES) if settings[SHAPE] == AUTO else [settings[SHAPE]]
    shapes = [SHAPES[name].for_times(study.sample.time, settings[SPLINE_DF]) for name in names]
    if SPLINE_DF in settings and not any(shape.is_flexible for shape in shapes):
        raise OptionError(SPLINE_DF.remedy() + " is for " + SHAPE.remedy("sitar") + " alone.", SPLINE_DF.name)
    if len(shapes) == 1:
        _check_times(study, shapes[0])
    if (random := settings[RANDOM]) and not any(shape.can_vary(random) for shape in shapes):
        offer = ", ".join(shapes[0].names[j] for j in shapes[0].individual)
        raise OptionError(
            RANDOM.remedy() + f" names {listed(random)}, but what can vary in "
            f"{SHAPE_WORDS[shapes[0].name].with_article} is: {offer}. Choose among these, or give another "
            + SHAPE.remedy()
            + ".",
            RANDOM.name,
        )
    return shapes


def wishes_of(study: Study, settings: Settings) -> Wishes:
    sample, spread = study.sample, settings[SPREAD]
    if spread not in (None, "constant") and not sample.is_positive:
        low = sample.value <= 0
        raise ModelError(
            f"A {spread} spread needs values above zero, but zero or less is found in "
            f"{counted(int(low.sum()), 'value')} of {named(study.data, study.members[np.unique(sample.owner[low])])}. "
            "Give " + SPREAD.remedy("constant") + ".",
            SPREAD.name,
        )
    if (random := settings[RANDOM]) and len(random) >= len(sample.distinct_times):
        raise ModelError(
            f"There are too few visits: {len(random)} parameters that vary need {len(random) + 1} times, and the "
            f"values are at {len(sample.distinct_times)}. Name fewer in " + RANDOM.remedy() + ".",
            RANDOM.name,
        )
    return Wishes(random, cast("Spread | None", spread))
