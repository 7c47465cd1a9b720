"""The covariates that follow time, and so must move along a fitted curve instead of standing at their mean."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....stats.arrays import Floats, Ints
from ....stats.diagnostics.of_time import as_curve, as_steps
from ....stats.inference.mean_curve import OfTime
from ...formula.variables import Factor
from .model import Model


@dataclass(frozen=True)
class Follower:
    by_group: Sequence[OfTime]
    in_steps: bool
    levels: tuple[str, ...] | None  # of a column of categories

    def at(self, times: Floats, group: int | Ints) -> Floats | Factor:
        """Takes one group for all the times, or one for each."""
        values, groups = np.zeros(len(times)), np.broadcast_to(group, len(times))
        for each in np.unique(groups).tolist():
            values[groups == each] = self.by_group[each](times[groups == each])
        return values if self.levels is None else Factor(values.astype(int), self.levels)


def _follower(model: Model, name: str, group: Ints) -> Follower | None:
    study, column = model.study, model.study.frame[name]
    values = column.codes.astype(float) if isinstance(column, Factor) else column
    if not np.diff(values)[np.diff(study.owner) == 0].any():
        return None
    as_category = any(each.is_category and name in each.columns for each in model.fixed.variables)
    in_steps = as_category or len(np.unique(values)) == 2
    learn, time, n_groups = as_steps if in_steps else as_curve, study.times("A curve"), int(group.max()) + 1
    found = [learn(time, values)] * n_groups
    if not found[0] and n_groups > 1:  # as with a hand-made product of time and group
        found = [learn(time[group == each], values[group == each]) for each in range(n_groups)]
    levels = column.levels if isinstance(column, Factor) else None
    return Follower([each for each in found if each], in_steps, levels) if all(found) else None


def followers(model: Model, group: Ints) -> dict[str, Follower]:
    """`group` numbers the group of each row."""
    study = model.study
    if study.time is None:
        return {}
    names = sorted(model.fixed.columns - {study.time_name, study.group_name or ""})
    return {name: found for name in names if (found := _follower(model, name, group))}
