"""What stays in doubt once a wide table's measurements have been chosen by their values."""

import numpy as np

from ..table.column import Column
from ..table.errors import DataError
from ..table.names import has_digit, is_id_name
from ..table.notes import Note, Remedy, Weight
from .likeness import Profile, is_like, may_be_group, profiles, stands_apart
from .repeats import GLANCE
from .survey import Survey

# Cells that count 1, 2, 3, ..: scores seldom fill three so, and hardly ever five.
_LEAST_COUNTED, _SURELY_COUNTED = 3, 5
_SELDOM = 0.25  # of the other rows, that rise all the way too


def doubts(survey: Survey, chosen: list[Column]) -> list[Note]:
    """Refuses an id that looks measured, and notes a first visit or a first row that does not."""
    request = survey.request
    among = [
        c for c in survey.spare if c not in chosen and -1 <= c.position - chosen[0].position < len(chosen)
    ]
    named = [column for column in among if is_id_name(column.title) and column.is_numeric]
    seen = profiles([*named, *chosen[:5]], request)
    line, notes = [profile for column, profile in seen.items() if column not in named], []
    if line and request.header is None:
        _refuse_measured_id([seen[column] for column in named if column in seen], line)
        notes += _first_row_notes(survey, chosen)
    if len(line) > 2 and request.times is None:
        notes += _first_visit_notes(line)
    return notes


def _refuse_measured_id(ids: list[Profile], line: list[Profile]) -> None:
    for profile in ids:
        if not profile.is_label and is_like(profile, line, strict=True):
            raise DataError(
                f"{profile.column.name} is named like an id, but holds values like the measurements. If the "
                "line of names is only a title, give "
                + Remedy("header", "no")
                + "; otherwise name the measurements with "
                + Remedy("columns")
                + ".",
                "header",
            )


def _first_row_notes(survey: Survey, chosen: list[Column]) -> list[Note]:
    """Over scores or counts, a header such as `1 2 3 4` is in line with the values. A likely one is refused."""
    table, first = survey.table, [float(column.numbers[0]) for column in chosen]
    if table.has_header or not table.content or table.n_rows < 2:
        return []
    if first[0] not in (0, 1) or len(first) < 2 or (np.diff(first) != 1).any():
        return []
    rest = np.column_stack([column.numbers[1:GLANCE] for column in chosen])
    stands_out = len(first) >= _LEAST_COUNTED and (np.diff(rest) > 0).all(axis=1).mean() < _SELDOM
    cause = f"The first row counts from {first[0]:g} to {first[-1]:g}, like a list of times"
    way_out = "Give " + Remedy("header", "yes") + " if it holds the times"
    if _heads_ids(table.columns[0]) or (stands_out and len(first) >= _SURELY_COUNTED):
        raise DataError(
            f"{cause}. " + way_out + ", or " + Remedy("header", "no") + " if it is data.", "header"
        )
    note = Note("counting-first-row", Weight.CAUTION, f"{cause}, but was read as data. " + way_out + ".")
    return [note] if stands_out else []


def _heads_ids(column: Column) -> bool:
    """Whether a word stands over numbered ids, such as M1 and M2."""
    first, *rest = map(column.text, range(min(len(column), GLANCE)))
    return bool(first) and not has_digit(first) and all(map(has_digit, rest))


def _first_visit_notes(line: list[Profile]) -> list[Note]:
    if stands_apart(line[0], line[1:]):
        kind, doubt = "far-first-visit", "are far from those of the next visit, but were read as the first"
    elif may_be_group(*line[:2]):
        kind, doubt = "coded-first-visit", "could be codes for groups, but were read as the first visit"
    else:
        return []
    text = f"The values in {line[0].column.called} {doubt}; if they are not measurements, name those with "
    return [Note(kind, Weight.CAUTION, text + Remedy("columns") + ".")]
