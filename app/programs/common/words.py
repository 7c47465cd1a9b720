"""Small pieces of sentences."""

from collections.abc import Sequence

from ....data.table.notes import Message, Note, Remedy, joined

_SHAPES = ("a constant", "a straight line", "a quadratic", "a cubic", "a quartic")


def program(name: str) -> Remedy:
    """Points to another program."""
    return Remedy("program", name)


def programs(*names: str) -> Message:
    """Points to any one of several programs."""
    *first, last = (Message(program(name)) for name in names)
    return joined(joined(*first, by=", "), last, by=" or ")


def capitalised(text: str) -> Message:
    """Starts a sentence with the text, and keeps its remedies."""
    first, *rest = Message(text).parts
    return Message(first[:1].upper() + first[1:] if isinstance(first, str) else first, *rest)


def prefixed(source: str, note: Note) -> Note:
    """Says which data a note is about."""
    return Note(note.kind, note.weight, source + note)


def percent(level: float) -> str:
    return f"{level * 100:.6g}%"


def shape(degree: int) -> str:
    return (
        f"{_SHAPES[degree]} (degree {degree})"
        if degree < len(_SHAPES)
        else f"a polynomial of degree {degree}"
    )


def equation(coefficients: Sequence[str], terms: Sequence[str]) -> str:
    parts = [f"{value} {term}" for value, term in zip(coefficients[1:], terms[1:], strict=True)]
    return " + ".join([coefficients[0], *parts]).replace("+ -", "- ")
