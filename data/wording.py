"""Small helpers for notes and messages."""

from collections.abc import Sequence


def quoted(text: str) -> str:
    """A user's text, short and without control characters."""
    shown = "".join(c if c.isprintable() else "?" for c in text[:60])
    return f"'{shown}{'...' if len(text) > 60 else ''}'"


def listed(items: Sequence[str], most: int = 8) -> str:
    if len(items) > most:
        return f"{', '.join(items[:most])} and {len(items) - most:,} more"
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
