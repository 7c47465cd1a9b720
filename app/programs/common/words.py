"""Small pieces of sentences."""

from collections.abc import Iterable, Sequence
from itertools import islice

_SHAPES = ("a constant", "a straight line", "a quadratic", "a cubic", "a quartic")


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(names: Iterable[str], count: int | None = None, most: int = 8) -> str:
    """'a, b and c'. Pass `count` with a lazy iterable, and only the first few are made."""
    shown = list(names if count is None else islice(names, most))
    count = len(shown) if count is None else count
    if count > most:
        return f"{', '.join(shown[:most])} and {count - most:,} more"
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def percent(level: float) -> str:
    return f"{level * 100:.6g}%"


def shape(degree: int) -> str:
    return f"{_SHAPES[degree]} (degree {degree})" if degree < len(_SHAPES) else f"a curve of degree {degree}"


def equation(coefficients: Sequence[str], terms: Sequence[str]) -> str:
    parts = [f"{value} {term}" for value, term in zip(coefficients[1:], terms[1:], strict=True)]
    return " + ".join([coefficients[0], *parts]).replace("+ -", "- ")
