"""The theme, and text as the screens show it.

Selection is always reverse video and marks are always bold, so both survive when NO_COLOR strips the colours.
"""

from collections.abc import Sequence

from rich.style import Style
from rich.text import Text
from textual.theme import Theme

from ...report.characters import padded, printable, shortened, width

DOS = Theme(
    name="dos",
    primary="#55ffff",
    secondary="#00aaaa",
    accent="#ffff55",
    error="#ff8787",
    foreground="#eeeeee",
    background="#0000aa",
    surface="#00005f",
    panel="#0000aa",
)

STYLES = {
    "": Style(),
    "bold": Style(bold=True),
    "heading": Style(color="#ffff55", bold=True),
    "title": Style(color="#55ffff", bold=True),
    "warning": Style(color="#ffaf5f", bold=True),
    "marked": Style(color="#55ff55", bold=True),
    "dim": Style(color="#87afd7"),
    "chosen": Style(color="#55ffff", bgcolor="#000000", reverse=True),
    "key": Style(color="#ffff55", bold=True),
}


def plain(text: str, style: str = "") -> Text:
    """Text that may hold a user's names, which must act neither as markup nor as escape codes."""
    return Text.assemble(("\n".join(printable(line) for line in text.split("\n")), STYLES[style]), end="")


def aligned(rows: Sequence[Sequence[str]], widest: int = 14) -> list[str]:
    """Cells in columns, to the right."""
    cells = [[shortened(printable(cell), widest) for cell in row] for row in rows]
    sizes = [max(map(width, column)) for column in zip(*cells, strict=True)]
    return [
        "  ".join(padded(cell, size, right=True) for cell, size in zip(row, sizes, strict=True))
        for row in cells
    ]


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:] + ("" if text.endswith((".", "?")) else ".") if text else ""
