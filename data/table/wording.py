"""Small helpers for notes and messages."""

from collections.abc import Iterable, Sequence
from itertools import islice


def quoted(text: str) -> str:
    """A user's text, short and without control characters."""
    shown = "".join(c if c.isprintable() else "?" for c in text[:60])
    return f"'{shown}{'...' if len(text) > 60 else ''}'"


def listed(items: Iterable[str], most: int = 8, count: int | None = None) -> str:
    """'a, b and c'. Pass `count` with a lazy iterable, and only the first few are made."""
    shown = list(items if count is None else islice(items, most))
    count = len(shown) if count is None else count
    if count > most:
        return f"{', '.join(shown[:most])} and {count - most:,} more"
    return " and ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def line_numbers(unit: str, lines: Sequence[int]) -> str:
    """`line 7`, or `rows 7 and 8`."""
    return f"{unit}{'s' if len(lines) > 1 else ''} {listed([str(line) for line in lines], 6)}"


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the user's names as they are."""
    return text[:1].upper() + text[1:]
