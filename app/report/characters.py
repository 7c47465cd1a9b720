"""Users' text, made safe to show and measured as a terminal draws it."""

import unicodedata


def printable(text: str) -> str:
    """Control characters are spelled out, so that nothing in a name can steer the terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c.isspace() else ascii(c)[1:-1] for c in text)


def width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(map(_cells, text))


def _cells(character: str) -> int:
    if unicodedata.combining(character):
        return 0
    return 2 if unicodedata.east_asian_width(character) in "WF" else 1


def head(text: str, most: int) -> str:
    """As much of the start as fits."""
    text = text[: max(most, 1)]
    while len(text) > 1 and width(text) > most:
        text = text[:-1]
    return text


def shortened(text: str, most: int) -> str:
    """Cut in the middle, as long names tend to differ at their ends."""
    if width(text) <= most:
        return text
    end = head(text[::-1], (most - 2) // 2)[::-1]
    return f"{head(text, most - 2 - width(end))}..{end}"


def padded(text: str, size: int, right: bool = False) -> str:
    space = " " * (size - width(text))
    return space + text if right else text + space


def wrapped(text: str, size: int) -> list[str]:
    """Breaks at spaces only, never inside an --option, unless one word is too long."""
    rows = [""]
    for word in text.split(" "):
        if rows[-1] and width(rows[-1]) + 1 + width(word) <= size:
            rows[-1] += " " + word
            continue
        while word:
            part = head(word, size)
            rows, word = [*(rows if rows[-1] else rows[:-1]), part], word[len(part) :]
    return rows
