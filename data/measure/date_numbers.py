"""Dates that have lost their format: a spreadsheet's count of days (43496), or packed digits (20190131)."""

import numpy as np

from ..table.column import Column, Floats
from ..table.errors import DataError
from ..table.gaps import extremes, time_codes
from ..table.names import is_date_name
from ..table.notes import Note, Remedy, Weight
from ..table.numbers import show_number
from ..table.request import Request

# 1927 to 2119 in a spreadsheet. Stata, SAS and R count from 1960 or 1970, and reach this from 1987 or 1997.
FIRST_DAY, LAST_DAY = 10_000, 80_000
_LONGEST_STUDY = 20  # years; counts of days that only happen to look packed are spread more widely


def counts_days(column: Column, request: Request) -> bool:
    """The size of the numbers is not enough: the column's name or --time-unit must speak of dates too."""
    if not (is_date_name(column.title) or request.time_unit is not None):
        return False
    low, high = extremes(column.numbers, time_codes(column.numbers, request))
    return FIRST_DAY <= low <= high <= LAST_DAY


def refuse_packed(column: Column, times: Floats, request: Request) -> None:
    low, high = extremes(times)
    if not high >= FIRST_DAY:
        return
    counted = counts_days(column, request)
    doubtful = is_date_name(column.title) and not (counted and request.time_unit is not None)
    if 19000101 <= low <= high <= 21001231 or _are_months(times) or (doubtful and _are_packed(times)):
        message = (
            f"{column.name} seems to hold dates written as {show_number(high)}, whose differences are not days. "
            "Write them with hyphens, as in 2019-01-31, or name another column with " + Remedy("time") + "."
        )
        if counted:
            message += " If they do count days, give " + Remedy("time_unit", "days") + "."
        raise DataError(message, "time")


def reading_notes(column: Column, times: Floats, request: Request) -> list[Note]:
    """How numbers were read, where they may be dates or the user took them for dates."""
    name, (low, high) = column.name, extremes(times)
    if counts_days(column, request):
        return [
            Note(
                "dates",
                Weight.GUESS,
                f"The numbers in {name}, such as {show_number(low)}, were read as dates that count days.",
            )
        ]
    if request.time_unit is not None:
        return [
            Note(
                "possible-dates",
                Weight.REMARK,
                Remedy("time_unit")
                + f" applies to dates; {name} holds numbers, which were used as they are.",
            )
        ]
    used = f"The numbers in {name}, from {show_number(low)} to {show_number(high)}, were used as they are."
    if FIRST_DAY <= low <= high <= LAST_DAY:
        return [
            Note(
                "possible-dates",
                Weight.GUESS,
                f"{used} If they are dates that count days, give " + Remedy("time_unit", "days") + ".",
            )
        ]
    if high >= FIRST_DAY and is_date_name(column.title):
        return [
            Note("possible-dates", Weight.GUESS, f"{used} If they are dates, write them as in 2019-01-31.")
        ]
    return []


def _distinct(times: Floats) -> Floats:
    return np.unique(times[~np.isnan(times)])


def _within(values: Floats, most: int) -> bool:
    return bool(np.isin(values, np.arange(1, most + 1)).all())


def _are_months(times: Floats) -> bool:
    """201901"""
    low, high = extremes(times)
    return 190001 <= low <= high <= 210012 and _within(_distinct(times) % 100, 12)


def _are_packed(times: Floats) -> bool:
    """190131, 310119 or 1312019, with any leading zero lost."""
    values = _distinct(times)
    if values[-1] >= 10**8:
        return False
    size = 100 if values[-1] < 10**6 else 10_000
    first, second, last = values // (100 * size), values // size % 100, values % size
    readings = ((first, second, last), (last, second, first), (last, first, second))
    return any(
        _within(month, 12) and _within(day, 31) and np.ptp((year + 50) % 100) <= _LONGEST_STUDY
        for year, month, day in readings
    )
