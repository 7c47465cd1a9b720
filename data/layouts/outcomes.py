"""Several outcomes in one table, such as heights and weights, which must never be pooled."""

from collections.abc import Sequence

import numpy as np

from ..table.column import Column, Floats, Ints, combine, factorize, id_codes
from ..table.errors import AmbiguityError, DataError
from ..table.names import is_outcome_name, is_trait_name, is_value_name, names_outcomes
from ..table.wording import listed, quoted
from .repeats import GLANCE, count, is_whole, varies
from .rivals import part_rivals
from .survey import Survey

_MOST_OUTCOMES = 100
_MOST_CODED = 10  # outcomes that are told by a number
_LEAST_EACH = 3  # values of an outcome, to show its scale


def refuse_outcomes(
    survey: Survey, ids: tuple[Column, ...], time: Column | None, values: Sequence[Column]
) -> None:
    """A column that a model or a condition names is the user's affair. A wide table has no `time`."""
    others = [
        c for c in survey.spare if c not in (*ids, time, *values, *survey.chosen_by) and _has_few_levels(c)
    ]
    if not ids or not others or not values:
        return
    people = id_codes(ids)
    for column in others:
        if varies(people, column) and _tells_outcomes(column, people, time, values[-1]):
            raise _several(survey, column, [*ids, *filter(None, [time]), column, *values])


def _has_few_levels(column: Column) -> bool:
    if column.is_numeric and not (
        is_whole(column) and len(np.unique(column.numbers[:GLANCE])) <= _MOST_CODED
    ):
        return False
    return not column.blank.all() and 1 < len(column.groups[1]) <= min(_MOST_OUTCOMES, len(column) // 2)


def _tells_outcomes(column: Column, people: Ints, time: Column | None, value: Column) -> bool:
    rows = np.flatnonzero(~value.gaps & ~column.blank)
    levels, first = factorize(column.groups[0][rows])
    if len(first) < 2:
        return False
    visits = factorize(people[rows] if time is None else combine(people, time.groups[0])[rows])[0]
    doubles = len(factorize(combine(visits, levels))[1]) > count(visits)  # it parts rows of one visit
    if sum(is_outcome_name(column.label(row)) for row in rows[first].tolist()) > 1:
        return True
    if names_outcomes(column.title):
        return doubles or is_value_name(value.title)
    if is_trait_name(column.title) or time is None:
        return False
    if doubles:
        return _stand_apart(value.numbers[rows], levels, 0.1)
    # Stages of growth stand apart too, but one after the other.
    side_by_side = time.is_numeric and not _stand_apart(time.numbers[rows], levels, 0.4)
    return not column.is_numeric and side_by_side and _stand_apart(value.numbers[rows], levels, 0, gap=0.5)


def _stand_apart(values: Floats, levels: Ints, tails: float, gap: float = 0) -> bool:
    """Whether some two levels' values lie apart by `gap` times the narrower range, but for the share `tails`."""
    samples = (values[levels == level] for level in range(count(levels)))
    ranges = np.array([np.quantile(each, (tails, 1 - tails)) for each in samples if len(each) >= _LEAST_EACH])
    return len(ranges) > 1 and bool(
        ranges[:, 0].max() - ranges[:, 1].min() > gap * np.ptp(ranges, axis=1).min()
    )


def _several(survey: Survey, column: Column, shown: Sequence[Column]) -> DataError:
    rivals = part_rivals(survey.table, column, shown)
    labels = [quoted(column.label(row)) for row in column.groups[1].tolist() if not column.blank[row]]
    return AmbiguityError(
        f"{column.name} tells several outcomes apart ({listed(labels, 6)}), and one curve through them all would "
        "mean nothing. Choose one, as with " + rivals[0].remedies[0] + ".",
        "where",
        rivals,
    )
