"""Small pieces of sentences."""

from collections.abc import Sequence

_SHAPES = ("a constant", "a straight line", "a quadratic", "a cubic", "a quartic")


def percent(level: float) -> str:
    return f"{level * 100:.6g}%"


def shape(degree: int) -> str:
    return f"{_SHAPES[degree]} (degree {degree})" if degree < len(_SHAPES) else f"a curve of degree {degree}"


def equation(coefficients: Sequence[str], terms: Sequence[str]) -> str:
    parts = [f"{value} {term}" for value, term in zip(coefficients[1:], terms[1:], strict=True)]
    return " + ".join([coefficients[0], *parts]).replace("+ -", "- ")
