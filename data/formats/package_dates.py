"""Dates in the display formats of SPSS, Stata and SAS that pyreadstat leaves as numbers."""

import re
from typing import Any, NamedTuple

import numpy as np

from ..table.column import Floats

_FIRST, _LAST = np.datetime64("0001-01-01", "s"), np.datetime64("9999-12-31", "s")
_WIDTH = r"[\d.]*"


class _Clock(NamedTuple):
    formats: str
    origin: str
    tick: float  # in seconds


_CLOCKS = {
    "Stata": (_Clock(r"%-?t?d.*", "1960-01-01", 86400), _Clock(r"%-?t[cC].*", "1960-01-01", 0.001)),
    "SPSS": (_Clock(rf"([AEJS]?DATE|MOYR|QYR|WKYR|DATETIME|YMDHMS){_WIDTH}", "1582-10-14", 1),),
    "SAS": (
        _Clock(
            "((DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQ)[BCDNPS]?|DATE|MONYY|YYMON|JULIAN|(WORD|WEEK)DAT[EX]"
            f"|EURDF(DD|DE|MY|WDX|WKX)|NLDATE[LMSW]?|(E|B|IS)8601DA){_WIDTH}",
            "1960-01-01",
            86400,
        ),
        _Clock(
            f"(DATETIME|(DATE|MDY)AMPM|EURDFDT|NLDATM[LMSW]?|(E|B|IS)8601D[NTXZ]){_WIDTH}", "1960-01-01", 1
        ),
    ),
}


def as_moments(numbers: Floats, maker: str, display: str | None) -> Any:
    """An array of datetimes, or None where these numbers are no dates."""
    clock = next((each for each in _CLOCKS[maker] if re.fullmatch(each.formats, display or "")), None)
    if clock is None:
        return None
    origin, seen = np.datetime64(clock.origin, "s"), numbers[~np.isnan(numbers)]
    low, high = ((end - origin).astype(float) / clock.tick for end in (_FIRST, _LAST))
    if not ((low <= seen) & (seen <= high)).all():
        return None
    moments = np.full(len(numbers), np.datetime64("NaT", "s"))
    moments[~np.isnan(numbers)] = origin + np.round(seen * clock.tick).astype("timedelta64[s]")
    return moments
