"""The numbers that the summary rests on: observed means, each group's change, and the groups at the last time."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....stats.inference.comparisons import group_pairs
from ...core.shared_options import AT
from ...report.blocks import Block
from ..common.findings import Change, change_table, peak_table
from ..common.observed import Observed, observed_records, observed_table
from ..common.pairs import Pair, pair_records, pairs_table
from .analysis import Analysis

_MOST_PAIRED = 8  # groups; more are each compared with the first alone


def observed(analysis: Analysis) -> Iterator[Observed]:
    curves, time, y = analysis.curves, analysis.study.time, analysis.fit.problem.y
    for group, name in enumerate(curves.groups if time is not None else ()):
        own = curves.group_of_row == group
        yield from observed_records(
            analysis.study.times("A curve")[own], y[own], curves.mean(group).value_at, name or None
        )


@dataclass(frozen=True)
class Overview:
    analysis: Analysis

    @cached_property
    def changes(self) -> dict[int, Change]:
        """Each group's over its own period, where the model estimates one."""
        analysis, curves = self.analysis, self.analysis.curves
        if not curves.depends_on_time:
            return {}
        found = (
            Change.of(curves.mean(group), analysis.level, own) for group, own in enumerate(curves.periods)
        )
        return {group: change for group, change in enumerate(found) if change.se > 0}

    @cached_property
    def last_pairs(self) -> tuple[Pair, ...]:
        """The groups' differences at the last time at which all have data, or the last such that was asked for."""
        analysis, curves = self.analysis, self.analysis.curves
        if not curves.group_name or analysis.study.time is None:
            return ()
        first, last = curves.shared_period(*range(len(curves.groups)))
        if first > last:
            return ()
        asked = analysis.pairs()
        shown = analysis.times if asked or AT in analysis.settings else np.empty(0)
        known = (shown >= first) & (shown <= last) & (curves.is_smooth | np.isin(shown, curves.visits))
        if asked and known.any():
            return tuple(pair for pair in asked if pair.time == shown[known].max())
        time = np.array([shown[known].max() if known.any() else last])
        pairs = group_pairs(len(curves.groups), 0 if len(curves.groups) > _MOST_PAIRED else None)
        return pair_records(curves.groups, pairs, time, curves.pairs(time, pairs))

    def tables(self) -> Iterator[Block]:
        analysis, curves, level = self.analysis, self.analysis.curves, self.analysis.level
        if rows := list(observed(analysis)):
            yield observed_table(rows)
        if self.changes:
            yield change_table(
                [*self.changes.values()], level, [curves.groups[each] for each in self.changes]
            )
        if self.last_pairs and self.last_pairs[0].time not in {pair.time for pair in analysis.pairs() or ()}:
            yield pairs_table(
                self.last_pairs, level, "Differences between groups at the last time", "last-pairs"
            )
        if peaks := list(analysis.peak_velocities()):
            yield peak_table(peaks, level, [peak.group or "" for peak in peaks])
