"""Multiple imputation within groups: who is in which, and each group's pooled curve."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....data.table.errors import ModelError, OptionError
from ....data.table.notes import Note, Weight
from ....data.table.wording import listed
from ....stats.arrays import Ints
from ....stats.inference.comparisons import Independent, compare, difference_rows, group_pairs
from ...core.result import GroupBandPoint
from ...core.shared_options import EXCLUDE, GROUP, TRANSFORM
from ...report.blocks import Block, Heading, Plot
from ...report.numbers import plain
from ..common import bands, plots
from ..common.curve import AverageCurve
from ..common.inputs import named
from ..common.pair_words import PairWords, level_name
from ..common.pairs import Pair, pair_records, pairs_table
from ..common.traits import read_trait
from ..common.units import time_axis, value_axis
from ..common.words import percent, program
from .study import Study


@dataclass(frozen=True)
class Groups:
    name: str
    levels: tuple[str, ...]
    members: list[Ints]
    notes: tuple[Note, ...]  # on reading the column

    @classmethod
    def of(cls, study: Study) -> "Groups | None":
        data = study.data
        if data.roles.group is None:
            return None
        trait = read_trait(data, data.table.reference(data.roles.group), True, GROUP)
        if len(lacking := np.flatnonzero(np.isnan(trait.values))):
            text = f"{trait.name} is blank for {named(data, lacking)}. Fill it in, or leave each out as in "
            raise OptionError(text + EXCLUDE.remedy(data.ids[int(lacking[0])]) + ".", GROUP.name)
        factor = trait.factor(np.arange(data.n_individuals))
        if len(factor.levels) < 2:
            raise OptionError(
                f"Everyone has the same {trait.name}: leave out " + GROUP.remedy() + ".", GROUP.name
            )
        members: list[Ints] = [np.flatnonzero(factor.codes == code) for code in range(len(factor.levels))]
        groups = cls(trait.name, tuple(factor.levels), members, trait.notes)
        groups._check(study)
        return groups

    def _check(self, study: Study) -> None:
        way_out = " Use " + program("groups") + ", which takes the gaps as they are."
        for level, members in zip(self.levels, self.members, strict=True):
            if len(sparse := study.times[(~study.gaps[members]).sum(axis=0) < 2]):
                raise ModelError(
                    f"Imputing within groups needs two or more values of each at each time, and "
                    f"{level_name(self.name, level)} has fewer at time {listed(map(plain, sparse))}."
                    + way_out,
                    GROUP.name,
                )
        if len(study.values) - len(self.levels) < len(study.times):
            raise ModelError(
                f"Imputing within {len(self.levels)} groups at {len(study.times)} times needs at least "
                f"{len(self.levels) + len(study.times)} individuals." + way_out,
                GROUP.name,
            )


@dataclass(frozen=True)
class GroupCurves:
    groups: Groups
    curves: list[AverageCurve]
    joint: Independent  # of all the curves' coefficients
    shares_covariance: bool

    @property
    def note(self) -> Note:
        text = f"The gaps were imputed within each {self.groups.name}, with its own means"
        if self.shares_covariance:
            text += "; the groups share one covariance, as some are too small to show their own."
        else:
            text += " and covariance."
        return Note("imputed-within-groups", Weight.REMARK, text)

    @property
    def words(self) -> PairWords:
        first = self.curves[0]
        return PairWords.of(first.data, self.groups.name, first.level, first.settings[TRANSFORM] == "log")

    @cached_property
    def marginal(self) -> tuple[GroupBandPoint, ...]:
        return tuple(
            GroupBandPoint(**vars(point), group=level)
            for level, curve in zip(self.groups.levels, self.curves, strict=True)
            for point in curve.marginal
        )

    @cached_property
    def pairs(self) -> tuple[Pair, ...]:
        first, count = self.curves[0], len(self.curves)
        rows = np.kron(np.eye(count), first.basis.rows(first.times)).reshape(count, len(first.times), -1)
        family = compare(self.joint, difference_rows(rows, group_pairs(count)), first.level)
        return pair_records(self.groups.levels, group_pairs(count), first.times, family)

    def blocks(self) -> list[Block]:
        first = self.curves[0]
        data, level = first.data, first.level
        grid = plots.drawing_times(first.mean.period, first.times)
        layers = [
            layer
            for series, (name, curve) in enumerate(zip(self.groups.levels, self.curves, strict=True))
            for layer in plots.banded(curve.mean.band(grid, level), name, series)
        ]
        title = f"Each group's pooled curve, with its {percent(level)} band"
        return [
            Heading(f"The groups, by {self.groups.name}"),
            bands.band_table("marginal", self.marginal, level, bands.EACH_ALONE, prefix="groups-"),
            pairs_table(self.pairs, level),
            Plot(
                "Groups",
                title,
                time_axis(data),
                value_axis(data),
                layers,
                in_figure=True,
                legend_title=self.groups.name,
            ),
        ]
