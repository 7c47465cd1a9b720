"""Text as numbers: marks for missing values, and decimal points or commas."""

import math
import re
from collections.abc import Iterable, Sequence

from .errors import AmbiguityError, DataError, Rival
from .notes import Remedy
from .wording import quoted

_MISSING = frozenset(
    {"", ".", "na", "nan", "n/a", "#n/a", "null", "-", "?", "--", "\u2013", "\u2014", "\u2212"}
    | {"n.a.", "<na>", "#null!", "#nv", "#na"}
)
_PLAIN = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([, '])[0-9]{3}(?:\1[0-9]{3})*(?:\.[0-9]*)?")
_SPELLING = {"\u2212": "-", "\u2013": "-", "d": "e", "D": "e", "\u2019": "'"}
_SPELLING |= dict.fromkeys("\u00a0\u202f\u2009", " ")
_SPELLING |= {chr(0xFEE0 + ord(c)): c for c in "0123456789.+-"}  # full-width, from East Asian keyboards
_POINT = str.maketrans(_SPELLING)
_COMMA = str.maketrans(_SPELLING | {",": ".", ".": ","})
_CENSORED = re.compile(
    r"[<>\u2264\u2265]=?\s*(?:[-+]?[\d.,]+|l?lo[dq]|dl)|n\.?d\.?|b[ld]l|blq|bql|b?l?lo[dq]|[-+]?inf(?:inity)?"
    r"|#(?:div/0|value|ref|num)!",
    re.IGNORECASE,
)
# Lets through every number and mark for a gap in any spelling, and few ids. Each text has a line.
_MAY_BE_READ = re.compile(
    r"\n([-+]?+[^\0-\x1f!-&(-+\-/:-~]*+(?:[eEdD][-+]?+[^\0-/:-~]++)?+|(?=[-#<?nN])(?i:"
    + "|".join(map(re.escape, sorted(_MISSING)))
    + r"))(?=\n)"
)
# For each decimal mark, a line that is anything but a number that every parser reads alike, too short to overflow.
_NOT_PLAIN = {
    mark: re.compile(
        rf"\n(?![-+]?+(?=[{mark}]?[0-9])[0-9]{{0,40}}+(?:[{mark}][0-9]{{0,40}}+)?+(?:[eE][-+]?[0-9]{{1,2}})?+(?<!,)\n)"
        r"[^\n]*+(?=\n)"
    )
    for mark in ".,"
}


def as_lines(texts: Iterable[str]) -> str:
    """Puts each text between line ends, so that all can be searched at once."""
    return "\n" + "\n".join(texts) + "\n"


def plain_or_nan(lines: str, comma: bool) -> str:
    """Spells the plainest numbers with a decimal point, and every other line as nan."""
    return _NOT_PLAIN["," if comma else "."].sub("\nnan", lines).replace(",", ".")


def not_plain(lines: str, comma: bool) -> set[str]:
    """The lines that are not the plainest numbers."""
    return {line[1:] for line in _NOT_PLAIN["," if comma else "."].findall(lines)}


def may_be_read(lines: str) -> set[str]:
    """The lines that may be numbers or gaps: one search, where parsing a million ids would take seconds."""
    return set(_MAY_BE_READ.findall(lines))


def is_missing(text: str) -> bool:
    return text.lower() in _MISSING


def is_censored(text: str) -> bool:
    """`<0.5`, `ND` and the like: a failed measurement, never a name."""
    return _CENSORED.fullmatch(text) is not None


def parse_number(text: str, comma: bool = False) -> float:
    """The finite number that the text spells, or NaN."""
    if text.endswith(","):  # a delimiter, not a decimal mark
        return math.nan
    if comma or not _PLAIN.fullmatch(text):
        text = text.translate(_COMMA if comma else _POINT)
        if not _PLAIN.fullmatch(text):
            grouped = _GROUPED.fullmatch(text)
            if grouped is None:
                return math.nan
            text = text.replace(grouped[1], "")
    number = float(text)
    return number if math.isfinite(number) else math.nan


def is_number(text: str) -> bool:
    """With either decimal mark."""
    return not (math.isnan(parse_number(text)) and math.isnan(parse_number(text, comma=True)))


def show_number(number: float) -> str:
    return repr(float(number) + 0.0).removesuffix(".0")


def uses_decimal_comma(columns: Sequence[Iterable[str]], delimiter: str | None) -> bool:
    """Decide from each column's distinct texts, and refuse where a number could be read in two ways."""
    if not any("," in text for texts in columns for text in texts):
        return False
    points, commas, either = _decimal_marks(text for texts in columns for text in texts)
    comma = commas > points
    if comma and "." in either:
        raise _ambiguous(either["."], "stands among decimal commas, so its point may mark thousands")
    if not comma and not points and "," in either:
        raise _ambiguous(either[","], "could have a decimal comma or a thousands separator")
    if not comma and "," in either and delimiter == ";":
        raise _ambiguous(either[","], "stands among decimal points, so its comma may mark thousands")
    return comma


def _decimal_marks(texts: Iterable[str]) -> tuple[int, int, dict[str, str]]:
    """How many texts need a decimal point, how many a comma, and for each mark one that reads either way."""
    points, commas, either = 0, 0, dict[str, str]()
    for text in texts:
        if "," in text or "." in text:
            point, comma = (not math.isnan(parse_number(text, mark)) for mark in (False, True))
            if point and comma:
                either.setdefault("," if "," in text else ".", text)
            elif point:
                points += 1
            elif comma:
                commas += 1
    return points, commas, either


def _ambiguous(text: str, why: str) -> DataError:
    comma, point = Remedy("decimal", "comma"), Remedy("decimal", "point")
    return AmbiguityError(
        f"The number {quoted(text)} {why}. Say which the decimal mark is: " + comma + " or " + point + ".",
        "decimal",
        [
            Rival(f"A decimal comma: {text} is {parse_number(text, comma=True):g}", (comma,)),
            Rival(f"A decimal point: {text} is {parse_number(text):g}", (point,)),
        ],
    )


def any_number(text: str) -> float:
    """With either decimal mark, for a cell that is judged before the file's mark is known."""
    number = parse_number(text)
    return parse_number(text, comma=True) if math.isnan(number) else number
