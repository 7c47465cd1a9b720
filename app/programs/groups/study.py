"""Who is compared: the individuals with their groups, clusters and covariates, or why they cannot be."""

from dataclasses import dataclass

import numpy as np

from ....data.measure.measurements import Measurements
from ....data.table.errors import ModelError
from ....data.table.notes import Note, Weight
from ....data.table.wording import counted, listed
from ....stats.algebra.columns import orthogonalise
from ....stats.arrays import Floats, Ints, Mask
from ....stats.groups.sample import Sample
from ...core.options import Settings
from ...core.shared_options import CLUSTER, EXCLUDE, GROUP
from ...formula.design import Design
from ...formula.variables import Factor, Variables
from ..common.inputs import named
from ..common.pairs import reference_group
from ..common.traits import Trait, trait_column, traits
from ..common.words import program
from .columns import category, named_covariates, with_group
from .options import BASELINE, COVARIATES

_MOST_GROUPS = 30  # which make 435 pairs
_MOST_COVARIATES = 20  # each has a slope at every time
_BASELINE_TERM = "first value"
_FIRST_VISIT = 0.1  # with individual times, the share of the whole period in which a first value must lie


@dataclass(frozen=True)
class Study:
    data: Measurements
    members: Ints  # each individual's place in the data
    lacking: dict[str, Mask]  # over the data's individuals: who has no value of this
    sample: Sample
    group_name: str
    groups: tuple[str, ...]
    reference: int | None
    cluster_name: str | None
    covariates: list[Trait]
    terms: list[str]  # a name for each column of the sample's covariates
    baseline: bool
    notes: tuple[Note, ...]

    def why_left_out(self, individual: int) -> str:
        return f"no {listed(name for name, lacks in self.lacking.items() if lacks[individual])}"


def _first_values(data: Measurements) -> Trait:
    """Each individual's value at the study's first visit."""
    visits = data.visits
    starts = np.cumsum(visits.counts) - visits.counts
    first_times = visits.time[starts]
    late = 0 if data.planned is not None else _FIRST_VISIT * np.ptp(visits.time)
    at_first = visits.time == first_times[visits.individual]
    means = np.add.reduceat(np.where(at_first, visits.value, 0), starts) / np.add.reduceat(at_first, starts)
    return Trait(_BASELINE_TERM, np.where(first_times <= first_times.min() + late, means, np.nan), None, ())


def _check_groups(data: Measurements, name: str, groups: Factor, members: Ints) -> None:
    sizes, count = np.bincount(groups.codes), len(groups.levels)
    other = " Name a column such as a treatment with " + GROUP.remedy() + "."
    if count < 2:
        text = f"There is only one group: everyone's {name} is {groups.levels[0]}, and it takes two groups to compare."
        raise ModelError(text + other + " To describe one group, use " + program("cy") + ".", GROUP.name)
    if np.median(sizes) < 2 < count:
        raise ModelError(
            f"{name} has {count:,} different values among {len(members):,} individuals, "
            "so it does not sort them into groups." + other,
            GROUP.name,
        )
    if count > _MOST_GROUPS:
        raise ModelError(
            f"{name} makes {count:,} groups, and the limit is {_MOST_GROUPS}." + other, GROUP.name
        )
    if sizes.min() < 2:
        level, who = groups.levels[sizes.argmin()], data.ids[int(members[groups.codes == sizes.argmin()][0])]
        raise ModelError(
            f"{name} {level} is a group of one individual ({who}), which cannot show how its members vary. "
            "If that is a typing slip, correct it; or else leave the individual out with "
            + EXCLUDE.remedy(who)
            + ".",
            GROUP.name,
        )


def _check_clusters(sample: Sample, name: str, group_name: str, groups: tuple[str, ...]) -> None:
    for level, members in zip(groups, sample.members, strict=True):
        if sample.count_units(members) < 2:
            raise ModelError(
                f"All of {group_name} {level} share one {name}, so the group's effect cannot be told from that "
                f"{name}'s. Each group needs two or more. Without " + CLUSTER.remedy() + ", any difference "
                "may be due to either.",
                CLUSTER.name,
            )


def _check_covariates(sample: Sample, terms: list[str], group_name: str) -> None:
    kept = orthogonalise(sample.design.T).kept - sample.n_groups
    if len(terms) > _MOST_COVARIATES or sample.design.shape[1] >= len(sample.group):
        raise ModelError(
            f"There are too many covariates: they need {counted(len(terms), 'slope')} at each time, from "
            f"{len(sample.group):,} individuals (and the limit is {_MOST_COVARIATES}). Leave some out.",
            COVARIATES.name,
        )
    if redundant := [term for place, term in enumerate(terms) if place not in kept]:
        option = BASELINE if redundant == [_BASELINE_TERM] else COVARIATES
        raise ModelError(
            f"The groups cannot be adjusted for {listed(redundant)}, which does not vary apart from {group_name} "
            "and any other covariates. Leave it out of " + option.remedy() + ".",
            option.name,
        )


def _covariate_columns(
    data: Measurements, settings: Settings, known: list[Trait], first: Trait | None, members: Ints
) -> tuple[list[str], Floats]:
    """Their names, and individuals x covariates, each less its mean over the individuals."""
    frame = {trait.name: trait_column(trait, members, COVARIATES) for trait in known}
    design = Design.of(Variables(frame)([(), *named_covariates(data.table, settings).terms]))
    terms, columns = design.names[1:], design.matrix(frame, len(members))[1:]
    if first:
        terms, columns = [*terms, first.name], np.vstack([columns, first.values[members]])
    columns = columns - columns[:, :1]  # so that one which never varies is exactly zero
    return terms, (columns - columns.mean(axis=1, keepdims=True)).T


def _lacking_notes(data: Measurements, lacking: dict[str, Mask]) -> list[Note]:
    return [
        Note(
            "individuals-left-out",
            Weight.CAUTION,
            f"Left out, having no {name}: {named(data, np.flatnonzero(lacks))}.",
        )
        for name, lacks in lacking.items()
        if lacks.any()
    ]


def study_of(data: Measurements, settings: Settings) -> Study:
    data, settings = with_group(data, settings)
    group, cluster = category(data, settings, GROUP), category(data, settings, CLUSTER)
    assert group is not None
    known = traits(data, named_covariates(data.table, settings), COVARIATES)
    first = _first_values(data) if settings[BASELINE] else None
    used = [trait for trait in (group, cluster, *known, first) if trait]
    lacking = {trait.name: np.isnan(trait.values) for trait in used}
    members = np.flatnonzero(~np.logical_or.reduce(list(lacking.values())))
    if not len(members):
        raise ModelError(
            f"No individual has a value for each of {listed(lacking)}. Check these columns.", GROUP.name
        )
    groups = group.factor(members)
    _check_groups(data, group.name, groups, members)
    terms, covariates = _covariate_columns(data, settings, known, first, members)
    sample = Sample(groups.codes, covariates, cluster.factor(members).codes if cluster else None)
    if cluster:
        _check_clusters(sample, cluster.name, group.name, groups.levels)
    if terms:
        _check_covariates(sample, terms, group.name)
    return Study(
        data=data,
        members=members,
        lacking=lacking,
        sample=sample,
        group_name=group.name,
        groups=groups.levels,
        reference=reference_group(settings, groups.levels, group.name),
        cluster_name=cluster.name if cluster else None,
        covariates=known,
        terms=terms,
        baseline=first is not None,
        notes=(*(note for trait in used for note in trait.notes), *_lacking_notes(data, lacking)),
    )
