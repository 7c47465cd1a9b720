"""Whether a first row that is mostly numbers is the header, as in `id,8,10,12`."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from ..table.dates import is_date
from ..table.errors import AmbiguityError, DataError, Rival
from ..table.names import is_id_name, is_statistic_name, is_time_name, is_trait_name
from ..table.notes import Remedy
from ..table.numbers import any_number, is_censored, is_missing, is_number
from ..table.table import Row
from ..table.wording import quoted

_SAMPLE = 200
_LEAST_ROWS = 3  # to show what a row of data looks like

Cells = Sequence[str]


def holds_names(body: list[Row], numeric: Sequence[bool], unit: str, upper: Row | None) -> bool:
    """`upper` is a row above that could be the header instead. A doubt is refused."""
    first, width, named = body[0].cells, len(numeric), upper is not None
    rest = [row.cells for row in body[1:_SAMPLE] if len(row.cells) == width]
    if not is_number(first[0]):
        rest = [cells for cells in rest if cells != first]  # a header that stands again
    if not rest:
        return len(body) == 1 and not named and is_id_name(first[0])
    if _lacks_corner(first, numeric) and len(rest) >= _LEAST_ROWS:
        return _rises(list(map(any_number, first)))
    if _holds_dates(first[:width], rest):
        return True
    places = [j for j, cell in enumerate(first[:width]) if is_number(cell)]
    if len(places) < 2:
        return False
    if not _rises([any_number(first[j]) for j in places]) or any(
        map(is_missing, first[places[0] : places[-1]])
    ):
        # Times out of order, or two tables side by side.
        return _heads_ids(first[: places[0]], rest, upper)
    return _holds_times(body, rest, places, numeric, unit, named)


def _lacks_corner(first: Cells, numeric: Sequence[bool]) -> bool:
    """Numbers alone, with none over the column of ids."""
    return len(first) == len(numeric) - 1 and not numeric[0] and all(map(is_number, first))


def _rises(times: Sequence[float]) -> bool:
    return all(a < b for a, b in pairwise(times))


def _holds_dates(first: Cells, rest: Sequence[Cells]) -> bool:
    dated = [j for j, cell in enumerate(first) if is_date(cell)]
    return len(dated) >= 2 and not any(is_date(row[j]) for row in rest for j in dated)


def _heads_ids(lead: Cells, rest: Sequence[Cells], upper: Row | None) -> bool:
    """By the cells before the numbers. A row of spanning titles above cannot be the whole header."""
    spanning = upper is not None and upper.cells[len(lead) :].count("") >= len(upper.cells[len(lead) :]) / 3
    if upper is not None and not spanning:
        return False
    # A column of species has other such names in it.
    named = any(
        is_id_name(cell) and not any(is_id_name(row[j]) for row in rest) for j, cell in enumerate(lead)
    )
    return named or (spanning and bool(lead) and not any(lead) and all(row[0] for row in rest))


def _holds_times(
    body: list[Row], rest: Sequence[Cells], places: list[int], numeric: Sequence[bool], unit: str, named: bool
) -> bool:
    """For a row whose numbers, at these places, rise."""
    first = body[0].cells
    times = [any_number(first[j]) for j in places]
    odd = sum(
        _is_odd(time, [any_number(row[j]) for row in rest]) for j, time in zip(places, times, strict=True)
    )
    unlike = len(rest) >= _LEAST_ROWS and 2 * odd > len(places)
    for j, cell in _new_labels(first[: places[0]], rest):
        if _is_name(cell, numeric[j] and not named and _are_round(times)):
            return True
        if unlike and not (named and cell):
            return True
        if not (named or cell or numeric[j]) and _is_even(times):
            return True
    if not named and (unlike or _alone_is_round(first, rest, places, times)):
        raise _doubt(body, unit)
    return False


def _is_name(cell: str, over_numbers: bool) -> bool:
    if is_id_name(cell) or is_time_name(cell):
        return True
    return cell.isalpha() and (
        is_trait_name(cell)
        or (over_numbers and not (is_statistic_name(cell) or is_missing(cell) or is_censored(cell)))
    )


def _new_labels(lead: Cells, rest: Sequence[Cells]) -> list[tuple[int, str]]:
    """The cells before the numbers that are not of the form of those under them, with their places."""
    forms = [{re.sub(r"\d+", "0", row[j]) for row in rest} for j in range(len(lead))]
    return [
        (j, cell)
        for j, cell in enumerate(lead)
        if any(forms[j]) and re.sub(r"\d+", "0", cell) not in forms[j]
    ]


def _alone_is_round(first: Cells, rest: Sequence[Cells], places: list[int], times: Sequence[float]) -> bool:
    """Evenly spaced whole numbers, or round ones from near 0, over rows that all have finer decimals."""
    whole = all(time % 1 == 0 for time in times) and not any("." in first[j] for j in places)
    if len(rest) < _LEAST_ROWS or not ((whole and _is_even(times)) or (len(times) > 3 and _are_round(times))):
        return False
    step = 1 if whole else 0.5
    return all(any(any_number(row[j]) % step > 0 for j in places) for row in rest)


def _doubt(body: list[Row], unit: str) -> DataError:
    yes, no = Remedy("header", "yes"), Remedy("header", "no")
    cells = tuple(tuple(row.cells) for row in body[:4])
    places = tuple(str(j + 1) for j in range(len(cells[0])))
    return AmbiguityError(
        f"The first row, {quoted(' '.join(cells[0]))} on {unit} {body[0].line}, rises like a list of times and is "
        "unlike the rest. Give " + yes + " if it holds the times, or " + no + " if it is data.",
        "header",
        [
            Rival("The first row holds the times", (yes,), cells),
            Rival("The first row is data", (no,), (places, *cells)),
        ],
    )


def _are_round(times: Sequence[float]) -> bool:
    """From near 0, as no measurement would be beside a word that stands for a missed one."""
    return all(time % 0.5 == 0 for time in times) and times[0] <= 1


def _is_even(times: Sequence[float]) -> bool:
    return len(times) > 2 and len({round(b - a, 9) for a, b in pairwise(times)}) == 1


def _is_odd(value: float, column: Sequence[float]) -> bool:
    """Far from the rest of its column, by a spread that codes for missing values do not inflate."""
    seen = sorted(number for number in column if not math.isnan(number))
    if not seen:
        return False
    centre = median(seen)
    spread = median(abs(number - centre) for number in seen)
    outside = value < seen[0] or value > seen[-1]
    far = abs(value - centre) > 6 * spread or 0 <= value < seen[0] / 3
    return (outside and far) or (spread > 0 and value < centre - 12 * spread)
