"""How columns repeat within individuals, and which column of a long table names them."""

import numpy as np

from ..table.column import Column, Ints, combine, factorize
from ..table.contents import holds_dates
from ..table.names import is_id_name, is_time_name, is_trait_name
from ..table.schedule import is_timed_label
from .survey import Survey

LEAST_ROWS_EACH = 1.2  # on average; with fewer, the repeats are slips in a wide table
_FEW_LABELS = 20
GLANCE = 1000  # rows that settle most questions
_MOST_NUMERIC = 6  # with more columns of numbers, a long table must show itself by its names
_MOST_ALL_NUMERIC = 4  # the same, where the id is a number too
_MOST_CATEGORIES = 6  # a text with more levels than this is no sex or treatment
_MOST_TIMES = 0.6  # distinct values for each row, in a time that individuals share
_LEAST_FILLED = 0.6  # of the pairs of an id and a time, in a study with planned visits
_LEAST_SINGLE, _LEAST_SINGLE_IF_NAMED = 0.95, 0.9  # of the rows, that are alone at their id and time


def count(codes: Ints) -> int:
    return int(codes.max()) + 1


def pairs(codes: Ints, column: Column) -> int:
    """How many distinct pairs of a code and a cell there are."""
    return len(factorize(combine(codes, column.groups[0]))[1])


def varies(codes: Ints, column: Column) -> bool:
    """Within some individual."""
    keys = column.numbers if column.is_numeric else np.where(column.blank, np.nan, column.groups[0])

    def within(rows: slice) -> bool:
        seen = ~np.isnan(keys[rows])
        owners, values = codes[rows][seen], keys[rows][seen]
        some = np.zeros(owners.max(initial=0) + 1)
        some[owners] = values
        return bool((some[owners] != values).any())

    return within(slice(GLANCE)) or within(slice(None))


def is_shared_time(codes: Ints, column: Column) -> bool:
    """Individuals share its values, and each has a value about once."""
    n, levels = len(codes), len(column.groups[1])
    return 1 < levels <= _MOST_TIMES * n and pairs(codes, column) >= _LEAST_SINGLE * n


def is_whole(column: Column) -> bool:
    return bool((column.numbers[:GLANCE] % 1 == 0).all())


def numbers_rows(column: Column) -> bool:
    return bool((np.diff(column.numbers) == 1).all())


def labelled_times(survey: Survey) -> list[Column]:
    """The columns of dates, or of labels such as `Week 4` under a name such as `visit`."""
    texts = [column for column in survey.free if column not in survey.numeric]
    found = [c for c in texts if holds_dates(c) or (is_time_name(c.title) and not c.blank.all())]
    if any(is_time_name(column.title) for column in survey.table.columns):
        return found
    return found or [
        c for c in texts if all(is_timed_label(c.text(row)) for row in range(min(len(c), _FEW_LABELS)))
    ]


def likely_ids(survey: Survey) -> list[Column]:
    """The columns that could each be a long table's id. None if it seems to be no such table."""
    labelled = labelled_times(survey)
    free = [column for column in survey.free if column not in labelled]
    if named := [column for column in free if is_id_name(column.title)]:
        return _named_id(survey, named, any(is_time_name(column.title) for column in free))
    times = survey.numeric + labelled
    clocks = [survey.given.time] if survey.given.time else [c for c in times if is_time_name(c.title)]
    options = [c for c in free if c not in clocks and not is_trait_name(c.title)]
    return _unnamed_ids(survey, options, clocks or times, bool(clocks))


def _repeats(survey: Survey, column: Column) -> bool:
    rows_each = 1 if survey.is_long else LEAST_ROWS_EACH
    return rows_each * len(column.groups[1]) < len(column) and not column.blank.all()


def _named_id(survey: Survey, named: list[Column], has_clock: bool) -> list[Column]:
    repeating = [column for column in named if _repeats(survey, column)]
    if not repeating or (len(repeating) < len(named) and not survey.is_long and not has_clock):
        return []
    # Of an id and a name that say the same, the first; of a nested pair, the finer.
    return [max(repeating, key=lambda column: len(column.groups[1]))]


def _unnamed_ids(survey: Survey, options: list[Column], times: list[Column], named: bool) -> list[Column]:
    """Text is likelier than numbers. `named` says that the times are known as such."""
    numeric, unannounced = survey.numeric, not named and not survey.is_long
    if unannounced and len(numeric) > _MOST_NUMERIC:
        return []
    texts = [c for c in options if c not in numeric and _repeats(survey, c)]
    if found := _crossing(texts, times, named, text=True):
        return found
    if unannounced and len(numeric) > _MOST_ALL_NUMERIC:
        return []
    wholes = [c for c in options if c in numeric and is_whole(c) and _repeats(survey, c)]
    if unannounced and len(times) - numbers_rows(survey.table.columns[0]) < 3:
        wholes = []  # no column would be left for the value
    many = [c for c in texts if _MOST_CATEGORIES < len(c.groups[1]) <= len(c) / 2]
    return _crossing(wholes, times, named, text=False) or (many[:1] if len(numeric) <= 2 else [])


def _crossing(columns: list[Column], times: list[Column], named: bool, text: bool) -> list[Column]:
    found = [column for column in columns if any(_crosses(column, time, named, text) for time in times)]
    if len(found) > 1 and named:
        # An id leaves the rows of one individual together, or at least spreads them evenly.
        found = [c for c in found if np.count_nonzero(np.diff(c.groups[0])) < len(c.groups[1])] or found
    return found[:1] if len({column.groups[0].tobytes() for column in found}) == 1 else found


def _crosses(column: Column, time: Column, named: bool, text: bool) -> bool:
    """Whether the column would do as the id beside this time."""
    codes, n = column.groups[0], len(column)
    if column is time or count(codes) < 2:
        return False
    filled = n >= _LEAST_FILLED * count(codes) * len(time.groups[1])
    if named or holds_dates(time):
        # A sex beside an age at entry is no id: ids are many, or else they meet every time.
        many = count(codes) > 4 and n >= 2 * count(codes)
        dense = filled and is_shared_time(codes, time)
        return (dense or many) and pairs(codes, time) >= _LEAST_SINGLE_IF_NAMED * n
    # In a handful of rows, any two columns of scores may cross by chance.
    planned = filled and n >= 2 * count(codes) and pairs(codes, time) == n
    return (text or planned) and is_shared_time(codes, time)
