"""The slips of hand and unit that could have turned a value into the one in the file."""

from dataclasses import dataclass
from enum import IntEnum, auto

import numpy as np

from ..arrays import Floats


class Slip(IntEnum):
    UNKNOWN = auto()
    ZERO_FOR_GAP = auto()
    CODE_FOR_GAP = auto()
    DECIMAL_POINT = auto()
    THOUSANDS = auto()  # as grams are to kilograms
    SIGN = auto()
    SWAPPED_DIGITS = auto()
    OTHER_UNIT = auto()


# Slips so large and so particular that chance seldom mimics them. The others can only name a suspect.
GROSS = (Slip.ZERO_FOR_GAP, Slip.CODE_FOR_GAP, Slip.DECIMAL_POINT, Slip.THOUSANDS, Slip.SIGN)
_UNITS = (2.20462, 2.54, 28.3495)  # pounds in a kilogram, centimetres in an inch, grams in an ounce
_CODES = (-9, -99, 99, -999, 999, -9999, 9999, 99999, 99.9, 999.9)
_SWAPPED_PLACES = 3  # a swap among later digits changes too little to be noticed


@dataclass(frozen=True, eq=False)
class Correction:
    slip: Slip
    values: Floats  # what each value would have been; NaN where this slip cannot have made it


def corrections(values: Floats, expected: Floats) -> list[Correction]:
    """A gap has no true value, so it is given the expected one."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        shift = np.round(np.log10(expected / values))
        shifted = np.where(np.isfinite(shift) & (shift != 0), values * 10**shift, np.nan)
    too_large = abs(values) > abs(expected)
    is_code = np.isin(values, _CODES) & (abs(values - expected) > abs(expected) / 2)
    return [
        Correction(Slip.ZERO_FOR_GAP, np.where(values == 0, expected, np.nan)),
        Correction(Slip.CODE_FOR_GAP, np.where(is_code, expected, np.nan)),
        Correction(Slip.DECIMAL_POINT, np.where(abs(shift) == 3, np.nan, shifted)),
        Correction(Slip.THOUSANDS, np.where(abs(shift) == 3, shifted, np.nan)),
        Correction(Slip.SIGN, np.where(values * expected < 0, -values, np.nan)),
        *(Correction(Slip.SWAPPED_DIGITS, _swapped(values, place)) for place in range(_SWAPPED_PLACES)),
        *(
            Correction(Slip.OTHER_UNIT, np.where(too_large, values / ratio, values * ratio))
            for ratio in _UNITS
        ),
    ]


def _swapped(values: Floats, place: int) -> Floats:
    """With the significant digit at this place, counted from 0, and the next one changed over."""
    size = abs(values) * (1 + 1e-12)  # 0.3 is stored just below 0.3
    unit = 10 ** (np.floor(np.log10(np.where(size > 0, size, 1))) - place - 1)
    first, second = size // (10 * unit) % 10, size // unit % 10
    return np.where(first != second, values + np.sign(values) * 9 * unit * (second - first), np.nan)
