"""Where a column may not mean what the model takes it to mean."""

import re
from collections.abc import Iterator

import numpy as np

from ....data.table.column import Column
from ....data.table.notes import Note, Remedy, Weight
from ....data.table.wording import listed
from ....stats.arrays import Ints
from ...core.picks import spare_columns
from ...core.shared_options import ID
from ...formula.covariates import with_category
from ...formula.parser import quoted
from ...formula.variables import Factor
from ..common.cautions import nesting_notes, quantity_notes
from .analysis import Analysis
from .options import COVARIATES, FORMULA

_GROUPING = re.compile(r"\|[^|()]*\)")
_MOST_ARMS = 20  # a column with more levels than this is no list of groups


def _quantity_notes(analysis: Analysis) -> Iterator[Note]:
    study, option = analysis.study, FORMULA if FORMULA in analysis.settings else COVARIATES
    for variable in analysis.model.fixed.variables:
        name, column = variable.label, study.frame.get(variable.label)
        if (
            column is None
            or isinstance(column, Factor)
            or name in (study.time_name, *analysis.curves.following)
        ):
            continue
        if (typed := analysis.settings[option]) and (changed := with_category(typed, name)) != typed:
            yield from quantity_notes(name, column, Remedy(option.name, changed, in_quotes=True))


def _following_notes(analysis: Analysis) -> Iterator[Note]:
    if names := list(analysis.curves.following):
        text = f"{analysis.study.data.time_name} alone settles {listed(names)}, so along the fitted curves "
        yield Note(
            "follows-time", Weight.REMARK, text + f"{'it moves' if len(names) == 1 else 'they move'} with it."
        )


def _restarts(analysis: Analysis, column: Column) -> int:
    """Counts the individuals that there would be if the ids started again at each level of the column, or 0."""
    data, visits = analysis.study.data, analysis.study.data.visits
    if len(column.groups[1]) > _MOST_ARMS:
        return 0
    pairs = visits.individual * _MOST_ARMS + column.groups[0][visits.row]
    series = np.unique(pairs, return_inverse=True)[1]
    count, order = int(series.max()) + 1, np.argsort(series, kind="stable")
    if ((np.diff(series[order]) == 0) & (np.diff(visits.time[order]) == 0)).any():
        return 0
    if data.repeated:
        return count
    # With times of their own nothing repeats, but the series interleave in time while the file keeps each whole.
    splits, in_file = count - data.n_individuals, series[np.argsort(visits.row)]
    switches = np.count_nonzero(np.diff(series)[np.diff(visits.individual) == 0])
    return count if switches > 2 * splits > 0 and np.count_nonzero(np.diff(in_file)) < count else 0


def _restart_notes(analysis: Analysis) -> Iterator[Note]:
    data, settings, used = analysis.study.data, analysis.settings, analysis.model.fixed.columns
    if not data.roles.long or not data.has_time or len(data.roles.id) != 1:
        return
    candidates = [column for column in spare_columns(data) if data.repeated or column.name in used]
    for column in sorted(candidates, key=lambda column: column.name not in used):
        if count := _restarts(analysis, column):
            own = data.roles.id[0].name
            both, remedy = f"{quoted(column.name)}:{quoted(own)}", ID.remedy(f"{column.name},{own}")
            if (formula := settings[FORMULA]) and ID not in settings:
                remedy = Remedy(FORMULA.name, f"| {both})".join(_GROUPING.split(formula)), in_quotes=True)
            text = (
                f"The same {own} occurs under more than one {column.name}. If the ids start again in each, "
                f"{count:,} individuals have been merged into {data.n_individuals:,}, and every result is wrong. "
                f"Name the individual {both}: "
            )
            yield Note(
                "ids-restart", Weight.GRAVE if column.name in used else Weight.CAUTION, text + remedy + "."
            )
            return


def describing_categories(analysis: Analysis) -> dict[str, Factor]:
    """Gives the model's columns of categories that are the same at all of an individual's visits."""
    study, variables = analysis.study, analysis.model.fixed.variables
    factors = {
        name: Factor.of(study.frame[name]) for each in variables if each.is_category for name in each.columns
    }
    within = np.diff(study.owner) == 0
    return {name: factor for name, factor in factors.items() if not np.diff(factor.codes)[within].any()}


def _treatments(analysis: Analysis) -> Ints:
    """Numbers each individual of the data by its levels of all those columns."""
    study, combined = analysis.study, np.zeros(analysis.study.data.n_individuals, dtype=int)
    for factor in describing_categories(analysis).values():
        combined *= len(factor.levels)
        combined[study.members] += factor.codes[np.cumsum(study.counts) - 1]
    return combined


def column_notes(analysis: Analysis) -> Iterator[Note]:
    yield from _restart_notes(analysis)
    yield from _quantity_notes(analysis)
    yield from _following_notes(analysis)
    if not analysis.fit.between_clusters:
        yield from nesting_notes(analysis.study.data, analysis.study.frame, _treatments(analysis))
