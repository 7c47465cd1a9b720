"""Multiple imputation: impute, analyse each table as 2stg does, and pool."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from functools import cached_property

import numpy as np

from ....data.table.errors import ModelError
from ....data.table.notes import Note, Weight
from ....data.table.wording import listed
from ....stats.arrays import Floats, Progress
from ....stats.failures import DependentColumnsError
from ....stats.inference.comparisons import Independent
from ....stats.missing.multiple import Augmentation, pool_two_stage
from ....stats.missing.within_groups import WithinGroups
from ...core.options import Settings
from ...core.shared_options import SEED
from ...report.blocks import Block, Column, Facts, Table
from ...report.numbers import plain
from ..common.curve import AverageCurve
from ..common.inputs import singular_times
from ..common.words import program
from .by_group import GroupCurves, Groups
from .options import IMPUTATIONS
from .result import PooledCoefficient, PooledKeys
from .study import Study, stage


def cannot_impute_multiply(study: Study) -> str | None:
    n, n_times = study.values.shape
    if n <= n_times:
        return (
            f"Multiple imputation needs more individuals than times, and these data have {n} individuals "
            f"and {n_times} times."
        )
    if len(lonely := study.times[study.gaps.sum(axis=0) == n - 1]):
        return (
            "Multiple imputation needs two or more values at each time, and there is only one at time "
            f"{listed(map(plain, lonely))}."
        )
    return None


def _imputer(study: Study, groups: Groups | None, progress: Progress) -> Augmentation | WithinGroups:
    if groups:
        return WithinGroups.start(study.values, groups.members, progress)
    return Augmentation.start(study.values, progress)


class MultipleImputation:
    def __init__(
        self,
        study: Study,
        settings: Settings,
        degree: int,
        count: int,
        progress: Progress,
        groups: Groups | None = None,
    ) -> None:
        if cause := cannot_impute_multiply(study):
            raise ModelError(cause)
        self.study, self.count, self.seed = study, count, settings[SEED] or 0
        try:
            self.imputer = _imputer(study, groups, stage(progress, 0, 0))
        except DependentColumnsError as error:
            raise singular_times(error, study.times) from None
        self.chain = self.imputer.slowest if isinstance(self.imputer, WithinGroups) else self.imputer
        basis, draws = study.basis(degree), self.imputer.draws(count, self.seed, progress)
        self.pooled, *of_groups = pool_two_stage(
            draws, basis.rows(study.times), groups.members if groups else ()
        )
        self.curve, *curves = (
            AverageCurve(study.data, settings, basis, each) for each in (self.pooled, *of_groups)
        )
        self.by_group = None
        if groups and isinstance(self.imputer, WithinGroups):
            self.by_group = GroupCurves(
                groups, curves, Independent(of_groups), self.imputer.shares_covariance
            )

    def completed(self) -> Iterator[Floats]:
        """Draws the tables that were pooled again from the seed, so that none need be kept."""
        return self.imputer.draws(self.count, self.seed)

    @cached_property
    def information(self) -> Floats:
        """The fraction of missing information about each coefficient."""
        return self.pooled.missing_information(self.curve.to_shown)

    @property
    def notes(self) -> list[Note]:
        seen = self.study.series.patterns[0].astype(float)
        if len(apart := np.argwhere(seen.T @ seen == 0)):
            first, second = map(plain, self.study.times[apart[0]])
            text = (
                f"Nobody was measured at both time {first} and time {second}, so multiple imputation cannot "
                "learn how the two go together. Prefer "
            )
        elif len(sparse := self.study.times[(~self.study.gaps).sum(axis=0) <= len(self.study.times)]):
            text = (
                f"Too few were measured at time {listed(map(plain, sparse))} for multiple imputation to learn "
                "how those values follow from the others, so its prior decides much. Prefer "
            )
        elif self.chain.is_slow:
            text = (
                "The data say so little about some of the missing values that successive imputations may "
                "resemble each other. Check the pooled results against "
            )
        else:
            return []
        return [Note("imputation-uninformed", Weight.CAUTION, text + program("mixed") + ".")]

    def keys(self) -> PooledKeys:
        curve = self.curve
        shares = zip(curve.coefficients, self.information.tolist(), strict=True)
        return PooledKeys(
            imputations=self.count,
            degree=curve.basis.degree,
            coefficients=tuple(
                PooledCoefficient(**asdict(each), missing_information=x) for each, x in shares
            ),
            marginal=curve.marginal,
            velocity=curve.velocity,
            peak_velocity=curve.peak_velocity,
            burn_in=self.chain.burn_in,
            thinning=self.chain.thinning,
            group_marginal=self.by_group.marginal if self.by_group else (),
            pairs=self.by_group.pairs if self.by_group else (),
        )

    def tables(self) -> list[Block]:
        facts = [
            ("Imputations", self.count),
            ("Degree", self.curve.basis.degree),
            ("Steps before the first", self.chain.burn_in + self.chain.thinning),
            ("Steps between imputations", self.chain.thinning),
        ]
        columns = [
            Column("Degree", range(len(self.information)), "plain"),
            Column("df", [each.df for each in self.curve.coefficients], "df"),
            Column("Missing information", self.information),
        ]
        footnote = "The fraction of the information about each coefficient that the gaps have cost."
        coefficients, *bands = self.curve.tables(prefix="pooled-")
        assert isinstance(coefficients, Table)
        return [
            Facts("Data augmentation, pooled by Rubin's rules", facts),
            replace(coefficients, title="Pooled coefficients of the average curve"),
            Table("pooled-information", "What the gaps cost", columns, footnote),
            *bands,
        ]

    def sentence(self) -> str:
        worst = float(self.pooled.missing_information(self.curve.basis.rows(self.study.times)).max())
        text = (
            f"These pooled intervals allow for the gaps, which cost up to {worst:.0%} of the information "
            "about the curve."
        )
        # White, Royston and Wood's (2011) rule: an imputation for each percent of missing information.
        if self.count >= 100 * worst:
            return text
        enough = IMPUTATIONS.remedy(10 * int(np.ceil(10 * worst)))
        return text + " For results that vary less with the seed, use " + enough + "."
